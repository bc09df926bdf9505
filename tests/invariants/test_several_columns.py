"""The invariants of a reconstruction of several columns."""

import numpy as np
import pytest

import tsanalysis as ts
from tests.space.systems import TRUTH, correlated_noise, flow
from tsanalysis.signal.twins import linear_twins


@pytest.mark.parametrize("system", TRUTH)
@pytest.mark.parametrize("noise", [0, 0.02])
def test_three_variables_give_the_known_invariants(system, noise):
    states, (exponent, dimension) = ts.reconstruct(flow(system, noise=noise)), TRUTH[system]
    found = ts.lyapunov(states)
    assert found.value == pytest.approx(exponent, rel=0.2) and found.low < exponent < found.high
    assert found.settings["columns"] == ("x", "y", "z")
    if not noise:
        assert len(found.spectrum) == 3 and abs(found.spectrum[1]) < 0.2 * exponent
        # At the radii that data reach, Rössler's slope is near 1.8.
        assert ts.correlation_dimension(states).value == pytest.approx(
            dimension, abs=0.1 if system == "lorenz" else 0.25
        )
        assert ts.divergence(states).value == pytest.approx(exponent, rel=0.3)


def test_spare_coordinates_give_no_spurious_exponents():
    assert len(ts.lyapunov(ts.reconstruct(flow("lorenz"), dimension=6)).spectrum) == 3


@pytest.mark.parametrize("tool", [ts.lyapunov, ts.correlation_dimension, ts.divergence])
def test_the_units_of_a_column_do_not_matter(tool):
    table = flow("lorenz", 3000)
    found = tool(ts.reconstruct(table * [1e-6, 1, 1e9] + [5, -300, 0]))
    assert found.value == pytest.approx(tool(ts.reconstruct(table)).value, rel=0.01)


def test_each_column_may_have_its_own_gaps():
    table = flow("lorenz")
    states = ts.reconstruct(table.mask(np.random.default_rng(0).random(table.shape) < 0.02))
    found = ts.lyapunov(states), ts.correlation_dimension(states)
    assert [each.value for each in found] == pytest.approx(TRUTH["lorenz"], rel=0.15)


@pytest.mark.parametrize("weights", [(), (0.9,), (1.9, -0.97)])
def test_correlated_noise_gets_no_estimate(weights):
    states = ts.reconstruct(correlated_noise(*weights))
    for found in (ts.lyapunov(states), ts.correlation_dimension(states)):
        assert found.value is None and found.reason


def test_twins_keep_the_correlations_between_columns():
    columns = correlated_noise(0.9).to_numpy().T
    twin = linear_twins(columns)[0]
    np.testing.assert_allclose(np.corrcoef(twin), np.corrcoef(columns), atol=0.05)
    assert abs(np.corrcoef(twin[0], columns[0])[0, 1]) < 0.2
