"""The principal axes of many small clouds of points."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.kernels.compiled import kernel
from tsanalysis.kernels.lanes.matrices import centre, load, multiply
from tsanalysis.kernels.lanes.number import LANES, Matrix, any_less, floats, if_less, matrix, root, routine

# Squares, in a matrix scaled to a trace of 1: of what is lost in rounding, and of what is about to underflow.
_ROUNDING, _UNDERFLOW = 1e-33, 1e-280
_MOST_SWEEPS = 60


@kernel
def decompose(all_offsets: Floats, all_weights: Floats, spreads: Floats, axes: Floats) -> None:
    """Fill in each cloud's weighted sums of squares along its principal axes, and those axes as columns, widest first.

    Offsets run over (cloud, point, coordinate), and weights likewise with one column.
    """
    clouds, count, size = all_offsets.shape
    cloud, weights = matrix(count, size), matrix(count, 1)
    scatter, vectors, work, ranked = matrix(size, size), matrix(size, size), matrix(2, size), matrix(2, size)
    for first in range(0, clouds, LANES):
        load(all_offsets, first, cloud)
        load(all_weights, first, weights)
        centre(cloud, weights, cloud)
        multiply(cloud.T, cloud, scatter)
        trace = _UNDERFLOW
        for row in range(size):
            trace += scatter[row, row]
        scale = 1 / trace
        for row in range(size):
            for column in range(size):
                scatter[row, column] *= scale
                vectors[row, column] = trace * scale * 0.0 + (1.0 if row == column else 0.0)  # A NaN spreads.
        _tridiagonalise(scatter, vectors, work)
        _diagonalise(scatter, vectors)
        for row in range(size):
            rank, own = 0.0, scatter[row, row]
            for other in range(row):
                rank += if_less(own, scatter[other, other], 1.0, 0.0)
            for other in range(row + 1, size):
                rank += if_less(scatter[other, other], own, 0.0, 1.0)
            ranked[0, row], ranked[1, row] = rank, own * trace
        _store_ranked(floats(ranked), floats(vectors), first, spreads, axes)


@routine
def _store_ranked(ranked: Floats, vectors: Floats, first: int, spreads: Floats, axes: Floats) -> None:
    for lane in range(LANES):
        if first + lane < len(axes):
            for row in range(len(vectors)):
                rank = int(ranked[0, row, lane])
                spreads[first + lane, rank] = ranked[1, row, lane]
                for column in range(len(vectors)):
                    axes[first + lane, column, rank] = vectors[row, column, lane]


@routine
def _tridiagonalise(scatter: Matrix, vectors: Matrix, work: Matrix) -> None:
    """Householder's reflections, which also turn the rows of `vectors`. The result is on and below the diagonal."""
    size = len(scatter)
    for done in range(size - 2):
        start, tail = done + 1, 0.0
        for row in range(start + 1, size):
            work[0, row] = scatter[row, done]
            tail += work[0, row] * work[0, row]
        head = scatter[start, done]
        length = root(head * head + tail)
        length = if_less(head, 0.0, 0.0 - length, length)
        work[0, start] = head + length
        factor = if_less(tail, _UNDERFLOW, 0.0, 1 / (length * work[0, start]))
        scatter[start, done] = if_less(tail, _UNDERFLOW, head, 0.0 - length)
        overlap = 0.0
        for row in range(start, size):
            image = 0.0
            for column in range(start, size):
                image += scatter[row, column] * work[0, column]
            work[1, row] = image * factor
            overlap += work[1, row] * work[0, row]
        overlap *= factor * 0.5
        for row in range(start, size):
            work[1, row] -= overlap * work[0, row]
            for column in range(start, row + 1):
                entry = scatter[row, column] - (work[0, row] * work[1, column] + work[1, row] * work[0, column])
                scatter[row, column] = scatter[column, row] = entry
        for column in range(1, size):
            along = 0.0
            for row in range(start, size):
                along += vectors[row, column] * work[0, row]
            along *= factor
            for row in range(start, size):
                vectors[row, column] -= along * work[0, row]


@routine
def _diagonalise(band: Matrix, vectors: Matrix) -> None:
    """QR sweeps with Wilkinson's shift. A lane that has converged waits, unchanged, for the others.

    The shift is explicit, so that a sweep passes through zeros beside the diagonal, which differ from lane to lane.
    """
    size = len(band)
    for last in range(size - 1, 0, -1):
        for _ in range(_MOST_SWEEPS):
            coupling = band[last, last - 1] * band[last, last - 1]
            if not any_less(_ROUNDING, coupling):
                break
            half_gap = (band[last - 1, last - 1] - band[last, last]) * 0.5
            reach = root(half_gap * half_gap + coupling)
            shift = band[last, last] - coupling / if_less(half_gap, 0.0, half_gap - reach, half_gap + reach)
            shift = if_less(_ROUNDING, coupling, shift, 0.0)
            least_turned = if_less(_ROUNDING, coupling, _UNDERFLOW, np.inf)
            pivot, cosine, sine = band[0, 0] - shift, 1.0, 0.0
            for row in range(last):
                beside, below = band[row + 1, row], band[row + 1, row + 1] - shift
                square = pivot * pivot + beside * beside
                length, turned_beside, turned_pivot = root(square), cosine * beside, cosine * pivot
                if row:
                    band[row, row - 1] = if_less(_ROUNDING, coupling, sine * length, band[row, row - 1])
                inverse = 1 / length
                cosine = if_less(least_turned, square, pivot * inverse, 1.0)
                sine = if_less(least_turned, square, beside * inverse, 0.0)
                pivot = cosine * below - sine * turned_beside
                band[row, row] = turned_pivot + sine * (cosine * turned_beside + sine * below) + shift
                for column in range(size):
                    upper, lower = vectors[row, column], vectors[row + 1, column]
                    vectors[row, column] = cosine * upper + sine * lower
                    vectors[row + 1, column] = cosine * lower - sine * upper
            band[last, last - 1], band[last, last] = sine * pivot, cosine * pivot + shift
