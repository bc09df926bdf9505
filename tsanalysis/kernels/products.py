"""Products of Jacobians, kept finite by orthonormalising after every factor (Benettin et al. 1980)."""

from typing import NamedTuple

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.kernels.compiled import interpreted, is_light, kernel

_TINY = 1e-300


class Product(NamedTuple):
    """At each step, the log of the factor by which each tangent vector grew, and the first vector as it entered."""

    stretches: Floats
    directions: Floats


def carry_tangents(
    jacobians: Floats, start: Floats | None = None, linked: np.ndarray | None = None, least: float = 1e-12
) -> Product:
    """Carry the tangent vectors `start` (rows; by default the axes) along Jacobians shaped (..., step, row, column).

    Any leading axes hold separate chains. A Jacobian of one row stands for the companion matrix with that first row.
    The vectors start afresh after each step that is not `linked` to the next. The share `least` of each vector passes
    through every factor, which keeps the frame whole under a singular Jacobian.
    """
    *chains, steps, rows, size = jacobians.shape
    frame = np.array(np.eye(size) if start is None else start, dtype=float, order="C", ndmin=2)
    flat = np.ascontiguousarray(jacobians.reshape(int(np.prod(chains)), steps, rows, size), dtype=float)
    links = np.ones(steps, dtype=bool) if linked is None else np.array(linked)
    count = len(frame)
    lengths, directions = np.empty((len(flat), steps, count)), np.empty((len(flat), steps, size))
    if is_light(steps * count * size * (2 * rows + 4 * count + 6)):
        # With the chains along a last axis, each number in the kernel is an array, and one pass carries them all.
        stacked, scratch = np.moveaxis(flat, 0, -1), np.empty((count + 1, size, len(flat)))
        outputs = np.moveaxis(lengths, 0, -1), np.moveaxis(directions, 0, -1)
        with np.errstate(all="ignore"):
            interpreted(_carry)(stacked, frame, links, least, scratch, *outputs)
    else:
        _carry_each(flat, frame, links, least, np.empty((count + 1, size)), lengths, directions)
    return Product(np.log(lengths).reshape(*chains, steps, count), directions.reshape(*chains, steps, size))


def mean_growth(jacobians: Floats, count: int) -> Floats:
    """The `count` largest exponents per step of one long chain, whose first tenth serves to align the vectors."""
    stretches = carry_tangents(jacobians, aslant(count, jacobians.shape[2])).stretches
    return np.sort(stretches[len(jacobians) // 10 :].mean(axis=0))[::-1]


def aslant(count: int, size: int) -> Floats:
    """Vectors to start from that lie along no axis, as an axis may be one that the map ignores."""
    return 1 / (2 + np.arange(count)[:, None] + np.arange(size)) + np.eye(count, size)


@kernel
def _carry_each(
    chains: Floats,
    start: Floats,
    linked: np.ndarray,
    least: float,
    scratch: Floats,
    lengths: Floats,
    directions: Floats,
) -> None:
    for chain in range(len(chains)):
        _carry(chains[chain], start, linked, least, scratch, lengths[chain], directions[chain])


@kernel
def _carry(
    jacobians: Floats,
    start: Floats,
    linked: np.ndarray,
    least: float,
    scratch: Floats,
    lengths: Floats,
    directions: Floats,
) -> None:
    (count, size), given = start.shape, jacobians.shape[1]
    frame, image = scratch, scratch[count]
    for step in range(len(jacobians)):
        for vector in range(count):
            for row in range(size):
                if step == 0 or not linked[step - 1]:
                    frame[vector, row] = start[vector, row]
                if vector == 0:
                    directions[step, row] = frame[0, row]
            for row in range(size):
                total = least * frame[vector, row]
                if row < given:
                    for column in range(size):
                        total += jacobians[step, row, column] * frame[vector, column]
                else:
                    total += frame[vector, row - 1]
                image[row] = total
            for turn in range(2 * vector):  # Twice, as rounding spoils one pass under a nearly singular Jacobian.
                earlier, overlap = turn % vector, 0.0
                for row in range(size):
                    overlap += image[row] * frame[earlier, row]
                for row in range(size):
                    image[row] -= overlap * frame[earlier, row]
            largest, square = _TINY, 0.0
            for row in range(size):
                largest = np.maximum(largest, abs(image[row]))
            for row in range(size):
                share = image[row] / largest
                square += share * share
            length = largest * np.sqrt(np.maximum(square, 1.0))
            lengths[step, vector] = length
            for row in range(size):
                frame[vector, row] = image[row] / length
