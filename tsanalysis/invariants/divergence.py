"""How far apart nearest neighbours drift: a view of the largest exponent that needs no Jacobian."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tsanalysis.core.errors import check_whole
from tsanalysis.core.intervals import Z, interval
from tsanalysis.core.record import as_record, takes_reconstruction
from tsanalysis.core.result import Estimate, empty, estimator
from tsanalysis.core.series import Floats, Ints, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.thinning import stratified
from tsanalysis.space.choice import reconstruct
from tsanalysis.space.reconstruction import Reconstruction, require_neighbours, require_states

_LEAST_VALUES = 500
_LEAST_PAIRS, _MOST_PAIRS = 100, 1500
_DIMENSION, _FEWEST_LAGS = 6, 3
_LAGS = 80
_BLOCKS = 8
# Noise below and folding above flatten the curve. On simulations they take up to this much from its fitted rise.
_HIDDEN_RISE = 1.3


class Divergence(Estimate, kind="divergence"):
    """The mean log distance of nearest neighbours, in standard deviations, at each of `times` after they met.

    `value` is the slope per `unit` between the times `region`, with a 90 % interval for the largest exponent.
    """

    times: Floats = empty()
    log_distance: Floats = empty()
    region: tuple[float, float] | None = None


@dataclass(frozen=True)
class Pairs:
    """States and their nearest neighbours, which can be followed for `reach` samples."""

    space: Reconstruction
    own: Ints
    other: Ints
    reach: int
    floor: float

    def log_distances(self, lag: int) -> Floats:
        """For each pair, the root-mean-square difference of its delay vectors `lag` samples on. NaN at gaps."""
        own, other = self.space.at(self.own + lag), self.space.at(self.other + lag)
        return np.log(np.maximum(np.sqrt(((own - other) ** 2).mean(axis=1)), self.floor))

    def mean_log_distance(self, lag: int) -> float:
        return _mean(self.log_distances(lag))


@takes_reconstruction(several=True, dimension=True)
@estimator(Divergence)
def divergence(
    series: SeriesLike,
    *,
    step: float | None = None,
    delay: int | None = None,
    dimension: int | None = None,
    theiler: int | None = None,
    horizon: int | None = None,
) -> Divergence:
    """The curve of Rosenstein, Collins and De Luca (1993), followed for `horizon` samples, and its slope.

    The slope is a cross-check. It is often off by a third on slow-fast flows, so prefer `lyapunov`.
    """
    check_settings(dimension=dimension)
    check_whole("horizon", horizon, least=4)
    record = as_record(series, step)
    series, pairs = record.series, nearest_pairs(reconstruct(record, _LEAST_VALUES, delay, theiler), dimension)
    horizon = min(horizon or _saturation(pairs), pairs.reach)
    lags = np.unique(np.linspace(0, horizon, _LAGS).round().astype(np.int64))
    distances = np.array([pairs.log_distances(lag) for lag in lags])
    curve = np.array([_mean(row) for row in distances])
    # While the vectors still hold the samples on which they were matched, they part even if the series is noise.
    settled = lags >= pairs.space.span / 2
    return Divergence(
        times=lags * series.step,
        log_distance=curve,
        unit=series.unit,
        settings={**pairs.space.settings, "dimension": pairs.space.dimension, "horizon": horizon},
        **_slope(lags * series.step, distances, curve, settled),
    )


def nearest_pairs(space: Reconstruction, dimension: int | None = None) -> Pairs:
    """Pairs from the first three quarters of the series."""
    space, reach = space.embedded(dimension or max(_DIMENSION, _FEWEST_LAGS * space.width)), len(space.values) // 4
    times = require_states(space.times[space.times < len(space.values) - reach], _LEAST_PAIRS)
    own = stratified(times, _MOST_PAIRS)
    floor = float(np.clip(space.resolution / 4, 1e-9, 0.02))
    return Pairs(space, own, require_neighbours(space, own, 1, times)[0][:, 0], reach, floor)


def _saturation(pairs: Pairs) -> int:
    """A lag somewhat past the one at which the pairs are nearly as far apart as they get."""
    lags = np.unique(np.geomspace(1, pairs.reach, 40).astype(np.int64))
    curve = np.array([pairs.mean_log_distance(lag) for lag in lags])
    if np.isnan(curve).all():
        return pairs.reach
    start, top = np.nanmin(curve), np.nanmax(curve)
    reached = lags[np.argmax(curve >= start + 0.85 * (top - start))]
    return int(max(1.5 * reached, 2 * (pairs.space.span + pairs.space.delay)))


def _slope(times: Floats, distances: Floats, curve: Floats, settled: np.ndarray) -> dict[str, Any]:
    usable = settled & np.isfinite(curve)
    if usable.sum() < 4 or np.ptp(curve[usable]) < 1:
        return {"reason": "the curve has no stretch of steady growth, so neighbours either stay close or part at once"}
    start, top = curve[usable][0], curve[usable].max()
    rising = usable & (np.cumsum(usable & (curve > start + 0.6 * (top - start))) == 0)
    if rising.sum() < 4:
        return {"reason": "neighbours part within a few samples, too fast to give a slope"}
    rows = np.flatnonzero(rising)

    def slope(part: Ints, heights: Floats) -> float:
        known = part[np.isfinite(heights[part])]
        return float(np.polyfit(times[known], heights[known], 1)[0]) if len(known) > 1 else np.nan

    value = slope(rows, curve)
    blocks = [np.array([_mean(row) for row in block]) for block in np.array_split(distances, _BLOCKS, axis=1)]
    sampling = np.nanstd([value, *(slope(rows, block) for block in blocks)]) / np.sqrt(_BLOCKS - 1)
    bend = np.ptp([slope(half, curve) for half in np.array_split(rows, 2)]) / 2
    region = (float(times[rows[0]]), float(times[rows[-1]]))
    half_width, hidden = Z * np.hypot(sampling, bend), _HIDDEN_RISE / (region[1] - region[0])
    return interval(value, half_width) | {"high": float(value + np.hypot(half_width, hidden)), "region": region}


def _mean(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) >= 5 else np.nan
