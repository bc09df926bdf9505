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


def awkward_points(kind, n, size):
    rng = np.random.default_rng(n)
    return {
        "thin": rng.normal(size=(n, size)) * 0.3 ** np.arange(size)[::-1],
        "tied": rng.integers(0, 3, (n, size)).astype(float),
        "all equal": np.ones((n, size)),
        "sorted": np.arange(n)[:, None] * np.linspace(-1, 2, size),
    }[kind]


@pytest.mark.parametrize("kind", ["thin", "tied", "all equal", "sorted"])
@pytest.mark.parametrize(("n", "size"), [(1, 1), (16, 2), (17, 3), (33, 1), (257, 9), (1000, 4)])
def test_the_tree_halves_each_node_as_a_sort_along_its_widest_axis_would(kind, n, size):
    points, times = awkward_points(kind, n, size), np.random.default_rng(0).permutation(n)
    tree = vars(NeighbourTree(points, times))
    members = {1: np.arange(n)}
    for node, (start, stop, earliest) in list(enumerate(tree["_spans"]))[1:]:
        rows = members[node]
        assert sorted(tree["_times"][start:stop]) == sorted(times[rows])
        assert earliest == times[rows].min()
        np.testing.assert_array_equal(tree["_boxes"][node], [points[rows].min(axis=0), points[rows].max(axis=0)])
        ordered = rows[np.lexsort((times[rows], points[rows, np.ptp(points[rows], axis=0).argmax()]))]
        members[2 * node], members[2 * node + 1] = np.split(ordered, [len(rows) // 2])


@pytest.mark.parametrize("kind", ["thin", "tied", "all equal", "sorted"])
def test_a_search_among_some_times_equals_a_full_search_of_those(kind):
    points, times = awkward_points(kind, 301, 9), np.arange(301)
    among = times[times % 7 < 3]
    found, _ = NeighbourTree(points, times).query(points[among], 90, among, 5, among=among)
    np.testing.assert_array_equal(found, naive(points[among], among, 90, 5))


def test_an_empty_tree_finds_nothing():
    found, distances = NeighbourTree(np.empty((0, 2)), np.arange(0)).query(np.zeros((1, 2)), 2)
    assert (found.tolist(), distances.tolist()) == ([[-1, -1]], [[np.inf, np.inf]])
