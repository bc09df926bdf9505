"""Elapsed times, as stopwatches, spreadsheets and programs write them."""

import math
import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from tsanalysis.core.series import Floats

_DAY = 86400
_LONGEST = 48
_NUMBER = r"(\d{1,12}(?:[.,]\d+)?)"
# 138:00:00, 12:30.5, "1 day, 6:00:00" and 1.06:00:00.
_WITH_COLONS = re.compile(
    r"(-?)(?:(\d{1,6})(?: ?days?,? ?|d ?|\.(?=\d\d:\d\d:)))?(\d{1,6}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?", re.I | re.A
)
# PT30H00M00S, 1d 6h and "2 h 30 min".
_WITH_UNITS = re.compile(
    rf"(-?)(P?)(?:{_NUMBER} ?d(?:ays?)?)?[ ,T]{{0,2}}(?:{_NUMBER} ?h(?:ours?|rs?)?)? ?"
    rf"(?:{_NUMBER} ?m(?:in(?:ute)?s?)?)? ?(?:{_NUMBER} ?s(?:ec(?:ond)?s?)?)?",
    re.I | re.A,
)
# A spreadsheet shows a day or more as a date just after its day zero.
_AFTER_DAY_ZERO = re.compile(
    r"(?:(1899-12-3[01]|190[04]-\d\d-\d\d)|0?1/(\d\d?)/1900|(\d\d?)[./]0?1[./]1900)(?:[T ](.+))?", re.A
)


def looks_like_duration(text: str) -> bool:
    """Whether a cell can only be a length of time. A number with one unit, such as 5m, could be anything."""
    if len(text) > _LONGEST:
        return False
    if _WITH_COLONS.fullmatch(text):
        return True
    found = _WITH_UNITS.fullmatch(text)
    return bool(found and bool(found[2]) + sum(map(bool, found.groups()[2:])) >= 2)


def duration_text(seconds: float) -> str:
    """A length of time as text that cannot be taken for a time of day."""
    return f"{'-' * (seconds < 0)}PT{abs(seconds):.6f}".rstrip("0").rstrip(".") + "S"


def is_time_of_day(text: str) -> bool:
    """Whether a duration could also be read off a clock."""
    found = _WITH_COLONS.fullmatch(text)
    return bool(found and not (found[1] or found[2]) and (found[5] or not found[6]) and _seconds(text, False) <= _DAY)


def has_two_parts(text: str) -> bool:
    """Whether a cell such as 75:30 leaves open if it counts hours or minutes."""
    found = _WITH_COLONS.fullmatch(text)
    return bool(found and not (found[2] or found[5] or found[6]))


def duration_seconds(texts: Sequence[str], *, minutes_first: bool = False) -> Floats:
    """The seconds in each cell, or NaN. With `minutes_first`, 12:30 is twelve and a half minutes."""
    seconds = np.array([_seconds(text, minutes_first) for text in texts], dtype=float)
    dated = {at: found for at, text in enumerate(texts) if (found := _AFTER_DAY_ZERO.fullmatch(text))}
    opening = min((found[1] for found in dated.values() if found[1]), default="1900")
    # Without the first day's bare times, these may be true dates.
    if np.isfinite(seconds).any() or opening < "1900":
        for at, found in dated.items():
            days = _days_after_zero(found[1], opening) if found[1] else int(found[2] or found[3])
            seconds[at] = _DAY * days + _seconds(found[4] or "0", False)
    return seconds


def _days_after_zero(day: str, opening: str) -> float:
    zero = "1904-01-01" if opening >= "1904" else min(opening, "1899-12-31")
    try:
        days = (date.fromisoformat(day) - date.fromisoformat(zero)).days
    except ValueError:
        return math.nan
    # Excel counts a 29 February 1900.
    return days + (zero == "1899-12-31" and day >= "1900-03")


def _seconds(text: str, minutes_first: bool) -> float:
    if text == "0":
        return 0.0
    if found := _WITH_COLONS.fullmatch(text):
        sign, days, *clock, fraction = found.groups()
        if clock[2] is None and (fraction or minutes_first):
            clock = [None, *clock[:2]]
        parts = [days, clock[0], clock[1], (clock[2] or "0") + (fraction or "")]
    elif (found := _WITH_UNITS.fullmatch(text)) and any(found.groups()[2:]):
        sign, _, *parts = found.groups()
    else:
        return math.nan
    lengths = zip(parts, (_DAY, 3600, 60, 1), strict=True)
    return sum(float(part.replace(",", ".")) * length for part, length in lengths if part) * (-1 if sign else 1)
