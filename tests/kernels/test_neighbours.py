import numpy as np
import pytest

from tsanalysis.kernels.distances import nearest_apart
from tsanalysis.kernels.neighbours import NeighbourTree


def naive(points, times, count, theiler):
    found = np.full((len(points), count), -1)
    for row, point in enumerate(points):
        squares = ((points - point) ** 2).sum(axis=1)
        allowed = [i for i in np.lexsort((times, squares)) if abs(times[i] - times[row]) > theiler][:count]
        found[row, : len(allowed)] = times[allowed]
    return found


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize(
    ("n", "dimension", "count", "theiler"), [(1, 1, 2, 0), (9, 2, 12, 2), (400, 1, 1, 0), (400, 5, 20, 7)]
)
def test_tree_matches_a_full_search(n, dimension, count, theiler, ties):
    rng = np.random.default_rng(n + dimension)
    points = rng.integers(0, 3, (n, dimension)).astype(float) if ties else rng.normal(size=(n, dimension))
    times = np.sort(rng.choice(2 * n, n, replace=False))
    found, distances = NeighbourTree(points, times).query(points, count, times, theiler)
    np.testing.assert_array_equal(found, naive(points, times, count, theiler))
    true_distances = np.linalg.norm(points[np.searchsorted(times, found)] - points[:, None], axis=2)
    np.testing.assert_allclose(distances, np.where(found < 0, np.inf, true_distances))
    np.testing.assert_array_equal(nearest_apart(points, times, points, times, count, theiler), (found, distances))


def test_without_times_a_point_finds_itself():
    points = np.random.default_rng(0).normal(size=(50, 3))
    found, _ = NeighbourTree(points, np.arange(50)).query(points, 1)
    np.testing.assert_array_equal(found[:, 0], np.arange(50))


def test_apart_finds_the_nearest_point_of_each_pass():
    time = np.arange(1000)
    radius = 1 + time / 5000
    spiral = np.column_stack([radius * np.cos(time / 8), radius * np.sin(time / 8)])
    found, _ = NeighbourTree(spiral, time).query(spiral[[500]], 4, [500], theiler=20, apart=20)
    distance = np.linalg.norm(spiral - spiral[500], axis=1)
    closest_of_pass = [t for t in time[1:-1] if t != 500 and distance[t] == distance[t - 1 : t + 2].min()]
    assert list(found[0]) == sorted(closest_of_pass, key=distance.__getitem__)[:4]
