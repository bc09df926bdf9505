"""Local polynomials, shrunk in proportion to the variance that they leave unexplained."""

from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.compiled import kernel
from tsanalysis.kernels.lanes.matrices import centre, inverse_root, load, multiply, squares, store
from tsanalysis.kernels.lanes.number import LANES, Lanes, Matrix, if_less, matrix, root, routine

_SHRINKAGE = 0.15
_MOST_LEVERAGE = 0.999
_TINY = 1e-100


@kernel
def fit_shrunk(
    problems: tuple[Floats, ...],
    size: int,
    pairs: Ints,
    least_ridge: float,
    fits: tuple[Floats, ...],
) -> None:
    """Fit 1, `size` coordinates and the products of their `pairs`.

    `problems` are stacks of offsets, the axes that turn them into coordinates (an empty stack for none), targets and
    weights. `fits` are stacks to fill: the constants, then the slopes, their covariance, the residuals, and a row of
    freedom, left-out squares and spread. If the last is empty, only the constants are wanted.
    """
    all_offsets, all_axes, all_targets, all_weights = problems
    total, count, given = all_offsets.shape
    width, responses = 1 + size + len(pairs), all_targets.shape[2]
    offsets, axes = matrix(count, given if len(all_axes) else 0), matrix(given, size)
    coordinates, weights, terms = matrix(count, size), matrix(count, 1), matrix(count, width)
    targets, residuals, whitened = matrix(count, responses), matrix(count, responses), matrix(count, width)
    gram, lower, inverse = matrix(width, width), matrix(width, width), matrix(width, width)
    moments, halfway, coefficients = matrix(width, responses), matrix(width, responses), matrix(width, responses)
    slopes, covariance, summary = matrix(responses, size), matrix(size, size), matrix(1, 3)
    for first in range(0, total, LANES):
        load(all_targets, first, targets)
        load(all_weights, first, weights)
        if len(all_axes):
            load(all_offsets, first, offsets)
            load(all_axes, first, axes)
            multiply(offsets, axes, coordinates)
        else:
            load(all_offsets, first, coordinates)
        centre(targets, weights, residuals)
        spread = squares(residuals)
        scale = _weigh(coordinates, weights, pairs, terms, targets)
        multiply(terms.T, terms, gram)
        multiply(terms.T, targets, moments)
        for term in range(1, width):
            gram[term, term] += least_ridge * (1 + gram[term, term])
        for turn in range(2):
            if turn:
                unexplained = squares(residuals) / (spread + _TINY)
                ridge = _SHRINKAGE * if_less(1.0, unexplained, 1.0, unexplained) * gram[0, 0]
                for term in range(1, width):
                    gram[term, term] += ridge / (count - width if count > width else 1)
            inverse_root(gram, lower, inverse)
            multiply(inverse, moments, halfway)
            multiply(inverse.T, halfway, coefficients)
            if not turn or len(fits[4]):
                multiply(terms, coefficients, residuals)
                _subtract_from(targets, residuals)
        store(coefficients, fits[0], first)
        if len(fits[4]):
            multiply(inverse.T, inverse, lower)
            _slopes(coefficients, lower, scale, slopes, covariance)
            multiply(terms, inverse.T, whitened)
            summary[0, 0], summary[0, 1] = _leave_out(whitened, residuals)
            summary[0, 2] = spread
            store(slopes, fits[1], first)
            store(covariance, fits[2], first)
            store(residuals, fits[3], first)
            store(summary, fits[4], first)


@routine
def _weigh(coordinates: Matrix, weights: Matrix, pairs: Ints, terms: Matrix, targets: Matrix) -> Lanes:
    """Weigh the targets, and make weighted terms of coordinates scaled to a radius of 1. Returns that scale."""
    count, size = coordinates.shape
    total = 0.0
    for row in range(count):
        for axis in range(size):
            weighted = coordinates[row, axis] * weights[row, 0]
            total += weighted * weighted
    scale = 1 / root(total / squares(weights) + _TINY)
    for row in range(count):
        weight = terms[row, 0] = weights[row, 0]
        for axis in range(size):
            coordinates[row, axis] *= scale
            terms[row, 1 + axis] = coordinates[row, axis] * weight
        for pair in range(len(pairs)):
            terms[row, 1 + size + pair] = coordinates[row, pairs[pair, 0]] * coordinates[row, pairs[pair, 1]] * weight
        for response in range(targets.shape[1]):
            targets[row, response] *= weight
    return scale


@routine
def _subtract_from(targets: Matrix, fitted: Matrix) -> None:
    for row in range(targets.shape[0]):
        for response in range(targets.shape[1]):
            fitted[row, response] = targets[row, response] - fitted[row, response]


@routine
def _slopes(coefficients: Matrix, inverse_gram: Matrix, scale: Lanes, slopes: Matrix, covariance: Matrix) -> None:
    responses, size = slopes.shape
    for axis in range(size):
        for response in range(responses):
            slopes[response, axis] = coefficients[1 + axis, response] * scale
        for other in range(size):
            covariance[axis, other] = inverse_gram[1 + axis, 1 + other] * scale * scale


@routine
def _leave_out(whitened: Matrix, residuals: Matrix) -> tuple[Lanes, Lanes]:
    """The residuals' degrees of freedom, and their sum of squares were each row left out of its own fit."""
    freedom, errors = float(len(whitened)), 0.0
    for row in range(len(whitened)):
        leverage = square = 0.0
        for term in range(whitened.shape[1]):
            leverage += whitened[row, term] * whitened[row, term]
        leverage = if_less(_MOST_LEVERAGE, leverage, _MOST_LEVERAGE, leverage)
        for response in range(residuals.shape[1]):
            square += residuals[row, response] * residuals[row, response]
        freedom -= leverage
        errors += square / ((1 - leverage) * (1 - leverage))
    return if_less(freedom, 1.0, 1.0, freedom), errors
