"""What series are called, what is offered for a wrong name, and the stretch that is kept."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import tsanalysis as ts
from tsanalysis.cli.main import main


@pytest.fixture(autouse=True)
def stacked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    counts = np.random.default_rng(0).poisson(50, 24)
    frame = pd.DataFrame({"year": np.tile(np.arange(1990, 2002), 2), "set": np.repeat([1, 2], 12), "count": counts})
    frame.to_csv("flies.csv", index=False)
    return frame


def run(command):
    return CliRunner().invoke(main, command.split(), catch_exceptions=False)


def test_a_numbered_series_has_a_full_name_and_keeps_its_key(stacked):
    found = ts.read_all("flies.csv", by="set")
    assert {key: series.name for key, series in found.items()} == {"1": "count, set 1", "2": "count, set 2"}
    assert found["count, set 2"] is found["2"] is found.get("count, set 2")
    assert "count, set 2" in found and "3" not in found
    for name in ("2", "count, set 2"):
        assert ts.read("flies.csv", by="set", column=name).name == "count, set 2"
    for table in (ts.analyse_many(stacked, by="set"), ts.analyse_many(found)):
        assert table[["name", "title"]].values.tolist() == [["1", "count, set 1"], ["2", "count, set 2"]]
    assert ts.analyse_many({"pond": found["1"]}).loc[0, "title"] == "pond"


def test_labels_in_words_are_names_already(stacked):
    found = ts.read_all(stacked.assign(set=np.repeat(["north", "south"], 12)), by="set")
    assert [series.name for series in found.values()] == ["north", "south"]


def test_the_command_shows_the_full_name_and_stores_the_key():
    assert run("analyse flies.csv --by set --column 2 --no-report").stdout.startswith("count, set 2: 12 values")
    (entry,) = json.loads(run("analyse flies.csv --by set --column 2 --no-report --json").stdout)["series"]
    assert (entry["name"], entry["title"], entry["time_plot"]["name"]) == ("2", "count, set 2", "count, set 2")


@pytest.mark.parametrize(
    ("command", "offer"),
    [
        ("anlyse flies.csv", "Did you mean 'analyse'?"),
        ("forcast flies.csv", "Did you mean 'forecast'?"),
        ("sim", "Did you mean 'simulate'?"),
        ("flies.csv", "tsanalysis analyse flies.csv"),
        ("inspect flies.csv --column cuont", "Did you mean 'count'?"),
        ("inspect flies.csv --by set --column cuont", "Did you mean 'count'?"),
        ("inspect flies.csv --time yaer", "Did you mean 'year'?"),
        ("inspect flies.csv --by sett", "Did you mean 'set'?"),
    ],
)
def test_a_mistyped_name_gets_a_suggestion(command, offer):
    result = run(command)
    assert result.exit_code == 2 and offer in result.stderr


def test_a_name_that_is_like_none_gets_no_suggestion():
    assert "Did you mean" not in run("inspect flies.csv --column temperature").stderr + run("xyzzy").stderr


def test_from_and_to_keep_both_ends_and_say_so(tmp_path):
    first, _ = json.loads(run("inspect flies.csv --by set --from 1993 --to 1999 --json").stdout)["series"]
    assert (first["start"], first["n"]) == (1993, 7)
    assert "Only 1993 to 1999 was kept, of a record from 1990 to 2001." in first["notes"]
    assert ts.read("flies.csv", by="set", column="1", between=(None, 1994)).extent == "1990 to 1994"
    assert "\n1,2000," in run("forecast flies.csv --by set --to 1999 --horizon 1").stdout
    run("analyse flies.csv --by set --column 1 --from 1995")
    assert "--from 1995</pre>" in (tmp_path / "flies-report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--from 2010", "Choose times from 1990 to 2001"),
        ("--to spring", "is no time"),
        ("--from 1999 --to 1992", "order"),
    ],
)
def test_a_stretch_without_values_is_refused(options, message):
    result = run(f"analyse flies.csv --by set --column 1 {options}")
    assert result.exit_code == 2 and message in result.stderr
