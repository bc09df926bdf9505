import numpy as np
import pytest
from statsmodels.tsa.ar_model import ar_select_order

from tests.signals import autoregression
from tsanalysis.signal.autoregression import fit_lags, order_by_aic, order_on_complete_rows, scores_by_order


@pytest.mark.parametrize("weights", [(0.0,), (0.6,), (1.3, -0.7)])
def test_the_order_and_the_fit_equal_those_of_statsmodels(weights):
    values = autoregression(*weights, n=120)
    theirs, order = ar_select_order(values, 12, ic="aic").model.fit(), order_on_complete_rows(values, 12)
    assert order == order_by_aic(values)
    np.testing.assert_allclose(fit_lags(values, order).weights, theirs.params, atol=1e-6)


def test_scores_peak_at_the_true_order_and_cover_the_same_values_despite_gaps():
    values = autoregression(1.3, -0.7, n=400)
    values[[50, 200]] = np.nan
    scores = scores_by_order(values, 6)
    assert np.argmax(np.nansum(scores, axis=1)) in (2, 3)
    assert (np.isnan(scores) == np.isnan(values)).all()


@pytest.mark.parametrize("n", [11, 25, 60, 400])
def test_short_walks_in_any_units_get_the_order_of_statsmodels(n):
    for walk in np.random.default_rng(n).standard_normal((5, n)).cumsum(axis=1):
        theirs = ar_select_order(walk, min(n // 5, 12), ic="aic").ar_lags or ()
        assert order_by_aic(walk) == order_by_aic(1e-7 * walk + 1) == len(theirs)
