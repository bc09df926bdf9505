"""The files in saved/ were written by a release. Every later one must open them: never write them again."""

import json
from pathlib import Path

import numpy as np
import pytest

import simulators
import tsanalysis as ts

SAVED = Path(__file__).parent / "saved"
RUNS = json.loads((SAVED / "format-1-runs.json").read_text())
SHORT_RUNS = json.loads((SAVED / "format-1-short-runs.json").read_text())


def run_of(model, name):
    inputs = {"inputs": np.sin(np.arange(2000))} if "input" in name else {}
    return model.simulate(2000, **inputs)


@pytest.mark.parametrize("name", RUNS)
def test_format_1_files_still_give_their_runs(name, tmp_path):
    model = ts.load_model(SAVED / name)
    run = run_of(model, name)
    # Chaos would magnify any change of arithmetic. The margin is for the last bit of exp alone.
    assert run[[0, 1, 999, 1999]] == pytest.approx(RUNS[name], rel=1e-13, abs=0)
    assert "The model is valid" in str(model) and model.report(tmp_path / "model.html").exists()
    assert np.array_equal(run_of(ts.load_model(model.save(tmp_path / name)), name), run)


@pytest.mark.parametrize("name", SHORT_RUNS)
def test_format_1_files_of_models_that_keep_their_data_still_give_their_runs(name):
    # These solve equations at each step, whose last bits differ between processors.
    assert ts.load_model(SAVED / name).simulate(5) == pytest.approx(SHORT_RUNS[name], rel=1e-6)


@pytest.mark.parametrize(
    ("model", "system", "options"),
    [
        (ts.Narma(lags=np.int64(2)), "henon", {"n": 400, "noise": 0.01}),
        (ts.GlobalOde(dimension=3, degree=2), "rossler", {"observe": "y", "n": 2000, "step": 0.1}),
    ],
)
def test_a_loaded_model_behaves_identically(model, system, options, tmp_path):
    series = simulators.simulate(system, **options)
    loaded = ts.load_model(model.fit(series).save(tmp_path / "model.json"))
    assert type(loaded) is type(model) and loaded.get_params() == model.get_params() and str(loaded) == str(model)
    assert np.array_equal(loaded.simulate(20_000), model.simulate(20_000))
    assert np.array_equal(loaded.predict(series, horizon=2), model.predict(series, horizon=2), equal_nan=True)
    assert np.array_equal(loaded.exponents_, model.exponents_)


def test_saving_replaces_no_foreign_file(tmp_path):
    (path := tmp_path / "notes.json").write_text('{"mine": 1}')
    with pytest.raises(ts.InputError, match="left alone"):
        ts.load_model(SAVED / "format-1-narma.json").save(path)
    assert path.read_text() == '{"mine": 1}'


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda stored: stored.update(version=2), "Upgrade"),
        (lambda stored: stored.pop("format"), "not a saved model"),
        (lambda stored: stored.pop("scaling"), "'scaling' is missing"),
        (lambda stored: stored["polynomial"]["factors"][0].__setitem__(0, 99), "factor is unknown"),
        (lambda stored: stored["map"]["variables"][0].__setitem__(1, 999), "lag is out of range"),
        (lambda stored: stored["polynomial"]["coefficients"].pop(), "differ in number"),
        (lambda stored: stored["polynomial"]["coefficients"].__setitem__(0, 50.0), "leaves the range"),
        (lambda stored: stored["validation"].update(behaviour="odd"), "behaviour is unknown"),
    ],
)
def test_a_damaged_file_is_refused(damage, message, tmp_path):
    stored = json.loads((SAVED / "format-1-narma.json").read_text())
    damage(stored)
    (path := tmp_path / "model.json").write_text(json.dumps(stored))
    with pytest.raises(ts.InputError, match=message):
        ts.load_model(path)


def test_a_cut_or_absent_file_is_refused(tmp_path):
    with pytest.raises(ts.InputError, match="Cannot read"):
        ts.load_model(path := tmp_path / "model.json")
    path.write_text((SAVED / "format-1-narma.json").read_text()[:300])
    with pytest.raises(ts.InputError, match="not complete JSON"):
        ts.load_model(path)
