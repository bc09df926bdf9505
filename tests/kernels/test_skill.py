import numpy as np
import pytest

from tsanalysis.kernels.neighbours import NeighbourTree, first_among
from tsanalysis.kernels.skill import neighbour_skill


def neighbourhoods(columns):
    rng = np.random.default_rng(columns)
    return np.arange(10, 90), rng.integers(0, 100, (80, 4)), rng.random((80, 4)), rng.normal(size=(100, columns))


@pytest.mark.parametrize("offset", [0, 1e8])
@pytest.mark.parametrize("columns", [1, 3, 37])
def test_skill_is_the_correlation_with_weighted_means(columns, offset):
    times, found, weights, targets = neighbourhoods(columns)
    naive = [np.corrcoef(each[times], np.average(each[found], axis=1, weights=weights))[0, 1] for each in targets.T]
    skill = neighbour_skill(times, found, weights, targets + offset)
    np.testing.assert_allclose(skill, naive, atol=1e-7 if offset else 1e-12)


def test_constant_values_have_no_skill_and_constant_estimates_have_zero():
    times, found, weights, targets = neighbourhoods(3)
    targets[:, 0], targets[:10, 1] = 0.3, 0.7
    skill = neighbour_skill(times, found % 10, weights, targets)
    assert np.isnan(skill[0]) and skill[1] == 0 and 0 < abs(skill[2]) < 1


@pytest.mark.parametrize("depth", [5, 12, 70])
def test_the_first_allowed_neighbours_are_those_of_a_search_among_them(depth):
    rng = np.random.default_rng(0)
    points, times, allowed = rng.integers(0, 4, (60, 2)).astype(float), np.arange(60), rng.random(60) < 0.4
    tree = NeighbourTree(points, times)
    nearest = tree.query(points, depth, times, 2)
    found, distances = first_among(*nearest, allowed, 4)
    searched, searched_distances = tree.query(points, 4, times, 2, among=times[allowed])
    listed = (searched[:, :, None] == nearest[0][:, None]).any(axis=2)
    np.testing.assert_array_equal(found, np.where(listed, searched, -1))
    np.testing.assert_array_equal(distances, np.where(listed, searched_distances, np.inf))
