import json
import math
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.stats import binomtest

import tsanalysis as ts
from simulators.webs import draw
from tsanalysis.benchmark import estimators, link_peers
from tsanalysis.benchmark.links.scores import share_called
from tsanalysis.benchmark.links.trial import answers_of
from tsanalysis.cli.main import main
from tsanalysis.report.page import render_fragment

HERE = {"jobs": 1, "timeout": math.inf}
SMALL = {"webs": "shared-driver", "n": 40, "repeats": 3, **HERE}


def weather_drives_all(table):
    return {("warmth", name) for name in table if name != "warmth"}


def doubtful(table):
    return dict.fromkeys(permutations(table, 2), 0.08)


def test_rates_are_counted_against_the_truth():
    scores = ts.score_links([weather_drives_all, doubtful], level=0.1, **SMALL)
    summary = scores.summary()
    assert summary.loc["weather_drives_all", "called"].to_dict() == {True: 1, False: 0}
    assert summary.loc["doubtful", "called"].to_dict() == {True: 1, False: 1}
    assert summary.loc["doubtful", "pairs"].to_dict() == {True: 6, False: 12}
    assert scores.summary(by="relation").loc[("reverse of a link", "doubtful", False), "pairs"] == 6
    assert not ts.score_links(doubtful, **SMALL).table()["called"].any()


def test_every_method_gets_its_own_copy_of_the_same_table():
    seen = []

    def vandal(table):
        seen.append(table.copy())
        table.iloc[:] = 0

    ts.score_links({"one": vandal, "other": vandal}, missing=0.2, **SMALL | {"repeats": 1})
    assert seen[-1].equals(seen[-2]) and 0.1 < seen[-1].isna().mean(axis=None) < 0.3


def test_each_form_of_answer_is_read_with_causes_in_rows():
    square = np.array([[np.nan, 0.01], [0.5, 0]])
    assert answers_of(square, ["a", "b"]) == answers_of({("b", "a"): 0.5, ("a", "b"): 0.01}, ["a", "b"]) == [0.01, 0.5]
    assert answers_of(pd.DataFrame(square, ["b", "a"], ["b", "a"]), ["a", "b"]) == [0.5, 0.01]
    assert answers_of([("b", "a")], ["a", "b"]) == answers_of(square > 0.1, ["a", "b"]) == [False, True]
    assert answers_of(None, ["a", "b"]) == answers_of({("a", "b"): np.nan}, ["a", "b"]) == [None, None]


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        (lambda table: 1 / 0, "ZeroDivisionError"),
        (lambda table: 0.01, "Return a dict"),
        (lambda table: {("a", "z"): 0.01}, "no (cause, effect) of warmth, a, b"),
        (lambda table: {("a", "b"): 7}, "neither a p-value"),
    ],
)
def test_a_method_that_fails_finds_nothing_and_the_reason_is_shown(method, reason):
    scores = ts.score_links(method, **SMALL)
    assert set(scores.table()["status"]) == {"failed"} and not scores.table()["called"].any()
    assert reason in scores.notes[-1] and "without an answer: <lambda> 18" in repr(scores)


def test_pairs_that_go_together_count_as_one_in_the_interval():
    exact = binomtest(10, 40).proportion_ci(0.9)
    called = (np.arange(40) < 10).astype(float)
    for size in (1, 6):
        rate = share_called(size * called, np.full(40, size))
        assert (rate["called"], rate["low"], rate["high"]) == pytest.approx((0.25, exact.low, exact.high))


@pytest.mark.parametrize("name", ["tsanalysis", "tsanalysis-corrected", "pyEDM", "tigramite", "tigramite-raw"])
def test_each_built_in_method_finds_the_weather_and_its_direction(name):
    pytest.importorskip(name.partition("-")[0])
    scores = ts.score_links(name, webs="straight-weather", n=100, noise=0.03, missing=0.02, repeats=6, **HERE)
    called = scores.summary().loc[name, "called"]
    assert called[True] > 0.8 and called[False] <= 0.5


def test_projecting_again_gives_the_skill_of_a_fresh_call_of_pyedm():
    pyedm = pytest.importorskip("pyEDM")
    frame = link_peers.gapless(pd.DataFrame(draw("competitors", 80).series))
    fresh = pyedm.Simplex(frame, "b", "a", [1, 80], [1, 80], 3, -1, noTime=True)
    skill = link_peers._skills(link_peers._simplex(frame, "b", 3, -1), frame["a"].to_numpy()[None])
    assert skill == pytest.approx(fresh["Observations"].corr(fresh["Predictions"]), abs=1e-6)


def test_the_peers_are_spared_the_trend_and_the_season():
    times, noise = np.arange(120), np.random.default_rng(0).normal(size=120)
    values = times / 5 + 9 * np.sin(times * np.pi / 6) + noise
    table = pd.DataFrame({"a": values - values.mean()}, pd.date_range("1990", periods=120, freq="MS"))
    assert np.corrcoef(link_peers.anomalies(table)["a"], noise)[0, 1] > 0.9


def test_an_absent_peer_is_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr(estimators.util, "find_spec", lambda name: name == "tsanalysis")
    scores = ts.score_links(**SMALL)
    assert list(scores.estimators) == ["tsanalysis"]
    assert "tigramite is not installed, so it was left out." in scores.notes


@pytest.mark.parametrize(("webs", "figures"), [("shared-driver", 2), ("shared-trend", 1)])
def test_the_stored_form_is_drawn_with_or_without_real_links(webs, figures):
    scores = ts.score_links(doubtful, **SMALL | {"webs": webs, "n": [40, 50], "noise": [0, 0.1]})
    page = render_fragment(json.loads(json.dumps(scores.to_dict(), allow_nan=False)))
    assert page.count("<img") == figures and "50 rows" in page and "10 % noise" in page


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"webs": "competitor"}, "competitors"),
        ({"level": 0}, "level"),
        ({"n": 3}, "n must"),
        ({"repeats": 0}, "repeats"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ts.InputError, match=message):
        ts.score_links(doubtful, **settings)


def test_the_command_scores_a_function_in_a_file_and_resumes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text("def guess(table):\n    return {('warmth', 'a')}\n")
    line = "benchmark mine.py:guess --quantity links --system shared-driver -n 40 --repeats 2 --jobs 1"
    first = CliRunner().invoke(main, line.split())
    assert "Found, of 4 real links: guess 50 %" in first.stdout, first.output
    assert "guess reports 50 % of the real links" in Path("benchmark-reports/index.html").read_text(encoding="utf-8")
    table = pd.read_csv("benchmark-reports/scores.csv")
    again = json.loads(CliRunner().invoke(main, [*line.split(), "--json"]).stdout)
    assert [row["seconds"] for row in again["rows"]] == pytest.approx(table["seconds"].tolist(), rel=1e-9)
    assert "does not apply to links" in CliRunner().invoke(main, [*line.split(), "--preset", "census"]).output
