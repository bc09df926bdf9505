"""A sheet of cells, each stored as the number of its text, so that a text is examined once however often it occurs."""

from __future__ import annotations

import itertools
import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.series import Floats
from tsanalysis.reading.notation.durations import duration_text
from tsanalysis.reading.options import MOST_CELLS, MOST_COLUMNS, Options, check_size
from tsanalysis.reading.words import EMPTY, MISSING, NUMBER, TEXT, classify, tidy

Codes = NDArray[np.int32]
# A row's number in its file, and its cells.
Row = tuple[int, Sequence[str]]

_LONG_ROW = 2000
# A typed number 2.015 is just that, but the text "2.015" may be 2015. Such a text is marked with a space at its end.
_GROUPED = re.compile(r"\s*[-+]?\d{1,3}\.\d{3}")


class Texts(Protocol):
    def __getitem__(self, code: Any, /) -> str: ...


@dataclass(frozen=True)
class _NumberTexts:
    """Numbers that are spelt only when a message or a label needs one."""

    values: Floats

    def __getitem__(self, code: Any, /) -> str:
        return "" if code == 0 else "NA" if np.isnan(self.values[code]) else cell_text(float(self.values[code]))


@dataclass(frozen=True)
class Vocabulary:
    """The distinct texts of a sheet, with the kind of each and its value under either decimal mark. Text 0 is empty."""

    texts: Texts
    kinds: NDArray[np.int8]
    with_point: Floats
    with_comma: Floats


@dataclass(frozen=True)
class Cells:
    """`codes` index the vocabulary. `lines` are the rows' numbers in the file and `lengths` their numbers of fields.

    `separator` is None for workbooks and arrays, and " " for aligned text. `comments` are the lines above the data that
    could name the columns.
    """

    codes: Codes
    lines: Codes
    lengths: Codes
    vocabulary: Vocabulary
    separator: str | None = None
    comments: Sequence[Row] = field(default_factory=list)

    @cached_property
    def kinds(self) -> NDArray[np.int8]:
        """The kind of every cell."""
        return self.vocabulary.kinds[self.codes]

    def texts(self, row: int | np.integer) -> list[str]:
        """The tidied cells of a row."""
        return [tidy(self.vocabulary.texts[code]) for code in self.codes[row]]

    def rows(self, chosen: slice | NDArray[np.intp]) -> Cells:
        """Some of the rows."""
        return replace(self, codes=self.codes[chosen], lines=self.lines[chosen], lengths=self.lengths[chosen])


def upright(cells: Cells) -> Cells:
    """One very long row, or two with the times, as columns, which are far cheaper to examine."""
    filled = np.flatnonzero(cells.codes.any(axis=1))
    width = cells.codes.shape[1]
    if not 1 <= len(filled) <= 2 or width <= _LONG_ROW:
        return cells
    filled = filled[cells.lengths[filled] > width / 2]
    if len(filled) == 0 or np.mean(cells.kinds[filled[0]] == TEXT) > 0.5:
        return cells
    places = np.arange(1, width + 1, dtype=np.int32)
    return Cells(
        cells.codes[filled].T, places, np.full(width, len(filled), np.int32), cells.vocabulary, cells.separator
    )


def collect(rows: Iterable[Row], options: Options, separator: str | None = None) -> Cells:
    """Cells from rows of any length."""
    code_of: dict[str, int] = defaultdict(itertools.count(1).__next__, {"": 0})
    codes, lines, lengths = array("i"), array("i"), array("i")
    width = 1
    for line, row in rows:
        width = max(width, len(row))
        if width > MOST_COLUMNS or width * len(lines) >= MOST_CELLS:
            check_size(len(lines) + 1, width)
        codes.extend(map(code_of.__getitem__, row))
        lines.append(line)
        lengths.append(len(row))
    padded = np.zeros((len(lines), width), np.int32)
    padded[np.arange(width) < np.array(lengths)[:, None]] = codes
    texts = list(code_of)
    code_of.clear()
    vocabulary = _examine(texts, options, typed=separator is None)
    return Cells(padded, np.array(lines, np.int32), np.array(lengths, np.int32), vocabulary, separator)


def numeric_cells(numbers: np.ndarray, missing: Sequence[str] = ()) -> Cells:
    """Cells from a matrix, without the detour through text."""
    levels, codes = np.unique(numbers.astype(float), return_inverse=True)
    values = np.r_[np.nan, levels]
    absent = np.isnan(values) | np.isin(values, [classify(code)[1] for code in missing])
    kinds = np.where(absent, MISSING, NUMBER).astype(np.int8)
    kinds[0] = EMPTY
    rows, width = numbers.shape
    return Cells(
        codes.reshape(rows, width).astype(np.int32) + 1,
        np.arange(1, rows + 1, dtype=np.int32),
        np.full(rows, width, np.int32),
        Vocabulary(_NumberTexts(values), kinds, values, values),
    )


def cell_text(cell: Any) -> str:
    """A typed value as the text that reads back as the same value."""
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, str):
        return f"{cell} " if _GROUPED.fullmatch(cell) else cell
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return duration_text(cell.total_seconds())
    return "" if cell is None else str(cell)


def _examine(texts: list[str], options: Options, typed: bool) -> Vocabulary:
    found = np.fromiter(map(classify, texts), "i1,f8,f8", len(texts))
    kinds, with_point, with_comma = found["f0"], found["f1"], found["f2"]
    if typed:
        for code in np.flatnonzero(np.abs(with_comma) > np.abs(with_point)):
            if _GROUPED.fullmatch(texts[code]):
                with_comma[code] = with_point[code]
    for code_text in options.missing or ():
        kind, value, other = classify(code_text)
        if kind == NUMBER:
            kinds[(with_point == value) | (with_comma == other)] = MISSING
        elif code_text:
            kinds[[text.strip().casefold() == code_text.casefold() for text in texts]] = MISSING
    return Vocabulary(texts, kinds, with_point, with_comma)
