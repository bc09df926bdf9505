import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import tsanalysis as ts
from tests.coupling.coupled_maps import logistic_chain
from tests.signals import autoregression
from tsanalysis.core.threads import limit_threads
from tsanalysis.coupling.cross_mapping.library import Draws
from tsanalysis.coupling.cross_mapping.simplex import Simplex
from tsanalysis.report import views
from tsanalysis.report.figures import images
from tsanalysis.space.reconstruction import Reconstruction

X, Y, Z = logistic_chain(400, count=3, strength=0.15).T
MONTHS = np.arange(120)
WAVE = np.sin(2 * np.pi * MONTHS / 12)


def pair(cause=X, effect=Y, **settings):
    return ts.cross_map({"x": cause, "y": effect}, "x", "y", **{"draws": 5, **settings})


def dated(values, start="1990-01-01", step="MS"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=step))


@pytest.mark.parametrize("seed", range(3))
def test_a_one_way_link_converges_and_its_reverse_does_not(seed):
    x, y = logistic_chain(1000, seed=seed).T
    link, reverse = pair(x, y), pair(y, x)
    assert link.p_value == 0.01 and link.full_skill > max(0.6, link.skill[0] + 0.3, link.surrogate_level)
    assert reverse.p_value > 0.05 and reverse.full_skill < 0.2


@pytest.mark.parametrize("delay", [1, 3, 5])
def test_the_best_lag_is_the_delay_of_the_link(delay):
    assert pair(*logistic_chain(1000, delay=delay).T, lag=range(-7, 3), dimension=2, surrogates=0).lag == -delay


def test_a_cause_that_comes_second_is_pointed_out():
    found = pair(X[:-2] + 0.01 * autoregression(0, n=398), X[2:], lag=range(-2, 5), dimension=1)
    assert found.lag == 2 and any("y driving x" in note for note in found.notes)


@pytest.mark.parametrize(
    ("shape", "settings"),
    [
        (np.asarray, {}),
        (np.asarray, {"lag": range(-2, 2)}),
        (lambda noise: noise + MONTHS / 30, {}),
        (lambda noise: noise + 2 * WAVE, {"period": 12}),
        (lambda noise: np.exp(0.6 * noise + 1.5 * WAVE), {"period": 12}),
    ],
    ids=["memory", "best of four lags", "trend", "season", "blooms"],
)
def test_unlinked_pairs_are_seldom_significant(shape, settings):
    pairs = shape(autoregression(0.5, n=36_000).reshape(150, 2, 120))
    tests = [
        pair(*each, sizes=120, dimension=2, surrogates=19, seed=seed, **settings) for seed, each in enumerate(pairs)
    ]
    p_values = np.array([test.p_value for test in tests])
    assert (p_values <= 0.05).mean() < 0.1 and 0.35 < p_values.mean() < 0.65


def test_a_link_is_found_beneath_a_season_and_a_trend():
    shared = 0.1 * np.sin(2 * np.pi * np.arange(400) / 12) + np.arange(400) / 1000
    found = pair(dated(X + shared), dated(Y))
    assert (found.settings["null"], found.settings["period"], found.p_value) == ("seasonal", 12, 0.01)
    assert pair(dated(X), dated(Y), null="phase").settings["null"] == "phase"


@pytest.mark.parametrize("theiler", [0, 60])
def test_draws_from_a_list_of_neighbours_equal_a_search(theiler):
    space = Reconstruction.of(np.rint(20 * Y), theiler=theiler).embedded(3)
    sizes = np.array([20, 80, 200, 390])
    draws = Draws(space, space.times, sizes, 30)
    for size in sizes:
        drawn = draws.simplex(size, [1])
        searched = Simplex.of(space, space.times, np.random.default_rng([1]).choice(space.times, size, replace=False))
        np.testing.assert_array_equal(drawn.found, searched.found)
        np.testing.assert_array_equal(drawn.weights, searched.weights)


@pytest.mark.parametrize(
    "change",
    [lambda v: v * 1e-200, lambda v: v * 1e200, lambda v: 1e6 - 0.37 * v, np.int16, np.uint8, np.float32, list],
)
def test_units_offset_and_type_do_not_matter(change):
    x, y = np.rint(100 * X), np.rint(100 * Y)
    plain, changed = pair(x, y), pair(change(x), change(y))
    np.testing.assert_allclose(changed.skill, plain.skill, atol=1e-7)
    assert (changed.p_value, changed.settings) == (plain.p_value, plain.settings)


