"""One column of a table, and the numbers in it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.units import words_of
from tsanalysis.core.series import Floats
from tsanalysis.reading.cells import Codes, Vocabulary
from tsanalysis.reading.meanings import time_role
from tsanalysis.reading.words import DATE, NUMBER, QUANTITY, TEXT, listed, quoted, tidy, unit_beside, without_unit

_NEGATIVE_CODES = (
    -9,
    -99,
    -999,
    -9999,
    -99999,
    -999999,
    -9.99,
    -99.9,
    -99.99,
    -999.9,
    -999.99,
    -9999.9,
    -888,
    -8888,
    -32768,
)
_OTHER_CODES = (-1, 99, 999, 9999, 99999, 999999, 99.9, 99.99, 999.9, 9999.9)


@dataclass(frozen=True)
class NumberStyle:
    """The decimal mark that the user named, the one that the rest of the file uses, and the file's separator."""

    given: str | None
    usual: str | None
    separator: str | None


@dataclass(frozen=True, eq=False)
class Column:
    """`heading` is the column's name as written, or "" if it has none. `place` counts from 0."""

    heading: str
    place: int
    codes: Codes
    lines: Codes
    vocabulary: Vocabulary
    style: NumberStyle
    # The part of a date that the column holds, where its heading alone does not say so.
    taken_as: str | None = None

    @property
    def name(self) -> str:
        """The heading, or the place if there is none."""
        return self.heading or f"column {self.place + 1}"

    @cached_property
    def words(self) -> list[str]:
        """The words of the heading, without its unit."""
        return words_of(without_unit(self.heading))

    @property
    def time_role(self) -> str | None:
        """What the column is named for, if that is a date, a time or a part of one."""
        return self.taken_as or time_role(self.heading)

    @cached_property
    def kinds(self) -> NDArray[np.int8]:
        """The kind of each cell."""
        return self.vocabulary.kinds[self.codes]

    @cached_property
    def kind(self) -> int | None:
        """NUMBER, DATE or TEXT, whichever most cells are; None if the column holds nothing."""
        counts = np.bincount(self.kinds, minlength=DATE + 1)
        numbers = counts[NUMBER] + (counts[QUANTITY] if self.unit else 0)
        texts = counts[TEXT:DATE].sum() - numbers
        if numbers + texts + counts[DATE] == 0:
            return None
        return NUMBER if numbers >= max(texts, counts[DATE]) else DATE if counts[DATE] >= texts else TEXT

    @cached_property
    def unit(self) -> str:
        """The unit typed beside most of the numbers, if there is one."""
        beside = self.codes[self.kinds == QUANTITY][:200]
        if 2 * np.sum(self.kinds == QUANTITY) <= np.sum(self.kinds >= TEXT):
            return ""
        unit, count = Counter(map(self._unit_of, beside)).most_common(1)[0]
        return unit if count >= 0.8 * len(beside) else ""

    @cached_property
    def rough(self) -> Floats:
        """The numbers without a verdict on the decimal mark, which is enough to tell what the column is for."""
        point, comma = self._readings
        return np.where(np.isnan(point), comma, point)

    def distinct(self) -> tuple[list[str], NDArray[np.intp]]:
        """The different texts, and which of them each row holds."""
        codes, which = np.unique(self.codes, return_inverse=True)
        return [tidy(self.vocabulary.texts[code]) for code in codes], which

    def text(self, row: int | np.integer) -> str:
        """One cell."""
        return tidy(self.vocabulary.texts[self.codes[row]])

    def cite(self, rows: NDArray[np.intp]) -> str:
        """The first few of these cells with their row numbers, for a message."""
        cited = [f"{quoted(self.text(row))} in row {self.lines[row]}" for row in rows[:5]]
        return listed(cited + [""] * (len(rows) - len(cited)), 5)

    def rows(self, chosen: NDArray[np.intp]) -> Column:
        """Some of the rows."""
        return replace(self, codes=self.codes[chosen], lines=self.lines[chosen])

    def numbers(self, notes: list[str]) -> Floats:
        """The values, with NaN for every cell that is no number."""
        point, comma = self._readings
        only_point, only_comma = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)
        either = np.flatnonzero(np.abs(point) < np.abs(comma)), np.flatnonzero(np.abs(point) > np.abs(comma))
        mark = self.style.given or self._decimal_mark(only_point.sum(), only_comma.sum(), *either)
        values, other, odd = (point, comma, only_comma) if mark == "point" else (comma, point, only_point)
        if len(either[1]) and mark == "point":
            notes.append(f"Commas separate thousands, as in {self.cite(either[1][:1])} (--decimal sets this).")
        elif len(either[0]) and mark == "comma":
            notes.append(f"Points separate thousands, as in {self.cite(either[0][:1])} (--decimal sets this).")
        elif mark == "comma" and (len(either[1]) or only_comma.any()):
            notes.append("The decimal mark is a comma (--decimal sets this).")
        elif len(either[0]) and not (self.style.given or only_point.any()) and self._may_group(either[0]):
            notes.append(f"The point in {self.cite(either[0][:1])} was taken as a decimal one (--decimal sets this).")
        if odd.any():
            notes.append(
                f"Unlike the rest, {self.cite(np.flatnonzero(odd))} had to be read with the other decimal mark."
            )
        if self.unit:
            notes.append(f"The unit {quoted(self.unit)} beside the numbers was dropped.")
        return np.where(odd, other, values)

    @cached_property
    def _readings(self) -> tuple[Floats, Floats]:
        usable = self.kinds == NUMBER
        if self.unit:
            rows = np.flatnonzero(self.kinds == QUANTITY)
            usable[rows] = [self._unit_of(code) == self.unit for code in self.codes[rows]]
        point, comma = self.vocabulary.with_point[self.codes], self.vocabulary.with_comma[self.codes]
        return np.where(usable, point, np.nan), np.where(usable, comma, np.nan)

    def _unit_of(self, code: int) -> str:
        return unit_beside(self.vocabulary.texts[code])

    def _may_group(self, like_1p234: NDArray[np.intp]) -> bool:
        """Whether points that were taken as decimal ones could well have separated thousands."""
        return (self.style.separator in (";", None) and not self.style.usual) or self._dwarfed(like_1p234)

    def _dwarfed(self, like_1p234: NDArray[np.intp]) -> bool:
        """Whether 2.015 and the like stand beside whole numbers that are far larger, such as 751."""
        point, comma = self._readings
        plain = np.abs(point[point == comma])
        return len(plain) > 0 and not np.any(plain % 1) and np.median(plain) > 10 * np.median(np.abs(point[like_1p234]))

    def _decimal_mark(
        self, points: int, commas: int, like_1p234: NDArray[np.intp], like_1c234: NDArray[np.intp]
    ) -> str:
        """The mark that the column's plain cells show; failing that, the file's; failing that, the likelier one."""
        if points or commas:
            return "point" if points >= commas else "comma"
        if not (len(like_1p234) or len(like_1c234)):
            return "point"
        point, comma = self._readings
        plain = np.abs(point[point == comma])
        # Counts of 12 and 345 beside 1,234, and no 1234: the mark groups thousands.
        grouped = np.sum(plain >= 10) >= max(1, len(plain) / 3) and plain.max() < 1000
        # What a workbook holds as text was typed by a person, whatever its other cells are like.
        if self.style.separator is None and len(like_1p234) > len(like_1c234) and self._dwarfed(like_1p234):
            return "comma"
        if self.style.separator is None and len(like_1c234) > len(like_1p234) and grouped:
            return "point"
        if self.style.usual or self.style.separator == ",":
            return self.style.usual or "point"
        if len(like_1p234) >= len(like_1c234):
            if not (grouped and plain.max() > 10 * np.abs(point[like_1p234]).max()):
                return "point"
            if self.style.separator == ";":
                return "comma"
        elif grouped or self.style.separator == ";":
            return "point" if grouped else "comma"
        raise InputError(
            f"The numbers of {quoted(self.name)}, such as {self.cite(max(like_1p234, like_1c234, key=len)[:1])}, are "
            "ambiguous: the mark could be a decimal one or separate thousands. Give --decimal point or --decimal comma."
        )


