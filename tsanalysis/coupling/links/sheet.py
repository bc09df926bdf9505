"""All series on the times of one of them, where each pair with that step is tested."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from itertools import combinations

import numpy as np
from scipy.special import stdtr

from tsanalysis.core.alignment import alignment_note, on_axis, relative_step
from tsanalysis.core.errors import Refusal
from tsanalysis.core.series import Series
from tsanalysis.core.support import is_constant, middle_of
from tsanalysis.coupling.links.result import Link
from tsanalysis.signal.influence.background import FEWEST_ROWS, Background
from tsanalysis.signal.influence.evidence import influence
from tsanalysis.signal.influence.terms import Column, usual_lags
from tsanalysis.signal.periods.seasons import calendar_season

MOST_ROWS = 20_000


class Sheet:
    """`values` holds each series that varies at these times, and `faults` says why the others are missing.

    Those that were `averaged` have a finer step of their own.
    """

    def __init__(self, axis: Series, columns: Mapping[str, Series]) -> None:
        self.axis, self.notes = axis, list[str]()
        self.values: dict[str, np.ndarray] = {}
        self.faults: dict[str, str] = {}
        self._columns: dict[str, Column] = {}
        self._backgrounds: dict[str, Background] = {}
        for name, series in columns.items():
            try:
                self.values[name] = self._placed(series)
            except Refusal as refusal:
                self.faults[name] = str(refusal)
        self.averaged = {name for name in self.values if relative_step(axis, columns[name]) < 1}
        if len(axis) > MOST_ROWS:
            self.notes.append(f"The middle {MOST_ROWS:,} of the {len(axis):,} rows were used.")

    def _placed(self, series: Series) -> np.ndarray:
        values = middle_of(on_axis(self.axis, series).values, MOST_ROWS)
        if (count := np.isfinite(values).sum()) < FEWEST_ROWS:
            where = "" if count == series.observed else " at the times of the other series"
            raise Refusal(f"{series.name} has {_few(count)}{where}, and {FEWEST_ROWS} are needed")
        if is_constant(values):
            raise Refusal(f"{series.name} does not vary at the times of the other series")
        self.notes += alignment_note(self.axis, series)
        return values

    def link(self, cause: str, effect: str, drivers: Collection[str], max_lag: int | None) -> Link:
        """The pair's test, before the correction for the number of pairs."""
        if fault := self.faults.get(effect) or self.faults.get(cause):
            raise Refusal(fault)
        background = self._background(effect, drivers, max_lag).where_seen(cause)
        if (rows := len(background.rows)) < FEWEST_ROWS:
            raise Refusal(f"{effect} has {_few(rows)} just after a value of both, and {FEWEST_ROWS} are needed")
        found = influence(background, cause)
        return Link(cause=cause, effect=effect, step=self.axis.step, unit=self.axis.unit, n=rows, **vars(found))

    def _background(self, effect: str, drivers: Collection[str], max_lag: int | None) -> Background:
        if effect not in self._backgrounds:
            others = {name: self._column(name) for name in self.values if name != effect}
            lags = {name: usual_lags(self.values[effect], max_lag, from_outside=name in drivers) for name in others}
            self._backgrounds[effect] = Background.of(self.values[effect], others, lags, calendar_season(self.axis))
        return self._backgrounds[effect]

    def _column(self, name: str) -> Column:
        if name not in self._columns:
            self._columns[name] = Column.of(self.values[name])
        return self._columns[name]

    def simultaneous(self) -> Iterator[tuple[str, str, float, float]]:
        """For pairs of the effects so far, the correlation of what their pasts leave unexplained, and its p-value."""
        fitted = {name: each for name, each in self._backgrounds.items() if len(each.rows) >= FEWEST_ROWS}
        for (first, one), (second, other) in combinations(fitted.items(), 2):
            # Averaging turns a lagged link between two finer series into one within the step.
            if {first, second} <= self.averaged:
                continue
            rows, here, there = np.intersect1d(one.rows, other.rows, return_indices=True)
            spare = min(one.whole.spare - len(one.rows), other.whole.spare - len(other.rows)) + len(rows) - 2
            with suppress(FloatingPointError), np.errstate(all="raise"):
                if spare > 5:
                    r = float(np.corrcoef(one.whole.residuals[here], other.whole.residuals[there])[0, 1])
                    yield first, second, r, float(2 * stdtr(spare, -abs(r) * np.sqrt(spare / (1 - r * r + 1e-12))))


def _few(count: int) -> str:
    return f"only {count} values" if count > 1 else "only one value" if count else "no value"
