from itertools import permutations

import numpy as np
import pytest
from scipy.spatial.distance import jensenshannon
from scipy.stats import entropy

from tests.signals import autoregression
from tsanalysis.kernels.patterns import count_patterns, pattern_measures


@pytest.mark.parametrize(("dimension", "delay"), [(3, 1), (3, 7), (5, 2)])
def test_patterns_are_those_of_a_stable_sort(dimension, delay):
    values = autoregression(0.5, n=400).round(1)
    values[[0, 200, 201]] = np.nan
    counts, windows, tied, absent = count_patterns(values, 397, dimension, delay, 8)

    rows = [values[time::delay][:dimension] for time in range(400 - (dimension - 1) * delay)]
    rows = [row for row in rows if np.isfinite(row).all()]
    ranks = [tuple(row.argsort(kind="stable").argsort()) for row in rows]
    expected = [ranks.count(pattern) for pattern in permutations(range(dimension))]
    assert counts[0].sum(axis=0).tolist() == expected
    assert (windows, absent) == (len(rows), expected.count(0))
    assert tied == sum(len(set(row)) < dimension for row in rows) > 0
    assert 0 < np.abs(counts[0] - counts[1]).sum() <= 2 * tied


def test_lots_make_every_order_of_equal_values_alike():
    counts = count_patterns(np.zeros(3002), 3002, 3, 1, 8)[0]
    np.testing.assert_allclose(counts[1].sum(axis=0), 500, rtol=0.15)


def test_measures_match_scipy():
    counts = np.random.default_rng(0).poisson([30, 9, 0, 4, 12, 1], (1, 8, 6))

    def measures(seen):
        order = entropy(seen, base=6)
        return np.array([1 - order, order * (jensenshannon(seen, [1] * 6) / jensenshannon(np.eye(6)[0], [1] * 6)) ** 2])

    totals, kept = counts[0].sum(axis=0), 1 - counts[0].sum(axis=1) / counts.sum()
    whole = measures(totals)
    changes = np.array([measures(totals - block) for block in counts[0]]) - whole
    expected = [whole, kept @ changes, kept @ changes**2, measures(totals + np.log(10) * (totals == 0)) - whole]
    np.testing.assert_allclose(pattern_measures(counts, 0), np.transpose(expected))
