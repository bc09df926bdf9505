"""The largest Lyapunov exponent of Gaussian-process maps, with the doubt about their slopes."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.lags import lag_table
from tsanalysis.core.series import Floats
from tsanalysis.kernels.products import carry_tangents
from tsanalysis.models.gp.ensemble import Member, weights_of
from tsanalysis.models.gp.map import DelayMap

_DRAWS = 48
_LEAST_WEIGHT = 0.02


@dataclass(frozen=True, eq=False)
class Exponent:
    """Per step of the maps: the mean maps' exponent, its value at each time, and weighted posterior draws."""

    value: float
    local: Floats
    draws: Floats
    weights: Floats

    @property
    def positive(self) -> float:
        """The posterior probability that it is above zero."""
        return float(self.weights @ (self.draws > 0))

    def quantiles(self, levels: list[float]) -> Floats:
        """Quantiles of the posterior."""
        return np.quantile(self.draws, levels, weights=self.weights, method="inverted_cdf")


def growth_along(
    fitted: DelayMap, values: Floats, draws: int, rng: np.random.Generator, outside: Floats | None = None
) -> Floats:
    """Local exponents per step of the map, shaped (time, 1 + draws), NaN where a lag is missing."""
    lags = lag_table(fitted.form.transform.forward(values), fitted.dimension, fitted.delay)
    rows = np.flatnonzero(np.isfinite(lags).all(axis=1))
    # A map that steps by `delay` links every delay-th value.
    rows = rows[np.argsort(rows % fitted.delay, kind="stable")]
    growth = np.full((len(values), 1 + draws), np.nan)
    growth[rows] = local_growth(fitted.slopes(lags[rows], rows, draws, rng, None if outside is None else outside[rows]))
    return growth


def averaged_exponent(
    members: list[Member], values: Floats, rng: np.random.Generator, outside: Floats | None = None
) -> Exponent:
    """The exponent along the observed series, over the members that carry weight, given any `outside` inputs."""
    weights = weights_of(members)
    kept = np.flatnonzero(weights >= _LEAST_WEIGHT)
    weights = weights[kept] / weights[kept].sum()
    growth = np.array([growth_along(members[index].map, values, _DRAWS, rng, outside) for index in kept])
    means = np.nanmean(growth, axis=1)
    present = weights @ np.isfinite(growth[:, :, 0])
    local = weights @ np.nan_to_num(growth[:, :, 0]) / np.where(present > 0.5, present, np.nan)
    return Exponent(float(weights @ means[:, 0]), local, means[:, 1:].ravel(), np.repeat(weights / _DRAWS, _DRAWS))


def local_growth(slopes: Floats) -> Floats:
    """The log growth (step, model) of a small difference under maps whose slopes are shaped (step, lag, model).

    The difference is aligned on the opening steps before anything is counted.
    """
    opening = slopes[: 2 * slopes.shape[1]]
    rows = np.concatenate([opening, slopes]).transpose(2, 0, 1)[:, :, None]
    return carry_tangents(rows, np.cos(np.arange(slopes.shape[1]))).stretches[:, len(opening) :, 0].T
