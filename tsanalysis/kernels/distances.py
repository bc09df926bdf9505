"""Neighbours from all distances at once: for fits that weigh every point, and for searches too few to repay a tree."""

import numpy as np

from tsanalysis.core.series import Floats, Ints


def distances(points: Floats, library: Floats, own: Ints | None = None) -> Floats:
    """From each point to each library row. `own` is the row that each point must not use, or -1."""
    from scipy.spatial.distance import cdist

    apart = cdist(points, library)
    if own is not None:
        apart[np.flatnonzero(own >= 0), own[own >= 0]] = np.inf
    return apart


def nearest_of(apart: Floats, count: int) -> Ints:
    """The columns of each row's `count` least entries, least first. Ties go to the earlier, as in the tree."""
    count = min(count, apart.shape[1])
    rows, columns = np.nonzero(apart <= np.partition(apart, count - 1, axis=1)[:, count - 1, None])
    ranked = columns[np.lexsort((apart[rows, columns], rows))]
    return ranked[np.searchsorted(rows, np.arange(len(apart)))[:, None] + np.arange(count)]


def nearest_apart(
    points: Floats, times: Ints, library: Floats, library_times: Ints, count: int, theiler: int
) -> tuple[Ints, Floats]:
    """What a tree over the library would answer, to the last bit. The library's times ascend."""
    squares = np.zeros((len(points), len(library) + count))
    for own, others in zip(points.T, library.T, strict=True):
        squares[:, : len(library)] += (others - own[:, None]) ** 2
    # The spare columns stand in where candidates run out.
    squares[:, len(library) :] = np.inf
    squares[:, : len(library)][np.abs(times[:, None] - library_times) <= theiler] = np.inf
    columns = nearest_of(squares, count)
    least = np.take_along_axis(squares, columns, axis=1)
    return np.where(least < np.inf, np.append(library_times, np.full(count, -1))[columns], -1), np.sqrt(least)


def scan(points: Floats, library: Floats, count: int) -> Ints:
    """The rows of the library that are nearest to each point, with neither SciPy nor the compiler loaded."""
    return nearest_of((library**2).sum(axis=1) - 2 * points @ library.T, count)
