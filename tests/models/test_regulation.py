"""Regulation against known rules, and against walks that counting error disguises."""

import json

import numpy as np
import pytest
from statsmodels.tsa.statespace.sarimax import SARIMAX

import tsanalysis as ts
from tests.signals import autoregression, ricker_site
from tsanalysis.models.regulation.gompertz import Gompertz
from tsanalysis.report.views import regulation as view

LYNX = ts.example("lynx")


def test_the_filter_and_the_covariances_give_the_likelihood_of_statsmodels():
    values = autoregression(0.6, n=40)
    values[[5, 6, 20]] = np.nan
    seen = np.flatnonzero(np.isfinite(values))
    models = Gompertz(np.array([0.8, -0.4, 0.99]), np.array([-0.7, 0.3, 0.0]), np.array([0.1, 0.9, 0.5]))
    squares, volumes = models.whitened(values[:, None])
    peer = SARIMAX(values, order=(2, 0, 0), measurement_error=True)
    expected = [
        peer.loglike(np.array(row)) for row in zip(*models.weights, models.error / 2, models.shock, strict=True)
    ]
    assert -(squares[:, 0, 0] + volumes + len(seen) * np.log(2 * np.pi)) / 2 == pytest.approx(expected)
    covariances = models.autocovariances(40).T
    assert np.linalg.slogdet(covariances[:, np.abs(seen[:, None] - seen)])[1] == pytest.approx(volumes)
    assert 2 * (covariances[:, 0] - covariances[:, 1]) == pytest.approx(1)


def test_the_lynx_is_regulated_with_a_delay_and_has_the_trend_of_its_own_section():
    found = ts.regulation(LYNX)
    assert found.regulated is True and found.p_value < 0.01 and found.feedback == "delayed"
    assert found.delayed_low < -0.75 < found.delayed_high < -0.5 and found.counting_error_high < 0.2
    assert found.trend.to_dict() == ts.trend(LYNX).to_dict()
    assert "with a delay" in view.lead(found.to_dict()) and found._repr_html_().count("<img") == 2


def test_walks_with_error_are_seldom_regulated_though_a_regression_says_so():
    called, naive = 0, 0
    for seed in range(30):
        logs = 0.03 * autoregression(1.0, n=30, seed=seed) + 0.2 * autoregression(n=30, seed=100 + seed)
        called += ts.regulation(np.exp(logs)).regulated
        naive += np.corrcoef(logs[:-1], np.diff(logs))[0, 1] < -0.4
    assert called <= 3 and naive >= 27


def test_counting_error_is_told_from_the_process():
    found, shares = [], []
    for seed in range(0, 10, 2):
        logs, errors = 0.2 * autoregression(1.4, -0.75, n=200, seed=seed), 0.25 * autoregression(n=200, seed=seed + 1)
        found.append(ts.regulation(np.exp(logs + errors)))
        shares.append(np.diff(errors).var() / np.diff(logs + errors).var())
    assert (
        sum(f.counting_error_low < share < f.counting_error_high for f, share in zip(found, shares, strict=True)) >= 4
    )
    medians = np.median([(f.direct, f.delayed, f.counting_error) for f in found], axis=0)
    assert medians == pytest.approx((0.4, -0.75, np.median(shares)), abs=0.1)


def test_a_curved_rule_is_not_taken_for_delay_or_error():
    found = ts.regulation(ricker_site(3.0, 120, seed=0))
    assert found.curved and found.feedback == "direct" and found.counting_error_high < 0.1
    assert "at most" in repr(found)


@pytest.mark.parametrize(("unit", "step", "period"), [("month", 1, 12), ("sample", 1, 12), ("month", 6, 2)])
def test_a_season_is_not_regulation(unit, step, period):
    logs = np.cos(2 * np.pi * np.arange(96) / period) + 0.1 * autoregression(1.0, n=96)
    found = ts.regulation(ts.Series(np.exp(logs), unit=unit, step=step))
    assert found.regulated is False and found.feedback is None and "season taken out" in found.settings
    assert "do not show" in view.lead(found.to_dict()) and "no proof" in repr(found)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [1e-300, 1e300])
def test_gaps_zeros_and_units_do_no_harm(size):
    counts = np.floor(LYNX.values / 100)
    counts[[0, 30, 31, 32, 70, 113]] = np.nan
    plain, scaled = ts.regulation(counts), ts.regulation(counts * size)
    assert plain.feedback == "delayed" and "zero" in plain.notes[0]
    assert (scaled.p_value, scaled.delayed) == pytest.approx((plain.p_value, plain.delayed), abs=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ([1, 2, 3], "at least 12"),
        ([0] * 30, "constant"),
        (LYNX.values - 500, "no abundance"),
        (np.eye(1, 50, 20)[0], "zero"),
        (2.0 ** np.arange(30), "never varies"),
        (np.where(np.arange(114) % 2, LYNX.values, np.nan), "successive"),
        (2 + np.sin(np.arange(1_000_000) / 50), "for a census"),
    ],
)
def test_what_cannot_show_regulation_is_refused(values, reason):
    found = ts.regulation(values)
    assert found.regulated is None and reason in view.lead(found.to_dict())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "values",
    [
        [1, 5] * 15,
        [1, 5, 9] * 10,
        1 + 1e6 * np.eye(1, 300, 5)[0],
        np.arange(12),
        [*LYNX.values[:20], *[np.nan] * 900, 5],
    ],
)
def test_odd_counts_get_ordered_intervals(values):
    data = json.loads(json.dumps(ts.regulation(values).to_dict(), allow_nan=False))
    assert all(data[f"{key}_low"] <= data[f"{key}_high"] for key in ("direct", "delayed", "counting_error"))
    assert view.summary(data).endswith(".")
