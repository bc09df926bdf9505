import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import simulators
import tsanalysis as ts
from tsanalysis.cli.main import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, second = np.split(simulators.simulate("henon", n=400).to_numpy(), 2)
    pd.DataFrame({"time": range(200), "east": first, "west": second}).to_csv("ponds.csv", index=False)


def run(*words):
    return CliRunner().invoke(main, ["model", *words])


def test_it_prints_reports_and_saves():
    result = run("ponds.csv", "--column", "east")
    assert result.exit_code == 0 and "1.4 y(k-1)^2" in result.stdout and "ERR" in result.stdout
    page = Path("ponds-model.html").read_text(encoding="utf-8")
    assert "Free run beside the data" in page and page.count("<img") >= 4 and "--column east" in page
    expected = ts.Narma().fit(ts.read("ponds.csv", column="east")).simulate(1000)
    assert np.array_equal(ts.load_model("ponds-model.json").simulate(1000), expected)


def test_several_series_need_a_choice():
    result = run("ponds.csv")
    assert result.exit_code == 2 and "east, west" in result.stderr and "--replicates" in result.stderr
    data = json.loads(run("ponds.csv", "--replicates", "--json", "--no-report", "--output", "both.json").stdout)
    assert (data["schema"], data["valid"], data["saved"], data["report"]) == (1, True, "both.json", None)
    assert not list(Path().glob("*.html"))


def test_an_input_column_is_aligned_by_time():
    rain, counts = np.random.default_rng(0).uniform(0, 1, 300), np.full(300, 0.4)
    for k in range(1, 300):
        counts[k] = 3.6 * counts[k - 1] * (1 - counts[k - 1]) + 0.03 * rain[k]
    rain[:3], counts[:7] = np.nan, np.nan
    pd.DataFrame({"year": range(1700, 2000), "voles": counts, "rain": rain}).to_csv("voles.csv", index=False)
    assert run("voles.csv", "--input", "rain", "--no-report").exit_code == 0
    assert ts.load_model("voles-model.json").terms_ == pytest.approx({"y(k-1)": 3.6, "y(k-1)^2": -3.6, "u1(k)": 0.03})


def test_an_input_without_a_term_is_named_as_dropped():
    (rain, wind), counts = np.random.default_rng(0).uniform(0, 1, (2, 300)), np.full(300, 0.4)
    for k in range(1, 300):
        counts[k] = 3.6 * counts[k - 1] * (1 - counts[k - 1]) + 0.03 * rain[k]
    pd.DataFrame({"voles": counts, "rain": rain, "wind": wind}).to_csv("voles.csv", index=False)
    text = run("voles.csv", "--input", "rain", "--input", "wind", "--no-report").stdout
    assert "Dropped as an input: wind," in text


def test_a_differential_model_of_a_long_record_is_compared_by_its_orbits():
    simulators.simulate("rossler", observe="y", n=12_000, step=0.1).to_csv("flow.csv")
    data = json.loads(run("flow.csv", "--kind", "ode", "--dimension", "3", "--degree", "2", "--json").stdout)
    assert data["model"] == "GlobalOde" and data["shared_orbits"]["similarity"] > 0.5


def test_without_a_valid_model_it_says_why_and_saves_none():
    result = run("ponds.csv", "--column", "east", "--kind", "ode")
    assert result.exit_code == 0 and "No valid model" in result.stdout
    assert "No valid model" in Path("ponds-model.html").read_text(encoding="utf-8")
    assert not Path("ponds-model.json").exists()


def test_it_overwrites_no_foreign_file():
    Path("ponds-model.json").write_text("mine")
    assert run("ponds.csv", "--column", "east").exit_code == 2
    assert Path("ponds-model.json").read_text() == "mine" and not Path("ponds-model.html").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--window", "9"], "--kind ode"),
        (["--lags", "50", "--degree", "8"], "candidate terms"),
        (["--input", "east"], "both"),
    ],
)
def test_bad_options_exit_with_2(words, message):
    result = run("ponds.csv", "--column", "east", *words)
    assert result.exit_code == 2 and message in result.stderr
