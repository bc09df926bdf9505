"""Lyapunov exponents of a model from its Jacobians, by repeated orthonormalisation of tangent vectors."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.kernels.compiled import kernel


@kernel
def companion_growth(rows: Floats, count: int, skip: int) -> Floats:
    """Mean log growth per step of `count` tangent vectors under companion matrices with these first rows."""
    size = rows.shape[1]
    vectors = _start_vectors(count, size)
    growth = np.zeros(count)
    for now in range(len(rows)):
        for vector in range(count):
            newest = 0.0
            for axis in range(size - 1, -1, -1):
                newest += rows[now, axis] * vectors[vector, axis]
                vectors[vector, axis] = vectors[vector, axis - 1] if axis else newest
        _orthonormalise(vectors, growth, now >= skip)
    return growth / (len(rows) - skip)


@kernel
def product_growth(matrices: Floats, skip: int) -> Floats:
    """Mean log growth per step of a full set of tangent vectors under these matrices."""
    size = matrices.shape[1]
    vectors = _start_vectors(size, size)
    growth, image = np.zeros(size), np.empty(size)
    for now in range(len(matrices)):
        for vector in range(size):
            for row in range(size):
                image[row] = 0.0
                for axis in range(size):
                    image[row] += matrices[now, row, axis] * vectors[vector, axis]
            for row in range(size):
                vectors[vector, row] = image[row]
        _orthonormalise(vectors, growth, now >= skip)
    return growth / (len(matrices) - skip)


@kernel
def _start_vectors(count: int, size: int) -> Floats:
    """Independent vectors along no axis, as an axis may be one that the map ignores."""
    vectors = np.empty((count, size))
    for vector in range(count):
        for axis in range(size):
            vectors[vector, axis] = 1.0 / (2 + vector + axis) + (1.0 if vector == axis else 0.0)
    return vectors


@kernel
def _orthonormalise(vectors: Floats, growth: Floats, counted: bool) -> None:
    size = vectors.shape[1]
    for vector in range(len(vectors)):
        for earlier in range(vector + 1):
            overlap = 0.0
            for axis in range(size):
                overlap += vectors[vector, axis] * vectors[earlier, axis]
            if earlier < vector:
                for axis in range(size):
                    vectors[vector, axis] -= overlap * vectors[earlier, axis]
        length = np.sqrt(overlap)
        if length == 0.0:  # A superstable point: count one step of complete contraction, and start afresh.
            length = 1e-16
            vectors[vector, vector] = length
        for axis in range(size):
            vectors[vector, axis] /= length
        if counted:
            growth[vector] += np.log(length)
