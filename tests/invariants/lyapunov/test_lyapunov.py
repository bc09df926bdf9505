import numpy as np
import pytest

import tsanalysis as ts
from simulators.reference import REFERENCE_SERIES
from tests.signals import NOISES, food_chain, henon, lorenz, simulated, with_noise
from tsanalysis.invariants.lyapunov.local import local_exponents
from tsanalysis.invariants.lyapunov.spectrum import kaplan_yorke


def scores(noise):
    for reference in REFERENCE_SERIES:
        found = ts.lyapunov(with_noise(reference.simulate().to_numpy(), noise), step=reference.step)
        truth = reference.spectrum[0]
        yield abs(found.value / truth - 1), found.low <= truth <= found.high, (found.high - found.low) / 2 / truth


def test_reference_series():
    errors, held, half_widths = np.array(list(scores(0))).T
    assert (errors <= 0.15).sum() >= 11
    assert np.median(errors) <= 0.05
    assert held.sum() >= 10
    assert np.median(half_widths) <= 0.2


def test_reference_series_with_noise():
    assert sum(error <= 0.25 for error, _, _ in scores(0.02)) >= 10


@pytest.mark.parametrize("b1", [2.735, 2.901])
def test_spectrum_of_the_food_chain(b1):
    found = ts.lyapunov(food_chain(b1))
    assert len(found.spectrum) == 3
    assert abs(found.spectrum[1]) < 0.15 * found.value
    assert found.spectrum.sum() < 0
    assert 2 <= found.kaplan_yorke <= 2.1
    assert list(found.lengths) == [2**power for power in range(10)]
    assert found.local_spread[-1, 0] < found.local_spread[0, 0] / 10


def test_given_settings_are_used():
    found = ts.lyapunov(henon(), delay=1, dimension=2, neighbours=25, theiler=4)
    np.testing.assert_allclose(found.spectrum, [0.419, -1.623], rtol=0.08)
    assert found.settings | {"delay": 1, "dimension": 2, "neighbours": 25, "theiler": 4} == found.settings


@pytest.mark.parametrize("noise", [0, 0.03])
@pytest.mark.parametrize("b1", [2.28, 2.39])
def test_a_limit_cycle_has_a_zero_exponent(b1, noise):
    found = ts.lyapunov(with_noise(food_chain(b1), noise))
    assert -1e-3 < found.low < 0 < found.high < 1e-3


@pytest.mark.parametrize("name", NOISES)
def test_noise_gets_no_exponent(name):
    found = ts.lyapunov(NOISES[name])
    assert found.value is None
    assert "noise" in found.reason


def test_a_dying_oscillation_is_no_attractor():
    time = np.arange(4000)
    assert "transient" in ts.lyapunov(np.exp(-time / 500) * np.sin(time / 5)).reason


def test_scattered_gaps_in_a_flow_are_bridged_and_noted():
    values = lorenz().copy()
    values[np.random.default_rng(0).random(len(values)) < 0.05] = np.nan
    found = ts.lyapunov(values, step=0.02)
    assert found.value == pytest.approx(0.906, rel=0.15)
    assert "interpolated" in found.notes[0]


def test_a_short_series_gets_the_exponent_of_the_census_models():
    found = ts.lyapunov(with_noise(simulated("logistic", 80, r=3.9), 0.01))
    assert found.value == pytest.approx(0.496, abs=0.2)
    assert "at least 500 values" in found.notes[-1]


@pytest.mark.parametrize(("values", "step", "truth"), [(henon(), 1, 0.419), (lorenz(), 0.02, 0.906)])
def test_divergence_curve_agrees_roughly(values, step, truth):
    assert ts.divergence(values, step=step).value == pytest.approx(truth, rel=0.2)


def test_the_interval_of_divergence_allows_for_noise():
    found = ts.divergence(with_noise(henon(), 0.02))
    assert found.value < 0.419 < found.high < 0.7


def test_local_exponents_are_singular_values_of_unbroken_products():
    jacobians = np.random.default_rng(0).normal(size=(13, 3, 3))
    local = local_exponents(jacobians, linked=np.arange(13) != 4)
    products = [np.linalg.multi_dot(jacobians[start : start + 4][::-1]) for start in (0, 5, 9)]
    expected = np.log(np.linalg.svd(products, compute_uv=False)) / 4
    assert list(local.lengths) == [1, 2, 4]
    np.testing.assert_allclose(local.means[2], expected.mean(axis=0))
    np.testing.assert_allclose(local.spreads[2], expected.std(axis=0))


@pytest.mark.parametrize(("spectrum", "dimension"), [([1, 0, -4], 2.25), ([0, -1], 1), ([-1, -2], 0), ([1, 0], None)])
def test_kaplan_yorke(spectrum, dimension):
    assert kaplan_yorke(np.array(spectrum, dtype=float)) == dimension
