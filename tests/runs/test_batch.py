import csv
import io
import json
import logging
from html.parser import HTMLParser
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from tsanalysis.report.batch_table import summary_csv, summary_row
from tsanalysis.runs.batch import run as batch
from tsanalysis.runs.batch.folder import page_name


def censuses(n=30):
    draw = np.random.default_rng(0)
    chaos = [0.3]
    while len(chaos) < n:
        chaos.append(3.9 * chaos[-1] * (1 - chaos[-1]))
    return pd.DataFrame({"year": 1950 + np.arange(n), "chaos": chaos, "noise": draw.poisson(50, n), "absent": np.nan})


@pytest.fixture(scope="module")
def serial():
    return ts.analyse_many(censuses())


@pytest.fixture
def analysed(monkeypatch):
    """The names of the series that are really analysed, with pages that cost nothing."""
    names, analyse = [], batch.analyse

    def counting(series, **settings):
        if series.name == "stop":
            raise KeyboardInterrupt
        names.append(series.name)
        return analyse(series, **settings)

    page = '<!doctype html><meta name="generator" content="tsanalysis">'
    monkeypatch.setattr(batch, "analyse", counting)
    monkeypatch.setattr("tsanalysis.report.analysis_page.render_analysis", lambda data, _, index: f"{page}{data['n']}")
    return names


def test_a_table_goes_in_and_a_table_comes_out(serial):
    assert list(serial["name"]) == ["chaos", "noise", "absent"]
    alone = ts.analyse(censuses().set_index("year")["chaos"]).verdict
    assert (serial.label[0], serial.unit[0], serial.n[0]) == (alone.label, "year", 30)
    assert serial.p_chaos[0] == pytest.approx(alone.p_chaos) and serial.p_chaos[0] > serial.p_chaos[1]
    assert (serial.label[2], serial.reason[2]) == ("failed", "It holds no values.")


def test_two_workers_give_identical_results(serial):
    pd.testing.assert_frame_equal(ts.analyse_many(censuses(), jobs=2), serial, check_exact=True)


def local_cluster(workers):
    local = {"host": "127.0.0.1", "protocol": "tcp://", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=workers, threads_per_worker=2, processes=False, worker_dashboard_address="127.0.0.1:0", **local
    )


