"""A level that wanders and is seen with error."""

from itertools import product

import numpy as np

from tsanalysis.core.lags import lagged
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats
from tsanalysis.core.transform import Transform
from tsanalysis.models.base import Model, scores_in_units
from tsanalysis.signal.regression import LEAST_VARIANCE, log_density, shocks

# The share of its departure from the mean that the level keeps at each step, and the variance of the error over that
# of the level's own steps.
_MEMORIES, _ERRORS = np.array(list(product((0.5, 0.75, 0.9, 1.0), (0.0, 0.3, 1.0, 3.0, 10.0)))).T


class WanderingLevel(Model):
    """The Kalman filter that predicts the standardised series best, over a grid. `score_` is its total log score."""

    def __init__(self, *, transform: Transform) -> None:
        self.transform = transform

    def _fit(self, record: Record) -> None:
        self._last = values = record.series.values
        states, count = self.transform.forward(values), record.series.observed
        levels, doubts = _filtered(states, _MEMORIES, _ERRORS)[:, :-1]
        misses, variances = states[:, None] - levels, doubts + _ERRORS
        sizes = np.maximum(np.nanmean(misses**2 / variances, axis=0), LEAST_VARIANCE)
        scores = np.nansum(log_density(misses, sizes * variances) + self.transform.log_slope(values)[:, None], axis=0)
        best = int(scores.argmax())
        self._memory, self._error, self.score_ = _MEMORIES[best], _ERRORS[best], float(scores[best])
        self._noise = np.sqrt(sizes[best] * count / (count - 3))

    def _beliefs(self, values: Floats) -> Floats:
        return _filtered(self.transform.forward(values), self._memory, self._error)

    def _predict(self, values: Floats, horizon: int) -> Floats:
        levels = lagged(self._beliefs(values)[0, :-1], [horizon - 1])[:, 0]
        return self.transform.inverse(levels * self._memory ** (horizon - 1))

    def _simulate(self, n: int) -> Floats:
        return self.transform.inverse(self._beliefs(self._last)[0, -1] * self._memory ** np.arange(n))

    def _draw(self, values: Floats | None, n: int, paths: int, rng: np.random.Generator) -> Floats:
        level, doubt = self._beliefs(self._last if values is None else values)[:, -1]
        levels, drawn = level + self._noise * np.sqrt(doubt) * shocks(rng, paths), np.empty((paths, n))
        for ahead in range(n):
            drawn[:, ahead] = levels + self._noise * np.sqrt(self._error) * shocks(rng, paths)
            levels = self._memory * levels + self._noise * shocks(rng, paths)
        return self.transform.inverse(drawn)

    def _log_scores(self, values: Floats) -> Floats:
        levels, doubts = self._beliefs(values)[:, :-1]
        return scores_in_units(self.transform, values, levels, self._noise * np.sqrt(doubts + self._error))

    def _jacobians(self, values: Floats) -> Floats:
        return np.full((len(values), 1, 1), self._memory)


def _filtered(states: Floats, memory: Floats, error: Floats) -> Floats:
    """The level and its variance (rows) before each state is seen, and after the last."""
    level, doubt = 0 * memory, 1 / np.maximum(1 - memory**2, 0.02)
    beliefs = [(level, doubt)]
    for state in states:
        if state == state:
            level, doubt = level + doubt / (doubt + error) * (state - level), doubt * error / (doubt + error)
        level, doubt = memory * level, memory**2 * doubt + 1
        beliefs.append((level, doubt))
    return np.array(beliefs).swapaxes(0, 1)
