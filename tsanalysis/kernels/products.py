"""Products of Jacobians, kept finite by renormalising after every factor."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.kernels.compiled import kernel

_TINY = 1e-150


def carry_direction(jacobians: Floats, linked: np.ndarray) -> Floats:
    """The unit tangent vector that enters each Jacobian. It starts along the first axis, and again after a break."""
    directions = np.zeros(jacobians.shape[:2])
    _carry(np.ascontiguousarray(jacobians), np.ascontiguousarray(linked), directions)
    return directions


def qr_stretches(jacobians: Floats) -> Floats:
    """log |R[i, i]| at each step of the repeated QR decomposition of the product (Benettin et al. 1980)."""
    stretches = np.zeros(jacobians.shape[:2])
    _decompose(np.ascontiguousarray(jacobians), stretches)
    return stretches


@kernel
def _carry(jacobians: Floats, linked: np.ndarray, directions: Floats) -> None:
    size = directions.shape[1]
    directions[0, 0] = 1.0
    for step in range(len(jacobians) - 1):
        length = 0.0
        for row in range(size):
            for column in range(size):
                directions[step + 1, row] += jacobians[step, row, column] * directions[step, column]
            length += directions[step + 1, row] ** 2
        carried = linked[step] and length > _TINY
        for row in range(size):
            directions[step + 1, row] = directions[step + 1, row] / np.sqrt(length) if carried else 1.0 * (row == 0)


@kernel
def _decompose(jacobians: Floats, stretches: Floats) -> None:
    size = stretches.shape[1]
    frame, image = np.zeros((size, size)), np.zeros((size, size))
    for axis in range(size):
        frame[axis, axis] = 1.0
    for step in range(len(jacobians)):
        for vector in range(size):
            for row in range(size):
                # The tiny share of the old vector keeps the frame whole under a singular Jacobian.
                image[vector, row] = 1e-12 * frame[vector, row]
                for column in range(size):
                    image[vector, row] += jacobians[step, row, column] * frame[vector, column]
        for vector in range(size):
            for earlier in range(vector):
                overlap = 0.0
                for row in range(size):
                    overlap += image[vector, row] * frame[earlier, row]
                for row in range(size):
                    image[vector, row] -= overlap * frame[earlier, row]
            length = _TINY
            for row in range(size):
                length += image[vector, row] ** 2
            stretches[step, vector] = np.log(length) / 2
            for row in range(size):
                frame[vector, row] = image[vector, row] / np.sqrt(length)
