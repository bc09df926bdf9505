import numpy as np
import pytest
from scipy.signal import welch
from statsmodels.tsa.stattools import acf

import tsanalysis as ts
from tests.signals import autoregression, with_noise


def test_spectrum_matches_scipy():
    values = autoregression(0.7, n=4096)
    found = ts.power_spectrum(values, step=0.5)
    window = np.hanning(514)[1:-1]
    frequencies, power = welch((values - values.mean()) / values.std(), 2.0, window, detrend=False)
    np.testing.assert_allclose(found.frequencies, frequencies[1:])
    np.testing.assert_allclose(found.power[:-1], power[1:-1])


def test_period_is_in_units_of_time_and_survives_gaps():
    values = with_noise(np.sin(2 * np.pi * np.arange(1000) / 23), 0.5)
    values[::7] = np.nan
    assert ts.power_spectrum(values, step=2).period == pytest.approx(46, rel=0.02)


@pytest.mark.parametrize("weights", [(), (0.9,)])
def test_noise_has_no_period(weights):
    assert ts.power_spectrum(autoregression(*weights)).period is None


def test_autocorrelation_matches_statsmodels():
    values = autoregression(0.8)
    found = ts.autocorrelation(values, max_lag=30)
    np.testing.assert_allclose(found.correlation, acf(values, nlags=30), atol=1e-12)
    assert found.decay == 5


def test_gaps_do_not_weaken_the_autocorrelation():
    values = autoregression(0.8, n=20_000)
    values[np.random.default_rng(1).random(len(values)) < 0.4] = np.nan
    np.testing.assert_allclose(ts.autocorrelation(values).correlation[:4], 0.8 ** np.arange(4), atol=0.03)


@pytest.mark.parametrize(("period", "n", "noise"), [(250, 5000, 0), (365.25, 7305, 0.5), (900, 3000, 0.3)])
def test_a_slow_cycle_has_its_period_and_a_peak_under_the_mark(period, n, noise):
    values = np.sin(2 * np.pi * np.arange(n) / period) + noise * autoregression(0.7, n=n)
    found = ts.power_spectrum(values)
    assert found.period == ts.cycle(values).period == pytest.approx(period, rel=0.02)
    assert (
        found.power.argmax() >= 2 and abs(found.frequencies[found.power.argmax()] - 1 / period) < found.frequencies[0]
    )


def test_a_spectrum_without_a_period_says_why():
    found = ts.power_spectrum(autoregression(0.9))
    assert found.reason is None and "red noise" in found.no_period and "red noise" in repr(found)
