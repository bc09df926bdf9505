"""What GaussianProcess and SMap share: replicates end to end, and a map on delay coordinates stepped forward."""

from abc import abstractmethod

import numpy as np

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.core.support import is_constant
from tsanalysis.models.base import Model, join_replicates
from tsanalysis.models.gp.map import Form
from tsanalysis.signal.memory import memory_of
from tsanalysis.signal.periods.harmonics import calendar_season
from tsanalysis.signal.regression import lag_table
from tsanalysis.signal.scales import is_abundance

_FEWEST_VALUES = 12
_LONGEST_CENSUS = 500


class DelayModel(Model):
    """After `fit`: `dimension_`, `delay_`, `transform_`, `season_` (a period in units of time, or None) and `trend_`.

    A season and a trend count time from the first value of each replicate, and of any series given to `predict`.
    """

    dimension: int | None
    delay: int | None
    dimension_: int
    _form: Form

    @abstractmethod
    def _learn(self, values: Floats, times: Ints, season: float | None) -> bool:
        """Set `_form` and `dimension_`; False if no model can be fitted."""

    @abstractmethod
    def _advance(self, lags: Floats, times: Ints) -> Floats:
        """The state that follows each row of complete lags."""

    def _fit(self, replicates: list[Series]) -> None:
        check_whole("dimension", self.dimension)
        check_whole("delay", self.delay)
        longest = max(replicates, key=len)
        finely_sampled = longest.observed > _LONGEST_CENSUS
        usual = max(min(memory_of(longest.values) // 2, len(longest) // 100), 1) if finely_sampled else 1
        self.delay_ = self.delay or usual
        gap = min(self.delay_, len(longest))
        values = join_replicates([part.values for part in replicates], gap)
        times = np.nan_to_num(join_replicates([np.arange(len(part), dtype=float) for part in replicates], gap))
        if np.isfinite(values).sum() < _FEWEST_VALUES:
            return self._refuse(f"it needs at least {_FEWEST_VALUES} values, and has {np.isfinite(values).sum()}.")
        if is_constant(values):
            return self._refuse("the series is constant.")
        if not self._learn(values, times.astype(int), calendar_season(longest)):
            return self._refuse("too few runs are unbroken for this dimension and delay.")
        chosen = self._form.describe(longest.step)
        self.transform_, self.season_, self.trend_ = chosen["transform"], chosen["season"], chosen["trend"]
        self._last, self._floor = replicates[-1].values, 0 if is_abundance(values) else -np.inf
        return None

    def _predict(self, values: Floats, horizon: int) -> Floats:
        steps = -(-horizon // self.delay_)
        lags = lag_table(self._form.scale.forward(values), self.dimension_, self.delay_)
        starts = np.flatnonzero(np.isfinite(lags).all(axis=1))
        starts = starts[starts + (steps - 1) * self.delay_ < len(values)]
        predicted, lags = np.full(len(values), np.nan), lags[starts]
        if len(starts):
            for step in range(steps):
                lags = np.column_stack([self._in_blocks(lags, starts + step * self.delay_), lags[:, :-1]])
            predicted[starts + (steps - 1) * self.delay_] = self._in_units(lags[:, 0])
        return predicted

    def _simulate(self, n: int) -> Floats:
        """Gaps near the end are predicted on the way."""
        states = np.append(self._form.scale.forward(self._last), np.full(n, np.nan))
        offsets = self.delay_ * np.arange(1, self.dimension_ + 1)
        for start in range(offsets[-1], len(states), self.delay_):
            now = np.arange(start, min(start + self.delay_, len(states)))
            now = now[np.isnan(states[now]) & np.isfinite(states[now[:, None] - offsets]).all(axis=1)]
            if len(now):
                states[now] = self._advance(states[now[:, None] - offsets], now)
        if np.isnan(states[-n:]).any():
            raise InputError("The last replicate has no unbroken run to start from. Put a longer one last.")
        return self._in_units(states[-n:])

    def _in_blocks(self, lags: Floats, times: Ints) -> Floats:
        return np.concatenate([self._advance(lags[i : i + 500], times[i : i + 500]) for i in range(0, len(lags), 500)])

    def _in_units(self, states: Floats) -> Floats:
        return np.maximum(self._form.scale.inverse(states), self._floor)