def test_the_seed_decides_and_neither_the_cores_nor_the_other_sizes():
    with limit_threads(1):
        alone = pair(sizes=[50, 200])
    with limit_threads(3):
        assert pair(sizes=[50, 200]).to_dict() == alone.to_dict()
    assert pair(sizes=200).skill[0] == alone.skill[1] != pair(sizes=200, seed=1).skill[0]


def test_no_state_crosses_a_gap():
    x, y = X.copy(), Y.copy()
    x[50], y[[100, 200]] = np.nan, np.nan
    found = pair(x, y, dimension=3, delay=1)
    assert found.full_size == 398 - 1 - 2 * 3 and found.p_value == 0.01


def test_different_spans_are_matched_by_date():
    by_date = pair(dated(X[24:], "1992-01-01"), dated(Y), surrogates=0)
    assert by_date.full_skill == pytest.approx(pair(np.where(np.arange(400) < 24, np.nan, X), Y).full_skill)


def test_a_finer_series_is_averaged_and_the_result_says_so():
    found = pair(dated(np.repeat(X[:200], 12), "1800-01-01"), dated(Y[:200], "1800-01-01", "YS"))
    assert found.full_skill == pytest.approx(pair(X[:200], Y[:200]).full_skill)
    assert "x was averaged" in found.notes[0]


@pytest.mark.parametrize(
    ("cause", "effect", "settings", "reason"),
    [
        (np.ones(400), Y, {}, "x cannot be used: it does not vary"),
        (X, np.full(400, np.nan), {}, "y cannot be used"),
        (X, 3 - 2 * X, {}, "copies"),
        (X / (X + Y), Y / (X + Y), {}, "copies"),
        (X[:12], Y[:12], {}, "the cause has 12"),
        (dated(X[:100]), dated(Y[:100], "1997-06-01"), {}, "the cause has 11 at the times"),
        (dated(X[:100]), dated(Y[:100], "2020-01-01"), {}, "the cause has 0 at the times"),
        (X, np.where(np.arange(400) % 2, Y, np.nan), {"delay": 1}, "without a gap"),
        (np.arange(400) == 0, Y, {}, "the cause does not vary"),
        (X, Y, {"lag": 1000}, "at a lag of 1000"),
        (X, Y, {"theiler": 1000}, "Theiler window"),
        (X, Y, {"delay": 1000}, "there are 0"),
    ],
)
def test_data_that_cannot_tell_give_a_reason(cause, effect, settings, reason):
    found = pair(cause, effect, **settings)
    assert reason in found.reason and reason in repr(found) and found.p_value is None
    matrix = ts.cross_map({"x": cause, "y": effect}, **settings)
    assert matrix.reasons["x"]["y"] == found.reason and np.isnan(matrix.skill[0, 1])


def test_shares_of_one_whole_and_totals_are_pointed_out():
    shares = dict(zip("xyz", np.array([X, Y, Z]) / (X + Y + Z), strict=True))
    for names in ((), ("x", "y")):
        assert "x, y, z are shares of one whole" in ts.cross_map(shares, *names).notes[0]
    assert "it is the sum of x, y" in ts.cross_map({"x": X, "y": Y, "all": X + Y}, "x", "all").notes[0]
    assert not any("arithmetic" in note for note in ts.cross_map({"x": X, "y": Y, "z": Z}).notes)


@pytest.mark.parametrize(
    "settings",
    [
        *({"sizes": sizes} for sizes in ([], 3, [10.5], "many")),
        *({"period": period} for period in (1, 300, -1, "year")),
        {"sizes": 6, "dimension": 5},
        {"draws": 0},
        {"dimension": 0},
        {"delay": -1},
        {"lag": 0.5},
        {"theiler": -1},
        {"surrogates": 5},
        {"null": "twin"},
        {"null": "seasonal"},
        {"null": "phase", "period": 12},
        {"seed": -1},
    ],
    ids=str,
)
def test_bad_settings(settings):
    with pytest.raises(ts.InputError):
        pair(**settings)


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        ({"hare": X, "lynx": Y}, {"cause": "hair"}, "'hare', 'lynx'"),
        ({"hare": X, "lynx": Y}, {"cause": "hare", "effect": "Hare"}, "two different"),
        ({"hare": X, "lynx": Y}, {"sizes": 50}, "one pair"),
        ({"hare": X, "lynx": Y}, {"period": 12}, "need surrogates"),
        (X, {}, "at least two"),
    ],
)
def test_bad_requests(table, arguments, message):
    with pytest.raises(ts.InputError, match=message):
        ts.cross_map(table, **arguments)


