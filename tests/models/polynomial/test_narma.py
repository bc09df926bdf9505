import json

import numpy as np
import pandas as pd
import pytest
import sympy
from sklearn.base import clone

import simulators
import tsanalysis as ts
from simulators.published_orbits import LESLIE_GOWER_ORBITS
from tsanalysis.core.transform import Transform
from tsanalysis.models.polynomial.scaling import permitted_range

HENON_TERMS = {"1": 1, "y(k-1)^2": -1.4, "y(k-2)": 0.3}


def iterate(rule, n, noise=0.0, moving_average=(), seed=0):
    shocks = noise * np.random.default_rng(seed).uniform(-1.732, 1.732, n + 100)
    values = [0.1, 0.2, 0.3]
    for shock in np.convolve(shocks, [1, *moving_average])[: n + 100]:
        values.append(rule(values) + shock)
    return np.array(values[-n:])


def henon(y):
    return 1 - 1.4 * y[-1] ** 2 + 0.3 * y[-2]


HENON = iterate(henon, 600)


@pytest.fixture(scope="module")
def model():
    return ts.Narma().fit(HENON)


@pytest.mark.parametrize(
    ("rule", "terms", "exponent"),
    [
        (henon, HENON_TERMS, 0.419),
        (lambda y: 4 * y[-1] * (1 - y[-1]), {"y(k-1)": 4, "y(k-1)^2": -4}, np.log(2)),
        (lambda y: 3.5 * y[-1] * (1 - y[-1]), {"y(k-1)": 3.5, "y(k-1)^2": -3.5}, -0.8725),
        (lambda y: 1.76 - y[-2] ** 2 - 0.1 * y[-3], {"1": 1.76, "y(k-2)^2": -1, "y(k-3)": -0.1}, 0.225),
    ],
)
def test_planted_maps_are_recovered_term_for_term(rule, terms, exponent):
    fitted = ts.Narma().fit(iterate(rule, 500))
    assert fitted.terms_ == pytest.approx(terms, abs=1e-9)
    assert fitted.exponents_[0] == pytest.approx(exponent, abs=0.01)


@pytest.mark.parametrize("weights", [(0.6,), (0.5, -0.3)])
def test_moving_average_terms_are_recovered(weights):
    fitted = ts.Narma().fit(iterate(lambda y: 1 - 1.2 * y[-1] ** 2 + 0.3 * y[-2], 2000, 0.005, weights, seed=1))
    noise_terms = {f"e(k-{lag})": weight for lag, weight in enumerate(weights, 1)}
    assert fitted.terms_ == pytest.approx({**HENON_TERMS, "y(k-1)^2": -1.2, **noise_terms}, abs=0.05)
    assert fitted.valid_ and fitted.residual_tests_.passed


def test_residual_tests_notice_a_missing_moving_average():
    values = iterate(henon, 1000, 0.002, (0.6,))
    assert ts.Narma(terms=[(), (1, 1), (2,)]).fit(values).residual_tests_.passed is False


@pytest.mark.parametrize(
    "spoilt",
    [
        HENON.astype(np.float32),
        HENON.round(3),
        HENON + 0.01 * np.random.default_rng(0).normal(size=600),
        np.where(np.random.default_rng(0).random(600) < 0.2, np.nan, HENON),
        np.concatenate([[np.nan], HENON, [np.nan] * 3]),
        [HENON[i : i + 12] for i in range(0, 600, 30)],
    ],
    ids=["float32", "rounded", "noisy", "gaps", "gaps at the ends", "replicates"],
)
def test_the_terms_survive_imperfect_data(spoilt):
    fitted = ts.Narma().fit(spoilt)
    assert fitted.valid_ and fitted.terms_ == pytest.approx(HENON_TERMS, abs=0.01)


def test_a_rounded_map_on_the_edge_of_escape_keeps_its_terms():
    for n in (400, 450, 500):
        fitted = ts.Narma().fit(iterate(lambda y: 4 * y[-1] * (1 - y[-1]), n).round(5))
        assert fitted.valid_ and fitted.terms_ == pytest.approx({"y(k-1)": 4, "y(k-1)^2": -4}, abs=0.01)


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (-3, 1e4)])
def test_units_change_no_exponent(scale, offset):
    fitted = ts.Narma().fit(scale * HENON + offset, step=0.5)
    assert fitted.exponents_[0] == pytest.approx(0.419 / 0.5, rel=0.03)
    assert np.ptp(fitted.simulate(2000)) == pytest.approx(abs(scale) * np.ptp(HENON), rel=0.02)


def test_a_given_size_is_not_misled_by_the_greedy_ranking():
    assert ts.Narma(lags=2, degree=2, terms=3).fit(HENON).terms_ == pytest.approx(HENON_TERMS)


def test_predictions_and_runs_continue_the_data(model):
    future = iterate(henon, 610)[-10:]
    assert model.simulate(10) == pytest.approx(future) and model.predict(horizon=10) == pytest.approx(future)
    predicted = model.predict(HENON, horizon=3)
    assert np.isnan(predicted[:4]).all() and predicted[4:] == pytest.approx(HENON[4:], abs=1e-9)


def test_jacobians_and_exports(model):
    assert model.jacobians(HENON)[5] == pytest.approx(np.array([[-2.8 * HENON[4], 0.3], [1, 0]]))
    assert model.exponents_.sum() == pytest.approx(np.log(0.3))
    y, k = sympy.Function("y"), sympy.Symbol("k", integer=True)
    assert float(model.to_sympy().rhs.subs({y(k - 1): 2, y(k - 2): 1})) == pytest.approx(-4.3)
    assert "1.4 y^{2}" in model.to_latex() and "ERR" in str(model) and "1.4 y(k-1)^2" in str(model)
    assert sum(model.equation_.err) == pytest.approx(1)
    assert json.loads(json.dumps(model.to_dict(), allow_nan=False))["valid"]
    assert clone(model).get_params() == model.get_params()


