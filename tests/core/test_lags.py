import numpy as np
import pytest

from tsanalysis.core.lags import companion, complete_times, fill_forward, lagged


@pytest.mark.parametrize("seed", range(20))
def test_lags_equal_a_plain_loop(seed):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random((2, 25)) < 0.1 * (seed % 2), np.nan, rng.random((2, 25)))
    lags, columns = rng.integers(-4, 9, 3), rng.integers(0, 2, 3)
    pairs = list(zip(columns, lags, strict=True))
    expected = np.array([[values[c, t - k] if 0 <= t - k < 25 else np.nan for c, k in pairs] for t in range(25)])
    np.testing.assert_array_equal(lagged(values, lags, columns=columns), expected)
    complete = complete_times(values, lags, columns)
    np.testing.assert_array_equal(complete, np.flatnonzero(np.isfinite(expected).all(axis=1)))
    np.testing.assert_array_equal(lagged(values, lags, complete, columns), expected[complete])


def test_filling_keeps_what_is_known_and_needs_every_lag():
    paths = np.array([[1, 1, np.nan, np.nan, 10, np.nan], [np.nan, 1, np.nan, 2, 3, np.nan]])
    fill_forward(lambda earlier, _: earlier.sum(axis=1), paths, np.array([1, 2]), np.zeros(2, int))
    np.testing.assert_array_equal(paths, [[1, 1, 2, 3, 10, 13], [np.nan, 1, np.nan, 2, 3, 5]])


def test_the_companion_matrix_steps_the_state():
    assert (companion(np.array([2.0, 3, 4])) @ [1, 10, 100]).tolist() == [432, 1, 10]
