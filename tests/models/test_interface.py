"""What every model offers, against processes whose rule and noise are known."""

import json
import pickle
from functools import cache

import numpy as np
import pytest
from scipy import stats

import simulators
import tsanalysis as ts
from tests.signals import autoregression, henon
from tsanalysis.core.transform import Transform
from tsanalysis.models.level import WanderingLevel
from tsanalysis.models.linear import Autoregression

# x[t] = 0.9 x[t - 1] - 0.5 x[t - 2] + 3 e[t]
LINEAR = 3 * autoregression(0.9, -0.5, n=900)
PAST, LATER = LINEAR[:450], LINEAR[450:]
MODELS = {
    "gp": lambda: ts.GaussianProcess(dimension=2),
    "smap": lambda: ts.SMap(dimension=2),
    "local": lambda: ts.LocalPolynomial(dimension=2, delay=1),
    "narma": lambda: ts.Narma(lags=2, degree=2, transform="none"),
    "linear": lambda: Autoregression(order=2),
}
SAVED = ["gp", "smap", "local"]


@cache
def fitted(name):
    return MODELS[name]().fit(PAST)


@pytest.mark.parametrize("name", MODELS)
def test_draws_have_the_centre_and_the_spread_of_the_process(name):
    origins = np.arange(10, 450, 11)
    draws = np.array([fitted(name).draw(2, after=LATER[:origin], seed=origin) for origin in origins])
    first = 0.9 * LATER[origins - 1] - 0.5 * LATER[origins - 2]
    expected = np.column_stack([first, 0.9 * first - 0.5 * LATER[origins - 1]])
    assert np.mean((draws.mean(axis=1) - expected) ** 2) < 0.15 * np.mean(expected**2)
    assert draws.std(axis=1).mean(axis=0) == pytest.approx([3, 3 * np.hypot(1, 0.9)], rel=0.12)
    assert np.array_equal(fitted(name).draw(3, seed=5), fitted(name).draw(3, after=PAST, seed=5))
    assert not np.array_equal(fitted(name).draw(3, seed=5), fitted(name).draw(3, seed=6))


@pytest.mark.parametrize("name", MODELS)
def test_log_scores_are_densities_in_the_units_of_the_data(name):
    truth = stats.norm.logpdf(LATER[2:], 0.9 * LATER[1:-1] - 0.5 * LATER[:-2], 3)
    scores = fitted(name).log_scores(LATER)
    assert np.isnan(scores[:2]).all() and scores[2:].mean() == pytest.approx(truth.mean(), abs=0.1)


def test_the_density_of_a_model_of_logarithms_adds_up_to_one():
    counts = 50 * np.exp(0.2 * PAST[:100])
    model, outcomes = ts.GaussianProcess(dimension=2).fit(counts), np.geomspace(0.1, 1e5, 400)
    densities = np.exp([model.log_scores([40, 60, outcome])[-1] for outcome in outcomes])
    assert model.transform_ == "log(x)" and np.trapezoid(densities, outcomes) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("name", ["gp", "smap", "local", "narma"])
def test_jacobians_are_those_of_henons_map(name):
    values = henon(400)
    # The S-map's own search stops at a theta of 8, whose wide fits blur a curved map.
    model = ts.SMap(dimension=2, theta=50) if name == "smap" else MODELS[name]()
    found = model.fit(values).jacobians(values)
    assert found.shape == (400, 2, 2) and np.isnan(found[:2, 0]).all() and (found[:, 1] == [1, 0]).all()
    truth = np.column_stack([-2.8 * values[1:-1], np.full(398, 0.3)])
    assert np.median(np.abs(found[2:, 0] - truth)) < 0.1


def test_the_jacobians_of_an_ode_are_per_unit_of_time():
    wave = np.sin(0.1 * np.arange(600))
    model = ts.GlobalOde().fit(wave, step=0.05)
    np.testing.assert_allclose(model.jacobians(wave)[300], [[0, 1], [-4, 0]], atol=1e-3)
    with pytest.raises(ts.InputError, match="no noise"):
        model.draw(3)


