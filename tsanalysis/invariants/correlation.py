"""Correlation sums, and the dimension that they give."""

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.errors import Refusal, check_whole
from tsanalysis.core.record import as_record, takes_reconstruction
from tsanalysis.core.result import Estimate, empty, estimator
from tsanalysis.core.series import Floats, Ints, SeriesLike
from tsanalysis.core.settings import MOST_DIMENSIONS
from tsanalysis.core.support import spread
from tsanalysis.core.thinning import stratified
from tsanalysis.invariants.scaling import Region, scaling_region
from tsanalysis.kernels.pair_counts import RADII, count_pairs
from tsanalysis.signal.twins import linear_twins
from tsanalysis.space.choice import reconstruct
from tsanalysis.space.reconstruction import Reconstruction

_LEAST_VALUES = 1000
_MOST_VECTORS = 30_000
_BLOCKS = 8
_FEWEST_EMBEDDINGS = 5
# Vectors with more coordinates than this are fewer, so that counting takes no longer.
_WIDEST_AT_FULL_COUNT = 20
_NOISE_CAN_IMITATE = 2.4


class CorrelationDimension(Estimate, kind="correlation_dimension"):
    """D2 with its 90 % interval. `sums[d - 1, k]` is the share of pairs closer than `radii[k]` in dimension d.

    Radii are in the data's units; several columns are each scaled to the standard deviation of the first. The slope was
    taken between the radii `region`, in `dimensions`.
    """

    radii: Floats = empty()
    sums: Floats = empty((0, 0))
    region: tuple[float, float] | None = None
    dimensions: tuple[int, ...] = ()


@takes_reconstruction(several=True)
@estimator(CorrelationDimension)
def correlation_dimension(
    series: SeriesLike,
    *,
    step: float | None = None,
    delay: int | None = None,
    theiler: int | None = None,
    max_dimension: int = 8,
) -> CorrelationDimension:
    """Grassberger and Procaccia's (1983) D2: the slope of log C(r) on log r where it is level in r and embedding.

    C(r) is the share of pairs of delay vectors closer than r in the maximum norm.
    """
    check_whole("max_dimension", max_dimension, least=4, most=MOST_DIMENSIONS)
    record = as_record(series, step)
    space = reconstruct(record, _LEAST_VALUES, delay, theiler)
    dimensions = _embeddings(space, max_dimension)
    pairs = _count(space, dimensions[-1])
    radii, counts = RADII * pairs.extent * spread(record.series.values), pairs.counts.sum(axis=(0, 1))
    sums = counts / np.maximum(counts[:, -1:], 1)
    curve = CorrelationDimension(
        radii=radii, sums=sums, unit=record.series.unit, notes=pairs.notes, settings=space.settings
    )
    try:
        region, doubts = _trusted_region(space, pairs, dimensions)
    except Refusal as refusal:
        return replace(curve, reason=str(refusal))
    return replace(
        curve,
        value=region.slope,
        low=region.low_without_noise,
        high=region.high,
        region=(float(radii[region.first]), float(radii[region.last])),
        dimensions=region.dimensions,
        notes=pairs.notes + doubts,
    )


@dataclass(frozen=True)
class _Pairs:
    """Pair counts. Radius 1 stands for `extent` standard deviations, and the data resolve no radius below `finest`."""

    counts: Ints
    extent: float
    finest: float
    notes: tuple[str, ...]


def _embeddings(space: Reconstruction, most: int) -> range:
    """The dimensions whose slopes are compared. Each has one more lag of every column than the one before.

    A column that only echoes another adds nothing, so one coordinate at a time would let even noise seem to settle.
    """
    first = len(space.opening)
    if first == 1:
        return range(2, most + 1)
    return range(first, max(most, first + (_FEWEST_EMBEDDINGS - 1) * space.width) + 1, space.width)


def _count(space: Reconstruction, dimensions: int) -> _Pairs:
    """Vectors run forward in time, with NaN at gaps and past the end, so that every dimension uses all that it can."""
    observed, notes = space.embedded(1).times, []
    times = stratified(observed, int(_MOST_VECTORS * min(_WIDEST_AT_FULL_COUNT / dimensions, 1) ** 0.5))
    columns, lags = np.array(space.embedded(dimensions).lags).T
    # Lags that the user named keep their direction.
    horizons = -lags if any(lag for _, lag in space.opening) else lags
    if len(times) < len(observed):
        notes.append(f"Pairs were counted among {len(times):,} delay vectors spread over the series.")
    vectors, finest = space.ahead(times, horizons, columns), space.resolution
    if space.delay > 2 and _few_phases(vectors):
        notes.append("The samples fall on the same few phases of a cycle, so the orbit was interpolated between them.")
        vectors, finest = _between_samples(space, times, horizons, columns), 0.0
    extent = float(np.nanmax(vectors) - np.nanmin(vectors)) * 1.001 or 1.0
    counts = count_pairs((vectors - np.nanmin(vectors)) / extent, times, space.theiler, _BLOCKS)
    return _Pairs(counts, extent, finest / extent, tuple(notes))


def _trusted_region(space: Reconstruction, pairs: _Pairs, dimensions: range) -> tuple[Region, tuple[str, ...]]:
    """A smooth orbit has dimension 1 or at least 2. Any other slope belongs to these radii, not to the attractor."""
    region = scaling_region(pairs.counts, RADII, pairs.finest, dimensions)
    if region.slope > _NOISE_CAN_IMITATE and _like_noise(space, pairs.counts, region):
        raise Refusal("noise with the same spectrum gives about the same slope")
    if space.delay <= 2 or region.high >= 2 or (region.low <= 1.1 and region.high >= 0.9):
        return region, ()
    if region.high < 1.8:
        raise Refusal(
            f"the slope is {region.slope:.2f} at these radii, but a smooth orbit has dimension 1 or at least 2, "
            "so noise or the length of the series hides the radii that would show it"
        )
    note = "A smooth orbit that is no cycle has dimension 2 or more, so the interval was extended to just above 2."
    return replace(region, high=2.1), (note,)


def _like_noise(space: Reconstruction, counts: Ints, region: Region) -> bool:
    """Narrow-band noise fills new dimensions so slowly that its slopes seem to settle."""
    dimension = region.dimensions[-1]
    levels = np.log(counts.sum(axis=(0, 1))[dimension - 1, [region.first, region.last]])
    for twin in linear_twins(space.columns):
        pairs = _count(space.with_values(twin), dimension).counts.sum(axis=(0, 1))[-1]
        log_radii = np.interp(levels, np.log(pairs + 0.5), np.log(RADII))
        if np.ptp(levels) < 1.25 * region.slope * np.ptp(log_radii):
            return True
    return False


def _few_phases(vectors: Floats) -> bool:
    complete = vectors[np.isfinite(vectors).all(axis=1)]
    return 4 * len(np.unique(complete.round(6) @ np.sqrt(2 + np.arange(vectors.shape[1])))) < len(complete)


def _between_samples(space: Reconstruction, times: Ints, horizons: Ints, columns: Ints) -> Floats:
    """Each vector moved a different fraction of a step along the cubic through four samples."""
    part = np.random.default_rng(0).random((len(times), 1))
    nodes = np.arange(-1, 3)
    weights = (np.prod([(part - other) / (node - other) for other in nodes[nodes != node]], axis=0) for node in nodes)
    samples = (space.ahead(times, horizons + node, columns) for node in nodes)
    return np.sum([weight * sample for weight, sample in zip(weights, samples, strict=True)], axis=0)
