"""Local polynomials that predict several columns at once."""

from collections.abc import Callable

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.models.columns import ColumnMap
from tsanalysis.models.local.map import LocalMap
from tsanalysis.space.reconstruction import Reconstruction


class LocalColumns(ColumnMap):
    """Repeats a one-sample prediction. `map_for` gives the states that can be followed for so many samples."""

    def __init__(self, space: Reconstruction, map_for: Callable[[int], LocalMap], neighbours: int) -> None:
        super().__init__(space)
        self._map, self._neighbours = map_for, neighbours

    def advance(self, points: Floats) -> Floats:
        return self._map(1).predict(points, [1], self._neighbours)

    def slopes(self, points: Floats) -> Floats:
        return self._map(1).slopes(points, self._neighbours)

    def noise(self) -> Floats:
        return np.sqrt(np.mean(self._map(1).left_out_errors(1, [self._neighbours])[0] ** 2, axis=0))


class DirectColumns(LocalColumns):
    """Fits each horizon by itself."""

    def predict(self, values: Floats, horizon: int) -> Floats:
        return self._direct(values, np.arange(values.shape[1]) - horizon + 1, np.array([horizon]))[:, 0]

    def predict_from(self, values: Floats, origins: Ints, horizon: int) -> Floats:
        return self._direct(values, origins, np.arange(1, horizon + 1))

    def simulate(self, n: int) -> Floats:
        origin = self.space.times[-1:] + 1
        return self._direct(self.last, origin, self.last.shape[1] - origin[0] + np.arange(1, n + 1))[0]

    def _direct(self, values: Floats, origins: Ints, horizons: Ints) -> Floats:
        points = self._points(self._states(values), origins)
        predicted = self._map(int(horizons[-1])).predict(points, horizons, self._neighbours)
        return self._in_units(predicted.reshape(len(origins), len(horizons), self.space.width))
