"""Forecasts with drivers and replicates."""

import json

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from tests.signals import ricker_site, weather_driven
from tsanalysis.forecasting.accompanied import accompanied_census, fitted_census, prepared
from tsanalysis.forecasting.census import combine
from tsanalysis.models.company.sites import Company

COUNTS, RAIN, WIND = weather_driven(63)


def error(result):
    return result.errors["forecast"][0]


@pytest.fixture(scope="module")
def alone():
    return ts.forecast(COUNTS[:60], 3)


@pytest.fixture(scope="module")
def driven():
    return ts.forecast(COUNTS[:60], 3, drivers={"rain": RAIN[:60], "wind": WIND[:60]})


def test_a_real_driver_is_kept_and_a_useless_one_named(alone, driven):
    assert driven.drivers == ("rain",) and list(driven.dropped) == ["wind"]
    assert error(driven) < 0.7 * error(alone)
    assert any("wind" in note for note in driven.notes)
    assert json.loads(json.dumps(driven.to_dict()))["drivers"] == ["rain"]


def test_with_nothing_kept_the_forecast_is_that_of_the_series_alone(alone):
    drivers = {"wind": WIND[:60], "flat": np.ones(60), "copy": np.log(COUNTS[:60]), "brief": RAIN[:6]}
    result = ts.forecast(COUNTS[:60], 3, drivers=drivers)
    assert set(result.dropped) == set(drivers) and not result.drivers
    np.testing.assert_array_equal([result.low, result.mean, result.high], [alone.low, alone.mean, alone.high])


def test_a_given_future_is_followed_and_an_unknown_one_widens_the_interval(driven):
    dry, wet = (ts.forecast(COUNTS[:60], 3, drivers={"rain": np.r_[RAIN[:60], [to] * 3]}) for to in (-1.5, 1.5))
    assert wet.low[1] > dry.high[1]
    assert np.log(driven.high / driven.low)[1] > 1.5 * np.log(wet.high / wet.low)[1]


def test_blank_rows_with_a_driver_are_the_future():
    table = pd.DataFrame(
        {"n": np.r_[COUNTS[:60], [np.nan] * 3], "rain": RAIN}, pd.Index(range(1950, 2013), name="year")
    )
    result = ts.forecast(table.n, 3, drivers=table[["rain"]])
    assert result.times == [2010, 2011, 2012]
    np.testing.assert_allclose(result.mean, COUNTS[60:], rtol=0.25)


def test_a_driver_is_matched_by_time_whatever_its_span_units_and_gaps(driven):
    counts = pd.Series(COUNTS[:60], pd.Index(range(1950, 2010), name="year"))
    rain = pd.Series(np.r_[WIND[:20], RAIN[:60]] * 1e6 - 5, pd.Index(range(1930, 2010), name="year"), name="rain")
    np.testing.assert_allclose(ts.forecast(counts, 1, drivers=rain).mean[0], driven.mean[0], rtol=0.03)
    assert ts.forecast(counts, 1, drivers=rain.drop([1960, 1975, 1976])).drivers == ("rain",)
    assert "no time" in ts.forecast(counts[:30], 1, drivers=rain[:15]).dropped["rain"]


def test_sites_of_any_size_share_a_rule():
    own, *others = (ricker_site(3.0, 26, seed) for seed in range(10))
    pooled, single = ts.forecast(own[:25], 1, replicates=[site[:25] for site in others]), ts.forecast(own[:25], 1)
    assert len(pooled.pooled) == 9 and error(pooled) < 0.7 * error(single)
    assert pooled.low[0] < own[25] < pooled.high[0]


def test_the_trial_sees_no_later_value_of_any_site_or_driver():
    def trial(factor):
        later = np.where(np.arange(40) < 30, 1, factor)
        own, other = ts.Series(COUNTS[:40] * later), weather_driven(40, seed=1)
        company = Company.of(own, [{"rain": RAIN[:40] * later}, {"rain": other[1] * later}], [other[0] * later])
        return accompanied_census(own, prepared(company, None, None, None), 1, 0)[1]

    first, second = trial(1), trial(3)
    before = first.origins <= 30
    np.testing.assert_allclose(first.quantiles[before], second.quantiles[before])


def test_no_step_depends_on_the_horizon():
    company = Company.of(ts.Series(COUNTS[:40]), {"rain": RAIN[:40]}, None)
    own, *others = (ricker_site(3.0, 20, seed) for seed in range(4))
    for each in (company, Company.of(ts.Series(own), None, others)):
        values, joint = each.own.values, prepared(each, None, None, None)
        mixture = fitted_census(each, joint, combine(values, None, None, None))
        assert not joint.is_alone
        for horizon in (1, 3):
            np.testing.assert_array_equal(
                mixture.quantiles(values, horizon, 0), mixture.quantiles(values, 6, 0)[:, :horizon]
            )


def test_a_long_series_uses_its_driver():
    counts, rain, wind = weather_driven(900)
    result = ts.forecast(counts, 2, drivers={"rain": rain, "wind": wind})
    assert result.drivers == ("rain",) and error(result) < 0.6 * error(ts.forecast(counts, 2))
    assert 0.78 < result.coverage <= 1
    further = ts.forecast(counts, 6, drivers={"rain": rain, "wind": wind})
    pd.testing.assert_frame_equal(result.to_frame(), further.to_frame()[:2], check_exact=True)


def test_a_long_series_borrows_analogues():
    own, *others = (ricker_site(3.0, 520, seed, noise=0.001) for seed in range(4))
    result = ts.forecast(own, 4, replicates=others)
    assert len(result.pooled) == 3 and result.errors["forecast"].sum() < ts.forecast(own, 4).errors["forecast"].sum()


@pytest.mark.parametrize(
    ("company", "message"),
    [
        ({"drivers": ["rain"]}, "not their names"),
        ({"drivers": 3}, "drivers: Pass the series"),
        ({"drivers": [{"rain": RAIN}] * 3, "replicates": [COUNTS]}, "3 tables of drivers for 2 sites"),
    ],
)
def test_a_mistaken_argument_is_explained(company, message):
    with pytest.raises(ts.InputError, match=message):
        ts.forecast(COUNTS, **company)
