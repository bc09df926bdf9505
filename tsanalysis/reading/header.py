"""The names of a table's columns, from the rows or comments above its data."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.sampling.units import UNITS, look_like_years, words_of
from tsanalysis.reading.cells import Cells
from tsanalysis.reading.meanings import is_prose, names_a_group, names_a_measure, time_role
from tsanalysis.reading.notation.durations import duration_seconds
from tsanalysis.reading.options import Options
from tsanalysis.reading.words import DATE, EMPTY, MISSING, NUMBER, TEXT, classify, tidy

Flags = NDArray[np.bool_]

_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[/%°‰].*|-+|#"
    r"|(?:[kmμuc]?[glm]|ha|deg ?[cft]|units?|ind\w*\.?|counts?|numbers?|no\.?|n|cells|thousands|ppm|hpa|ft)",
    re.I,
)
# How a logger made each value from its readings.
_PROCESSING = re.compile("Smp|Avg|Tot|Min|Max|Std|WVc|TMx|TMn")
_FORMAT = re.compile(
    r"\d+[sdn]|%[-\d.]*[sdfge]|\(?\d*(?:[AI]\d+|[FEDG]\d+\.\d+)\)?|<\w{3,5}>"
    r"|(?i:u?int(?:eger)?\d*|float\d*|double|real|numeric|str(?:ing)?|text|char(?:acter)?|factor|bool(?:ean)?|date(?:time)?)"
)
_MOST_HEADERS = 10_000
_MOST_ROWS_ABOVE, _MOST_COLUMNS_SEEN = 500, 50


def without_format_lines(cells: Cells) -> Cells:
    """The cells without the lines that give each column's type or width, such as "5s 15s 10d", under its name."""
    is_words = (cells.kinds == TEXT).any(axis=1) & ~(cells.kinds >= NUMBER).any(axis=1)
    below_words = np.flatnonzero(is_words[1:] & is_words[:-1]) + 1
    formats = [
        row
        for row in below_words[:_MOST_HEADERS]
        if all(map(_FORMAT.fullmatch, texts := list(filter(None, cells.texts(row))))) and len(texts) > 1
    ]
    return cells.rows(np.delete(np.arange(len(is_words)), formats)) if formats else cells


def is_heading_row(cells: Cells, row: int, dense: Flags, options: Options) -> bool:
    """Whether a row with numbers in it is the header: "year,0,1", "species,1971,1972" or pandas' "0,1,2"."""
    kinds, texts = cells.kinds[row], cells.texts(row)
    below = cells.kinds[row + 1 : row + 30]
    if not (below >= NUMBER).any():
        return False
    above = cells.kinds[max(row - 3, 0) : row][:, dense]
    under_names = bool(((above == TEXT) | (above == MISSING)).all(axis=1).any()) and dense.sum() > 1
    # 6h is text, but not a name where 1d 6h follows it.
    is_elapsed = (below == DATE).any(axis=0)
    is_elapsed[is_elapsed] = np.isfinite(duration_seconds([texts[at] for at in np.flatnonzero(is_elapsed)]))
    worded = [texts[at] for at in np.flatnonzero(dense & (kinds == TEXT) & ~is_elapsed)]
    if worded:
        is_blemished = under_names and (cells.kinds[row - 1, dense] != EMPTY).all()
        return any(map(time_role, worded)) or not (is_blemished or _continues_a_table(cells, row, dense))
    if under_names:
        return False
    values = cells.vocabulary.with_point[cells.codes[row, kinds == NUMBER]]
    labels = [text for text, kind in zip(texts, kinds, strict=True) if kind == TEXT]
    named = any(time_role(label) or words_of(label) in (["species"], ["site"], ["name"], ["id"]) for label in labels)
    if np.sum(kinds[dense] == DATE) >= 3 and np.mean(below[:, dense] == DATE) < 0.3:
        return True
    if options.layout == "rows":
        return len(values) > 1 and bool(np.all(np.diff(values) > 0)) and (named or _is_even(values))
    if len(values) >= 3 and look_like_years(values) and _one_way(values) and not np.any(values % 1):
        under = cells.vocabulary.with_point[cells.codes[row + 1, dense]]
        if named or _is_even(values) or (len(values) >= 5 and not look_like_years(under[np.isfinite(under)])):
            return True
    if np.array_equal(values, np.arange(len(values))) and (len(values) >= 3 or (kinds[0] == EMPTY and dense[0])):
        return len(values) > 0 and (row == 0 or named)
    return (named or any(names_a_group(words_of(label)) for label in labels)) and len(values) > 1 and _is_even(values)


