"""The global embedding dimension, from what one more coordinate does to nearest neighbours."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tsanalysis.core.errors import check_whole
from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats, Series, SeriesLike, as_series
from tsanalysis.core.support import resolution
from tsanalysis.core.threads import map_threads
from tsanalysis.kernels.neighbours import NeighbourTree
from tsanalysis.space.choice import MOST_DIMENSIONS, Embedding, choose_embedding
from tsanalysis.space.vectors import delay_vectors, spaced_rows, too_few_vectors

_LEAST_VALUES = 500
_LEAST_VECTORS = 200
_MOST_REFERENCES = 5000
_MOST_CANDIDATES = 100_000
_SMALLEST_DISTANCE = 1e-6
# Kennel, Brown and Abarbanel's two tests: growth of the distance, and its size in standard deviations.
_FALSE_GROWTH, _FALSE_DISTANCE = 15.0, 2.0


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FalseNeighbours(Result):
    """The share of false nearest neighbours in dimensions 1, 2, ..., and the dimension in which they vanish."""

    VIEW = "false_neighbours"

    dimension: int | None = None
    shares: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Cao(Result):
    """Cao's E1 and E2 in dimensions 1, 2, ..., and the dimension in which E1 levels off."""

    VIEW = "cao"

    dimension: int | None = None
    e1: Floats = field(default_factory=lambda: np.empty(0))
    e2: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class _Unfolding:
    """What the next coordinate does to nearest neighbours in one dimension."""

    false_share: float
    mean_growth: float
    mean_jump: float


def false_neighbours(
    series: SeriesLike,
    *,
    step: float | None = None,
    delay: int | None = None,
    theiler: int | None = None,
    max_dimension: int = 8,
) -> FalseNeighbours:
    """Global false nearest neighbours (Kennel, Brown and Abarbanel 1992).

    A neighbour is false if the next coordinate puts it 15 times as far away, or 2 standard deviations away.
    """
    return embedding_dimensions(as_series(series, step), delay, theiler, max_dimension)[0]


def cao(
    series: SeriesLike,
    *,
    step: float | None = None,
    delay: int | None = None,
    theiler: int | None = None,
    max_dimension: int = 8,
) -> Cao:
    """Cao's (1997) ratios between dimensions d + 1 and d.

    E1 compares the mean growth of nearest-neighbour distances when a coordinate is added, and levels off once the
    attractor is unfolded. E2 compares the mean difference in that coordinate, and is 1 throughout for noise.
    """
    return embedding_dimensions(as_series(series, step), delay, theiler, max_dimension)[1]


def embedding_dimensions(
    series: Series, delay: int | None, theiler: int | None, max_dimension: int = 8
) -> tuple[FalseNeighbours, Cao]:
    """Both tests from one neighbour search."""
    check_whole("max_dimension", max_dimension, least=2, most=MOST_DIMENSIONS)
    embedding = choose_embedding(series, _LEAST_VALUES, delay, theiler)
    steps = embedding if isinstance(embedding, str) else _unfold(embedding, max_dimension + 1)
    if isinstance(steps, str):
        return FalseNeighbours(unit=series.unit, reason=steps), Cao(unit=series.unit, reason=steps)
    assert isinstance(embedding, Embedding)
    shares, growth, jump = np.array([(s.false_share, s.mean_growth, s.mean_jump) for s in steps]).T
    shares, e1, e2 = shares[:max_dimension], growth[1:] / growth[:-1], jump[1:] / jump[:-1]
    common: dict[str, Any] = {"unit": series.unit, "settings": embedding.settings}
    return (
        FalseNeighbours(shares=shares, **_where_false_neighbours_vanish(shares), **common),
        Cao(e1=e1, e2=e2, **_where_growth_levels_off(e1, jump), **common),
    )


def _unfold(embedding: Embedding, dimensions: int) -> list[_Unfolding] | str:
    """Each dimension in turn, for as long as gaps leave enough vectors."""
    # Counts tie, so no distance is taken to be smaller than the data can resolve.
    floor = max(resolution(embedding.values) / 2, _SMALLEST_DISTANCE)
    steps = map_threads(lambda dimension: _add_coordinate(embedding, dimension, floor), range(1, dimensions + 1))
    usable = [step for step in steps if isinstance(step, _Unfolding)]
    return usable if len(usable) >= min(dimensions, 4) else next(step for step in steps if isinstance(step, str))


def _add_coordinate(embedding: Embedding, dimension: int, floor: float) -> _Unfolding | str:
    values, delay = embedding.values, embedding.delay
    points, times = delay_vectors(values, dimension, delay, ahead=delay)
    kept, asked = spaced_rows(len(times), _MOST_CANDIDATES), spaced_rows(len(times), _MOST_REFERENCES)
    if len(times) < _LEAST_VECTORS:
        return too_few_vectors(len(times), _LEAST_VECTORS)
    found, distances = NeighbourTree(points[kept], times[kept]).query(points[asked], 1, times[asked], embedding.theiler)
    if (found < 0).any():
        return f"a Theiler window of {embedding.theiler:,} samples leaves some points without a neighbour"
    own, other = times[asked], found[:, 0]
    distance = np.maximum(distances[:, 0], floor)
    jump = np.abs(values[own + delay] - values[other + delay])
    false = (jump > _FALSE_GROWTH * distance) | (np.hypot(distance, jump) > _FALSE_DISTANCE)
    widest = np.abs(points[asked] - points[np.searchsorted(times, other)]).max(axis=1).clip(floor)
    return _Unfolding(false.mean(), (np.maximum(widest, jump) / widest).mean(), max(jump.mean(), floor))


def _where_false_neighbours_vanish(shares: Floats) -> dict[str, Any]:
    if shares.min() < 0.01:
        return {"dimension": int(np.argmax(shares < 0.01)) + 1}
    if shares.min() < 0.05:
        note = f"False neighbours level off at {shares.min():.1%} instead of vanishing, a sign of noise."
        return {"dimension": int(np.argmax(shares < shares.min() + 0.01)) + 1, "notes": (note,)}
    return {"reason": f"at least {shares.min():.0%} of neighbours are false in every dimension, as happens for noise"}


def _where_growth_levels_off(e1: Floats, jump: Floats) -> dict[str, Any]:
    # Independent Gaussian values differ by 1.13 standard deviations on average.
    if jump.min() > 0.7 * jump[0] and jump.min() > 0.3:
        return {"reason": "E2 stays near 1, so more coordinates predict no better, as happens for noise"}
    level = np.minimum.accumulate(e1[::-1])[::-1] > 0.75
    if not level[:-1].any() or e1[-1] < 0.9:
        return {"reason": f"E1 has not levelled off by dimension {len(e1)}"}
    return {"dimension": int(np.argmax(level)) + 1}
