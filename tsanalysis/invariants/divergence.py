"""How far apart nearest neighbours drift: a view of the largest exponent that needs no Jacobian."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tsanalysis.core.errors import check_whole
from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats, Ints, SeriesLike, as_series
from tsanalysis.core.support import resolution
from tsanalysis.kernels.neighbours import NeighbourTree
from tsanalysis.space.choice import Embedding, check_settings, choose_embedding
from tsanalysis.space.vectors import delay_vectors, spaced_rows, too_few_vectors, vectors_at

_LEAST_VALUES = 500
_LEAST_PAIRS, _MOST_PAIRS = 100, 1500
_MOST_CANDIDATES = 200_000
_DIMENSION = 6
_LAGS = 80
_BLOCKS = 8


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Divergence(Result):
    """The mean log distance of nearest neighbours, in standard deviations, at each of `times` after they met.

    `value` is the slope per `unit` between the times `region`, with its 90 % interval.
    """

    VIEW = "divergence"

    value: float | None = None
    low: float | None = None
    high: float | None = None
    times: Floats = field(default_factory=lambda: np.empty(0))
    log_distance: Floats = field(default_factory=lambda: np.empty(0))
    region: tuple[float, float] | None = None


@dataclass(frozen=True)
class Pairs:
    """States and their nearest neighbours, which can be followed for `reach` samples."""

    embedding: Embedding
    dimension: int
    own: Ints
    other: Ints
    reach: int
    floor: float

    def log_distances(self, lag: int) -> Floats:
        """For each pair, the root-mean-square difference of its delay vectors `lag` samples on. NaN at gaps."""
        values, delay = self.embedding.values, self.embedding.delay
        own, other = (vectors_at(values, times + lag, self.dimension, delay) for times in (self.own, self.other))
        return np.log(np.maximum(np.sqrt(((own - other) ** 2).mean(axis=1)), self.floor))

    def mean_log_distance(self, lag: int) -> float:
        return _mean(self.log_distances(lag))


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
    series = as_series(series, step)
    embedding = choose_embedding(series, _LEAST_VALUES, delay, theiler)
    pairs = embedding if isinstance(embedding, str) else nearest_pairs(embedding, dimension or _DIMENSION)
    if isinstance(pairs, str):
        return Divergence(unit=series.unit, reason=pairs)
    horizon = min(horizon or _saturation(pairs), pairs.reach)
    lags = np.unique(np.linspace(0, horizon, _LAGS).round().astype(np.int64))
    distances = np.array([pairs.log_distances(lag) for lag in lags])
    curve = np.array([_mean(row) for row in distances])
    # While the vectors still hold the samples on which they were matched, they part even if the series is noise.
    settled = lags >= (pairs.dimension - 1) * pairs.embedding.delay / 2
    return Divergence(
        times=lags * series.step,
        log_distance=curve,
        unit=series.unit,
        settings={**pairs.embedding.settings, "dimension": pairs.dimension, "horizon": horizon},
        **_slope(lags * series.step, distances, curve, settled),
    )


def nearest_pairs(embedding: Embedding, dimension: int = _DIMENSION) -> Pairs | str:
    """Pairs from the first three quarters of the series, or why there are too few."""
    reach = len(embedding.values) // 4
    points, times = delay_vectors(embedding.values[:-reach], dimension, embedding.delay)
    if len(times) < _LEAST_PAIRS:
        return too_few_vectors(len(times), _LEAST_PAIRS)
    kept, asked = spaced_rows(len(times), _MOST_CANDIDATES), spaced_rows(len(times), _MOST_PAIRS)
    found = NeighbourTree(points[kept], times[kept]).query(points[asked], 1, times[asked], embedding.theiler)[0][:, 0]
    if (found < 0).any():
        return f"a Theiler window of {embedding.theiler:,} samples leaves some points without a neighbour"
    floor = float(np.clip(resolution(embedding.values) / 4, 1e-9, 0.02))
    return Pairs(embedding, dimension, times[asked], found, reach, floor)


def _saturation(pairs: Pairs) -> int:
    """A lag somewhat past the one at which the pairs are nearly as far apart as they get."""
    lags = np.unique(np.geomspace(1, pairs.reach, 40).astype(np.int64))
    curve = np.array([pairs.mean_log_distance(lag) for lag in lags])
    if np.isnan(curve).all():
        return pairs.reach
    start, top = np.nanmin(curve), np.nanmax(curve)
    reached = lags[np.argmax(curve >= start + 0.85 * (top - start))]
    return int(max(1.5 * reached, 2 * pairs.dimension * pairs.embedding.delay))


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
    half_width = 1.645 * float(np.hypot(sampling, bend))
    region = (float(times[rows[0]]), float(times[rows[-1]]))
    return {"value": value, "low": value - half_width, "high": value + half_width, "region": region}


def _mean(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) >= 5 else np.nan
