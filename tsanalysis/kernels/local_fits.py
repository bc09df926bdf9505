"""Fits in many neighbourhoods at once. Arrays run over (neighbourhood, neighbour, coordinate).

`WeightedFit` takes the terms, the weights and the ridge as arguments. An S-map weighs the whole library at every point,
so it has its own sums, which never copy the library. Principal axes and shrunk fits are compiled, in `lanes/`, and are
imported late because a forecast needs neither and must not load the compiler.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.threads import map_blocks
from tsanalysis.kernels.distances import nearest_of

# The degrees of nonlinearity among which an S-map chooses.
THETAS = (0, 0.1, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8)
# Keeps the equations solvable when neighbours tie or lie on a line.
_LEAST_RIDGE = 1e-10
_TINY = 1e-100
_BLOCK = 512


class WeightedFit:
    """Least squares of `targets` on `terms`, with rows scaled by `weights` and a `ridge` for each term."""

    def __init__(self, terms: Floats, targets: Floats, ridge: Floats | float = 0.0, weights: Floats | None = None):
        self.terms, self.targets = (part if weights is None else part * weights[..., None] for part in (terms, targets))
        self.gram, self.moments = self.terms.mT @ self.terms, self.terms.mT @ self.targets
        self.diagonal = np.einsum("...pp->...p", self.gram)
        self.diagonal += ridge

    @property
    def coefficients(self) -> Floats:
        """Shaped (..., term, target). They follow any further ridge that is added to `diagonal`."""
        return np.asarray(np.linalg.solve(self.gram, self.moments), dtype=float)

    @property
    def residuals(self) -> Floats:
        """Weighted, as the targets are."""
        return self.targets - self.terms @ self.coefficients

    @property
    def projection(self) -> Floats:
        """The matrix that turns weighted targets into coefficients."""
        return np.linalg.inv(self.gram) @ self.terms.mT


@dataclass(frozen=True)
class LocalFits:
    """Fitted polynomials, each about the origin of its coordinates.

    `slope_covariance` times a target's residual variance is the covariance of that target's slopes. `left_out` is the
    sum of squares of the leave-one-out residuals, and `spread` that of the targets about their mean. All are weighted.
    """

    slopes: Floats
    slope_covariance: Floats
    residuals: Floats
    freedom: Floats
    left_out: Floats
    spread: Floats


def closeness(offsets: Floats) -> Floats:
    """Weights that fall with distance, on the scale of each neighbourhood's median distance."""
    squares = np.einsum("rkm,rkm->rk", offsets, offsets)
    middle = squares.shape[1] // 2
    typical = np.partition(squares, middle, axis=1)[:, middle, None]
    return 1 / (1 + squares / np.maximum(typical, 1e-4 * squares.mean(axis=1, keepdims=True) + _TINY))


def bell(offsets: Floats) -> Floats:
    """Weights whose squares fall as a Gaussian, on the scale of each neighbourhood's mean square distance."""
    squares = np.einsum("rkm,rkm->rk", offsets, offsets)
    return np.exp(-squares / (2 * squares.mean(axis=1, keepdims=True) + _TINY))


def sums_of_squares(values: Floats) -> Floats:
    """One for each neighbourhood."""
    rows = values.reshape(len(values), -1)
    return np.einsum("rk,rk->r", rows, rows)


def principal_axes(offsets: Floats, weights: Floats) -> Floats:
    """Each neighbourhood's directions of spread as columns, widest first."""
    return principal_spreads(offsets, weights)[1]


