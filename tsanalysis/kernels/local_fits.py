"""Polynomial fits in many small neighbourhoods at once. Arrays run over (neighbourhood, neighbour, coordinate)."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.series import Floats

# Keeps the equations solvable when neighbours tie or lie on a line.
_LEAST_RIDGE = 1e-10
_SHRINKAGE = 0.15
_TINY = 1e-100


@dataclass(frozen=True)
class LocalFits:
    """Fitted polynomials, each about the origin of its coordinates.

    `errors` are weighted leave-one-out residuals. `slope_covariance` times a target's residual variance is the
    covariance of that target's slopes.
    """

    slopes: Floats
    slope_covariance: Floats
    residuals: Floats
    errors: Floats
    freedom: Floats


def closeness(offsets: Floats) -> Floats:
    """Weights that fall with distance, on the scale of each neighbourhood's median distance."""
    squares = np.einsum("rkm,rkm->rk", offsets, offsets)
    middle = squares.shape[1] // 2
    typical = np.partition(squares, middle, axis=1)[:, middle, None]
    return 1 / (1 + squares / np.maximum(typical, 1e-4 * squares.mean(axis=1, keepdims=True) + _TINY))


def centred(offsets: Floats, weights: Floats) -> Floats:
    """Weighted offsets from each neighbourhood's weighted mean."""
    shares = weights**2 / (weights**2).sum(axis=1, keepdims=True)
    return (offsets - shares[:, None] @ offsets) * weights[..., None]


def principal_axes(offsets: Floats, weights: Floats) -> Floats:
    """Each neighbourhood's directions of spread as columns, widest first."""
    cloud = centred(offsets, weights)
    return np.ascontiguousarray(np.linalg.eigh(cloud.mT @ cloud)[1][..., ::-1])


def fit_locally(coordinates: Floats, targets: Floats, weights: Floats, order: int) -> LocalFits:
    """Weighted least squares of order 0, 1 or 2, shrunk in proportion to the variance that it leaves unexplained.

    Quadratic terms of the later coordinates are left out until there are two neighbours to a term.
    """
    terms, weighted, gram, moments, radius = _normal_equations(coordinates, targets, weights, order)
    inverse = np.linalg.inv(gram)
    coefficients = inverse @ moments
    residuals = weighted - terms @ coefficients
    leverage = np.einsum("rkp,rkp->rk", terms @ inverse, terms).clip(0, 0.999)
    linear = slice(1, 1 + coordinates.shape[2])
    return LocalFits(
        slopes=coefficients[:, linear].mT / radius,
        slope_covariance=inverse[:, linear, linear] / radius**2,
        residuals=residuals,
        errors=residuals / (1 - leverage[..., None]),
        freedom=np.maximum(coordinates.shape[1] - leverage.sum(axis=1), 1),
    )


def values_at_origin(coordinates: Floats, targets: Floats, weights: Floats, order: int) -> Floats:
    """The constant terms of the same fits, which is all that a prediction needs."""
    _, _, gram, moments, _ = _normal_equations(coordinates, targets, weights, order)
    return np.asarray(np.linalg.solve(gram, moments)[:, 0], dtype=float)


def _normal_equations(coordinates: Floats, targets: Floats, weights: Floats, order: int) -> tuple[Floats, ...]:
    """The weighted terms and targets, their Gram matrix with its ridge, their moments, and the coordinates' scale."""
    count, size = coordinates.shape[1], coordinates.shape[2] if order else 0
    radius = np.sqrt(_squares(coordinates * weights[..., None]) / _squares(weights) + _TINY)[:, None, None]
    terms = _terms(coordinates[..., :size] / radius, count // 2 if order == 2 else 0)
    terms *= weights[..., None]
    weighted = targets * weights[..., None]
    gram, moments = terms.mT @ terms, terms.mT @ weighted
    penalised = np.einsum("rpp->rp", gram)[:, 1:]
    penalised += _LEAST_RIDGE * (1 + penalised)
    if order:
        left = _squares(weighted - terms @ np.linalg.solve(gram, moments))
        unexplained = np.minimum(left / (_squares(centred(targets, weights)) + _TINY), 1)
        penalised += (_SHRINKAGE * unexplained * gram[:, 0, 0] / max(count - gram.shape[1], 1))[:, None]
    return terms, weighted, gram, moments, radius


def _terms(coordinates: Floats, most: int) -> Floats:
    """1, the coordinates, and as many of their products as fit within `most` terms."""
    size = coordinates.shape[2]
    pairs = [(first, second) for second in range(size) for first in range(second + 1)][: max(most - size - 1, 0)]
    terms = np.ones((*coordinates.shape[:2], 1 + size + len(pairs)))
    terms[..., 1 : 1 + size] = coordinates
    for column, (first, second) in enumerate(pairs, start=1 + size):
        terms[..., column] = coordinates[..., first] * coordinates[..., second]
    return terms


def _squares(values: Floats) -> Floats:
    rows = values.reshape(len(values), -1)
    return np.einsum("rk,rk->r", rows, rows)
