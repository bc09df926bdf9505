"""The trend against known slopes, and against noise that imitates one."""

import json

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from tests.signals import autoregression
from tsanalysis.report.views import trend as view

pytestmark = pytest.mark.filterwarnings("error")
YEARS = np.arange(60)
FALLING = np.round(5000 * np.exp(-0.03 * YEARS + 0.15 * autoregression(n=60)))


def test_counts_are_told_in_per_cent_a_year():
    found = ts.trend(ts.Series(FALLING, unit="year", start=1950))
    assert found.logarithmic and found.direction == "down" and found.share > 0.8
    assert -0.04 < found.low < -0.03 < found.high < -0.02
    assert view.brief(found.to_dict()) == f"{100 * np.expm1(found.value):.2g} % a year"
    assert "is falling" in view.lead(found.to_dict()) and view.has_news(found.to_dict())


def test_a_dated_signal_with_a_season_and_gaps_is_told_in_its_units_a_year():
    days = np.arange(3650)
    values = 10 * np.sin(2 * np.pi * days / 365.25) + 0.5 * days / 365.25 + autoregression(0.5, n=3650)
    values[(days < 1800) & (days % 365 < 120)] = np.nan
    found = ts.trend(pd.Series(values, pd.date_range("2000", periods=3650)))
    assert not found.logarithmic and (found.per, found.per_length) == ("year", 365.25)
    assert 0.4 < 365.25 * found.low < 0.52 and 0.48 < 365.25 * found.high < 0.6


@pytest.mark.parametrize(("weights", "most"), [((1.0,), 12), ((0.9,), 5), ((1.4, -0.75), 3)])
def test_walks_red_noise_and_cycles_seldom_get_a_trend(weights, most):
    found = [ts.trend(autoregression(*weights, n=50, seed=seed)).direction for seed in range(60)]
    assert 60 - found.count(None) <= most


def test_zeros_do_not_flatten_the_slope_of_small_counts():
    counts = np.random.default_rng(0).poisson(0.6 * np.exp(np.arange(900) / 600), (16, 900))
    assert np.mean([ts.trend(row).value for row in counts]) == pytest.approx(1 / 600, rel=0.08)


def test_a_fall_that_chance_could_make_is_not_denied():
    walk = next(
        t for s in range(50) if not (t := ts.trend(autoregression(1.0, n=40, seed=s))).direction and t.share > 0.4
    )
    assert "by chance" in view.lead(walk.to_dict()) and view.brief(walk.to_dict()) == "none clear"


@pytest.mark.parametrize("size", [1e-300, 7.0, 1e300])
def test_units_offset_step_and_outer_gaps_change_only_what_they_should(size):
    plain, own = ts.trend(FALLING), ts.trend(FALLING, logarithmic=False)
    assert ts.trend([np.nan, *FALLING * size, np.nan], step=2).low == pytest.approx(plain.low / 2, rel=1e-4)
    assert ts.trend((FALLING - 9000) * size).high / size == pytest.approx(own.high, rel=1e-4)


@pytest.mark.parametrize(
    "values",
    [
        [1, 2, 3],
        [4, 1, 3, 5, 2],
        [0] * 30,
        np.arange(30),
        2.0 ** np.arange(30),
        np.eye(1, 50, 20)[0],
        [0, 1] * 30,
        [*FALLING, *[np.nan] * 100_000, 3, np.nan, 4],
        np.sin(np.arange(1_000_000) / 50),
    ],
)
def test_odd_series_get_an_answer_or_a_reason(values):
    data = json.loads(json.dumps(ts.trend(values).to_dict(), allow_nan=False))
    assert data["reason"] or data["low"] <= data["value"] <= data["high"]
    assert view.lead(data).endswith(".") and len(view.brief(data)) < 25 and len(data["times"]) <= 400


def test_negative_values_have_no_logarithm():
    with pytest.raises(ts.InputError, match="logarithmic=False"):
        ts.trend(FALLING - 9000, logarithmic=True)
