from itertools import groupby

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from tests.signals import autoregression
from tsanalysis.invariants.recurrence.measures import possible_pairs
from tsanalysis.kernels.recurrences import find_lines


def run_lengths(rows):
    return np.array([len(list(run)) for row in rows for on, run in groupby(row.tolist()) if on], int)


def in_cells(matrix, starts):
    return np.add.reduceat(np.add.reduceat(matrix.astype(int), starts, axis=0), starts, axis=1)


# Sizes on either side of a word; radii at which lines are rare, and at which they cross every block.
@pytest.mark.parametrize(
    ("size", "dimension", "radius", "theiler", "shortest", "gaps"),
    [
        (63, 1, 0.5, 0, (2, 2), []),
        (64, 2, 99, 0, (2, 2), []),
        (65, 2, 99, 3, (30, 9), [20]),
        (128, 3, 2.0, 70, (1, 1), [0, 127]),
        (200, 2, 1e-9, 0, (2, 2), []),
        (577, 4, 3.0, 5, (4, 3), [63, 64, 300, 511]),
    ],
)
def test_lines_match_those_of_the_whole_matrix(size, dimension, radius, theiler, shortest, gaps):
    columns = np.array([autoregression(0.9, n=size, seed=seed) for seed in range(dimension)])
    columns[-1, gaps] = np.nan
    edges, cell = np.array([0, 1, 7, size // 2, size - 2, size]), 5
    found = find_lines(columns.T, radius, theiler, shortest, edges, cell)

    near = cdist(columns.T, columns.T) < radius
    allowed = (np.abs(np.subtract.outer(np.arange(size), np.arange(size))) > theiler) | (theiler == 0)
    plot, complete = near & allowed, np.isfinite(columns).all(axis=0)
    diagonals, verticals = run_lengths(plot.diagonal(lag) for lag in range(1, size)), run_lengths(plot)
    assert found.diagonals.tolist() == np.bincount(diagonals, minlength=size + 1).tolist()
    assert found.longest_vertical == verticals.max()
    assert found.points.sum(axis=1).tolist() == in_cells(plot, edges[:-1]).sum(axis=1).tolist()
    assert found.off_diagonals.sum() == 2 * diagonals[diagonals < shortest[0]].sum()
    assert found.off_verticals.sum() == verticals[verticals < shortest[1]].sum()
    assert found.verticals.sum() == (verticals >= shortest[1]).sum()
    assert np.array_equal(found.picture, in_cells(near, np.arange(0, size, cell)))
    pairs = in_cells(allowed & np.outer(complete, complete), edges[:-1])
    assert np.array_equal(possible_pairs(complete, edges, theiler), pairs)
