"""Stored results open whole, as the objects that they were, and draw their reports again."""

import gzip
import json
import pickle
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import tsanalysis as ts
from tests.signals import henon
from tsanalysis.cli.main import main

TESTS = Path(__file__).parents[1]
RELEASED = {
    f"{path.parent.name}-{name}": data
    for path in sorted(TESTS.glob("released/*/results.json.gz"))
    for name, data in json.loads(gzip.decompress(path.read_bytes())).items()
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def lynx():
    return ts.analyse(ts.example("lynx"))


def stored(content, encoding="utf-8"):
    Path("stored.json").write_text(json.dumps(content), encoding)
    return "stored.json"


def run(command):
    return CliRunner().invoke(main, command.split(), catch_exceptions=False)


@pytest.mark.parametrize("name", RELEASED)
def test_a_result_of_any_release_opens_whole(name):
    (opened,) = ts.load(stored(RELEASED[name]))
    assert opened.to_dict() == pickle.loads(pickle.dumps(opened)).to_dict() == RELEASED[name]
    assert repr(opened)
    if hasattr(opened, "to_frame"):
        assert isinstance(opened.to_frame(), pd.DataFrame) and opened.to_frame().size


def test_the_first_release_s_output_is_reported_again():
    path = TESTS / "report" / "saved" / "lynx-schema-1.json"
    (old,) = ts.load(path)
    assert (old.name, old.series.extent, old.forecast.mean.dtype) == ("trappings", "1821 to 1934", float)
    assert f"</strong> {old.verdict.label}" in old.report().read_text("utf-8")
    with pytest.raises(AttributeError, match="analyse it again"):
        _ = old.cycle
    assert CliRunner().invoke(main, ["report", str(path)]).stdout == "Report: lynx-schema-1-report.html\n"


@pytest.mark.parametrize("values", [ts.example("lynx"), henon()[:2500]], ids=len)
def test_each_part_has_the_types_and_the_page_that_it_had(values):
    fresh = ts.analyse(values)
    (opened,) = ts.load(stored({"schema": 1, "series": [fresh.to_dict()]}, "utf-16"))
    assert (opened.series is None) == (len(values) > 2000)
    for name, result in fresh.results.items():
        again = getattr(opened, name)
        assert type(again) is type(result)
        for field in (field.name for field in fields(result) if field.metadata.get("saved", True)):
            was, now = getattr(result, field), getattr(again, field)
            assert np.isscalar(was) or type(now) is type(was), (name, field)
            assert not isinstance(was, np.ndarray) or now.dtype == was.dtype, (name, field)
    pd.testing.assert_frame_equal(opened.forecast.to_frame(), fresh.forecast.to_frame())
    assert opened.report("again.html").read_bytes() == fresh.report("fresh.html").read_bytes()


def test_many_series_get_an_index_and_a_failure_its_row(lynx):
    path = stored({"schema": 1, "series": [lynx.to_dict(), {"name": "hare", "error": "It holds no values."}]})
    failed = ts.load(path)[1]
    assert failed.error == "It holds no values." and not hasattr(failed, "verdict")
    assert run("report stored.json").exit_code == 0
    assert "It holds no values." in Path("stored-report.html").read_text("utf-8")
    rows = ts.load("stored-report/summary.json")
    assert [row.label for row in rows] == [lynx.verdict.label, "failed"]
    assert Path("stored-report", rows[0].page).is_file()
    assert "has no report" in run("report stored-report/summary.json").stderr


@pytest.mark.parametrize(
    "command",
    [
        "sweep logistic --parameter r --from 2.8 --to 3.9 --count 3 -n 400",
        "model map.csv --column x --lags 2",
        "links map.csv",
        "crossmap map.csv --cause x --effect y",
    ],
)
def test_what_any_command_printed_is_drawn_again(command):
    pd.DataFrame({"x": henon()[:200], "y": henon()[300:500]}).to_csv("map.csv", index=False)
    Path("stored.json").write_text(run(f"{command} --json --no-report").stdout, "utf-8")
    assert run("report stored.json --output page.html").exit_code == 0
    assert "<img" in Path("page.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,count\n1990,3", "is not JSON"),
        ('{"schema": 1, "series": [{"name": "a", ', "cut short"),
        ('{"schema": 2, "series": []}', "Upgrade tsanalysis"),
        ('{"schema": 1, "series": []}', "holds no result"),
        ("[1, 2]", "holds no result"),
        ('{"format": "tsanalysis model", "version": 1}', "load_model"),
        ('{"result": "from the future"}', "Upgrade tsanalysis"),
        ('{"schema": 1, "series": [{"name": "a", "verdict": {}}]}', "is damaged"),
        ('{"result": "forecast", "mean": ["a"]}', "is damaged"),
    ],
)
def test_another_file_is_refused_by_name(text, message):
    Path("other.json").write_text(text)
    with pytest.raises(ts.InputError, match=f"other.json.*{message}"):
        ts.load("other.json")
    assert run("report other.json").exit_code == 2


def test_nothing_is_overwritten_and_a_result_is_no_data_file(lynx):
    path = stored({"schema": 1, "series": [lynx.to_dict()]})
    before = Path(path).read_bytes()
    assert "did not write it" in run("report stored.json --output stored.json").stderr
    assert Path(path).read_bytes() == before
    assert "tsanalysis report" in run("analyse stored.json").stderr
