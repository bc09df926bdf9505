import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import tsanalysis as ts
from tests.coupling.coupled_maps import logistic_chain
from tsanalysis.cli.main import main

PAIR = "pond.csv --cause algae --effect daphnia"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    algae, daphnia = logistic_chain(300, strength=0.15).T
    table = {"year": np.arange(1700, 2000), "algae": algae, "daphnia": daphnia, "depth": 2.0}
    pd.DataFrame(table).to_csv("pond.csv", index=False)


def run(arguments):
    return CliRunner().invoke(main, ["crossmap", *arguments.split()])


def test_all_pairs_are_ranked_and_reported():
    text = run("pond.csv").stdout
    assert "highest for algae from the states of daphnia" in text and "depth was left out" in text
    assert "tsanalysis crossmap pond.csv" in Path("pond-crossmap.html").read_text(encoding="utf-8")


def test_a_pair_is_tested_and_reported():
    assert "beats phase surrogates (p = 0.01)" in " ".join(run(f"{PAIR} --output pair.html").stdout.split())
    assert "recover algae better than chance" in Path("pair.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("sizes", ["20:100:40", "100:20:-40", "20,60,100"])
def test_the_json_holds_the_librarys_result(sizes):
    data = json.loads(
        run(f"{PAIR} --sizes {sizes} --lag -2:1 --theiler 0 --draws 5 --seed 3 --json --no-report").stdout
    )
    same = ts.cross_map(
        "pond.csv", "algae", "daphnia", sizes=[20, 60, 100], lag=range(-2, 2), theiler=0, draws=5, seed=3
    )
    assert data.items() >= same.to_dict().items()
    assert data["report"] is None and not list(Path().glob("*.html"))


def test_a_constant_column_gets_a_reason():
    result = run("pond.csv --cause depth --effect algae")
    assert result.exit_code == 0 and "depth cannot be used: it does not vary" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("pond.csv --cause alge", "'algae'"),
        (f"{PAIR} --sizes ten", "--sizes takes"),
        (f"{PAIR} --lag 0:4:0", "--lag takes"),
        (f"{PAIR} --null seasonal", "needs a season"),
        ("pond.csv --output pond.csv", "pond.csv"),
        ("lake.csv", "lake.csv"),
    ],
)
def test_mistakes_are_named_and_leave_the_folder_alone(arguments, message):
    before = Path("pond.csv").read_bytes()
    result = run(arguments)
    assert result.exit_code == 2 and message in result.stderr
    assert [path.read_bytes() for path in Path().iterdir()] == [before]