def test_sizes_beyond_the_library_are_cut_to_it():
    found = pair(sizes=[100, 500, 900], dimension=2, delay=1)
    assert found.to_frame()["size"].tolist() == [100, 399] and "cut" in found.notes[0]


@pytest.mark.parametrize("settings", [{"surrogates": 0}, {"surrogates": 19, "lag": [-2, -1, 0], "period": 24}])
def test_each_entry_of_a_matrix_is_its_pairs_and_bad_columns_spoil_none(settings):
    gappy = np.where(np.arange(400) % 37 == 5, np.nan, Z)
    table = {"x": X, "y": Y, "gappy": gappy, "flat": np.ones(400), "copy": 2 * X, "short": Z[:10], "brief": Y[5:15]}
    table = {name: dated(values) for name, values in table.items()} | {"quarterly": dated(Z[:130], step="QS")}
    rows = ts.cross_map(table, **settings).to_frame()
    assert len(rows) == 8 * 7 and rows["skill"].notna().sum() == 5 * 4 - 2
    for row in rows.itertuples():
        alone = ts.cross_map(table, row.cause, row.effect, sizes=400, **settings)
        if alone.reason:
            assert row.reason == alone.reason
            continue
        assert row.skill == pytest.approx(alone.full_skill, abs=1e-12)
        assert (row.size, row.lag, row.dimension) == (alone.full_size, alone.lag, alone.settings["dimension"])
        assert row.p_value == alone.p_value if settings["surrogates"] else np.isnan(row.p_value)


def test_one_name_gives_a_row_or_a_column():
    table = np.column_stack([X, Y, Z])
    whole = ts.cross_map(table).skill
    np.testing.assert_allclose(ts.cross_map(table, cause="series 2").skill, whole[[1]])
    np.testing.assert_allclose(ts.cross_map(table, effect="series 3").skill, whole[:, [2]])


def test_more_columns_than_rows():
    noise = np.random.default_rng(0).standard_normal((25, 40))
    assert np.isfinite(ts.cross_map(noise).skill).sum() == 40 * 39
    short = ts.cross_map(noise[:8])
    assert "at least 20 values" in short.reason and len(short.notes) == 2


@pytest.mark.parametrize(
    ("arguments", "figures"),
    [
        ({"cause": "x", "effect": "y", "lag": [-1, 0], "sizes": [20, 50]}, 2),
        ({"cause": "x", "effect": "y", "surrogates": 0, "sizes": 400}, 1),
        ({"cause": "x", "effect": "flat"}, 0),
        ({"surrogates": 19}, 1),
        ({"effect": "flat"}, 0),
    ],
)
def test_a_result_is_worded_and_drawn_from_its_json(arguments, figures):
    found = ts.cross_map(
        {"x": X, "y": Y, r"$\a long name, and an odd one, for a series$": Z, "flat": 0 * X}, **arguments
    )
    data = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert data == found.to_dict() and views.titled_summary(data) == repr(found)
    assert len(images(data)) == figures
    assert found.plot(Figure().add_subplot()).has_data() == bool(figures)


@pytest.mark.parametrize(("names", "stages"), [(("x", "y"), {"full library", "smaller libraries"}), ((), {"effects"})])
def test_progress_runs_from_nothing_to_all_and_changes_no_number(names, stages):
    reports, table = [], {"x": X, "y": Y, "z": Z}
    found = ts.cross_map(table, *names, progress=lambda *report: reports.append(report))
    assert found.to_dict() == ts.cross_map(table, *names).to_dict()
    assert {doing for doing, _, _ in reports} == stages
    for stage in stages:
        shares = [done / total for doing, done, total in reports if doing == stage]
        assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
