"""Correlation sums, and the dimension that they give."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tsanalysis.core.errors import check_whole
from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats, Ints, SeriesLike, as_series
from tsanalysis.core.support import resolution, spread
from tsanalysis.invariants.scaling import Region, scaling_region
from tsanalysis.kernels.pair_counts import RADII, count_pairs
from tsanalysis.signal.twins import linear_twins
from tsanalysis.space.choice import MOST_DIMENSIONS, Embedding, choose_embedding
from tsanalysis.space.vectors import spaced_rows

_LEAST_VALUES = 1000
_MOST_VECTORS = 30_000
_BLOCKS = 8
_NOISE_CAN_IMITATE = 2.4
_INTERPOLATED = "The samples fall on the same few phases of a cycle, so the orbit was interpolated between them."


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CorrelationDimension(Result):
    """D2 with its 90 % interval. `sums[d - 1, k]` is the share of pairs closer than `radii[k]` in dimension d.

    Radii are in the data's units. The slope was taken between the radii `region`, in `dimensions`.
    """

    VIEW = "correlation_dimension"

    value: float | None = None
    low: float | None = None
    high: float | None = None
    radii: Floats = field(default_factory=lambda: np.empty(0))
    sums: Floats = field(default_factory=lambda: np.empty((0, 0)))
    region: tuple[float, float] | None = None
    dimensions: tuple[int, ...] = ()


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
    series = as_series(series, step)
    embedding = choose_embedding(series, _LEAST_VALUES, delay, theiler)
    if isinstance(embedding, str):
        return CorrelationDimension(unit=series.unit, reason=embedding)
    counts, extent, notes = _count(embedding, max_dimension)
    region = scaling_region(counts, RADII, 0 if _INTERPOLATED in notes else resolution(embedding.values) / extent)
    if isinstance(region, Region) and region.slope > _NOISE_CAN_IMITATE and _like_noise(embedding, counts, region):
        region = "noise with the same spectrum gives about the same slope"
    if isinstance(region, Region) and embedding.delay > 2:
        region, doubt = _for_a_flow(region)
        notes += doubt

    radii, pairs = RADII * extent * spread(series.values), counts.sum(axis=(0, 1))
    return CorrelationDimension(
        radii=radii,
        sums=pairs / np.maximum(pairs[:, -1:], 1),
        unit=series.unit,
        notes=notes,
        settings=embedding.settings,
        **_estimate(region, radii),
    )


def _count(embedding: Embedding, dimensions: int) -> tuple[Ints, float, tuple[str, ...]]:
    """Pair counts, the length in standard deviations that radius 1 stands for, and notes."""
    vectors, times, notes = _vectors(embedding, dimensions)
    extent = float(np.nanmax(vectors) - np.nanmin(vectors)) * 1.001 or 1.0
    return count_pairs((vectors - np.nanmin(vectors)) / extent, times, embedding.theiler, _BLOCKS), extent, notes


def _like_noise(embedding: Embedding, counts: Ints, region: Region) -> bool:
    """Narrow-band noise fills new dimensions so slowly that its slopes seem to settle."""
    dimension = region.dimensions[-1]
    levels = np.log(counts.sum(axis=(0, 1))[dimension - 1, [region.first, region.last]])
    for twin in linear_twins(embedding.values):
        pairs = _count(replace(embedding, values=twin), dimension)[0].sum(axis=(0, 1))[-1]
        log_radii = np.interp(levels, np.log(pairs + 0.5), np.log(RADII))
        if np.ptp(levels) < 1.25 * region.slope * np.ptp(log_radii):
            return True
    return False


def _for_a_flow(region: Region) -> tuple[Region | str, tuple[str, ...]]:
    """A smooth orbit has dimension 1 or at least 2. Any other slope belongs to these radii, not to the attractor."""
    if region.high >= 2 or (region.low <= 1.1 and region.high >= 0.9):
        return region, ()
    if region.high < 1.8:
        return (
            f"the slope is {region.slope:.2f} at these radii, but a smooth orbit has dimension 1 or at least 2, "
            "so noise or the length of the series hides the radii that would show it"
        ), ()
    note = "A smooth orbit that is no cycle has dimension 2 or more, so the interval was extended to just above 2."
    return replace(region, high=2.1), (note,)


def _estimate(region: Region | str, radii: Floats) -> dict[str, Any]:
    if isinstance(region, str):
        return {"reason": region}
    return {
        "value": region.slope,
        "low": region.low,
        "high": region.high,
        "region": (float(radii[region.first]), float(radii[region.last])),
        "dimensions": region.dimensions,
    }


def _vectors(embedding: Embedding, dimensions: int) -> tuple[Floats, Ints, tuple[str, ...]]:
    """Rows (x[t], x[t + delay], ...) with NaN at gaps and past the end, their times, and notes on them."""
    values, notes = embedding.values, []
    observed = np.flatnonzero(np.isfinite(values))
    times = observed[spaced_rows(len(observed), _MOST_VECTORS)]
    if len(times) < len(observed):
        notes.append(f"Pairs were counted among {len(times):,} delay vectors spread over the series.")
    rows = np.minimum(times[:, None] + embedding.delay * np.arange(dimensions), len(values))
    padded = np.pad(values, (1, 3), constant_values=np.nan)
    vectors = padded[rows + 1]
    if embedding.delay > 2 and _few_phases(vectors):
        notes.append(_INTERPOLATED)
        vectors = _between_samples(padded, rows)
    return vectors, times, tuple(notes)


def _few_phases(vectors: Floats) -> bool:
    complete = vectors[np.isfinite(vectors).all(axis=1)]
    return 4 * len(np.unique(complete.round(6) @ np.sqrt(2 + np.arange(vectors.shape[1])))) < len(complete)


def _between_samples(padded: Floats, rows: Ints) -> Floats:
    """Each vector moved a different fraction of a step along the cubic through four samples."""
    part = np.random.default_rng(0).random((len(rows), 1))
    nodes = np.arange(-1, 3)
    weights = (np.prod([(part - other) / (node - other) for other in nodes[nodes != node]], axis=0) for node in nodes)
    return np.sum([weight * padded[rows + 1 + node] for node, weight in zip(nodes, weights, strict=True)], axis=0)
