"""The global embedding dimension, from what one more coordinate does to nearest neighbours."""

from typing import Any

import numpy as np

from tsanalysis.core.errors import Refusal, check_whole
from tsanalysis.core.record import Record, as_record, once, takes_reconstruction
from tsanalysis.core.result import Result, empty, estimator
from tsanalysis.core.series import Floats, SeriesLike
from tsanalysis.core.settings import MOST_DIMENSIONS
from tsanalysis.core.thinning import stratified
from tsanalysis.core.threads import map_threads
from tsanalysis.kernels.distances import distances
from tsanalysis.kernels.local_fits import simplex_predictions
from tsanalysis.space.choice import reconstruct, require_rows
from tsanalysis.space.reconstruction import Reconstruction, require_neighbours, require_states

_LEAST_VALUES = 500
_LEAST_VECTORS, _FEWEST_DIMENSIONS = 200, 4
_MOST_REFERENCES = 5000
_SMALLEST_DISTANCE = 1e-6
_MOST_ADDED = 7
_VANISHED = 0.01
_MOST_IN_LIBRARY, _MOST_PREDICTED, _STATES_PER_COORDINATE = 2000, 300, 6
# One more coordinate must earn its place by cutting the squared error by this factor.
_PER_COORDINATE = 1.1
# Kennel, Brown and Abarbanel's two tests: growth of the distance, and its size in standard deviations.
_FALSE_GROWTH, _FALSE_DISTANCE = 15.0, 2.0


class FalseNeighbours(Result, kind="false_neighbours"):
    """The share of false nearest neighbours in dimensions 1, 2, ..., and the dimension in which they vanish."""

    COLUMNS = ("dimensions", "shares")

    dimension: int | None = None
    shares: Floats = empty()

    @property
    def dimensions(self) -> np.ndarray:
        """Those that were tried."""
        return np.arange(1, len(self.shares) + 1)


class Cao(Result, kind="cao"):
    """Cao's E1 and E2 in dimensions 1, 2, ..., and the dimension in which E1 levels off."""

    COLUMNS = ("dimensions", "e1", "e2")

    dimension: int | None = None
    e1: Floats = empty()
    e2: Floats = empty()

    @property
    def dimensions(self) -> np.ndarray:
        """Those that were tried."""
        return np.arange(1, len(self.e1) + 1)


@takes_reconstruction()
@estimator(FalseNeighbours)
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
    (shares, _, _), about = _unfolding(as_record(series, step), delay, theiler, max_dimension)
    shares = shares[:max_dimension]
    return FalseNeighbours(shares=shares, **_where_false_neighbours_vanish(shares), **about)


@takes_reconstruction()
@estimator(Cao)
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
    (_, growth, jump), about = _unfolding(as_record(series, step), delay, theiler, max_dimension)
    e1, e2 = growth[1:] / growth[:-1], jump[1:] / jump[:-1]
    return Cao(e1=e1, e2=e2, **_where_growth_levels_off(e1, jump), **about)


def unfolding_dimension(space: Reconstruction) -> int:
    """The fewest coordinates, from the smallest state on, at which false neighbours vanish. Refuses noise."""
    require_rows(space.record, _LEAST_VALUES)
    floor, fewest, shares = max(space.resolution / 2, _SMALLEST_DISTANCE), len(space.opening), []
    for dimension in range(fewest, fewest + _MOST_ADDED + 1):
        try:
            shares.append(_add_coordinate(space.embedded(dimension), floor)[0])
        except Refusal:
            if not shares:
                raise
            break
        if shares[-1] < _VANISHED:
            break
    found = _where_false_neighbours_vanish(np.array(shares))
    if "reason" in found:
        raise Refusal(found["reason"])
    return int(fewest - 1 + found["dimension"])


def predicting_dimension(space: Reconstruction) -> int:
    """The dimension in which simplex projection best predicts every column a delay ahead, even on a census."""
    fewest, errors = len(space.opening), []
    for dimension in range(fewest, fewest + _MOST_ADDED):
        trial = space.embedded(dimension)
        times = stratified(trial.followed(space.delay), _MOST_IN_LIBRARY)
        if len(times) < _STATES_PER_COORDINATE * dimension + 2 * space.theiler:
            break
        own = stratified(np.arange(len(times)), _MOST_PREDICTED)
        points, targets = trial.at(times), trial.ahead(times, [space.delay])
        apart = np.where(np.abs(times[own, None] - times) > space.theiler, distances(points[own], points), np.inf)
        misses = [simplex_predictions(apart, target, dimension) - target[own] for target in targets.T]
        errors.append((np.square(misses).mean() + _SMALLEST_DISTANCE) * _PER_COORDINATE**dimension)
    return fewest + int(np.argmin(errors or [0]))


@once
def _unfolding(record: Record, delay: int | None, theiler: int | None, most: int) -> tuple[Floats, dict[str, Any]]:
    """`_add_coordinate` in each dimension (columns) for as long as gaps leave enough vectors, and the settings."""
    check_whole("max_dimension", most, least=2, most=MOST_DIMENSIONS)
    space = reconstruct(record, _LEAST_VALUES, delay, theiler)
    # Counts tie, so no distance is taken to be smaller than the data can resolve.
    floor = max(space.resolution / 2, _SMALLEST_DISTANCE)

    def attempt(dimension: int) -> tuple[float, float, float] | None:
        try:
            return _add_coordinate(space.embedded(dimension), floor)
        except Refusal:
            if dimension <= _FEWEST_DIMENSIONS:
                raise
            return None

    # The slowest go first, so that the threads finish together.
    steps = [step for step in map_threads(attempt, range(most + 1, 0, -1))[::-1] if step]
    return np.array(steps).T, {"unit": record.series.unit, "settings": space.settings}


def _add_coordinate(space: Reconstruction, floor: float) -> tuple[float, float, float]:
    """What the next coordinate does to nearest neighbours: the share that are false, their growth, and its jump."""
    key = (_add_coordinate, space.transforms, space.lags, space.delay, space.theiler)
    return space.record.keep(key, lambda: _measure_coordinate(space, floor))


def _measure_coordinate(space: Reconstruction, floor: float) -> tuple[float, float, float]:
    times = require_states(space.followed(space.delay), _LEAST_VECTORS)
    own = stratified(times, _MOST_REFERENCES)
    found, nearest = require_neighbours(space, own, 1, times)
    other, distance = found[:, 0], np.maximum(nearest[:, 0], floor)
    jump = np.abs(space.ahead(own, [space.delay]) - space.ahead(other, [space.delay])).max(axis=1)
    false = (jump > _FALSE_GROWTH * distance) | (np.hypot(distance, jump) > _FALSE_DISTANCE)
    widest = np.abs(space.at(own) - space.at(other)).max(axis=1).clip(floor)
    return false.mean(), (np.maximum(widest, jump) / widest).mean(), max(jump.mean(), floor)


def _where_false_neighbours_vanish(shares: Floats) -> dict[str, Any]:
    if shares.min() < _VANISHED:
        return {"dimension": int(np.argmax(shares < _VANISHED)) + 1}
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
