"""The local models on a reconstruction."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import tsanalysis as ts
from tests.signals import autoregression, henon
from tests.space.systems import competitors, competitors_jacobians, correlated_noise, flow

TABLE = competitors(700)
LEARNT, LATER = TABLE[:600], TABLE[600:]
MODELS = [ts.SMap(), ts.SMap(method="simplex"), ts.LocalPolynomial(order=2), ts.LocalPolynomial(strategy="direct")]
every_model = pytest.mark.parametrize("model", MODELS, ids=repr)


def fitted(model, table=LEARNT, **settings):
    return clone(model).fit(ts.reconstruct(table, **settings))


@every_model
@pytest.mark.parametrize("settings", [{}, {"lags": {"x": [0, 1], "y": [0, 3]}}])
def test_every_column_is_predicted(model, settings):
    model = fitted(model, **settings)
    assert model.columns_ == ("x", "y")
    for horizon in (1, 2):
        predicted = model.predict(LATER, horizon=horizon)
        lacking = horizon + (3 if settings else 0)
        assert np.isnan(predicted[:lacking]).all()
        assert np.abs(predicted - LATER.to_numpy())[lacking:].mean() < 0.3 * LATER.std().min()
    np.testing.assert_allclose(model.simulate(2), LATER[:2], atol=0.05)
    np.testing.assert_allclose(model.predict_from(TABLE, [600], 2)[0], model.simulate(2))


@every_model
def test_a_prediction_sees_no_later_value(model):
    model, changed = fitted(model), LATER.copy()
    changed.iloc[50:] *= 0.9
    np.testing.assert_allclose(model.predict(changed, horizon=3)[:53], model.predict(LATER, horizon=3)[:53])


def test_a_free_run_stays_on_the_attractor():
    run = fitted(ts.LocalPolynomial(order=2)).simulate(1000)
    np.testing.assert_allclose([run.mean(axis=0), run.std(axis=0)], [TABLE.mean(), TABLE.std()], atol=0.02)


def test_jacobians_are_those_of_the_map_in_the_units_of_the_data():
    units = np.array([1e4, 1e-3])
    found = fitted(ts.LocalPolynomial(order=2), LEARNT * units - 5).jacobians(LATER * units - 5)
    assert np.isnan(found[0]).all()
    np.testing.assert_allclose(found[1:] / units[:, None] * units, competitors_jacobians(LATER)[:-1], atol=1e-4)


def test_jacobians_hand_on_the_values_between_lags():
    found = fitted(ts.LocalPolynomial(order=2), lags={"x": [0], "y": [0, 2]}).jacobians(LATER)
    np.testing.assert_array_equal(found[9, 2:], [[0, 1, 0, 0], [0, 0, 1, 0]])
    assert not found[9, :2, 2].any()


@pytest.mark.parametrize(("row", "target"), [(0, "x"), (1, "y")])
def test_interaction_strengths_follow_the_true_jacobian(row, target):
    model = fitted(ts.SMap())
    found, truth = model.coefficients(target=target), competitors_jacobians(LEARNT)[:, row]
    assert list(found.columns) == ["x", "y"] and list(found.index) == list(LEARNT.index)
    assert (np.abs(found - truth).mean() < 0.06).all() and np.allclose(found.mean(), truth.mean(axis=0), atol=0.03)
    assert np.corrcoef(found[target], truth[:, row])[0, 1] > 0.99
    np.testing.assert_allclose(model.coefficients(LATER, target=target).iloc[:-1], model.jacobians(LATER)[1:, row])


def test_interaction_strengths_are_in_the_units_of_the_data():
    scaled = fitted(ts.SMap(), LEARNT * [1000, 0.01] + [-7, 300]).coefficients()
    np.testing.assert_allclose(scaled / [1, 1e5], fitted(ts.SMap()).coefficients(), atol=1e-5)


def test_coefficients_of_one_series_undo_its_logarithm():
    counts = 50 * np.exp(0.8 * autoregression(0.6, n=400))
    model = ts.SMap(dimension=1, theta=0).fit(counts)
    expected = 50 * (counts / 50) ** 0.6
    assert model.transform_ == "log(x)"
    assert np.median(model.coefficients()["series"] / (0.6 * expected / counts)) == pytest.approx(1, abs=0.15)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("theta", [0, 2, 8])
@pytest.mark.parametrize("several", [True, False])
def test_the_smap_agrees_with_pyedm(theta, several):
    edm = pytest.importorskip("pyEDM")
    table = LEARNT[:200] if several else pd.DataFrame({"y": henon()[:200]})
    table = ((table - table.mean()) / table.std()).reset_index(drop=True)
    theirs = edm.SMap(
        dataFrame=table.reset_index(),
        columns=list(table),
        target="y",
        lib=[1, 200],
        pred=[1, 200],
        E=2,
        embedded=several,
        theta=theta,
    )["coefficients"].dropna()
    ours = fitted(ts.SMap(theta=theta), table, dimension=2, delay=1).coefficients(target="y")
    # pyEDM dates a row by the value that it predicts.
    np.testing.assert_array_equal(ours.index + 1, theirs.iloc[:, 0])
    # At the last state, which is not in the library, it leaves out the furthest point instead.
    np.testing.assert_allclose(np.asarray(ours)[:-1], theirs.iloc[:-1, 2:], atol=1e-5)


def test_a_column_of_noise_does_not_flatten_the_others():
    found = fitted(ts.SMap(), LEARNT.assign(rain=autoregression(n=600)), dimension=3).coefficients()
    assert np.abs(found["x"] - competitors_jacobians(LEARNT)[:, 0, 0]).mean() < 0.2
    assert found["rain"].abs().mean() < 0.01


def test_draws_and_scores_follow_the_noise_of_each_column():
    table = pd.DataFrame({"a": autoregression(0.5, n=900), "b": 100 * autoregression(0.5, n=900, seed=1)})
    model = fitted(ts.SMap(theta=0), table, dimension=2)
    draws = model.draw(2, paths=2000)
    np.testing.assert_allclose(draws[:, 0].std(axis=0), [1, 100], rtol=0.15)
    assert abs(np.corrcoef(draws[:, 0].T)[0, 1]) < 0.1
    np.testing.assert_allclose(np.nanmean(model.log_scores(table), axis=0), -1.42 - np.log([1, 100]), atol=0.1)


@every_model
def test_gaps_cost_only_the_states_that_touch_them(model):
    gappy = LEARNT.copy()
    gappy.iloc[[0, 50, 598], 0] = gappy.iloc[[80, 599], 1] = np.nan
    model = fitted(model, gappy, dimension=2)
    assert np.flatnonzero(np.isnan(model.predict(gappy)).any(axis=1)).tolist() == [0, 1, 51, 81, 599]
    assert np.isfinite(model.simulate(3)).all()


def test_columns_are_found_in_any_table():
    model = fitted(ts.SMap())
    expected = model.predict(LATER)
    others = LATER[["y", "x"]].assign(site=1), LATER.reset_index(), LATER.to_numpy(), ts.reconstruct(LATER)
    for table in (*others, {"X": list(LATER["x"]), "y": list(LATER["y"])}):
        np.testing.assert_allclose(model.predict(table), expected)
    np.testing.assert_allclose(model.predict_from(LATER[:1], [1], 1)[0, 0], expected[1])
    with pytest.raises(ts.InputError, match="fitted to x, y"):
        model.predict(LATER["x"])
    with pytest.raises(ts.InputError, match=r"no series .y. for this model"):
        model.predict(LATER.rename(columns={"y": "hare"}))
    with pytest.raises(ts.InputError, match=r"no series .hare. for target"):
        model.coefficients(target="hare")


@pytest.mark.parametrize("kind", [ts.SMap, ts.LocalPolynomial, ts.GaussianProcess])
def test_one_column_lends_its_settings(kind):
    values = henon()[:150]
    states = ts.reconstruct(values, dimension=3, delay=2, theiler=0)
    model, plain = kind().fit(states), kind(dimension=3, delay=2)
    assert (model.dimension, model.dimension_, model.delay_) == (None, 3, 2)
    plain.set_params(**({"theiler": 0} if kind is ts.LocalPolynomial else {})).fit(values)
    np.testing.assert_array_equal(model.predict(states), plain.predict(values))
    assert kind(dimension=2).fit(states).dimension_ == 2


def test_uneven_lags_of_one_series_give_one_series():
    values = henon()[:600]
    model = fitted(ts.LocalPolynomial(order=2), values[:500], lags=[0, 1, 4])
    np.testing.assert_allclose(model.predict(values[500:])[5:], values[505:], atol=0.02)
    assert model.fit(values).columns_ is None and model.simulate(4).shape == (4,)


@every_model
def test_too_few_rows_give_a_reason(model):
    model = fitted(model, LEARNT[:6])
    assert not model.valid_ and "at least" in model.reason_


def test_settings_that_cannot_be_met_are_refused():
    with pytest.raises(ts.InputError, match="2 coordinates"):
        fitted(ts.SMap(dimension=1))
    with pytest.raises(ts.InputError, match="no slopes"):
        fitted(ts.SMap(method="simplex")).coefficients()
    with pytest.raises(ts.InputError, match="no slopes"):
        fitted(ts.LocalPolynomial(order=0)).jacobians(LATER)
    with pytest.raises(ts.InputError, match="not been fitted"):
        ts.SMap().coefficients()


@every_model
def test_a_loaded_model_behaves_identically(model, tmp_path):
    model = fitted(model, LEARNT.mask(LEARNT > 0.93), lags={"y": [0, 2], "x": [0]})
    for copy in (ts.load_model(model.save(tmp_path / "model.json")), pickle.loads(pickle.dumps(model))):
        assert copy.columns_ == ("y", "x") and copy.get_params() == model.get_params()
        np.testing.assert_array_equal(copy.simulate(50), model.simulate(50))
        np.testing.assert_array_equal(copy.draw(2, paths=4), model.draw(2, paths=4))


@pytest.mark.parametrize("columns", [["x"], ["x", "y"]])
def test_saved_coefficients_keep_their_names_and_dates(columns, tmp_path):
    dated = LEARNT[:100].set_axis(pd.date_range("2001-01-31", periods=100, freq="ME"))
    model = fitted(ts.SMap(), dated[columns])
    found = ts.load_model(model.save(tmp_path / "model.json")).coefficients()
    pd.testing.assert_frame_equal(found, model.coefficients())
    assert found.index[-1] == dated.index[-1] and found.columns[0] == "x"


@pytest.mark.parametrize("kind", [ts.SMap, ts.LocalPolynomial])
@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: stored["columns"].pop(),
        lambda stored: stored["columns"][0]["values"].pop(),
        lambda stored: stored["lags"].append([2, 0]),
        lambda stored: stored["lags"].append([0, -1]),
        lambda stored: stored["lags"].append([0, 599]),
    ],
)
def test_a_damaged_file_is_refused(kind, damage, tmp_path):
    stored = json.loads((path := fitted(kind()).save(tmp_path / "model.json")).read_text())
    damage(stored)
    path.write_text(json.dumps(stored))
    with pytest.raises(ts.InputError, match="damaged"):
        ts.load_model(path)


def test_three_variables_are_predicted_further_than_one():
    table = flow("lorenz", 4000, noise=0.05)
    found = ts.prediction(ts.reconstruct(table))
    assert found.settings["columns"] == ("x", "y", "z") and found.value > ts.prediction(table["x"]).value
    assert np.nanmin(found.iterated[1]) < 0.15


def test_linear_columns_are_predicted_no_better_than_by_the_linear_model():
    found = ts.prediction(ts.reconstruct(correlated_noise(1.6, -0.8)), horizon=8)
    assert (found.linear < 1.05 * found.direct.min(axis=0)).all() and found.linear[0] < 0.4
