"""Local fits of a return map, and Newton's method on them, which turns a close return into a periodic orbit."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.lags import companion, complete_times, lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.local_fits import WeightedFit
from tsanalysis.kernels.neighbours import NeighbourTree

# The lags of the previous, the present and the next crossing.
TRIPLE = (1, 0, -1)
_FEWEST_NEIGHBOURS = 10
_PROBES = 400
# Values run from 0 to 1, so this keeps the neighbours of a point on its own branch.
_BRANCH_SPACING = 10.0
_LONGEST_STEP = 0.05
_SOLVED = 1e-7


@dataclass(frozen=True, eq=False)
class Patches:
    """Around each point of some cycles: next = c0 + c1 a + c2 a² + c3 b, where a and b are the offsets of the present
    and the previous value from the point's, in units of `radius`. Every array starts with the axes (cycle, point)."""

    centres: Floats
    radius: Floats
    coefficients: Floats
    # Times standard normal numbers, this gives the coefficients' sampling error.
    error_root: Floats
    residual: Floats
    lowest: Floats
    highest: Floats

    def redrawn(self, random: np.random.Generator, count: int) -> Floats:
        """Coefficients as other records of this length might have given them, with a leading axis of draws."""
        normal = random.standard_normal((count, *self.coefficients.shape, 1))
        return self.coefficients + (self.error_root @ normal)[..., 0]

    def at(self, points: Floats, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """Each point's image, and its derivatives by the present and by the previous value."""
        offset = points - self.centres
        present, previous = offset / self.radius, np.roll(offset, 1, axis=-1) / self.radius
        level, slope, bend, memory = np.moveaxis(coefficients, -1, 0)
        image = level + slope * present + bend * present**2 + memory * previous
        return image, (slope + 2 * bend * present) / self.radius, memory / self.radius


class CrossingMap:
    """The next crossing as a function of the present one and, where the map has layers, of the previous one.

    `values` run from 0 to 1, with NaN at each break in the record. `scatter` is the typical error of one step.
    """

    def __init__(self, values: Floats, symbols: Ints) -> None:
        self._values, self._symbols = values, symbols
        self._times = complete_times(values, TRIPLE)
        self._use(layered=False, neighbours=_FEWEST_NEIGHBOURS)
        plain = self._scatter()
        self._use(layered=True, neighbours=_FEWEST_NEIGHBOURS + 2)
        layered = self._scatter()
        # Noise alone lets the previous value help a little; layers let it help a lot.
        has_layers = plain > 1e-6 and layered < plain / 4
        self.scatter = layered if has_layers else plain
        # A slope fitted over less than several times the noise is biased towards zero.
        # And the slope's error, bias plus noise, is least at a width that grows as the 2/7 power of the noise.
        width = max(12 * self.scatter, 0.5 * (self.scatter / (30 * np.sqrt(len(self._times)))) ** (2 / 7))
        wide = int(min(width, 0.2) * len(self._times))
        self._use(has_layers, min(400, max(self._neighbours if has_layers else _FEWEST_NEIGHBOURS, wide)))

    def rivals(self, random: np.random.Generator) -> list[CrossingMap]:
        """The same map fitted more widely, and with twice the noise's variance.

        How far each moves a result shows the bias from smoothing, and that from noise in the present value.
        """
        # A step's error holds the noise of both of its ends, the first times a slope of about 2.
        noisier = self._values + self.scatter / 2 * random.standard_normal(len(self._values))
        return [copy(self).refit(self._values, 2 * self._neighbours), copy(self).refit(noisier, self._neighbours)]

    def refit(self, values: Floats, neighbours: int) -> CrossingMap:
        """Fit the map again to other values at the same crossings."""
        self._values = values
        self._use(self.layered, neighbours)
        return self

    def patches(self, cycles: Floats, symbols: Ints) -> Patches:
        """The fits around the points of cycles, one cycle to a row."""
        previous = np.roll(cycles, 1, axis=-1)
        found, distances = self._tree.query(self._keys(cycles, previous, symbols), self._neighbours)
        found, distances = found.reshape(*cycles.shape, -1), distances.reshape(*cycles.shape, -1)
        weights = (distances < _BRANCH_SPACING / 2).astype(float)
        radius = np.maximum((distances * weights).max(axis=-1), 1e-9)
        present = self._values[found]
        offset = (present - cycles[..., None]) / radius[..., None]
        before = self.layered * (self._values[found - 1] - previous[..., None]) / radius[..., None]
        design = np.stack([np.ones_like(offset), offset, offset**2, before], axis=-1)
        # On a single layer the previous value adds nothing, and the ridge gives the present one the credit.
        fit = WeightedFit(design, self._values[found + 1, None], np.array([1e-12, 1e-10, 1e-8, 1e-5]), weights)
        coefficients, misses = fit.coefficients[..., 0], fit.residuals[..., 0]
        freedom = weights.sum(axis=-1) - 3 - self.layered
        residual = np.where(freedom > 0, np.sqrt((misses**2).sum(axis=-1) / np.maximum(freedom, 1)), 1.0)
        error_root = np.linalg.qr(fit.projection.mT).R.mT * residual[..., None, None]
        lowest, highest = np.where(weights, present, 2).min(axis=-1), np.where(weights, present, -1).max(axis=-1)
        return Patches(cycles, radius, coefficients, error_root, residual, lowest, highest)

    def typical_miss(self, values: Floats) -> float:
        """The median error of one step along another record, on a map that was given a single symbol."""
        triples = lagged(values, TRIPLE, complete_times(values, TRIPLE))
        if len(triples) == 0:
            return np.inf
        patches = self.patches(triples[:, :2], np.zeros((len(triples), 2), dtype=np.int64))
        return float(np.median(np.abs(patches.coefficients[:, 1, 0] - triples[:, 2])))

    def _use(self, layered: bool, neighbours: int) -> None:
        self.layered, self._neighbours, times = layered, min(neighbours, len(self._times)), self._times
        self._tree = NeighbourTree(
            self._keys(self._values[times], self._values[times - 1], self._symbols[times]), times
        )

    def _keys(self, present: Floats, previous: Floats, symbols: Ints) -> Floats:
        return np.stack([present, self.layered * previous, _BRANCH_SPACING * symbols], axis=-1).reshape(-1, 3)

    def _scatter(self) -> float:
        times = self._times[:: max(1, len(self._times) // _PROBES)]
        pairs = np.column_stack([times - 1, times])
        return float(np.median(self.patches(self._values[pairs], self._symbols[pairs]).residual[:, 1]))


def solve(patches: Patches, coefficients: Floats, steps: int = 8) -> tuple[Floats, NDArray[np.bool_]]:
    """The cycles whose every point the patches map onto the next, and whether each was reached."""
    points = np.broadcast_to(patches.centres, coefficients.shape[:-1]).copy()
    identity = np.eye(points.shape[-1])
    ahead, behind = np.roll(identity, 1, axis=1), np.roll(identity, -1, axis=1)
    for _ in range(steps):
        image, slope, memory = patches.at(points, coefficients)
        jacobian = slope[..., None] * identity + memory[..., None] * behind - (1 + 1e-12) * ahead
        step = np.linalg.solve(jacobian, (np.roll(points, -1, axis=-1) - image)[..., None])[..., 0]
        points += step / np.maximum(1, np.abs(step).max(axis=-1, keepdims=True) / _LONGEST_STEP)
    misses = patches.at(points, coefficients)[0] - np.roll(points, -1, axis=-1)
    return points, np.abs(misses).max(axis=-1) < _SOLVED


def multipliers(patches: Patches, coefficients: Floats, points: Floats) -> Floats:
    """The larger eigenvalue of the product of the Jacobians [[slope, memory], [1, 0]] round each cycle."""
    _, slope, memory = patches.at(points, coefficients)
    jacobians = companion(np.stack([slope, memory], axis=-1))
    product = np.eye(2)
    for jacobian in np.moveaxis(jacobians, -3, 0):
        product = jacobian @ product
    half_trace = np.trace(product, axis1=-2, axis2=-1) / 2
    return half_trace + np.sign(half_trace) * np.sqrt(np.maximum(0, half_trace**2 - np.linalg.det(product)))
