import numpy as np
import pytest
import sympy

import simulators
import tsanalysis as ts
from simulators.published_orbits import LESLIE_GOWER_ORBITS
from tsanalysis.models.polynomial import likeness
from tsanalysis.models.polynomial.flows import derivative_weights

A, B, C = 0.2, 0.2, 5.7
# Rössler's equations with x = y' - A y and z = -y - x' eliminated.
ROSSLER_TERMS = {
    "1": -B,
    "y": -C,
    "y'": A * C - 1,
    "y''": A - C,
    "y^2": -A,
    "y y'": A**2 + 1,
    "y y''": -A,
    "y'^2": -A,
    "y' y''": 1,
}


@pytest.fixture(scope="module")
def rossler():
    values = simulators.simulate("rossler", observe="y", n=4100, step=0.05).to_numpy()
    return values, ts.GlobalOde().fit(values[:4000], step=0.05)


def test_derivatives_of_a_polynomial_are_exact():
    samples = np.polyval([1, -2, 3, 4, 5], np.arange(-5, 6) / 2)
    assert derivative_weights(11, 7, 4, 2.0) @ samples == pytest.approx([5, 4, 6, -12])


def test_rosslers_equation_is_recovered_from_y(rossler):
    _, model = rossler
    assert model.terms_ == pytest.approx(ROSSLER_TERMS, abs=0.005)
    assert model.exponents_ == pytest.approx([0.0719, 0, -5.39], rel=0.1, abs=0.002)


def test_runs_and_predictions_keep_time_with_the_data(rossler):
    values, model = rossler
    assert model.simulate(100) == pytest.approx(values[4000:], abs=0.01)
    predicted = model.predict(values, horizon=10)
    assert np.isnan(predicted[:10]).all() and predicted[40:] == pytest.approx(values[40:], abs=0.01)


def test_exports(rossler):
    equation, t = rossler[1].to_sympy(), sympy.Symbol("t", real=True)
    y = sympy.Function("y")(t)
    assert equation.lhs == y.diff(t, 3)
    assert float(equation.rhs.coeff(y.diff(t, 2)).coeff(y.diff(t))) == pytest.approx(1, abs=0.005)
    assert rossler[1].to_latex().startswith(r"\frac{d^{3}}{d t^{3}}")


@pytest.mark.parametrize("scale", [3, 1e-200, 1e200])
def test_gaps_replicates_and_units_hide_no_oscillator(scale):
    wave = scale * np.sin(0.1 * np.arange(900))
    wave[[0, 300, 301, 899]] = np.nan
    model = ts.GlobalOde().fit([wave[:500], wave[530:]], step=0.05)
    assert model.terms_ == pytest.approx({"y": -4}, rel=1e-4) and model.validation_.behaviour == "regular"


def test_the_food_chain_shares_more_orbits_than_the_papers_model():
    model = ts.GlobalOde().fit(simulators.simulate("leslie-gower", observe="y", n=4000, step=0.25))
    assert ts.shared_orbits(model.simulate(540_000)[::4], LESLIE_GOWER_ORBITS).count > 27


def test_a_periodic_window_does_not_pass_for_chaotic_data(monkeypatch):
    chaos = simulators.simulate("rossler", observe="x", n=5000, step=0.1)
    assert "stays bounded, but differs from the data" in ts.GlobalOde().fit(chaos).reason_
    # Only the closer match that is asked of regular runs keeps such a window out.
    monkeypatch.setattr(likeness, "_TOLERANCES_IF_REGULAR", likeness._TOLERANCES)
    assert ts.GlobalOde().fit(chaos).validation_.behaviour == "regular"


def test_a_cycle_is_regular_and_one_wrong_count_does_not_make_it_chaotic():
    wave = np.sin(0.2 * np.arange(500)) + 0.3 * np.sin(0.4 * np.arange(500))
    assert ts.GlobalOde().fit(wave).validation_.behaviour == "regular"
    wave[257] += 0.4
    assert ts.GlobalOde().fit(wave).reason_.endswith("stays bounded, but differs from the data in return map")


def test_a_map_is_refused():
    model = ts.GlobalOde().fit(simulators.simulate("henon", n=500))
    assert not model.valid_ and "try Narma" in model.reason_


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"window": 8}, "odd"), ({"dimension": 1}, "from 2 to 6"), ({"dimension": 6, "degree": 40}, "candidate terms")],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ts.InputError, match=message):
        ts.GlobalOde(**settings).fit(np.sin(np.arange(500) / 5))