def stray_words_note(column: Column, rows: NDArray[np.intp], values: Floats) -> list[str]:
    """Name the cells among these rows that hold something, but no usable number."""
    stray = rows[(column.kinds[rows] >= TEXT) & ~np.isfinite(values[rows])]
    return [f"Not a number, and so a gap: {column.cite(stray)}."] if len(stray) else []


def without_codes(values: Floats, notes: list[str]) -> Floats:
    """Make gaps of codes such as -999 that lie far outside the data, and report those that could be real."""
    seen = values[np.isfinite(values)]
    if len(seen) < 3:
        return values
    for code in {seen.min(), seen.max()}.intersection(_NEGATIVE_CODES + _OTHER_CODES):
        rest = seen[seen != code]
        if len(rest) < 2:
            continue
        low, high = rest.min(), rest.max()
        far = max(low - code, code - high) > 2 * (high - low)
        count = len(seen) - len(rest)
        found = f"{code:g} occurs {'once' if count == 1 else f'{count:,} times'} and"
        if code in _NEGATIVE_CODES and (low >= 0 or (far and code < -9)):
            notes.append(f"{found} was taken as a code for a missing value (--missing none keeps it).")
            return without_codes(np.where(values == code, np.nan, values), notes)
        if (far and code != -1) or (code == -1 and low >= 0):
            notes.append(f"{found} may be a code for a missing value. It was kept; --missing {code:g} makes it a gap.")
    return values