def _continues_a_table(cells: Cells, row: int, dense: Flags) -> bool:
    """Whether a row is mostly data, and only such rows part it from a full row of names."""
    kinds = cells.kinds[max(row - _MOST_ROWS_ABOVE, 0) : row + 1, np.flatnonzero(dense)[:_MOST_COLUMNS_SEEN]]
    worded = np.flatnonzero((kinds == TEXT).mean(axis=1) >= 0.5)
    return len(worded) > 0 and worded[-1] < len(kinds) - 1 and bool(np.all(kinds[worded[-1]] == TEXT))


def _one_way(values: np.ndarray) -> bool:
    return bool(np.all(np.diff(values) > 0) or np.all(np.diff(values) < 0))


def _is_even(values: np.ndarray) -> bool:
    steps = np.diff(values)
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    return bool(_one_way(values) and abs(usual) <= 30 and np.mean(np.isclose(steps, usual)) >= 0.6)


def column_names(cells: Cells, first: int, dense: Flags, notes: list[str]) -> list[str]:
    """The header of the data that start in row `first`, as long as it was written; empty if there is none."""
    above = [row for row in range(max(first - 12, 0), first) if (cells.kinds[row] != EMPTY).any()]
    rows = [(int(cells.lines[row]), cells.texts(row)[: cells.lengths[row]]) for row in above]
    rows = [(line, texts) for line, texts in rows if not all(re.fullmatch("[-=_:+ ]{2,}|", text) for text in texts)]
    if not (rows and (_cover(rows[-1][1], dense) >= 0.5 or any(_cover(texts, dense) == 1 for _, texts in rows[-3:]))):
        rows = _commented_header(cells, first, dense) or [row for row in rows[-1:] if any(map(time_role, row[1]))]
    if not rows:
        notes.append("No header was found.")
        return []
    at = _row_of_names([texts for _, texts in rows], dense)
    line, names = rows[at][0], [re.sub("^'(.+)'$", r"\1", name) for name in rows[at][1]]
    if at < len(rows) - 1:
        notes.append(f"The names are in row {line}, and row {rows[at + 1][0]} was taken as their units.")
        units = rows[at + 1][1] + [""] * len(names)
        names = [
            f"{name} ({unit.strip('()[]')})" if name and unit.strip("-") else name
            for name, unit in zip(names, units, strict=False)
        ]
    elif (above and line > cells.lines[above[0]]) or line not in cells.lines[above]:
        notes.append(f"The header is row {line}.")
    if at == 0 or rows[at - 1][0] < line - 1:
        return names
    if at == len(rows) - 1 and _opens_names(rows[at - 1][1], names):
        notes[:] = [f"The header is rows {line - 1} and {line}."]
        return [f"{upper} {lower}".strip() for upper, lower in zip(rows[at - 1][1], names, strict=True)]
    return _with_groups(names, rows[at - 1][1])


