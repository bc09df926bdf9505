"""What the text of one cell could be: a number in either decimal convention, a date, a gap or a word."""

import math
import re
import unicodedata

from tsanalysis.reading.notation.dates import looks_like_date
from tsanalysis.reading.notation.durations import looks_like_duration

# The kinds of cell. From NUMBER on they are data; a QUANTITY is a number with its unit.
EMPTY, MISSING, TEXT, NUMBER, QUANTITY, DATE = range(6)

_MISSING = frozenset(
    [
        "na",
        "n/a",
        "n.a",
        "n.a.",
        "n\\a",
        "nd",
        "n.d",
        "n.d.",
        "n/d",
        "nan",
        "-nan",
        "null",
        "none",
        "nil",
        "missing",
        "nodata",
        "no_data",
        "nr",
        "ns",
        "nc",
        "m",
        "x",
        "?",
        "??",
        "*",
        "**",
        ".",
        "..",
        "...",
        "<na>",
        "nat",
        "(blank)",
        "unknown",
        "#n/a",
        "#na",
        "#nv",
        "#n/d",
        "#div/0!",
        "#value!",
        "#ref!",
        "#num!",
        "#name?",
        "#null!",
        "\\n",
    ]
) | {"no data", "not counted", "not recorded", "not available", "not sampled", "no count", "no survey"}
_DASHES = "-‐‑‒–—―_"
_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")
_EXPONENT = r"(?:[eEdD][+-]?\d{1,3})?"
_WITH_POINT = re.compile(
    rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[, '’]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}|\d+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.A
)
_WITH_COMMA = re.compile(rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[. '’]\d{{3}})+|\d+)(?:,\d+)?|,\d+){_EXPONENT}", re.A)
_AS_POINT = str.maketrans("dD", "ee", ", '’")
_AS_COMMA = str.maketrans("dD,", "ee.", ". '’")
_QUANTITY = re.compile(r"([$€£]?) ?([+-]?[\d.,]*\d)( ?[%‰°€]\w?| [^\W\d_][\w/.^°-]{0,11}|[kmμc]?[glm])?")


def tidy(text: str) -> str:
    """A cell without stray spaces and control characters, and with one spelling of each letter and digit."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    text = unicodedata.normalize("NFKC", _COLOUR_CODES.sub("", re.sub(r"(?<=\d)([⁰¹²³⁴-⁹]+)", r"^\1", text)))
    return " ".join("".join(c for c in " ".join(text.split()) if c.isprintable() or c == "\u200d").split())


def classify(text: str) -> tuple[int, float, float]:
    """The kind of a cell, and its value if the decimal mark is a point and if it is a comma (NaN if it cannot be)."""
    try:
        value = float(text)
    except ValueError:
        pass
    else:
        if value != value:
            return MISSING, value, value
        if "_" not in text and text.isascii():
            if "." not in text:
                return NUMBER, value, value
            if text.rstrip()[-4:-3] != ".":
                return NUMBER, value, math.nan
    return _classify_tidy(tidy(text))


def _classify_tidy(text: str) -> tuple[int, float, float]:
    if not text:
        return EMPTY, math.nan, math.nan
    if text.casefold() in _MISSING or not text.strip(_DASHES) or not text.strip("*"):
        return MISSING, math.nan, math.nan
    if numbers := _numbers(text):
        return NUMBER, *numbers
    if looks_like_date(text) or looks_like_duration(text):
        return DATE, math.nan, math.nan
    if (quantity := _QUANTITY.fullmatch(text)) and (numbers := _numbers(quantity[2])):
        return QUANTITY, *numbers
    return TEXT, math.nan, math.nan


def _numbers(text: str) -> tuple[float, float] | None:
    text = text.partition(" #")[0].partition("±")[0].strip().replace("−", "-").removeprefix("'").strip('="')
    if text[:1] == "–":
        text = "-" + text[1:]
    point = float(text.translate(_AS_POINT)) if _WITH_POINT.fullmatch(text) else math.nan
    comma = float(text.translate(_AS_COMMA)) if _WITH_COMMA.fullmatch(text) else math.nan
    return None if point != point and comma != comma else (point, comma)


def unit_beside(text: str) -> str:
    """The unit of a QUANTITY."""
    quantity = _QUANTITY.fullmatch(tidy(text))
    return (quantity[1] + (quantity[3] or "")).strip() if quantity else ""


def name_key(name: str) -> str:
    """What two names share if they differ only in case, spacing or punctuation."""
    return re.sub(r"[\W_]+", "", tidy(name).casefold()) or name


def without_unit(name: str) -> str:
    """A column's name without the bracket that ends it."""
    return re.sub(r" ?(?:(?:\([^()]*\)|\[[^\[\]]*\]) ?){1,2}$", "", name) or name


def quoted(text: str) -> str:
    """A cell or a name for a message."""
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listed(items: list[str], most: int = 8) -> str:
    """The first few of a list, for a message."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
