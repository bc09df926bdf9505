"""Prediction by polynomials fitted to the neighbours of a delay vector (Farmer and Sidorowich 1987)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.lags import Lags
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.thinning import stratified
from tsanalysis.core.threads import map_blocks, map_threads
from tsanalysis.kernels.local_fits import closeness, fit_locally, principal_axes, values_at_origin
from tsanalysis.space.reconstruction import Reconstruction, too_few_states

_DIMENSIONS = (1, 2, 3, 4, 6, 8)
_TRIAL_POINTS = 200
_ROWS_AT_ONCE = 4096
_LEAST_VECTORS = 12


@dataclass(frozen=True)
class Fitting:
    """The order of the polynomials, and how neighbours are weighted.

    With a `ridge`, that alone tames a fit. Otherwise it is shrunk by how badly it fits, and held near its neighbours.
    """

    order: int = 1
    weights: Callable[[Floats], Floats] = closeness
    ridge: float | None = None


class LocalMap:
    """The states of a space that can be followed for `reach` samples, all `before` a time, ready to predict from."""

    def __init__(self, space: Reconstruction, reach: int, fitting: Fitting, before: int | None = None) -> None:
        self.space, self.fitting, self.times = space, fitting, space.followed(reach, before)
        low, high = np.nanmin(space.columns[:, :before], axis=1), np.nanmax(space.columns[:, :before], axis=1)
        self._bounds = np.column_stack([low - 0.005 * (high - low), high + 0.005 * (high - low)])

    def predict(self, points: Floats, horizons: Lags, neighbours: int) -> Floats:
        """For each point, every column at each horizon in turn, by a fit of its own. NaN for a point with a gap."""
        rows = np.flatnonzero(np.isfinite(points).all(axis=1))
        made = np.full((len(points), len(horizons) * self.space.width), np.nan)

        def fill(start: int, stop: int) -> None:
            some = points[rows[start:stop]]
            made[rows[start:stop]] = self.fitted(some, self.nearest(some, neighbours), horizons)

        map_blocks(fill, len(rows), _ROWS_AT_ONCE)
        return made

    def nearest(self, points: Floats, count: int) -> Ints:
        return self.space.nearest(points, min(count, len(self.times)), self.times)

    def slopes(self, points: Floats, neighbours: int) -> Floats:
        """The derivatives of the next values, shaped (point, column, coordinate)."""
        found = self.nearest(points, neighbours)
        offsets, targets = self.space.at(found) - points[:, None], self.space.ahead(found, [1])
        weights, columns = self.fitting.weights(offsets), np.split(targets, self.space.width, axis=2)
        return np.hstack([fit_locally(offsets, column, weights, self.fitting.order).slopes for column in columns])

    def left_out_errors(self, horizon: int, counts: list[int]) -> list[Floats]:
        """For each count, the errors at states whose neighbours in time are left out; infinite if too few are left."""
        times = stratified(self.times, _TRIAL_POINTS)
        apart = replace(self.space, theiler=max(self.space.theiler, horizon))
        found, points, truth = (
            apart.neighbours(times, max(counts), self.times)[0],
            apart.at(times),
            apart.ahead(times, [horizon]),
        )
        return [
            self.fitted(points, found[:, :count], [horizon]) - truth
            if (found[:, :count] >= 0).all()
            else truth + np.inf
            for count in counts
        ]

    def fitted(self, points: Floats, found: Ints, horizons: Lags) -> Floats:
        """Predictions from the neighbours that were `found`."""
        offsets, targets = self.space.at(found) - points[:, None], self.space.ahead(found, horizons)
        # A neighbour whose future falls in a gap takes the mean future of the others.
        known = np.isfinite(targets)
        mean = np.nansum(targets, axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
        targets, weights = np.where(known, targets, mean), self.fitting.weights(offsets)
        if self.fitting.order == 2:
            offsets = offsets @ principal_axes(offsets, weights)
        # A fit is shrunk by its misfit, and a noisy column must not blunt the others.
        width = self.space.width
        columns = [self._column(offsets, targets[..., column::width], weights, column) for column in range(width)]
        return np.stack(columns, axis=-1).reshape(len(points), -1)

    def _column(self, offsets: Floats, targets: Floats, weights: Floats, column: int) -> Floats:
        predictions = values_at_origin(offsets, targets, weights, self.fitting.order, self.fitting.ridge)
        if self.fitting.ridge is not None:
            return predictions
        low, high = targets.min(axis=1), targets.max(axis=1)
        return predictions.clip(low - (high - low) / 2, high + (high - low) / 2).clip(*self._bounds[column])


def usual_neighbours(order: int, dimension: int) -> int:
    """A little over two neighbours to each term of the polynomial."""
    return (3, 2 * dimension + 6, min((dimension + 1) * (dimension + 2), 40) + 8)[order]


def choose_size(
    space: Reconstruction, order: int, dimension: int | None, neighbours: int | None, before: int | None = None
) -> tuple[int, int]:
    """The dimension and neighbour count that predict best two delays ahead."""
    horizon = 2 * space.delay if space.delay > 1 else 1

    def trials(size: int) -> list[tuple[float, int, int]]:
        local_map = LocalMap(space.embedded(size), horizon, Fitting(order), before)
        counts = [neighbours] if neighbours else [usual_neighbours(order, size) * times for times in (1, 3)]
        if len(local_map.times) < _LEAST_VECTORS:
            return []
        errors = (np.abs(each).mean() for each in local_map.left_out_errors(horizon, counts))
        # One more coordinate must earn its place.
        return [((error + 1e-9) * 1.02**size, size, count) for error, count in zip(errors, counts, strict=True)]

    sizes = sorted({max(size, len(space.opening)) for size in ([dimension] if dimension else _DIMENSIONS)})
    tried = [trial for found in map_threads(trials, sizes) for trial in found]
    if not tried or not np.isfinite(min(tried)[0]):
        size = sizes[0]
        needed = (neighbours or usual_neighbours(order, size)) + 2 * max(space.theiler, horizon) + 1
        raise too_few_states(len(space.embedded(size).followed(horizon, before)), max(needed, _LEAST_VECTORS))
    return min(tried)[1:]
