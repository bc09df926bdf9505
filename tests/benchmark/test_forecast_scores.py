import sys

import numpy as np
import pytest

import tsanalysis as ts
from tsanalysis.benchmark.forecast_scores import FORECASTERS, last_value, own, pasts_of, score

GROWTH = [ts.Series(np.exp(np.arange(20.0)))]


def test_errors_are_logarithmic_in_spreads_of_the_past():
    scores = score(GROWTH, last_value(pasts_of(GROWTH, [0.5, 0.9]), 3), [0.5, 0.9])
    expected = [np.array([1, 2, 3]) / np.arange(10).std(), np.array([1, 2, np.nan]) / np.arange(18).std()]
    np.testing.assert_allclose(scores.errors[0], expected)
    np.testing.assert_array_equal(scores.held[0], [[0, 0, 0], [0, 0, np.nan]])


def test_what_is_scored_is_what_a_user_gets():
    past = ts.Series(np.random.default_rng(0).poisson(2, 14))
    result = ts.forecast(past, 2)
    np.testing.assert_array_equal(own([past], 2)[0], [result.low, result.mean, result.high])


@pytest.mark.parametrize(("name", "module"), [("Chronos-2", "chronos"), ("AutoETS", "statsforecast.models")])
def test_a_missing_peer_names_the_extra(name, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ts.InputError, match=r"\[benchmark\]"):
        FORECASTERS[name](GROWTH, 1)
