import json
import subprocess
import sys
from datetime import datetime
from functools import partial

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from simulators.panel import PanelModel, observe, rules
from tests.signals import autoregression, henon
from tsanalysis.forecasting.census import census_forecast, combine
from tsanalysis.forecasting.long import long_forecast
from tsanalysis.report.figures import images

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CHAOS = observe(PanelModel(rules.ricker, {"r": 2.9}), 63, noise=0.03).values
NOISE = np.random.default_rng(0).standard_normal(40)


def test_chaos_is_forecast_better_than_by_any_baseline():
    result = ts.forecast(CHAOS[:60], 3)
    assert np.all((result.low < CHAOS[60:]) & (CHAOS[60:] < result.high))
    assert result.errors["forecast"][0] < 0.4 * min(result.errors[name][0] for name in ("persistence", "mean", "ar"))
    assert result.as_good == () and result.predictable_steps == 3
    assert len(images(result.to_dict())) == 2


def test_it_says_when_the_mean_is_as_good():
    result = ts.forecast(NOISE, 2)
    assert "mean" in result.as_good and "did not clearly beat the mean" in repr(result)


def test_intervals_hold_about_nine_outcomes_in_ten():
    held = []
    for seed in range(50):
        values = np.exp(0.3 * autoregression(0.6, n=33, seed=seed))
        low, _, high = combine(values[:30], None, None, None).quantiles(values[:30], 3, 0)
        held.append((low < values[30:]) & (values[30:] < high))
    assert 0.83 < np.mean(held) < 0.97


def test_the_trial_sees_nothing_after_each_origin():
    altered = np.r_[CHAOS[:27], -50 * CHAOS[27:32]]
    fit = partial(combine, season=None, dimension=None, delay=None)
    first, second = (census_forecast(ts.Series(values), 2, 0, fit)[1] for values in (CHAOS[:32], altered))
    before = first.origins <= 27
    np.testing.assert_allclose(first.quantiles[before], second.quantiles[before])
    np.testing.assert_allclose(first.rivals[before], second.rivals[before])


def test_a_monthly_season_is_dated_and_carried_on():
    months = np.arange(52)
    truth = 100 * np.exp(np.sin(2 * np.pi * months / 12))
    result = ts.forecast(ts.Series(truth[:40] * np.exp(0.1 * NOISE), 1, "month", datetime(2000, 1, 1)), 12)
    assert result.times[0] == "2003-05-01" and result.settings["season"] == 12
    np.testing.assert_allclose(result.mean, truth[40:], rtol=0.2)


def test_steady_growth_is_carried_on():
    growth = 10 * 1.1 ** np.arange(35)
    np.testing.assert_allclose(ts.forecast(growth[:30] * np.exp(0.02 * NOISE[:30])).mean, growth[30:], rtol=0.15)


@pytest.mark.parametrize(
    "values",
    [
        np.where(NOISE > 0.8, np.round(9 * NOISE), 0),
        np.r_[np.zeros(20), 900, np.zeros(5)],
        np.r_[np.full(20, 3), 1, 2, 8],
        np.r_[CHAOS[:12], np.full(100, np.nan), CHAOS[12:24], np.nan, np.nan],
        np.where(np.arange(40) % 2, CHAOS[:40], np.nan),
        np.arange(25.0)[::-1],
        np.r_[CHAOS[:14], 0, 0, 1, 2],
        np.r_[CHAOS[:12], np.full(300, np.nan), 1],
        np.tile([1, 5], 12),
        CHAOS[:8] * 1e200,
        np.zeros(10),
        np.r_[np.zeros(900), np.abs(NOISE)],
        np.where(np.arange(3000) % 2, np.abs(autoregression(0.5, n=3000)), np.nan),
    ],
)
def test_awkward_counts_get_ordered_intervals_that_are_never_negative(values):
    result = ts.forecast(values, 4)
    assert np.all(
        (result.low >= 0) & (result.low <= result.mean) & (result.mean <= result.high) & (result.high < np.inf)
    )
    assert len(result.mean) == 4
    json.dumps(result.to_dict(), allow_nan=False)


def test_too_little_gives_a_reason_and_a_bad_horizon_an_error():
    assert "at least 8" in ts.forecast([1, 2, 3]).reason
    assert "ends in a gap" in ts.forecast(np.r_[NOISE, np.full(50, np.nan)]).reason
    with pytest.raises(ts.InputError, match="horizon"):
        ts.forecast(NOISE, 0)


