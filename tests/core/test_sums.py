import numpy as np
from scipy.special import logsumexp

from tsanalysis.core.sums import log_sum, means_from


def test_means_of_unequal_blocks_skip_gaps_and_reach_the_end():
    values = np.array([9.0, 1.0, np.nan, 3.0, np.nan, np.nan, 5.0, 6.0])
    np.testing.assert_array_equal(means_from(values, np.array([1, 4, 6])), [2.0, np.nan, 5.5])


def test_means_of_whole_numbers_keep_their_fractions():
    np.testing.assert_array_equal(means_from(np.arange(5), np.array([0, 2])), [0.5, 3.0])


def test_log_sum_agrees_with_scipy_far_beyond_the_range_of_floats():
    logs = np.random.default_rng(0).normal(size=(3, 50)) * [[1], [30], [3000]]
    np.testing.assert_allclose(log_sum(logs), logsumexp(logs, axis=1), rtol=1e-12)
