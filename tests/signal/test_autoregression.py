import numpy as np
import pytest

from tests.signals import autoregression
from tsanalysis.signal.autoregression import Autoregression, fit_autoregression, on_complete_rows


@pytest.mark.parametrize("weights", [(0.0,), (0.6,), (1.3, -0.7)])
def test_the_fit_for_gappy_series_equals_statsmodels_on_unbroken_ones(weights):
    values = autoregression(*weights, n=120)
    theirs, ours = fit_autoregression(values), on_complete_rows(values, 12)
    np.testing.assert_allclose(
        [ours.intercept, ours.noise, *ours.slopes], [theirs.intercept, theirs.noise, *theirs.slopes], atol=1e-6
    )


def test_missing_lags_are_predicted_and_the_future_is_not_seen():
    model = Autoregression(0.0, np.array([0.5]), 1.0)
    np.testing.assert_allclose(model.ahead(np.array([1, 8, np.nan, 99]), np.array([2, 3]), 2), [[4, 2], [2, 1]])
    np.testing.assert_allclose(model.spreads(2), [1, np.sqrt(1.25)])