def test_an_outside_input_is_found_and_needed():
    temperature = np.random.default_rng(0).uniform(-1, 1, 520)
    values = np.full(520, 0.4)
    for k in range(1, 520):
        values[k] = 3.6 * values[k - 1] * (1 - values[k - 1]) + 0.03 * temperature[k - 1]
    fitted = ts.Narma().fit(values[:500], inputs=pd.DataFrame({"temperature": temperature[:500]}))
    assert fitted.terms_ == pytest.approx({"y(k-1)": 3.6, "y(k-1)^2": -3.6, "u1(k-1)": 0.03})
    assert fitted.simulate(20, inputs=temperature[500:]) == pytest.approx(values[500:])
    with pytest.raises(ts.InputError, match="takes the inputs temperature"):
        fitted.simulate(20)
    with pytest.raises(ts.InputError, match="19 values, but 20"):
        fitted.simulate(20, inputs=temperature[501:])


@pytest.mark.parametrize(("observe", "papers"), [("x", 12), ("y", 23)])
def test_600_counts_give_the_food_chains_attractor(observe, papers):
    counts = simulators.simulate("leslie-gower", observe=observe, n=600, step=1.0)
    fitted = ts.Narma().fit(counts)
    run = fitted.simulate(30_000)
    assert np.ptp(run[-3000:]) == pytest.approx(np.ptp(counts), rel=0.2)
    assert fitted.exponents_[0] == pytest.approx(0.0217, rel=0.25)
    assert ts.shared_orbits(run, LESLIE_GOWER_ORBITS).count > papers


def test_an_exact_equation_that_escapes_is_not_valid():
    fitted = ts.Narma().fit(iterate(lambda y: 4.00002 * y[-1] * (1 - y[-1]), 60))
    assert fitted.terms_ == pytest.approx({"y(k-1)": 4.00002, "y(k-1)^2": -4.00002})
    assert not fitted.valid_ and "leaves the data's range" in fitted.reason_
    with pytest.raises(ts.InputError, match="not a valid model"):
        fitted.simulate(5)


def test_noisy_cycles_are_noise_driven_and_simulate_as_such():
    values = iterate(lambda y: 1.5 * y[-1] - 0.8 * y[-2], 400, noise=1.0)
    fitted = ts.Narma().fit(values)
    assert fitted.validation_.behaviour == "noise-driven"
    assert fitted.terms_ == pytest.approx({"y(k-1)": 1.5, "y(k-2)": -0.8}, abs=0.08)
    assert fitted.simulate(5000).std() == pytest.approx(values.std(), rel=0.2)
    assert abs(fitted.simulate(500, noise=False)[-1]) < 1e-6 and abs(fitted.predict(horizon=500)[-1]) < 1e-6


def test_a_model_of_logarithms_ignores_the_units():
    counts = np.exp(iterate(lambda y: 1.35 * y[-1] - 0.72 * y[-2], 150, noise=0.5))
    few, many = ts.Narma().fit(counts), ts.Narma().fit(1000 * counts)
    assert few.settings_["transform"] == "log" and many.simulate(20) == pytest.approx(1000 * few.simulate(20))


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (np.random.default_rng(0).normal(size=300), "as happens for noise"),
        (np.random.default_rng(3).lognormal(size=120), "as happens for noise|differs from the data"),
        (np.ones(100), "constant"),
        (np.where(np.arange(600) == 99, 999_999, HENON), "dwarfs the rest"),
        (HENON[:20], "too few"),
        (np.arange(100), "fewer than 4 times"),
        (np.where(np.arange(600) % 2, HENON, np.nan), "free of gaps"),
    ],
)
def test_data_that_hold_no_model_are_refused_with_a_reason(values, reason):
    fitted = ts.Narma().fit(HENON[:60]).fit(values)
    assert not fitted.valid_ and "No valid model" in str(fitted)
    with pytest.raises(ts.InputError, match=reason):
        fitted.simulate(1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"lags": 50, "degree": 8}, "1,916,797,311 candidate terms"),
        ({"lags": 0}, "lags must be"),
        ({"lags": 600}, "too long"),
        ({"degree": 1.5}, "degree must be"),
        ({"lags": 1, "degree": 1, "terms": 3}, "give only 2"),
        ({"terms": [1, 2]}, "tuple of lags"),
        ({"transform": "log"}, "cannot take the value"),
        ({"transform": "exp"}, "must be one of"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ts.InputError, match=message):
        ts.Narma(**settings).fit(HENON)


def test_the_peaks_of_a_valid_model_are_like_the_datas_in_their_own_units():
    lynx = ts.example("lynx")
    of_logarithms = ts.Narma(lags=2, degree=1, terms=3, transform="log").fit(lynx)
    assert not of_logarithms.valid_ and "peaks" in of_logarithms.reason_
    found = ts.Narma().fit(lynx)
    assert found.valid_ and found.simulate(4000).max() < 2.5 * lynx.values.max()
    assert "On square roots" in repr(found.residual_tests_) and "highest peak" in " ".join(found.validation_.notes)


def test_the_bounds_of_a_run_on_logarithms_are_widened_in_the_datas_units():
    scaling = Transform.exact(counts := np.array([1.0, 30.0, 1001.0]), "log", centred=True)
    assert scaling.inverse(np.array(permitted_range(counts, scaling)))[1] == pytest.approx(1301)
