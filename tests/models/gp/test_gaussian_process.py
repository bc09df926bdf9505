import numpy as np
import pytest
from sklearn.base import clone

import tsanalysis as ts
from simulators.panel import PanelModel, observe, rules
from tsanalysis.models.gp import ensemble
from tsanalysis.models.gp.exponents import local_growth
from tsanalysis.models.gp.regression import fit_regression

RICKER = PanelModel(rules.ricker, {"r": 2.9})
MODELS = [ts.GaussianProcess(), ts.SMap(), ts.SMap(method="simplex")]


def test_regression_against_refits_and_finite_differences():
    rng = np.random.default_rng(0)
    inputs = rng.standard_normal((30, 2))
    fit = fit_regression(inputs, np.sin(2 * inputs[:, 0]) + 0.1 * rng.standard_normal(30))
    covariance = np.linalg.inv(fit.inverse)
    refit = covariance[0, 1:] @ np.linalg.solve(covariance[1:, 1:], fit.target[1:])
    assert fit.left_out()[0][0] == pytest.approx(fit.target[0] - refit)
    slopes = [(fit.mean(inputs + nudge) - fit.mean(inputs - nudge)) / 2e-5 for nudge in 1e-5 * np.eye(2)]
    np.testing.assert_allclose(fit.gradients(inputs), np.array(slopes).T, atol=1e-5)
    np.testing.assert_allclose(fit.drawn_gradients(inputs, 2000, rng).mean(axis=2), fit.gradients(inputs), atol=0.1)


def test_growth_of_a_linear_map_is_its_largest_root():
    slopes = np.tile([[1.0], [1.0]], (200, 1, 1))
    assert local_growth(slopes).mean() == pytest.approx(np.log((1 + 5**0.5) / 2), abs=1e-3)


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_new_values_are_predicted_and_gaps_skipped(model):
    model = clone(model).fit(observe(RICKER, 100, noise=0.01, missing=0.05).values)
    fresh = observe(RICKER, 50, noise=0, seed=9).values.copy()
    for horizon in (1, 2):
        assert np.nanmedian(np.abs(model.predict(fresh, horizon=horizon) - fresh)) < 0.1 * fresh.std()
    fresh[20] = np.nan
    assert np.isfinite(model.predict(fresh)[20]) and np.isnan(model.predict(fresh)[21])
    assert model.skill_ > 0.95 and model.simulate(200).std() == pytest.approx(RICKER.orbit.std(), rel=0.25)


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_no_lag_crosses_a_join(model):
    pairs = [observe(RICKER, 2, noise=0, seed=seed).values for seed in range(60)]
    model = clone(model).fit(pairs)
    assert model.dimension_ == 1 and model.skill_ > 0.98


@pytest.mark.parametrize("model", MODELS[:2], ids=repr)
def test_a_season_and_the_logarithm_are_reported(model):
    seasonal = PanelModel(rules.gompertz, {"a1": 0.2, "noise": 0.5, "season": 1.2}, (1.0, 1.0))
    model = clone(model).set_params(dimension=1).fit(ts.Series(observe(seasonal, 120).values, 0.5, "day"))
    assert (model.transform_, model.season_, model.trend_) == ("log(x)", 6, False)


@pytest.mark.parametrize("model", [*MODELS, ts.GaussianProcess(delay=10**9), ts.SMap(dimension=10**9)], ids=repr)
@pytest.mark.parametrize("values", [[1, 2, 3], [2.0] * 40, [1, np.nan, 2, np.nan] * 20])
def test_unusable_data_give_an_invalid_model(model, values):
    model = clone(model).fit(values)
    assert not model.valid_
    with pytest.raises(ts.InputError, match="not a valid model"):
        model.simulate(3)


def test_one_failed_fit_does_not_stop_the_rest(monkeypatch):
    def failing(inputs, target):
        if inputs.shape[1] == 2:
            raise np.linalg.LinAlgError
        return fit_regression(inputs, target)

    monkeypatch.setattr("tsanalysis.models.gp.map.fit_regression", failing)
    values = observe(RICKER, 60).values
    assert {member.map.dimension for member in ensemble.fit_ensemble(values)} == {1}
    assert ts.classify(values).label == "chaotic"
