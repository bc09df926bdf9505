"""The rules of thumb, and the network that weighs them."""

import numpy as np
import pytest

from tests.signals import autoregression
from tsanalysis.core.intervals import Z
from tsanalysis.core.transform import Transform
from tsanalysis.forecasting.learnt.network import REACH, learnt_quantiles
from tsanalysis.forecasting.learnt.rules import rules_of_thumb, running
from tsanalysis.forecasting.learnt.situation import situation

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

STATES = np.where(np.arange(60) % 11 == 7, np.nan, autoregression(0.7, n=60))
STEPS = np.array([1, 2, 13])


def inputs(states, time):
    return situation(states, np.zeros(len(states), bool), 4.0, np.array([time]), STEPS).inputs


@pytest.mark.parametrize("time", [8, 30, 45])
def test_the_network_is_told_nothing_of_later_states_or_of_the_units(time):
    np.testing.assert_allclose(inputs(7 * STATES[: time + 1] + 3, time), inputs(STATES, time), atol=1e-4)


def test_a_running_mean_fades_and_skips_gaps():
    np.testing.assert_allclose(running(np.array([4.0, np.nan, 9.0]), 0.5), [4, 4, (1 + 9) / 1.25])


@pytest.mark.parametrize("states", [np.tile([0.0, 3, 1, 1, -2, 5, 4], 12), 0.3 * np.arange(84.0)])
def test_some_rule_carries_on_a_repeat_or_a_line(states):
    guesses = rules_of_thumb(states[:70], STEPS, None)[0][-1]
    assert np.abs(guesses - states[69 + STEPS, None]).max(axis=0).min() < 1e-4


@pytest.mark.parametrize("slope", [0.0, 0.7, 1.0])
def test_the_network_nears_the_best_forecast_of_linear_noise(slope):
    from scipy.signal import lfilter

    runs = [lfilter([1], [1, -slope], autoregression(n=100, seed=seed)) for seed in range(12)]
    low, middle, high = np.array([learnt_quantiles(run, Transform.standardising(run), None)[:, 0] for run in runs]).T
    assert np.abs(middle - slope * np.array(runs)[:, -1]).mean() < 0.3
    assert np.mean(high - low) == pytest.approx(2 * Z, rel=0.15)


def test_a_final_gap_uses_up_its_reach():
    whole, late = (learnt_quantiles(np.r_[STATES, np.full(gap, np.nan)], Transform(), None) for gap in (0, 3))
    assert whole.shape == (3, REACH)
    np.testing.assert_array_equal(late, whole[:, 3:])
