import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Annotation

import tsanalysis as ts
from simulators.webs import KINDS, draw
from tsanalysis.coupling.links import sheet
from tsanalysis.report import views
from tsanalysis.report.page import render_fragment
from tsanalysis.report.views.links import web as web_view

YEARS = pd.date_range("1930", periods=80, freq="YS")


@pytest.fixture
def pond():
    """Warmth helps the fish of the next year."""
    rng, fish = np.random.default_rng(0), np.ones(80)
    warmth = rng.normal(size=80)
    for t in range(1, 80):
        fish[t] = fish[t - 1] * np.exp(1.2 * (1 - fish[t - 1]) + 0.3 * warmth[t - 1] + 0.1 * rng.normal())
    return {"fish": pd.Series(500 * fish, YEARS), "warmth": pd.Series(12 + 2 * warmth, YEARS)}


def unrelated(times=YEARS, seed=1):
    return pd.Series(np.random.default_rng(seed).lognormal(size=len(times)), times)


def found(result):
    return {(link.cause, link.effect) for link in result.found}


def test_a_known_link_has_its_lag_shape_and_size(pond):
    result = ts.links(pond)
    link = result["warmth", "fish"]
    assert found(result) == {("warmth", "fish")} and (link.lag, link.shape, link.unit) == (1, "rising", "year")
    assert link.low < 0.9 < link.high
    assert np.polyfit(link.response.values, link.response.change, 1)[0] == pytest.approx(0.15, rel=0.15)
    assert "common cause that was not measured" in result.notes[0]


def test_real_links_are_found_and_imitations_are_not():
    called = {True: [], False: []}
    for web in (draw(kind, 70, seed=seed) for kind in KINDS["tuning"] for seed in range(8)):
        for link in ts.links(web.series).pairs:
            called[(link.cause, link.effect) in web.links].append(link.p_value <= 0.05)
    assert np.mean(called[True]) >= 0.85 and np.mean(called[False]) <= 0.08


@pytest.mark.parametrize("kind", ["logistic-chain", "henon-pair", "separate-lorenz"])
def test_clean_chaos_gives_exactly_its_direct_links(kind):
    web = draw(kind, 1500)
    assert found(ts.links(web.series)) == web.links


def test_linked_is_corrected_for_the_number_of_pairs():
    frames = [ts.links(table).to_frame() for table in np.random.default_rng(2).normal(size=(12, 50, 6))]
    assert sum((frame["p_value"] < 0.05).any() for frame in frames) >= 5
    assert sum(frame["linked"].any() for frame in frames) <= 2
    ranked = frames[0].sort_values("p_value")
    by_hand = np.minimum.accumulate((ranked["p_value"].to_numpy() * 30 / np.arange(1, 31))[::-1])[::-1]
    assert ranked["q_value"].to_numpy() == pytest.approx(by_hand)


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame * [1e200, 1e-200],
        lambda frame: frame.astype("float32"),
        lambda frame: frame.astype("Float64"),
        lambda frame: frame[["warmth", "fish"]],
        lambda frame: frame.rename_axis("date").reset_index(),
        lambda frame: {name: column.tolist() for name, column in frame.items()},
    ],
)
def test_units_types_and_the_order_of_columns_change_nothing(pond, change):
    before, after = (ts.links(table) for table in (pond, change(pd.DataFrame(pond))))
    for link in before.pairs:
        assert after[link.cause, link.effect].p_value == pytest.approx(link.p_value, rel=1e-3, abs=0)


@pytest.mark.parametrize("offset", [-12, 273.15])
def test_an_offset_and_whole_counts_keep_the_link(pond, offset):
    result = ts.links({"fish": pond["fish"].astype(int), "warmth": pond["warmth"] + offset})
    assert found(result) == {("warmth", "fish")}
    assert result["warmth", "fish"].strength == pytest.approx(ts.links(pond)["warmth", "fish"].strength, abs=0.02)


def test_spans_and_gaps_are_matched_by_time(pond):
    lost = np.random.default_rng(3).random((2, 80)) < 0.1
    result = ts.links({"fish": pond["fish"].mask(lost[0])[10:], "warmth": pond["warmth"].mask(lost[1])[:70]})
    assert found(result) == {("warmth", "fish")}
    assert result["warmth", "fish"].lag == 1 and 35 < result["warmth", "fish"].n < 60


def test_a_finer_series_is_averaged_over_the_coarser_step(pond):
    months = pd.date_range("1930", periods=960, freq="MS")
    monthly = pd.Series(np.repeat(pond["warmth"].to_numpy(), 12) + 8 * np.sin(np.arange(960) * np.pi / 6), months)
    result = ts.links({"warmth": monthly, "fish": pond["fish"]})
    assert result["warmth", "fish"].strength == pytest.approx(ts.links(pond)["warmth", "fish"].strength)
    assert "warmth was averaged over each step of 1 year." in result.notes


