import json
from datetime import datetime
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

import tsanalysis as ts
from tests.accuracy.changes import towards_a_fold
from tests.signals import autoregression, henon

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
NOISE = autoregression(0.5, n=200)


@pytest.mark.parametrize("estimator", [np.var, lambda x: x.var(), partial(np.nanvar, ddof=0)])
def test_a_plain_function_gets_each_window(estimator):
    found = ts.rolling(NOISE, estimator, 50, stride=30)
    assert found.values == pytest.approx([NOISE[start : start + 50].var() for start in range(0, 151, 30)])
    assert found.positions.tolist() == list(found.times) == list(range(25, 176, 30))
    assert np.isnan(found.low).all() and found.tau is None


def test_settings_are_passed_on():
    assert ts.rolling(NOISE, np.quantile, 200, q=0.9).values == pytest.approx([np.quantile(NOISE, 0.9)])


@pytest.mark.parametrize("estimator", [ts.lyapunov, lambda window: ts.lyapunov(window)])
def test_the_exponent_keeps_its_unit_and_refused_windows_are_gaps(estimator):
    values = np.r_[henon(2000), np.full(2000, np.nan), np.ones(2000)]
    found = ts.rolling(values, estimator, width=2000, stride=2000, step=0.5)
    assert found.low[0] < found.values[0] == pytest.approx(0.84, abs=0.1) and np.isnan(found.values[1:]).all()
    assert found.results[1] is None and "constant" in found.to_frame()["reason"].iloc[2]


def test_a_period_is_followed_through_time():
    times = np.arange(200)
    values = np.sin(2 * np.pi * times / np.where(times < 100, 5, 8)) + 0.2 * NOISE
    assert ts.rolling(values, ts.cycle, 100, stride=100).values == pytest.approx([5, 8], rel=0.03)


def test_any_field_of_a_result_can_be_followed():
    found = ts.rolling(np.r_[NOISE[:80], henon()[:80]], ts.classify, 80, stride=80, field="p_chaos")
    assert found.values[0] < 0.4 < 0.6 < found.values[1] and np.isnan(found.low).all()
    assert found.to_frame()["label"].tolist() == ["stochastic", "chaotic"]


def test_the_default_stride_bounds_the_windows():
    assert 25 <= len(ts.rolling(autoregression(), lambda x: x[0], 500).values) <= 30
    assert len(ts.rolling(NOISE, "variance", 100).values) == 101


def test_the_indicators_are_the_usual_ones():
    variance, memory = (ts.rolling(7 + 3 * NOISE, estimator, 60) for estimator in ("variance", ts.autocorrelation))
    assert variance.values == pytest.approx(pd.Series(3 * NOISE).rolling(60).var().dropna().to_numpy())
    assert memory.values[-1] == pytest.approx(ts.autocorrelation(NOISE[-60:]).correlation[1])
    assert variance.tau == pytest.approx(kendalltau(variance.positions, variance.values).statistic)


@pytest.mark.parametrize(("name", "truth"), [("variance", 1 / 0.64), ("autocorrelation", 0.6)])
def test_the_intervals_hold_on_red_noise(name, truth):
    found = ts.rolling(autoregression(0.6, n=20_000), name, 60, stride=60)
    assert 0.83 < np.mean((found.low <= truth) & (truth <= found.high)) < 0.96


def test_detrending_takes_out_a_line():
    plain, tilted = (ts.rolling(NOISE + slope * np.arange(200), "variance", 50, detrend=True) for slope in (0, 1))
    assert tilted.values == pytest.approx(plain.values)


@pytest.mark.parametrize("name", ["variance", "autocorrelation"])
def test_a_fold_is_foreseen_and_steady_noise_is_not(name):
    def warns(values):
        return ts.rolling(values, name, 100, stride=10, detrend=True).p_value <= 0.05

    assert np.mean([warns(towards_a_fold(1000, np.random.default_rng(seed))) for seed in range(10)]) >= 0.7
    assert np.mean([warns(autoregression(0.8, n=400, seed=seed)) for seed in range(40)]) <= 0.125


@pytest.mark.parametrize(
    "values",
    [
        np.zeros(60),
        np.r_[np.zeros(59), 1],
        np.arange(60),
        1e300 * NOISE,
        1e-300 * NOISE,
        np.r_[np.full(40, np.nan), NOISE[:50], np.full(90, np.nan), NOISE[:50]],
        np.where(np.arange(200) % 2, NOISE, np.nan),
        np.tile([0, 1], 40),
        ts.Series(NOISE, 1, "month", datetime(1990, 1, 1)),
    ],
)
@pytest.mark.parametrize("name", ["variance", "autocorrelation"])
def test_odd_series_give_a_curve_or_a_reason(values, name):
    found = ts.rolling(values, name, 20, detrend=True)
    json.dumps(found.to_dict(), allow_nan=False)
    assert bool(found.reason) != np.isfinite(found.values).any()
    assert ("No estimate" in repr(found)) == bool(found.reason) and len(found.to_frame()) == len(found.values)


def test_a_dated_curve_is_indexed_and_drawn_by_date():
    found = ts.rolling(ts.Series(NOISE, 1, "month", datetime(1990, 1, 1)), "variance", 24)
    assert found.to_frame().index[0] == pd.Timestamp("1991-01-01")
    assert found.plot().get_xlabel() == "date"


@pytest.mark.parametrize(
    ("estimator", "width", "settings", "words"),
    [
        ("skew", 20, {}, "must be a function"),
        (np.var, 201, {}, "series has 200"),
        (np.var, 0.5, {}, "width must be a whole number"),
        (np.var, 20, {"stride": 0}, "stride must be"),
        (np.sort, 20, {}, "one number"),
        ("variance", 20, {"ddof": 1}, "not ddof"),
        ("variance", 20, {"detrend": "yes"}, "True or False"),
        (ts.autocorrelation, 50, {"field": "size"}, "one of .*band"),
    ],
)
def test_bad_input_is_named(estimator, width, settings, words):
    with pytest.raises(ts.InputError, match=words):
        ts.rolling(NOISE, estimator, width, **settings)
