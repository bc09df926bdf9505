import numpy as np
import pytest

from tsanalysis.kernels.delay_vectors import lag_offsets, project_lags

COLUMNS = np.random.default_rng(0).normal(size=(2, 60))
COLUMNS[1, 30] = np.nan
LAGS = [((0, 0),), ((1, 2), (0, 7), (1, -3)), tuple((lag % 2, lag) for lag in range(19))]


def naive(lags, times):
    padded = np.pad(COLUMNS, ((0, 0), (100, 100)), constant_values=np.nan)
    vectors = np.stack([padded[column, 100 + times - lag] for column, lag in lags], axis=-1)
    reached = times[..., None] - [lag for _, lag in lags]
    vectors[((reached < 0) | (reached >= 60)).any(axis=-1)] = np.nan
    return vectors


@pytest.mark.parametrize("lags", LAGS)
@pytest.mark.parametrize("size", [1, 7, 8, 9, 16, 17, 35])
@pytest.mark.parametrize("times", [np.arange(-4, 65), np.array([[59, 20], [20, 0], [-1, 41]]), np.arange(0)])
def test_projections_equal_the_table_times_the_basis(lags, size, times):
    basis = np.random.default_rng(size).normal(size=(size, len(lags))).T
    np.testing.assert_allclose(project_lags(COLUMNS, lags, basis, times), naive(lags, times) @ basis, atol=1e-13)


@pytest.mark.parametrize("lags", LAGS)
def test_offsets_equal_differences_of_the_table(lags):
    times = np.arange(-4, 65)
    others = np.random.default_rng(1).choice(times, (len(times), 5))
    expected = naive(lags, others) - naive(lags, times)[:, None]
    np.testing.assert_array_equal(lag_offsets(COLUMNS, lags, others, times), expected)
