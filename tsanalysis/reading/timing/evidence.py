"""What a possible time axis would do to a table's rows, and whether its heading is reason enough for that."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.grid import grid_for
from tsanalysis.core.sampling.periods import Span
from tsanalysis.core.sampling.units import look_like_years
from tsanalysis.reading.choosing import matching
from tsanalysis.reading.column import Column
from tsanalysis.reading.groups import Keys, find_labels, joint_keys, labels_in, restarts
from tsanalysis.reading.options import Options
from tsanalysis.reading.timing.columns import TimeAxis
from tsanalysis.reading.timing.naming import Claim
from tsanalysis.reading.timing.trends import advances, is_lattice

# The share of the rows that may go against the rest.
_EXCEPTIONS = 0.1


class Ruling(Enum):
    """What a column is taken for."""

    TIME = auto()
    MEASUREMENT = auto()
    UNCLEAR = auto()


@dataclass(frozen=True, eq=False)
class Candidate:
    """A possible time axis of a table with these `columns`. Evidence is gathered only when it is asked for."""

    axis: TimeAxis
    claim: Claim
    columns: list[Column]
    options: Options

    @cached_property
    def times(self) -> NDArray[Any]:
        """The times of the rows that have one."""
        return self.axis.times[self.axis.known]

    @cached_property
    def distinct(self) -> int:
        """How many different times there are."""
        return int(self._ranks.max()) + 1

    @cached_property
    def years(self) -> NDArray[np.float64] | None:
        """The calendar year of each row, if the times have one."""
        if self.times.dtype.kind == "M":
            return np.where(self.axis.known, self.axis.times.astype("M8[Y]").astype(float) + 1970, np.nan)
        return self.axis.times if self.axis.unit == "year" and look_like_years(np.median(self.times)[None]) else None

    @property
    def weight(self) -> int:
        """The heading and the values together, for a choice between times that contradict each other."""
        return self.claim + 2 * self._is_tidy + self._is_ordered

    @property
    def harm(self) -> str:
        """What taking it for the time would do, for a message."""
        acts = {"reorder": not self._is_rising, "average": self._repeats, "interpolate": not self._is_even}
        return " and ".join(act for act, done in acts.items() if done) or "space"

    def sorts_out(self, other: Candidate) -> bool:
        """Whether this puts in order the rows that would share a time under the other."""
        return other._repeats and self._is_rising and not self._repeats

    @cached_property
    def ruling(self) -> Ruling:
        """The weaker the heading, the less it may reorder, average or interpolate."""
        if self.claim is Claim.CLEAR and self.years is not None:
            return Ruling.TIME
        if self.claim is not Claim.CLEAR and self.distinct == 1 < len(self.times):
            return Ruling.MEASUREMENT
        if self.claim is Claim.DOUBTFUL:
            heading = self.axis.columns[0].heading
            return self._ruling_on_a_letter() if len(heading) == 1 and heading != "t" else self._ruling_on_a_word()
        if self.claim is Claim.CLERICAL:
            is_time = self._is_ordered and self._is_tidy
        else:
            gathers = self.options.combine or isinstance(self.options.step, Span)
            is_time = self._is_ordered or self._is_tidy or bool(gathers)
        return Ruling.TIME if is_time else Ruling.UNCLEAR

    def _ruling_on_a_word(self) -> Ruling:
        is_spelt_out = len(self.axis.columns[0].heading) > 3
        if self._is_tidy or (self._is_rising and (is_spelt_out or not self._repeats)):
            return Ruling.TIME
        return Ruling.UNCLEAR if self._is_rising or (self._is_ordered and not self._repeats) else Ruling.MEASUREMENT

    def _ruling_on_a_letter(self) -> Ruling:
        if self._repeats:
            return Ruling.UNCLEAR if self._is_rising and self._is_tidy else Ruling.MEASUREMENT
        column = self.axis.columns[0]
        if self._is_even and (column.place < 2 or self.times.min() <= 1 or column.heading == "T"):
            return Ruling.TIME if self._is_rising else Ruling.UNCLEAR
        if not (self._is_rising and advances(np.unique(self._longest)) and column.place < 2):
            return Ruling.MEASUREMENT
        return Ruling.TIME if self.times[0] == 0 else Ruling.UNCLEAR

    @cached_property
    def _ranks(self) -> Keys:
        return np.unique(self.times, return_inverse=True)[1]

    @cached_property
    def _series(self) -> Keys:
        """The series of each row, as the table would be split under this time."""
        if np.all(np.diff(self._ranks) > 0):
            return np.zeros(len(self.times), np.intp)
        rows = np.flatnonzero(self.axis.known)
        others = [column.rows(rows) for column in self.columns if column not in self.axis.columns]
        labels = [labels_in(column, self._ranks) for name in self.options.by for column in matching(others, name)]
        labels = labels or find_labels(others, self._ranks, spare_values=True)
        keys = joint_keys(labels, len(rows))
        blocks = restarts(keys, self._ranks, self.axis.columns[0].lines[rows], ())
        return joint_keys([*labels, blocks], len(rows)) if blocks else keys

    @cached_property
    def _steps(self) -> Keys:
        order = np.argsort(self._series, kind="stable")
        return np.diff(self._ranks[order])[np.diff(self._series[order]) == 0]

    @property
    def _is_rising(self) -> bool:
        return bool(np.sum(self._steps < 0) <= _EXCEPTIONS * np.count_nonzero(self._steps))

    @property
    def _is_ordered(self) -> bool:
        return self._is_rising or bool(np.sum(self._steps > 0) <= _EXCEPTIONS * np.count_nonzero(self._steps))

    @cached_property
    def _repeats(self) -> bool:
        return len(np.unique(self._series * self.distinct + self._ranks)) < (1 - _EXCEPTIONS) * len(self.times)

    @cached_property
    def _longest(self) -> NDArray[Any]:
        return self.times[self._series == np.bincount(self._series).argmax()]

    @cached_property
    def _is_even(self) -> bool:
        visits = np.unique(self._longest)
        try:
            grid = grid_for(visits, self.axis.unit)
        except InputError:
            return False
        return not grid.uneven and len(grid) <= 3 * len(visits)

    @property
    def _is_tidy(self) -> bool:
        """Whether the times are even, and each occurs once in a series or as often as the others."""
        return self._is_even and (not self._repeats or is_lattice(self._ranks.astype(float)))
