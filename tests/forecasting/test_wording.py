"""What is said of a forecast is true of its numbers."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import tsanalysis as ts
from tsanalysis.forecasting.forecast import Forecast
from tsanalysis.report.views import forecast as view

GOOD = Forecast(
    unit="year",
    mean=np.array([120.0, 130.0]),
    low=np.array([80.0, 70.0]),
    high=np.array([200.0, 260.0]),
    times=[2003.0, 2004.0],
    history=np.array([100.0, 90.0, 110.0]),
    history_times=[2000.0, 2001.0, 2002.0],
    errors={name: np.full(2, size) for name, size in (("forecast", 1), ("persistence", 2), ("mean", 3), ("ar", 1.01))},
    as_good=("ar",),
    predictable_steps=1,
    coverage=0.9,
    origins=20,
)


def test_the_lead_gives_the_reach_and_the_next_value():
    text = view.lead(GOOD.to_dict())
    assert "up to 1 year ahead." in text and text.endswith("for 2003 is 120 (90 % interval 80 to 200).")


def test_a_rival_that_did_better_is_said_to_have():
    data = replace(
        GOOD, errors={**GOOD.errors, "persistence": np.full(2, 0.5)}, as_good=("persistence", "ar")
    ).to_dict()
    assert "last value did better overall, with 50 % less error. A linear autoregression did about" in view.summary(
        data
    )
    assert "last value did better" in view.lead(data)
    assert "did better" not in view.summary(GOOD.to_dict())


@pytest.mark.parametrize("words", [view.summary, view.lead])
def test_poor_coverage_stands_beside_the_interval(words):
    assert "80 to 200, but past intervals held only 63 % of outcomes)" in words(replace(GOOD, coverage=0.63).to_dict())
    assert "held only" not in words(GOOD.to_dict())


def test_a_narrow_interval_keeps_its_ends_apart():
    close = {name: 5 + getattr(GOOD, name) / 1e5 for name in ("mean", "low", "high")}
    assert "5.0012 (90 % interval 5.0008 to 5.002)" in view.summary(replace(GOOD, **close).to_dict())


def test_nothing_absent_is_described():
    data = ts.forecast(np.ones(12)).to_dict()
    assert "band" not in view.about(data) and "Skill" not in view.about(data) and "cannot show" in view.lead(data)
    assert view.lead(ts.forecast([1, 2, 3]).to_dict()).startswith("There is no forecast: a forecast needs")


@pytest.mark.parametrize(("history", "scale"), [([100, 90, 110], "linear"), ([2, 40, 9000], "log")])
def test_counts_that_span_orders_of_magnitude_get_a_log_scale(history, scale):
    result, ax = replace(GOOD, history=np.array(history, float)), Figure().subplots()
    view.draw(result.to_dict(), ax)
    assert ax.get_yscale() == scale and ("logarithmic" in view.about(result.to_dict())) == (scale == "log")
