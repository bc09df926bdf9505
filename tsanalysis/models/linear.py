"""The autoregression as a model."""

from itertools import count

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.lags import fill_forward
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.transform import Transform
from tsanalysis.models.delay_model import Advance, DelayModel
from tsanalysis.signal.autoregression import fit_lags, order_by_aic
from tsanalysis.signal.periods.harmonics import Cycle
from tsanalysis.signal.regression import FEWEST_SPARE, shocks

_MOST_ROWS = 20_000


class Autoregression(DelayModel):
    """The transformed series on its last `order` values, around a constant, a `cycle` or a straight line.

    Without an order, AIC chooses one.
    """

    _ROWS_AT_ONCE = 20_000

    def __init__(
        self,
        *,
        order: int | None = None,
        transform: Transform | None = None,
        cycle: Cycle | None = None,
        trend: bool = False,
    ) -> None:
        self.order, self.transform, self.cycle, self.trend = order, transform, cycle, trend

    def deviations(self, horizon: int) -> Floats:
        """The standard deviation of the transformed error at each horizon."""
        response = np.r_[np.zeros(self._reach), 1, np.full(horizon - 1, np.nan)][None]
        fill_forward(lambda earlier, _: _finite(earlier @ self.slopes_), response[:, 1:], self._lags, np.zeros(1, int))
        return self._noise * np.sqrt(np.cumsum(np.nan_to_num(response[0, self._reach :]) ** 2))

    def _fit(self, record: Record) -> None:
        self._transform = self.transform or Transform()
        self._last, self._span = record.replicates[-1].values, len(record.series)
        states, times = self._transform.forward(record.joined(1)), record.clock(1)
        recent = np.arange(np.flatnonzero(np.isfinite(states))[-1] + 1)[-_MOST_ROWS:]
        order = order_by_aic(states[recent]) if self.order is None else self.order
        self._fitted = fit = fit_lags(states[recent], order, self._clock(times[recent]))
        spare = len(fit.target) - len(fit.weights)
        if self.order is not None and spare < FEWEST_SPARE:
            raise Refusal("too few runs are unbroken for this order.")
        self._lags, self.slopes_ = np.arange(1, order + 1), fit.weights[len(fit.weights) - order :]
        self._noise = float(np.linalg.norm(fit.residuals) / np.sqrt(max(spare, 1)))

    def _clock(self, times: Ints) -> Floats:
        return clock_terms(times, self.cycle, self._span if self.trend else None)

    def _advance(self, earlier: Floats, times: Ints) -> Floats:
        return _finite(np.column_stack([self._clock(times), earlier]) @ self._fitted.weights)

    def _slopes(self, earlier: Floats, times: Ints) -> Floats:
        return np.broadcast_to(self.slopes_, earlier.shape)

    def _shaken(self, horizon: int, paths: int, rng: np.random.Generator) -> Advance:
        """Each path has its own weights, drawn from their sampling error."""
        design, target, width = self._fitted.design, self._fitted.target, len(self._fitted.weights)
        covariance = np.linalg.inv(design.T @ design + 1e-8 * len(design) * np.eye(width))
        doubts = rng.standard_normal((-(-paths // 2), width)) @ np.linalg.cholesky((covariance + covariance.T) / 2).T
        weights = self._fitted.weights + self._noise * np.vstack([doubts, -doubts])[:paths]
        fixed, slopes = np.hsplit(weights, [width - self._reach])
        # Some draws are explosive. None may outrun the fastest steady trend that the record could hold.
        furthest, pace, steps = np.abs(target).max() + 3, 2 * np.ptp(target) / len(target), count(1)

        def advance(earlier: Floats, times: Ints) -> Floats:
            limit = furthest + pace * next(steps)
            expected = fixed @ self._clock(times[:1])[0] + (slopes * earlier).sum(axis=1)
            return np.clip(expected + self._noise * shocks(rng, paths), -limit, limit)

        return advance


def clock_terms(times: Ints, cycle: Cycle | None, span: int | None) -> Floats:
    """A constant, the waves of any cycle, and a straight line that rises by 1 over any `span`."""
    waves = cycle.design(times.astype(float)) if cycle else np.ones((len(times), 1))
    return np.column_stack([waves, times / span]) if span else waves


def _finite(states: Floats) -> Floats:
    return np.clip(states, -1e6, 1e6)
