"""A sheet of cells, each stored as the number of its text, so that a text is examined once however often it occurs."""

from __future__ import annotations

import itertools
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.series import Floats
from tsanalysis.reading.options import MOST_CELLS, MOST_COLUMNS, Options, check_size
from tsanalysis.reading.words import MISSING, NUMBER, TEXT, classify, tidy

Codes = NDArray[np.int32]
# A row's number in its file, and its cells.
Row = tuple[int, Sequence[str]]

_LONG_ROW = 2000


@dataclass(frozen=True)
class Vocabulary:
    """The distinct texts of a sheet, with the kind of each and its value under either decimal mark. Text 0 is empty."""

    texts: list[str]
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


def _examine(texts: list[str], options: Options, typed: bool) -> Vocabulary:
    found = np.fromiter(map(classify, texts), "i1,f8,f8", len(texts))
    kinds, with_point, with_comma = found["f0"], found["f1"], found["f2"]
    if typed:
        # A workbook's 1.234 is a number already, never a spelling of 1234.
        for code in np.flatnonzero(np.abs(with_comma) > np.abs(with_point)):
            with_comma[code] = with_point[code]
    for code_text in options.missing or ():
        kind, value, other = classify(code_text)
        if kind == NUMBER:
            kinds[(with_point == value) | (with_comma == other)] = MISSING
        elif code_text:
            kinds[[text.strip().casefold() == code_text.casefold() for text in texts]] = MISSING
    return Vocabulary(texts, kinds, with_point, with_comma)