def test_dask_gives_identical_results(serial):
    with local_cluster(1) as cluster:
        table = ts.analyse_many(censuses(), scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(table, serial, check_exact=True)


def test_a_scheduler_without_workers_is_named_and_given_up(monkeypatch, caplog):
    monkeypatch.setattr("tsanalysis.runs.runner._CHECK_SECONDS", 0)
    monkeypatch.setattr("tsanalysis.runs.runner._WORKERLESS_SECONDS", 0)
    with local_cluster(0) as cluster, pytest.raises(ts.InputError, match="no workers.*dask worker tcp://127"):
        ts.analyse_many(censuses(), scheduler=cluster.scheduler_address)
    assert caplog.text.count("has no workers") == 1


def test_the_callers_own_client_is_waited_on_until_a_worker_comes(monkeypatch):
    monkeypatch.setattr("tsanalysis.runs.runner._CHECK_SECONDS", 0)
    monkeypatch.setattr("tsanalysis.runs.runner._WORKERLESS_SECONDS", 0)
    with local_cluster(0) as cluster, cluster.get_client() as client:
        warned = []
        monkeypatch.setattr(
            logging.getLogger("tsanalysis.runs.runner"), "warning", lambda *said: warned.append(cluster.scale(1))
        )
        table = ts.analyse_many({"short": [3, 1, 4]}, scheduler=client)
    assert len(warned) == 1 and list(table["label"]) == ["undetermined"]


def test_series_in_memory_are_gathered_into_spans():
    visits = pd.Series([1.0, 2, 4, 8], pd.to_datetime(["2001-01-03", "2001-01-20", "2001-02-09", "2001-04-30"]))
    table = ts.analyse_many({"visits": visits}, step="1 month", combine="sum")
    assert table[["n", "missing", "unit"]].to_numpy().tolist() == [[4, 1, "month"]]
    np.testing.assert_equal(ts.read(visits, step="1 month", combine="sum").values, [3, 4, np.nan, 8])


def test_a_file_that_exhausts_memory_costs_only_its_own_row(tmp_path, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    (tmp_path / "good.csv").write_text("n\n3\n1\n4\n")
    np.save(tmp_path / "huge.npy", np.arange(3))
    monkeypatch.setattr("tsanalysis.reading.formats.arrays.load_array", exhausted)
    table = ts.analyse_many(tmp_path)
    assert list(table["label"]) == ["undetermined", "failed"] and "MemoryError" in table["reason"][1]


def test_a_second_run_does_only_what_is_missing_or_changed(tmp_path, analysed):
    def run(series, **settings):
        analysed.clear()
        return ts.analyse_many(series, output=tmp_path, **settings)

    series = {"a": [1, 2, 4], "b": [3, 1, 2], "c": [5, 1, 1]}
    with pytest.raises(KeyboardInterrupt):
        run({"a": series["a"], "stop": [1, 2], "b": series["b"]})
    assert not (tmp_path / "summary.csv").exists()
    first = run(series)
    assert analysed == ["b", "c"]
    pd.testing.assert_frame_equal(run(series), first)
    assert analysed == []
    run(series | {"b": [3, 1, 2, 9]})
    assert analysed == ["b"] and (tmp_path / page_name("b")).read_text().endswith("4")
    (tmp_path / page_name("c")).unlink()
    run(series)
    assert analysed == ["b", "c"]
    run(series, seed=1)
    assert analysed == ["a", "b", "c"]


class Links(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.targets = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.targets += [unquote(dict(attributes)["href"])] if tag == "a" else []


def test_names_stay_text(tmp_path, analysed):
    names = ["=1+1", "<img src=x>", "../../up", "Hare", "hare", "兎", "CON", "a" * 400]
    ts.analyse_many(dict.fromkeys(names, [1, 3, 2]), output=tmp_path / "my #1.html")
    index = Links((tmp_path / "my #1.html").read_text())
    assert "img" not in index.tags
    assert len({target.lower() for target in index.targets}) == len(names) + 2
    assert all((tmp_path / target).is_file() and ".." not in target for target in index.targets)
    assert [row["name"] for row in json.loads((tmp_path / "my #1/summary.json").read_text())["summary"]] == names


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "a;=1", "a\r=1"])
def test_no_formula_starts_in_a_cell(name):
    text = summary_csv([summary_row({"name": name, "error": name})])
    for separator in ",;\t":
        cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row]
        assert not any(cell.strip().startswith(tuple("=+-@")) for cell in cells)


def test_a_folder_is_read_without_its_earlier_results(tmp_path, analysed):
    (tmp_path / "north").mkdir()
    (tmp_path / "north/a.CSV").write_text("year,hare,lynx\n1990,1,2\n1991,3,4\n")
    (tmp_path / "b.txt").write_text("3\n1\n4\n")
    (tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04")
    (tmp_path / "README.txt").write_text("1\n2\n3\n")
    for _ in range(2):
        table = ts.analyse_many(tmp_path, output=tmp_path / "results")
        assert list(table["name"]) == ["b.txt", "broken.xlsx", "north/a.CSV: hare", "north/a.CSV: lynx"]
    assert table.label[1] == "failed" and "workbook" in table.reason[1]


def test_someone_elses_summary_is_left_alone(tmp_path, analysed):
    (tmp_path / "summary.csv").write_text("my,own\n")
    with pytest.raises(ts.InputError, match="left alone"):
        ts.analyse_many({"a": [1, 2, 3]}, output=tmp_path)
    assert (tmp_path / "summary.csv").read_text() == "my,own\n" and analysed == []


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([1.0, 2.0], {}, "ts.analyse"),
        ({}, {}, "Pass a DataFrame"),
        ({"a": [1, 2]}, {"delay": 0}, "delay"),
        ({"a": [1, 2]}, {"dealy": 1}, "no option 'dealy'"),
        ({"a": [1, 2]}, {"by": "site"}, "only step"),
        ({"a": [1, 2]}, {"jobs": 2, "scheduler": "unused"}, "not both"),
    ],
)
def test_bad_calls_are_refused(data, options, message):
    with pytest.raises(ts.InputError, match=message):
        ts.analyse_many(data, **options)