def _opens_names(upper: list[str], lower: list[str]) -> bool:
    """Whether a row holds the first words of the names below it, as "Moose" does above "aerial count"."""
    if len(upper) != len(lower):
        return False
    timed = [(above, name) for above, name in zip(upper, lower, strict=True) if time_role(name)]
    others = [(above, name) for above, name in zip(upper, lower, strict=True) if not time_role(name)]
    firsts = {above for above, _ in others if classify(above)[0] == TEXT and not _UNIT.fullmatch(above)}
    if not others or len(firsts) < len(others) or not all(time_role(f"{above} {name}") for above, name in timed):
        return False
    if any(above.casefold() in UNITS for above in firsts) or not (timed or len(others) > 2):
        return False
    measures = sum(names_a_measure(words_of(name)) for _, name in others)
    return any(above for above, _ in timed) or 2 * measures >= len(others)


def _row_of_names(rows: list[list[str]], dense: Flags) -> int:
    """The last row, unless rows of units or remarks follow the names."""
    at = len(rows) - 1
    for upper in range(len(rows) - 2, max(len(rows) - 4, -1), -1):
        if all(_is_below_names(rows[upper], lower, dense) for lower in rows[upper + 1 :]):
            at = upper
    return at


def _cover(texts: list[str], dense: Flags) -> float:
    """The share of the data columns that a row names."""
    return sum(bool(text) for text, is_dense in zip(texts, dense, strict=False) if is_dense) / int(dense.sum())


def _commented_header(cells: Cells, first: int, dense: Flags) -> list[tuple[int, list[str]]]:
    """The last comments above the data that have a short name for every column."""
    if first >= len(cells.lines):
        return []
    width = cells.lengths[first]
    comments = [(line, [tidy(text) for text in texts]) for line, texts in cells.comments if line < cells.lines[first]]
    return [
        (line, [re.sub(r"^(?:columns?|fields|variables) ?: *", "", texts[0], flags=re.I), *texts[1:]])
        for line, texts in comments[-3:]
        if len(texts) == width
        and _cover(texts, dense) > 0.5 - 0.01 * (width > 1)
        and all(len(text.split()) <= (4 if width > 1 else 2) and "=" not in text for text in texts)
        and sum(classify(text)[0] >= NUMBER for text in texts) <= (width > 2)
        and any(classify(text)[0] == TEXT for text in texts)
        and not is_prose(texts)
    ]


def _is_below_names(upper: list[str], lower: list[str], dense: Flags) -> bool:
    """Whether the lower of two rows holds units or remarks, and the upper one the names."""
    filled, names = [text for text in lower if text], [text for text in upper if text]
    if _cover(upper, dense) < min(_cover(lower, dense), 0.7) or len(lower) > len(upper) or not filled:
        return False
    if _cover(lower, dense) < 0.5 or all(re.fullmatch(r"[(\[].*[)\]]", text) for text in filled):
        return True
    if len(upper) == 1:
        return "/" in lower[0] and " " not in upper[0]
    # An oscilloscope gives "Sequence" as the unit of its sample numbers.
    if lower[0] == "Sequence" or (all(map(_PROCESSING.fullmatch, filled)) and len(set(names)) == len(upper)):
        return True
    timed_above, timed_below = any(map(time_role, names)) or names[0] == "YY", any(map(time_role, filled))
    units = sum(bool(_UNIT.fullmatch(text)) or text.casefold() in UNITS for text in filled) / len(filled)
    if timed_below:
        repeated_units = units == 1 and len(set(filled)) < len(filled)
        return (timed_above or repeated_units) and units > 0.5 and len(set(names)) == len(names)
    return len(set(names)) == len(names) and (units >= 0.5 or (timed_above and _cover(upper, dense) == 1))


def _with_groups(names: list[str], groups: list[str]) -> list[str]:
    """Let a group heading name the columns that have no name, and tell apart those that share one."""
    repeats = Counter(names)
    is_title = sum(map(bool, groups)) == 1 and bool(groups[0]) and not time_role(groups[0])
    joined, group = [], ""
    for name, own in zip(names, groups + [""] * len(names), strict=False):
        group = own or group
        shared = repeats[name] > 1 and not time_role(name)
        joined.append(name if is_title else own if not name else f"{group} {name}".strip() if shared else name)
    return joined
