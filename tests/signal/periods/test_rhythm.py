import numpy as np
import pytest

from tests.signals import autoregression
from tsanalysis.core.transform import standardise
from tsanalysis.signal.periods.rhythm import find_rhythm

TIMES = np.arange(3000)
NOISE = np.random.default_rng(0).standard_normal(3000)


@pytest.mark.parametrize("period", [2, 2.6, 3, 7.3, 12, 52.18, 365.25])
def test_the_period_of_a_steady_cycle(period):
    found = find_rhythm(standardise(np.cos(2 * np.pi * TIMES / period) + 0.2 * NOISE))
    assert found.periods == pytest.approx((period,), rel=0.01) and found.keeps_time and found.share > 0.8


def test_a_pulse_has_one_period_though_its_harmonics_are_as_strong():
    pulses = np.exp(-0.5 * ((TIMES % 41.3 - 10) / 1.2) ** 2) - 0.6 * np.exp(-0.5 * ((TIMES % 41.3 - 14) / 2) ** 2)
    assert find_rhythm(standardise(pulses + 0.01 * NOISE)).periods == pytest.approx((41.3,), rel=0.01)


def test_a_wandering_phase_is_one_cycle_that_does_not_keep_time():
    phases = np.cumsum(2 * np.pi / 20 + 0.06 * np.random.default_rng(0).standard_normal((20, 3000)), axis=1)
    found = [find_rhythm(standardise(wave)) for wave in np.sin(phases)]
    assert all(each.periods == pytest.approx((20,), rel=0.05) for each in found)
    assert sum(each.keeps_time for each in found) <= 2


def test_unrelated_lines_are_each_named():
    found = find_rhythm(standardise(np.sin(2 * np.pi * TIMES / 12.42) + 0.4 * np.sin(2 * np.pi * TIMES / 17.1)))
    assert found.periods == pytest.approx((12.42, 17.1), rel=0.002)


def test_two_lines_near_a_ratio_of_large_numbers_are_unrelated():
    found = find_rhythm(standardise(np.sin(0.37 * TIMES[:400]) + 0.7 * np.sin(0.37 * 1.618 * TIMES[:400])))
    assert found.periods == pytest.approx((16.98, 10.5), rel=0.005)


def test_the_split_lines_of_a_wandering_clock_are_one_cycle():
    phases = np.cumsum(2 * np.pi / 23 + 0.04 * np.random.default_rng(0).standard_normal((30, 2000)), axis=1)
    found = [find_rhythm(standardise(wave)) for wave in np.sin(phases) + 0.5 * np.sin(2 * phases + 1)]
    assert sum(len(each.periods) > 1 for each in found) <= 1


def test_red_noise_rarely_has_a_rhythm():
    reds = [
        autoregression(memory, n=n, seed=seed) for memory in (0, 0.7, 0.98) for n in (50, 1000) for seed in range(20)
    ]
    assert np.mean([find_rhythm(standardise(red)) is not None for red in reds]) < 0.05