@pytest.mark.parametrize("name", SAVED)
def test_a_saved_or_pickled_model_behaves_identically(name, tmp_path):
    series = np.array(simulators.simulate("henon", n=150, noise=0.02, missing=0.03))
    model = MODELS[name]().fit([series[:60], series[60:]])
    for copy in (ts.load_model(model.save(tmp_path / "model.json")), pickle.loads(pickle.dumps(model))):
        assert type(copy) is type(model) and copy.get_params() == model.get_params()
        learnt = {key: value for key, value in vars(model).items() if key.endswith("_")}
        assert learnt == {key: getattr(copy, key) for key in learnt}
        np.testing.assert_array_equal(copy.simulate(300), model.simulate(300))
        np.testing.assert_array_equal(copy.draw(3), model.draw(3))
        np.testing.assert_array_equal(copy.log_scores(series), model.log_scores(series))


@pytest.mark.parametrize("name", SAVED)
def test_a_saved_model_that_lacks_any_part_is_refused(name, tmp_path):
    stored = json.loads(fitted(name).save(path := tmp_path / "model.json").read_text())
    for lost in stored.keys() - {"written_by"}:
        path.write_text(json.dumps({key: value for key, value in stored.items() if key != lost}))
        with pytest.raises(ts.InputError):
            ts.load_model(path)


@pytest.mark.parametrize("name", ["gp", "smap", "local", "linear"])
def test_forecasts_from_origins_see_only_the_past(name):
    model = fitted(name)
    ahead = model.predict_from(LATER[:60], [20, 60], 3)
    assert ahead[0] == pytest.approx([model.predict(LATER[:30], horizon=k + 1)[20 + k] for k in range(3)])
    assert model.predict_from(PAST, [450], 3)[0] == pytest.approx(model.simulate(3))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("settings", [{"n": 0}, {"n": None}, {"n": 10**6, "paths": 10**6}, {"n": 2, "seed": -1}])
def test_bad_settings_of_a_draw_are_named(name, settings):
    with pytest.raises(ts.InputError, match=f"{[*settings][-1]} must"):
        fitted(name).draw(**settings)


@pytest.mark.parametrize("name", MODELS)
def test_draws_need_a_whole_state_to_start_from(name):
    with pytest.raises(ts.InputError, match="longer series"):
        fitted(name).draw(2, after=[1.0])


def test_an_autoregression_finds_its_weights_and_predicts_across_a_gap():
    model = Autoregression().fit(3 * autoregression(0.9, -0.5))
    assert model.slopes_ == pytest.approx([0.9, -0.5, *[0] * (len(model.slopes_) - 2)], abs=0.03)
    assert model.deviations(3) == pytest.approx(3 * np.sqrt(np.cumsum([1, 0.9**2, 0.31**2])), rel=0.03)
    across = model.predict_from([*PAST[:9], np.nan], [10], 1)[0, 0]
    assert across == pytest.approx(model.predict_from(PAST, [9], 2)[0, 1])


def test_an_autoregression_without_two_values_in_a_row_is_refused():
    assert "unbroken" in Autoregression(order=1).fit(np.where(np.arange(450) % 2, PAST, np.nan)).reason_


def test_a_wandering_level_sees_through_the_error_and_knows_its_doubt():
    level = np.cumsum(autoregression(n=600, seed=1))
    seen = level + np.sqrt(3) * autoregression(n=600, seed=2)
    model = WanderingLevel(transform=Transform.standardising(seen)).fit(seen)
    # The steady Kalman filter has a variance P = P 3 / (P + 3) + 1 before each value, whose error adds 3.
    best = np.sqrt((1 + np.sqrt(13)) / 2 + 3)
    assert np.std((model.predict(seen) - seen)[20:]) == pytest.approx(best, rel=0.07)
    assert model.draw(1, paths=4000).std() == pytest.approx(best, rel=0.1)
    assert model.log_scores(seen)[20:].mean() == pytest.approx(-stats.norm(scale=best).entropy(), abs=0.08)