def principal_spreads(offsets: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Each neighbourhood's weighted sums of squares along its principal axes, and those axes, widest first.

    The sign of an axis is arbitrary. A neighbourhood with a NaN gives NaN.
    """
    from tsanalysis.kernels.lanes.axes import decompose

    total, _, size = offsets.shape
    spreads, axes = np.empty((total, size)), np.empty((total, size, size))
    _in_blocks(decompose, (offsets, weights[..., None], spreads, axes))
    return spreads, axes


def polynomial_terms(coordinates: Floats, most: int = 0) -> Floats:
    """1, the coordinates, and as many of their products as fit within `most` terms."""
    size = coordinates.shape[2]
    pairs = _pairs(size, most)
    terms = np.ones((*coordinates.shape[:2], 1 + size + len(pairs)))
    terms[..., 1 : 1 + size] = coordinates
    for column, (first, second) in enumerate(pairs, start=1 + size):
        terms[..., column] = coordinates[..., first] * coordinates[..., second]
    return terms


def fit_locally(
    coordinates: Floats, targets: Floats, weights: Floats, order: int, axes: Floats | None = None
) -> LocalFits:
    """Weighted least squares of order 0, 1 or 2, shrunk in proportion to the variance that it leaves unexplained.

    Quadratic terms of the later coordinates are left out until there are two neighbours to a term. With `axes`, the
    coordinates are first projected on each neighbourhood's columns of them.
    """
    _, slopes, covariance, residuals, summary = _shrunk_fits(coordinates, targets, weights, order, axes, whole=True)
    return LocalFits(slopes, covariance, residuals, *summary[:, 0].T)


def values_at_origin(
    coordinates: Floats, targets: Floats, weights: Floats, order: int, ridge: float | None = None
) -> Floats:
    """The constant terms of the same fits, which is all that a prediction needs. A `ridge` replaces the shrinkage."""
    if ridge is None:
        return _shrunk_fits(coordinates, targets, weights, order, None, whole=False)[0][:, 0]
    count, size = coordinates.shape[1], coordinates.shape[2] if order else 0
    radius = np.sqrt(sums_of_squares(coordinates * weights[..., None]) / sums_of_squares(weights) + _TINY)
    terms = polynomial_terms(coordinates[..., :size] / radius[:, None, None], _most_terms(count, order))
    fit = WeightedFit(terms, targets, weights=weights)
    penalised = fit.diagonal[:, 1:]
    penalised += _LEAST_RIDGE * (1 + penalised)
    penalised += ridge
    return fit.coefficients[:, 0]


def smap_coefficients(apart: Floats, library: Floats, targets: Floats, theta: float) -> Floats:
    """For each point, the slopes and then the intercept of a linear fit with rows scaled by exp(-θ d / mean d).

    `targets` has a column per response, and the result is shaped (point, coefficient, response).
    """
    usable = np.isfinite(apart)
    near = np.where(usable, apart, 0)
    typical = np.maximum(near.sum(axis=1) / usable.sum(axis=1), 1e-300)
    weights = np.exp(-2 * theta * near / typical[:, None]) * usable
    design = np.column_stack([library, np.ones(len(library))])
    width = design.shape[1]
    products = design[:, :, None] * np.column_stack([design, targets])[:, None, :]
    sums = (weights @ products.reshape(len(design), -1)).reshape(len(apart), width, -1)
    gram = sums[:, :, :width]
    # Directions weaker than about 1e-5 of the strongest are rounding, or repeated counts.
    ridge = 1e-11 * np.trace(gram, axis1=1, axis2=2)[:, None, None] + 1e-300
    return np.linalg.solve(gram + ridge * np.eye(width), sums[:, :, width:])


def smap_predictions(points: Floats, coefficients: Floats) -> Floats:
    """Each local fit at its own point, shaped (point, response)."""
    return np.einsum("pj,pjr->pr", points, coefficients[:, :-1]) + coefficients[:, -1]


def simplex_weights(near: Floats) -> Floats:
    """exp(-d / nearest d), for rows of distances that begin with the nearest. Exact matches take all the weight."""
    return np.exp(-near / np.maximum(near[:, :1], 1e-12))


def simplex_predictions(apart: Floats, targets: Floats, dimension: int) -> Floats:
    """The mean target of the `dimension` + 1 nearest rows, under `simplex_weights`."""
    nearest = nearest_of(apart, dimension + 1)
    weights = simplex_weights(np.take_along_axis(apart, nearest, axis=1))
    return (weights * targets[nearest]).sum(axis=1) / weights.sum(axis=1)


def _shrunk_fits(
    coordinates: Floats, targets: Floats, weights: Floats, order: int, axes: Floats | None, whole: bool
) -> tuple[Floats, ...]:
    """What `fit_shrunk` fills in: the constants, and the rest if the `whole` is wanted."""
    from tsanalysis.kernels.lanes.fits import fit_shrunk

    total, count, responses = targets.shape
    size = (coordinates if axes is None else axes).shape[2] if order else 0
    pairs = np.array(_pairs(size, _most_terms(count, order)), dtype=np.int64).reshape(-1, 2)
    given = (coordinates, np.empty((0, 0, 0)) if axes is None else axes, targets, weights[..., None])
    shapes = ((responses, size), (size, size), (count, responses), (1, 3))
    fits = (np.empty((total, 1, responses)), *(np.empty((total if whole else 0, *shape)) for shape in shapes))
    _in_blocks(lambda *parts: fit_shrunk(parts[:4], size, pairs, _LEAST_RIDGE, parts[4:]), (*given, *fits))
    return fits


def _in_blocks(work: Callable[..., None], stacks: tuple[Floats, ...]) -> None:
    """Spread a kernel over the neighbourhoods. Those stacks that it fills must be C-ordered floats already."""
    whole = [np.ascontiguousarray(stack if stack.flags.writeable else stack.copy(), float) for stack in stacks]
    if len(whole[0]) <= _BLOCK:  # A model's run asks at every step, and should not pay to set threads up.
        work(*whole)
    else:
        map_blocks(lambda start, stop: work(*(stack[start:stop] for stack in whole)), len(whole[0]), _BLOCK)


def _most_terms(count: int, order: int) -> int:
    return count // 2 if order == 2 else 0


def _pairs(size: int, most: int) -> list[tuple[int, int]]:
    return [(first, second) for second in range(size) for first in range(second + 1)][: max(most - size - 1, 0)]
