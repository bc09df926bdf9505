"""Prediction by polynomials fitted to the neighbours of a delay vector (Farmer and Sidorowich 1987)."""

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.threads import map_threads
from tsanalysis.kernels.local_fits import closeness, principal_axes, values_at_origin
from tsanalysis.kernels.neighbours import NeighbourTree
from tsanalysis.space.vectors import complete_times, spaced_rows, too_few_vectors, vectors_at

DIMENSIONS = (1, 2, 3, 4, 6, 8)
_MOST_CANDIDATES = 200_000
_TRIAL_POINTS = 200
_ROWS_AT_ONCE = 4096
_LEAST_VECTORS = 12


class LocalMap:
    """The delay vectors of `values` that can be followed for `reach` samples, ready to predict from."""

    def __init__(self, values: Floats, dimension: int, delay: int, reach: int) -> None:
        self.values, self.dimension, self.delay = values, dimension, delay
        times = complete_times(values, dimension, delay, reach)
        self.times = times[spaced_rows(len(times), _MOST_CANDIDATES)]
        low, high = np.nanmin(values), np.nanmax(values)
        self._bounds = (low - 0.005 * (high - low), high + 0.005 * (high - low))
        self._tree = NeighbourTree(vectors_at(values, self.times, dimension, delay), self.times)

    def direct(self, points: Floats, horizons: Ints, order: int, neighbours: int) -> Floats:
        """For each finite point, one prediction for each horizon, each from a fit of its own."""
        blocks = [points[start : start + _ROWS_AT_ONCE] for start in range(0, len(points), _ROWS_AT_ONCE)]
        count = min(neighbours, len(self.times))
        made = map_threads(lambda rows: self._fit(rows, self._tree.query(rows, count)[0], horizons, order), blocks)
        return np.concatenate(made) if made else np.empty((0, len(horizons)))

    def iterate(self, history: Floats, steps: int, stride: int, order: int, neighbours: int) -> Floats:
        """Feed predictions back `steps` times. Each row of `history` has values `stride` apart, the latest last."""
        known, spacing = history.shape[1], self.delay // stride
        runs = np.pad(history, ((0, 0), (0, steps)), constant_values=np.nan)
        for now in range(known - 1, known - 1 + steps):
            points = runs[:, now - spacing * np.arange(self.dimension)]
            complete = np.isfinite(points).all(axis=1)
            runs[complete, now + 1] = self.direct(points[complete], np.array([stride]), order, neighbours)[:, 0]
        return runs[:, known:]

    def trial_errors(self, horizon: int, order: int, counts: list[int], theiler: int) -> list[float]:
        """For each neighbour count, the mean absolute error at points whose neighbours in time are left out."""
        times = self.times[spaced_rows(len(self.times), _TRIAL_POINTS)]
        points = vectors_at(self.values, times, self.dimension, self.delay)
        found, _ = self._tree.query(points, max(counts), times, max(theiler, horizon))
        truth = self.values[times + horizon]
        return [
            float(np.abs(self._fit(points, found[:, :count], np.array([horizon]), order)[:, 0] - truth).mean())
            if (found[:, :count] >= 0).all()
            else np.inf
            for count in counts
        ]

    def _fit(self, points: Floats, found: Ints, horizons: Ints, order: int) -> Floats:
        offsets = vectors_at(self.values, found, self.dimension, self.delay) - points[:, None]
        targets = self.values[found[..., None] + horizons]
        # A neighbour whose future falls in a gap takes the mean future of the others.
        known = np.isfinite(targets)
        mean = np.nansum(targets, axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
        targets = np.where(known, targets, mean)
        weights = closeness(offsets)
        if order == 2:
            offsets = offsets @ principal_axes(offsets, weights)
        predictions = values_at_origin(offsets, targets, weights, order)
        # A polynomial may run wild outside its neighbours.
        low, high = targets.min(axis=1), targets.max(axis=1)
        return predictions.clip(low - (high - low) / 2, high + (high - low) / 2).clip(*self._bounds)


def usual_neighbours(order: int, dimension: int) -> int:
    """A little over two neighbours to each term of the polynomial."""
    return (3, 2 * dimension + 6, min((dimension + 1) * (dimension + 2), 40) + 8)[order]


def choose_size(
    values: Floats, delay: int, theiler: int, order: int, dimension: int | None, neighbours: int | None
) -> tuple[int, int] | str:
    """The dimension and neighbour count that predict best two delays ahead, or why nothing can be fitted."""
    horizon = 2 * delay if delay > 1 else 1

    def trials(size: int) -> list[tuple[float, int, int]]:
        local_map = LocalMap(values, size, delay, horizon)
        counts = [neighbours] if neighbours else [usual_neighbours(order, size) * times for times in (1, 3)]
        if len(local_map.times) < _LEAST_VECTORS:
            return []
        errors = local_map.trial_errors(horizon, order, counts, theiler)
        # One more coordinate must earn its place.
        return [((error + 1e-9) * 1.02**size, size, count) for error, count in zip(errors, counts, strict=True)]

    tried = [trial for found in map_threads(trials, [dimension] if dimension else DIMENSIONS) for trial in found]
    if not tried or not np.isfinite(min(tried)[0]):
        size = dimension or 1
        needed = (neighbours or usual_neighbours(order, size)) + 2 * max(theiler, horizon) + 1
        return too_few_vectors(len(complete_times(values, size, delay, horizon)), max(needed, _LEAST_VECTORS))
    return min(tried)[1:]
