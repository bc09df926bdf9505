"""Periodic orbits of a return map: close returns propose them, and Newton's method on local fits confirms them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.intervals import TAILS
from tsanalysis.core.lags import complete_times, lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.neighbours import NeighbourTree
from tsanalysis.topology.orbits.newton import TRIPLE, CrossingMap, Patches, multipliers, solve
from tsanalysis.topology.orbits.symbols import is_primitive, rotations, spelling

# Distances are shares of the section's range.
_PROPOSING_RETURN = 0.2
_CLOSE_RETURN = 0.05
_REFITS = 3
_DRAWS = 100
_CERTAIN = 0.9
_BIAS_WEIGHT = 2.0


@dataclass(frozen=True, eq=False)
class Cycle:
    """One orbit, with its points in the order of its word.

    `visits` are the crossings from which the record best follows it for one loop, one for each point. It is
    `certain` if it keeps its word in nine of ten redrawn fits and in the rival fits.
    """

    word: str
    points: Floats
    multiplier: float
    low: float
    high: float
    distance: float
    certain: bool
    visits: Ints


class Visits:
    """Finds the loops of a record that start and end where those of an orbit do, and come from the same side."""

    _WEIGHTS = np.array([0.3, 1.0, 1.0])

    def __init__(self, values: Floats) -> None:
        times = complete_times(values, TRIPLE)
        self._tree = NeighbourTree(lagged(values, TRIPLE, times) * self._WEIGHTS, times)

    def nearest(self, points: Floats, count: int) -> Ints:
        """For each point of the orbit, the crossings that start the `count` most similar loops."""
        triples = np.column_stack([np.roll(points, 1), points, np.roll(points, -1)])
        return self._tree.query(triples * self._WEIGHTS, count)[0]


class CycleSearch:
    """The search in `values` from 0 to 1 (NaN at breaks), whose branches meet at `borders` and bear `digits`."""

    def __init__(self, values: Floats, borders: Floats, digits: Ints, seed: int) -> None:
        self._values, self._borders, self._digits = values, borders, digits
        self._map = CrossingMap(values, self._branches(values))
        self._random = np.random.default_rng(seed)
        self._rivals = self._map.rivals(self._random)
        self._visits = Visits(values)
        self.scatter = self._map.scatter

    def cycles(self, period: int) -> list[Cycle]:
        """Every unstable orbit of this period that the record comes close to, one for each word."""
        lags = range(period, -1, -1)
        passes = lagged(self._values, lags, complete_times(self._values, lags))
        points = self._closest_returns(passes)
        if len(points) == 0:
            return []
        for _ in range(_REFITS):
            patches = self._map.patches(points, self._branches(points))
            points, solved = solve(patches, patches.coefficients)
            points = points.clip(-0.1, 1.1)
        chosen = self._closest_of_each_word(points, solved & self._on_the_data(patches, points), passes)
        if not chosen:
            return []
        rows = [row for row, _ in chosen]
        patches = Patches(*(array[rows] for array in vars(patches).values()))
        return self._measured(patches, points[rows], [distance for _, distance in chosen])

    def _branches(self, values: Floats) -> Ints:
        return np.searchsorted(self._borders, values)

    def _word(self, points: Floats) -> str:
        return "".join(map(str, self._digits[self._branches(points)]))

    def _closest_returns(self, passes: Floats) -> Floats:
        """For each itinerary, the pass that ends nearest to where it began."""
        misses = np.abs(passes[:, -1] - passes[:, 0])
        close = np.argsort(misses, kind="stable")[: np.count_nonzero(misses < _PROPOSING_RETURN)]
        _, first = np.unique(self._branches(passes[close, :-1]), axis=0, return_index=True)
        return passes[close[first], :-1]

    def _on_the_data(self, patches: Patches, points: Floats) -> NDArray[np.bool_]:
        """Whether each cycle lies among the crossings that were fitted, and the fits are as good as elsewhere."""
        margin = 0.1 * (patches.highest - patches.lowest)
        inside = (points >= patches.lowest - margin) & (points <= patches.highest + margin)
        # A steep branch magnifies the noise of the present value.
        steepness = np.maximum(1, np.abs(patches.at(points, patches.coefficients)[1]) / 2)
        return np.all(inside & (patches.residual < steepness * max(0.02, 4 * self.scatter)), axis=-1)

    def _closest_of_each_word(
        self, points: Floats, usable: NDArray[np.bool_], passes: Floats
    ) -> list[tuple[int, float]]:
        """Rows of `points`, each with the distance within which the record follows it for a whole period."""
        found: dict[str, tuple[int, float]] = {}
        tree = NeighbourTree(passes, np.arange(len(passes)))
        period = points.shape[1]
        laps = (np.arange(period)[:, None] + np.arange(period + 1)) % period
        for row in np.flatnonzero(usable):
            word = self._word(points[row])
            if is_primitive(word) and spelling(word) not in found:
                nearest, _ = tree.query(points[row][laps], 1)
                distance = float(np.abs(passes[nearest[:, 0]] - points[row][laps]).max(axis=1).min())
                if distance < _CLOSE_RETURN + 2 * self.scatter:
                    found[spelling(word)] = (int(row), distance)
        return list(found.values())

    def _measured(self, patches: Patches, points: Floats, distances: list[float]) -> list[Cycle]:
        """Solve again with fits redrawn from their errors, for the multiplier's interval and the word's certainty."""
        coefficients = patches.redrawn(self._random, _DRAWS)
        redrawn, solved = solve(patches, coefficients)
        kept = solved & (self._branches(redrawn) == self._branches(points)).all(axis=-1)
        drawn = multipliers(patches, coefficients, redrawn)
        fitted = multipliers(patches, patches.coefficients, points)
        others, survives = zip(*(self._refitted(rival, points) for rival in self._rivals), strict=True)
        biases = _BIAS_WEIGHT * np.linalg.norm(np.array(others) - fitted, axis=0)
        cycles = []
        for row, multiplier in enumerate(fitted.tolist()):
            word, certainty = self._word(points[row]), float(kept[:, row].mean())
            sampled = np.quantile([multiplier, *drawn[solved[:, row], row]], TAILS)
            low, high = (multiplier + [-1, 1] * np.hypot(sampled - multiplier, biases[row])).tolist()
            if np.abs(sampled).max() > 1 and certainty > 0.5:
                ordered = np.roll(points[row], -rotations(word).index(spelling(word)))
                visits = self._visits.nearest(ordered, 1)[:, 0]
                certain = certainty >= _CERTAIN and all(rival[row] for rival in survives)
                cycles.append(Cycle(spelling(word), ordered, multiplier, low, high, distances[row], certain, visits))
        return cycles

    def _refitted(self, rival: CrossingMap, points: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """Each cycle's multiplier in a rival fit, and whether it is still there with its word."""
        patches = rival.patches(points, self._branches(points))
        moved, solved = solve(patches, patches.coefficients)
        survives = solved & (self._branches(moved) == self._branches(points)).all(axis=-1)
        return multipliers(patches, patches.coefficients, np.where(survives[:, None], moved, points)), survives
