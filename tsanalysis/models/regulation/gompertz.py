"""The Gompertz state-space model with two lags: log abundance is an autoregression, and is counted with error."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from tsanalysis.core.series import Floats

# The first partial autocorrelation of a random walk, but for what keeps its variance finite.
WALK = 1 - 1e-6
_CELLS = np.array([14, 12, 6])
_ROUNDS, _SPLIT = 3, 100
_CORNERS = np.array(list(product((-1.0, 1.0), repeat=3)))


@dataclass(frozen=True, eq=False)
class Gompertz:
    """Many models at once, by the `first` and `second` partial autocorrelations of the true log abundance.

    The counted growth from one step to the next has variance 1, and `error` is the share of it that counting adds.
    Unlike a share of the abundance's variance, this keeps its meaning for a random walk, whose `first` is 1.
    """

    first: Floats
    second: Floats
    error: Floats

    @property
    def weights(self) -> tuple[Floats, Floats]:
        """Those of the last log abundance, and of the one before, in the next."""
        return self.first * (1 - self.second), self.second

    @property
    def variance(self) -> Floats:
        """Of the true log abundance."""
        return (1 - self.error) / (2 * (1 - self.first))

    @property
    def shock(self) -> Floats:
        """The variance of the process noise."""
        return self.variance * (1 - self.first**2) * (1 - self.second**2)

    def autocovariances(self, lags: int) -> Floats:
        """Of the counted log abundance, with a row for each lag from 0."""
        (last, earlier), rows = self.weights, [self.variance, self.variance * self.first]
        for _ in range(lags - 2):
            rows.append(last * rows[-1] + earlier * rows[-2])
        return np.array([rows[0] + self.error / 2, *rows[1:]])

    def whitened(self, columns: Floats) -> tuple[Floats, Floats]:
        """By the Kalman filter: C' inv(K) C and log det K for each model's covariance K. A row with NaN is a gap."""
        (last, earlier), shock, error = self.weights, self.shock, self.error / 2
        now, before = np.zeros((2, columns.shape[1], len(last)))
        doubt, joint, old = self.variance, self.variance * self.first, self.variance
        misses, variances = [], []
        for row, seen in zip(columns[:, :, None], np.isfinite(columns.sum(axis=1)), strict=True):
            if seen:
                miss, variance = row - now, doubt + error
                gain, reach = doubt / variance, joint / variance
                now, before = now + gain * miss, before + reach * miss
                doubt, joint, old = gain * error, reach * error, old - reach * joint
                misses.append(miss)
                variances.append(variance)
            now, before = last * now + earlier * before, now
            carried = last * doubt + earlier * joint
            doubt, joint, old = last * carried + earlier * (last * joint + earlier * old) + shock, carried, doubt
        scaled = np.array(misses) / np.sqrt(variances)[:, None]
        return np.einsum("tim,tjm->ijm", scaled, scaled).T, np.log(variances).sum(axis=0)

    def log_likelihoods(self, states: Floats) -> Floats:
        """The restricted likelihood, up to a constant: level, trend and the size of the noise are integrated out."""
        count = len(states)
        products, volumes = self.whitened(np.column_stack([np.ones(count), np.linspace(-1, 1, count), states]))
        fixed = np.linalg.slogdet(products[:, :2, :2])[1]
        squares = np.linalg.slogdet(products)[1] - fixed
        return np.asarray(-(volumes + fixed + (np.isfinite(states).sum() - 2) * squares) / 2)


def posterior(states: Floats) -> tuple[Gompertz, Floats]:
    """Models, and their probabilities given these log counts, on a grid that is refined where the probability lies."""
    centres = (np.indices(tuple(_CELLS)).reshape(3, -1).T + 0.5) / _CELLS
    sizes, scores = np.ones(len(centres)), _from_cube(centres).log_likelihoods(states)
    for _ in range(_ROUNDS):
        rest, split = np.split(np.argsort(scores + 3 * np.log(sizes), kind="stable"), [-_SPLIT])
        finer = _eighths(centres[split], sizes[split])
        centres, sizes = np.vstack([centres[rest], finer]), np.append(sizes[rest], np.repeat(sizes[split] / 2, 8))
        scores = np.append(scores[rest], _from_cube(finer).log_likelihoods(states))
    masses = np.repeat(np.exp(scores - scores.max()) * sizes**3, 8)
    return _from_cube(_eighths(centres, sizes)), masses / masses.sum()


def _eighths(centres: Floats, sizes: Floats) -> Floats:
    return (centres[:, None] + sizes[:, None, None] * _CORNERS / (4 * _CELLS)).reshape(-1, 3)


def _from_cube(points: Floats) -> Gompertz:
    """The prior is uniform on the unit cube, which gives the simple cases a weight of their own.

    Those are a walk, next to no delayed feedback, and no error. Without that weight, intervals miss them: a second lag
    and counting error can all but cancel, so that many elaborate models imitate each simple one.
    """
    first, second, error = points.T
    return Gompertz(
        np.minimum(-np.cos(np.pi * np.minimum(first * 14 / 13, 1)), WALK),
        np.interp(second, [0, 4 / 12, 10 / 12, 1], [-1, -0.1, 0.1, 1]),
        np.interp(error, [1 / 6, 1], [0, 1]),
    )
