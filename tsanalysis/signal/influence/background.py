"""The best small model of a column from all but one possible cause: what that cause has to improve on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tsanalysis.core.lags import complete_times
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.transform import usual_transforms
from tsanalysis.signal.influence.stepwise import Stepwise
from tsanalysis.signal.influence.terms import (
    LONG_MEMORY,
    Column,
    Terms,
    other_terms,
    own_terms,
    season_terms,
    trend_terms,
)

FEWEST_ROWS = 15
# Charges beyond the corrected AIC. A period found in the data was the best of many. Other columns enter easily,
# because one that is wrongly left out makes a false link.
_CHARGES: dict[object, float] = {"own": 1.0, "trend": 2.0, "season": 7.0, "calendar": 0.0, "column": -1.0}
MOST_RIVALS = 12
# Populations grow by factors, so the data's own scale must win by this much log-likelihood.
_LOG_LEAD = 6.0
# Where a cause lacks less than this share of the rows, its gaps are filled rather than the rows dropped.
_FEW_GAPS = 0.1


@dataclass(frozen=True, eq=False)
class Background:
    """Models of `effect` at `rows`. Each of the `others` may act at its own range of `lags`.

    `season` is the calendar's, in samples.
    """

    effect: Column
    others: Mapping[str, Column]
    lags: Mapping[str, range]
    season: float | None
    rows: Ints

    @classmethod
    def of(cls, values: Floats, others: Mapping[str, Column], lags: Mapping[str, range], season: float | None) -> Self:
        """On the scale that suits the effect."""
        effect = Column.of(values)
        rows = complete_times(values, (0, effect.stride))
        first = cls(effect, others, lags, season, rows[rows >= (LONG_MEMORY if effect.is_long else 2) * effect.stride])
        if effect.transform.kind != "log" or len(first.rows) < FEWEST_ROWS:
            return first
        second = replace(first, effect=Column(values, usual_transforms(values)[1]))
        return second if second.likelihood > first.likelihood + _LOG_LEAD else first

    @cached_property
    def whole(self) -> Stepwise:
        """With every other column on offer."""
        return self._fitted(None)

    @property
    def likelihood(self) -> float:
        """Of that model, in the data's units and less the number of its terms."""
        slopes = self.effect.transform.log_slope(self.effect.values)[self.rows]
        return float(slopes.sum() - len(self.rows) / 2 * np.log(self.whole.squares) - self.whole.basis.shape[1])

    def where_seen(self, cause: str) -> Self:
        """On the rows that follow an observation of the cause."""
        known = self.others[cause].seen[self.rows - self.effect.stride * min(self.lags[cause][0], 1)]
        return (
            self if len(known) >= FEWEST_ROWS and known.mean() > 1 - _FEW_GAPS else replace(self, rows=self.rows[known])
        )

    def without(self, cause: str) -> Stepwise:
        """The cause's own period stays on offer, so that it gets no credit for serving as a clock."""
        if any(name[:2] == ("column", cause) for name in self.whole.chosen):
            return self._fitted(cause)
        return self._grown(self.whole, self._at_rows(self._seasons(self.others[cause])))

    def _fitted(self, cause: str | None) -> Stepwise:
        start, terms = self._own
        terms = terms | (self._at_rows(self._seasons(self.others[cause])) if cause else {})
        for name in self._rivals:
            if name != cause:
                terms |= self._at_rows(other_terms(name, self.others[name], self.effect, self.lags[name]))
        fit = self._grown(start, terms)
        return self._grown(fit, self._at_rows(self._last_expectation(fit)))

    def _last_expectation(self, fit: Stepwise) -> Terms:
        """What the last value should have been. Without it, any column that echoes the true value would correct the
        error of counting, and pass for a cause."""
        expected = self.effect.states.copy()
        expected[self.rows] -= fit.residuals
        before = Column(self.effect.transform.inverse(expected), self.effect.transform)
        forms = [self.effect.past(form, 1) for form in (expected, before.bent)]
        return {("own", "expected", count): np.column_stack(forms[:count]) for count in (1, 2)}

    @cached_property
    def _own(self) -> tuple[Stepwise, Terms]:
        (fixed, terms), length = own_terms(self.effect), len(self.effect.values)
        terms |= trend_terms(length) | self._seasons(self.effect)
        terms |= season_terms(length, self.season, "calendar") if self.season else {}
        return Stepwise.of(fixed[self.rows], self.effect.states[self.rows]), self._at_rows(terms)

    @cached_property
    def _rivals(self) -> list[str]:
        """The other columns, or of many those that help most by themselves."""
        if len(self.others) <= MOST_RIVALS:
            return list(self.others)
        alone = self._grown(*self._own)

        def gain(name: str) -> float:
            forms = (self.others[name].states, self.others[name].bent)
            groups = np.stack([self.effect.past(form, *self.lags[name]) for form in forms], axis=2)
            return float(alone.gains(groups[self.rows])[0].max())

        return sorted(self.others, key=gain)[-MOST_RIVALS:]

    def _seasons(self, column: Column) -> Terms:
        return season_terms(len(column.values), column.period, "season") if column.period else {}

    def _at_rows(self, terms: Terms) -> Terms:
        return {name: group[self.rows] for name, group in terms.items()}

    def _grown(self, fit: Stepwise, terms: Terms) -> Stepwise:
        # The best of many columns must do more, and twice as much where they outnumber the rows.
        crowding = 1 + min(len(self.others) / len(self.rows), 1)
        charges = _CHARGES | {"column": _CHARGES["column"] + 2 * crowding * np.log(max(len(self.others) - 1, 1))}
        return fit.grown(terms, charges, len(self.rows) // 2)
