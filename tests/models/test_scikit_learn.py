"""The five models in scikit-learn's searches."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.metrics import r2_score
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit, cross_val_score
from sklearn.utils import estimator_html_repr

import tsanalysis as ts
from tests.signals import autoregression, henon

HENON, WAVE, NOISE = np.array(henon(240)), np.sin(0.3 * np.arange(360)), autoregression(n=120)
MODELS = {
    "gp": (ts.GaussianProcess(dimension=2), HENON[:120]),
    "smap": (ts.SMap(dimension=2), HENON),
    "local": (ts.LocalPolynomial(dimension=2, delay=1), HENON),
    "narma": (ts.Narma(lags=2, degree=2, terms=3), HENON),
    "ode": (ts.GlobalOde(dimension=2, degree=1), WAVE),
}
FOLDS = TimeSeriesSplit(2)


def scores(model, series, y=None, cv=FOLDS, **settings):
    return cross_val_score(model, series, y, cv=cv, error_score="raise", **settings)


@cache
def fitted(name):
    model, values = MODELS[name]
    return clone(model).fit(values)


@pytest.mark.parametrize("name", MODELS)
def test_every_model_scores_well_on_a_rule_and_a_named_scorer_agrees(name):
    model, values = MODELS[name]
    found = scores(model, values)
    assert (found > 0.9).all()
    assert scores(model, values[:, None], values, scoring="r2") == pytest.approx(found)


@pytest.mark.parametrize(
    "form",
    [
        list,
        pd.Series,
        pd.DataFrame,
        ts.Series,
        lambda x: ts.Series(x, step=0.1, start=3.3),
        lambda x: pd.Series(x, pd.date_range("1990", periods=len(x), freq="MS")),
    ],
)
def test_the_form_of_the_series_does_not_change_the_score(form):
    model, series = MODELS["local"][0], form(HENON)
    assert scores(model, series) == pytest.approx(scores(model, HENON))
    assert scores(model, series, series, scoring="r2") == pytest.approx(scores(model, HENON))


@pytest.mark.parametrize("scoring", [None, "neg_mean_squared_error"])
def test_a_search_finds_the_order_and_the_dimension_of_henons_map(scoring):
    grid = {"order": [0, 1, 2], "dimension": [1, 2]}
    search = GridSearchCV(ts.LocalPolynomial(delay=1), grid, cv=FOLDS, scoring=scoring, return_train_score=True)
    search.fit(HENON, HENON if scoring else None)
    assert search.best_params_ == {"order": 2, "dimension": 2}
    assert np.isfinite(search.cv_results_["mean_train_score"]).all()
    assert np.isnan(search.predict(HENON)[:2]).all() == (scoring is None)


def test_a_model_is_not_charged_for_the_lags_that_open_a_fold_or_follow_a_gap():
    values = HENON.copy()
    values[[130, 171, 172, 200]] = np.nan
    assert scores(ts.Narma(lags=6, degree=2, terms=3), values) == pytest.approx(1, abs=1e-6)


def test_times_tell_how_far_a_fold_lies_from_the_fitted_data():
    assert scores(MODELS["narma"][0], pd.Series(HENON), cv=TimeSeriesSplit(2, gap=3)) == pytest.approx(1, abs=1e-6)


def test_a_season_keeps_its_phase_in_the_held_out_part():
    values = np.sin(2 * np.pi * np.arange(150) / 12) + 0.3 * autoregression(n=150)
    model = ts.SMap(dimension=1).fit(values[:102])
    assert model.season_ == 12
    assert model.score(values[102:]) == pytest.approx(r2_score(values[102:], model.predict(values)[102:]))
    assert model.score(values[102:]) > 0.7


def test_a_model_that_is_not_valid_scores_as_the_mean_does():
    model = ts.GlobalOde().fit(NOISE[:80], NOISE[:80])
    assert not model.valid_ and not hasattr(model, "exponents_") and "GlobalOde" in estimator_html_repr(model)
    assert model.score(NOISE[80:]) == pytest.approx(r2_score(NOISE[80:], np.full(40, NOISE[:80].mean())))
    with pytest.warns(RuntimeWarning, match="only the mean"):
        model.predict(NOISE[80:])


@pytest.mark.parametrize("later", [[0.3], [0.0] * 5, [np.nan] * 5, [1e300, -1e300, 0.0, 1.0]])
def test_the_score_of_an_odd_fold_is_finite(later):
    assert np.isfinite(fitted("narma").score(later))


def test_replicates_columns_inputs_and_loaded_models_are_scored(tmp_path):
    assert fitted("local").score([HENON[:100], HENON[100:]]) > 0.9
    assert ts.load_model(fitted("narma").save(tmp_path / "model.json")).score(HENON) > 0.9
    table = pd.DataFrame({"x": HENON[1:], "y": HENON[:-1]})
    assert ts.SMap().fit(ts.reconstruct(table[:150])).score(table[150:]) > 0.9
    driven = np.append(0, NOISE[:-1]) + 2 * NOISE
    model = ts.Narma(lags=1, degree=1).fit(driven[:60], inputs=NOISE[:60])
    assert model.score(driven[60:], inputs=NOISE[60:]) > 0.9


@pytest.mark.parametrize("y", [HENON[::-1], 0.5])
def test_another_target_is_refused(y):
    with pytest.raises(ts.InputError, match="Leave y out"):
        ts.SMap().fit(HENON, y)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_can_be_inspected_copied_and_shown_fitted_or_not(name):
    bare, values = MODELS[name]
    for model in (bare, fitted(name)):
        assert {"fit", "score"} <= {member for member in dir(model) if hasattr(model, member)}
        assert clone(model).set_params(**model.get_params()).get_params() == bare.get_params()
        assert type(model).__name__ in repr(model) and type(model).__name__ in model._repr_html_()
        assert model._repr_mimebundle_()["text/html"]
    assert not any(hasattr(bare, member) for member in ("valid_", "terms_", "exponents_"))
    assert pickle.loads(pickle.dumps(fitted(name))).score(values) == fitted(name).score(values)
    with pytest.raises(ts.InputError, match="not been fitted"):
        bare.score(values)