def test_long_chaos_is_forecast_closely_even_past_a_final_gap():
    values = np.asarray(henon())
    np.testing.assert_allclose(ts.forecast(values[:-3], 3).mean, values[-3:], atol=0.03)
    np.testing.assert_allclose(ts.forecast(np.r_[values[:-3], np.nan], 2).mean, values[-2:], atol=0.03)


def test_long_linear_noise_gets_the_intervals_of_theory_at_any_horizon():
    values = autoregression(0.8, n=6000)
    result = ts.forecast(values, 1000)
    widths = (result.high - result.low) / (2 * 1.645 * values.std())
    assert widths[[0, 50, 999]] == pytest.approx([0.6, 1, 1], rel=0.2)
    assert "ar" in result.as_good


def test_a_long_forecast_imports_no_slow_library():
    code = (
        "import sys, numpy as np, tsanalysis as ts; ts.forecast(np.sin(np.arange(2000.0)));"
        "sys.exit(bool({'sklearn', 'statsmodels', 'pandas', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def ends(result):
    return np.array([result.low, result.mean, result.high])


@pytest.mark.parametrize(
    ("values", "horizons"),
    [
        (CHAOS[:21], (1, 6, 30)),
        (np.r_[np.cumsum(NOISE[:14]), np.nan, np.nan], (1, 23, 40)),
        (autoregression(0.9, n=1000), (1, 7, 45, 70)),
        (np.r_[np.asarray(henon())[:700], np.nan], (1, 36)),
    ],
)
def test_no_step_depends_on_the_horizon(values, horizons):
    *shorter, longest = (ends(ts.forecast(values, horizon)) for horizon in horizons)
    for each in shorter:
        np.testing.assert_array_equal(each, longest[:, : each.shape[1]])


@pytest.mark.parametrize("factor", [1e-300, 1e300])
def test_the_units_do_not_matter(factor):
    counts = np.random.default_rng(1).poisson(np.exp(1 + np.cumsum(0.4 * NOISE[:18]))).astype(float)
    np.testing.assert_allclose(ends(ts.forecast(counts * factor, 3)) / factor, ends(ts.forecast(counts, 3)), rtol=1e-4)


def test_a_level_that_has_shifted_is_mostly_followed():
    values = 100 * np.exp(0.1 * NOISE - (np.arange(40) >= 35))
    low, middle, high = np.log(combine(values, None, None, None).quantiles(values, 3, 0) / 100)
    assert np.all((low < -1) & (middle < -0.6) & (high < 0))


def test_a_species_that_is_gone_is_forecast_as_absent():
    values = np.r_[np.round(20 * np.exp(0.5 * NOISE[:20])), 4, 1, np.zeros(12)]
    assert not combine(values, None, None, None).quantiles(values, 3, 0)[1].any()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["walk", "collapse"])
def test_a_long_forecast_is_not_much_worse_than_any_baseline(kind, seed):
    values = np.cumsum(autoregression(n=1500, seed=seed))
    if kind == "collapse":
        values = autoregression(0.9, n=1500, seed=seed) - 0.05 * np.maximum(np.arange(1500) - 1000, 0)
    errors = {name: each.mean() for name, each in ts.forecast(values, 20).errors.items()}
    assert errors["forecast"] < 1.15 * min(errors.values())


def test_the_trial_of_a_long_series_sees_nothing_after_each_origin():
    values = autoregression(0.8, n=1000)
    first, second = (long_forecast(each, 9, None, None)[1] for each in (values, np.r_[values[:900], -values[900:]]))
    before = first.origins <= 900
    np.testing.assert_allclose(first.quantiles[before], second.quantiles[before], atol=0.02)
    assert not np.allclose(first.quantiles, second.quantiles, atol=0.02)


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.Index(range(2000, 2010), name="year"), pd.Index([2010, 2011], name="year")),
        (pd.date_range("2020-01-01", periods=10, freq="MS"), pd.DatetimeIndex(["2020-11-01", "2020-12-01"])),
    ],
)
def test_the_frame_is_indexed_by_years_or_dates(index, expected):
    result = ts.forecast(pd.Series(CHAOS[:10], index), 2)
    frame = result.to_frame()
    assert list(frame) == ["mean", "low", "high"] and frame.index.dtype.kind == expected.dtype.kind
    assert frame.index.tolist() == expected.tolist()
    np.testing.assert_array_equal(frame[["low", "mean", "high"]].T, ends(result))


def test_a_refusal_has_an_empty_frame():
    assert ts.forecast([1, 2, 3]).to_frame().shape == (0, 3)
