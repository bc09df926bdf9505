import numpy as np
import pytest

import tsanalysis as ts
from simulators.panel import PanelModel, observe, rules
from tests.signals import autoregression
from tsanalysis.signal.surrogates import iaaft, nonlinear_gains, phase_surrogates, seasonal_surrogates, straight_trend

RICKER = PanelModel(rules.ricker, {"r": 2.9})


def test_surrogates_keep_the_values_and_nearly_the_spectrum():
    values = autoregression(1.3, -0.7, n=256)
    copies = iaaft(values, 5, np.random.default_rng(0))
    np.testing.assert_array_equal(np.sort(copies), np.tile(np.sort(values), (5, 1)))
    amplitudes = np.abs(np.fft.rfft(values))
    assert np.abs(np.abs(np.fft.rfft(copies)) - amplitudes).mean() < 0.1 * amplitudes.mean()


@pytest.mark.parametrize("n", [100, 101])
def test_phase_surrogates_keep_the_spectrum_and_nothing_else(n):
    values = 5 + autoregression(0.5, n=n)
    copies = phase_surrogates(values, 200, np.random.default_rng(0))
    np.testing.assert_allclose(np.abs(np.fft.rfft(copies)), np.tile(np.abs(np.fft.rfft(values)), (200, 1)))
    np.testing.assert_allclose(copies.mean(axis=1), values.mean())
    assert abs(np.corrcoef(values, copies)[0, 1:].mean()) < 0.03


def test_seasonal_surrogates_keep_the_gaps_and_each_months_mean_and_spread():
    wave = np.sin(2 * np.pi * np.arange(2400) / 12)
    values = 3 * wave + (1 + 0.7 * wave) * autoregression(0.3, n=2400)
    values[[5, 100, 101]] = np.nan
    copies = seasonal_surrogates(values, 12, 20, np.random.default_rng(0))
    assert (np.isnan(copies) == np.isnan(values)).all()
    ours, theirs = values.reshape(-1, 12), copies.reshape(-1, 12)
    np.testing.assert_allclose(np.nanmean(theirs, axis=0), np.nanmean(ours, axis=0), atol=0.2)
    np.testing.assert_allclose(np.nanstd(theirs, axis=0), np.nanstd(ours, axis=0), rtol=0.2)


def test_a_straight_trend_crosses_gaps():
    line = 2 + 0.3 * np.arange(30)
    np.testing.assert_allclose(straight_trend(np.where(np.arange(30) % 4, line, np.nan)), line)


def test_the_statistic_equals_two_plain_regressions():
    x = np.random.default_rng(0).standard_normal(40)
    a, b, target = x[1:-1], x[:-2], x[2:]
    linear = [np.ones(38), a, b]
    left = [
        np.linalg.lstsq(np.array(terms).T, target)[1][0] for terms in (linear, [*linear, a * a, a * b, b * b, a**3])
    ]
    assert nonlinear_gains(x[None], np.ones((40, 1)))[0] == pytest.approx(1 - left[1] / left[0], rel=1e-5)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_chaos_has_the_first_rank(missing):
    test = ts.surrogate_test(observe(RICKER, 60, missing=missing).values)
    assert test.nonlinear and test.p_value == 0.01


@pytest.mark.parametrize("distort", [np.asarray, np.exp])
def test_linear_noise_is_rarely_rejected(distort):
    tests = [ts.surrogate_test(distort(autoregression(0.7, n=50, seed=seed)), surrogates=39) for seed in range(60)]
    assert np.mean([test.nonlinear for test in tests]) <= 0.08


def test_seasonal_surrogates_tell_a_sharp_season_from_seasonal_chaos():
    season = 3 * (np.arange(180) % 12 / 12) ** 2
    quiet = ts.surrogate_test(season + 0.3 * autoregression(0.4, n=180), method="seasonal")
    forced = observe(PanelModel(rules.ricker, {"r": 2.8, "season": 0.3}), 180).values
    assert quiet.settings["period"] == 12 and quiet.nonlinear is False
    assert ts.surrogate_test(forced, method="seasonal", period=12).nonlinear


@pytest.mark.parametrize("method", ["iaaft", "seasonal"])
@pytest.mark.parametrize("values", [[1.0, 2.0] * 5, [3.0] * 50, [1.0, np.nan, np.nan, np.nan, np.nan, 2.0] * 30])
def test_too_little_gives_a_reason(values, method):
    test = ts.surrogate_test(values, method=method)
    assert test.p_value is None and test.reason


@pytest.mark.parametrize(
    "options", [{"method": "x"}, {"surrogates": 5}, {"period": 12}, {"method": "seasonal", "period": 1}]
)
def test_bad_settings(options):
    with pytest.raises(ts.InputError):
        ts.surrogate_test(autoregression(0.5, n=60), **options)