def test_a_coarse_column_leaves_the_finer_pairs_alone(pond):
    result = ts.links(pond | {"other": unrelated(YEARS[::2])})
    assert result["warmth", "fish"].p_value == ts.links(pond)["warmth", "fish"].p_value
    assert result["fish", "other"].step == 2 and not any("move together" in note for note in result.notes)


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (lambda pond: 0 * pond["fish"] + 3, "does not vary"),
        (lambda pond: np.nan * pond["fish"], "does not vary"),
        (lambda pond: pond["fish"] / 1000, "repeats fish"),
        (lambda pond: unrelated(YEARS[:5]), "only 5 values"),
        (lambda pond: unrelated(pd.date_range("2002", periods=40, freq="YS")), "only 8 values at the times"),
        (lambda pond: unrelated(pd.date_range("2050", periods=40, freq="YS")), "no value at the times"),
        (lambda pond: unrelated(np.arange(80) / 2), "times cannot be matched"),
    ],
)
def test_a_bad_column_gets_a_reason_and_spoils_no_other_pair(pond, other, reason):
    result, alone = ts.links(pond | {"other": other(pond)}), ts.links(pond)
    assert reason in result["other", "fish"].reason and result["fish", "other"].p_value is None
    assert [result[link.cause, link.effect].q_value for link in alone.pairs] == [link.q_value for link in alone.pairs]


def test_shares_of_one_whole_are_not_linked_to_each_other(pond):
    shares = pd.DataFrame(np.random.default_rng(4).dirichlet([3, 3, 3], 80), YEARS, list("pqr"))
    result = ts.links(pond | dict(shares.items()))
    assert found(result) == {("warmth", "fish")} and "shares of one whole" in result["p", "r"].reason
    assert result["warmth", "p"].p_value is not None
    assert "shares of one whole" in ts.links(shares).reason


def test_more_columns_than_rows_give_the_one_link_and_a_warning(pond):
    table = {name: each[:24] for name, each in pond.items()} | {f"x{i}": unrelated(YEARS[:24], i) for i in range(24)}
    result = ts.links(table)
    assert found(result) == {("warmth", "fish")} and any("fit by chance" in note for note in result.notes)
    assert "only 5 values" in ts.links(np.random.default_rng(5).normal(size=(5, 12))).reason


def test_only_a_driver_may_act_within_the_step(pond):
    table = {"copy": 2 * pond["warmth"].shift(1), "warmth": pond["warmth"].shift(1), "fish": pond["fish"]}
    result = ts.links(table, drivers="Warmth")
    assert found(result) == {("warmth", "fish")} and result["warmth", "fish"].lag == 0
    assert all(link.effect != "warmth" for link in result.pairs)
    blind = ts.links(table)
    assert not blind.found and "move together within one step" in blind.notes[-1]


def test_a_long_record_is_cut_to_its_middle(monkeypatch, pond):
    monkeypatch.setattr(sheet, "MOST_ROWS", 50)
    result = ts.links(pond)
    assert result["warmth", "fish"].n == 48 and "The middle 50 of the 80 rows were used." in result.notes


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"drivers": "wramth"}, "no series 'wramth'.*'fish', 'warmth'"),
        ({"drivers": ["fish", "warmth"]}, "none is left"),
        ({"drivers": np.ones(80)}, "names of columns"),
        ({"level": 5}, "between 0 and 1"),
        ({"max_lag": 0}, "max_lag"),
    ],
)
def test_bad_settings_are_refused(pond, settings, message):
    with pytest.raises(ts.InputError, match=message):
        ts.links(pond, **settings)


def test_one_series_and_an_unknown_pair_are_refused(pond):
    with pytest.raises(ts.InputError, match="at least two series"):
        ts.links(pond["fish"])
    with pytest.raises(ts.InputError, match="from fish, warmth"):
        ts.links(pond)["fsh", "warmth"]


def test_progress_counts_the_pairs(pond):
    calls = []
    ts.links(pond, progress=lambda *call: calls.append(call))
    assert calls == [("fish → warmth", 0, 2), ("warmth → fish", 1, 2)]


def test_the_stored_form_draws_the_same_page(pond):
    result = ts.links(pond | {"<b>$flat$": 0 * pond["fish"]})
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    page = render_fragment(stored)
    assert page == result._repr_html_() and page.count("<img") == 3 and "<b>" not in page
    assert "fish rises with warmth 1 year before" in views.summary(stored)
    assert list(result.to_frame())[:6] == ["cause", "effect", "lag", "strength", "p_value", "linked"]


def arrow_middles(pairs):
    """Of the arrows among eight names on the unit circle, with the middles of straight lines."""
    links = [{"cause": a, "effect": b, "linked": True, "strength": 0.5, "shape": "rising"} for a, b in pairs]
    ax = Figure().add_subplot()
    web_view.draw({"names": list("abcdefgh"), "pairs": links}, ax)
    for arrow in (text for text in ax.texts if isinstance(text, Annotation)):
        start, control, end = arrow.arrow_patch.get_connectionstyle().connect(arrow.xyann, arrow.xy).vertices
        yield (start + 2 * control + end) / 4, (start + end) / 2


def test_arrows_bend_inward_and_opposite_ones_keep_apart():
    for curved, straight in arrow_middles(["ab", "dc", "eg", "hf"]):
        assert np.hypot(*curved) < np.hypot(*straight)
    for pair in ("ab", "ac", "ae"):
        (there, _), (back, _) = arrow_middles([pair, pair[::-1]])
        assert np.hypot(*(there - back)) > 0.1


@pytest.mark.skipif("TSANALYSIS_CENSUS_DIR" not in os.environ, reason="needs the folder of real censuses")
def test_one_bloom_in_the_lake_makes_no_link():
    lake = ts.read_all(Path(os.environ["TSANALYSIS_CENSUS_DIR"]) / "lake_plankton.csv")
    assert ts.links({name: lake[name] for name in ("Diatoms", "TP")})["Diatoms", "TP"].p_value > 1e-3
