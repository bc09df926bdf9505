import numpy as np
import pytest

import tsanalysis as ts
from tests.signals import NOISES, food_chain, henon, lorenz, simulated, with_noise

TIME = np.arange(5000)


@pytest.mark.parametrize(
    ("values", "truth", "tolerance"),
    [
        (lorenz(), 2.05, 0.1),
        (henon(17_500), 1.21, 0.05),
        (np.sin(TIME / 7), 1, 0.05),
        (np.sin(2 * np.pi * TIME / 50), 1, 0.05),
        (np.sin(2 * np.pi * TIME / 37.3), 1, 0.05),
        (food_chain(2.39), 1, 0.1),
    ],
    ids=["lorenz", "henon", "sine", "sine in step with the samples", "sine nearly in step", "cycle of period 4"],
)
def test_known_dimensions(values, truth, tolerance):
    found = ts.correlation_dimension(values)
    assert found.value == pytest.approx(truth, abs=tolerance)
    assert found.low < found.value < found.high
    assert found.low <= truth <= found.high


@pytest.mark.parametrize("name", NOISES)
def test_noise_gets_no_dimension(name):
    found = ts.correlation_dimension(NOISES[name])
    assert found.value is None
    assert found.reason


def test_the_interval_of_a_thin_chaotic_flow_reaches_two():
    found = ts.correlation_dimension(food_chain(2.901, 8000))
    assert 1.4 < found.low < 2 <= found.high < 2.3


def test_a_chaotic_flow_that_noise_flattens_below_two_is_refused():
    found = ts.correlation_dimension(with_noise(food_chain(2.901, 8000), 0.02))
    assert found.value is None and "dimension 1 or at least 2" in found.reason


def test_a_long_cycle_is_not_taken_for_the_sheet_that_it_seems_from_afar():
    found = ts.correlation_dimension(food_chain(2.40))
    assert found.value is None and "dimension 1 or at least 2" in found.reason


def test_a_high_dimension_is_given_when_noise_cannot_imitate_it():
    found = ts.correlation_dimension(henon(12_000) + simulated("ikeda", 12_000))
    assert 2.4 < found.low < 1.21 + 1.69 < found.high


def test_sums_of_uniform_noise_follow_the_closed_form():
    found = ts.correlation_dimension(10 * np.random.default_rng(0).random(4000), delay=1)
    share = np.minimum(found.radii / 10, 1)
    for dimension in (1, 3):
        np.testing.assert_allclose(found.sums[dimension - 1], (2 * share - share**2) ** dimension, atol=0.02)
