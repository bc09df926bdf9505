"""`ts.reconstruct`: its states, its bad input, and the tools that go on from it."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import tsanalysis as ts
from tests.signals import henon, lorenz
from tests.space.systems import competitors, flow
from tsanalysis.report import views
from tsanalysis.report.page import render_fragment

TABLE = competitors()


def test_points_are_the_lagged_values_at_their_times():
    found = ts.reconstruct(TABLE, lags={"y": [0, 3], "x": [1]})
    expected = pd.DataFrame({"y": TABLE["y"], "y(t-3)": TABLE["y"].shift(3), "x(t-1)": TABLE["x"].shift(1)}).dropna()
    assert list(found.to_frame()) == list(expected)
    np.testing.assert_array_equal(found.points, expected)
    np.testing.assert_array_equal(found.times, expected.index)


def test_further_coordinates_are_each_column_in_turn():
    assert ts.reconstruct(TABLE, dimension=5, delay=2).lags == (("x", 0), ("y", 0), ("x", 2), ("y", 2), ("x", 4))


def test_lags_are_added_only_for_what_was_not_measured():
    table = flow("lorenz", 4000)
    assert ts.reconstruct(table).lags == (("x", 0), ("y", 0), ("z", 0))
    one = ts.reconstruct(table["x"])
    assert (one.dimension, one.delay) == (3, ts.mutual_information(table["x"]).delay)
    assert ts.reconstruct(henon()[:100]).dimension == 2


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table * [1e-200, 1e200],
        lambda table: table + np.array([1e6, -3]),
        lambda table: table.astype("float32"),
        lambda table: (1e4 * table).round().astype("Int64"),
    ],
)
def test_units_offsets_and_types_change_no_choice(change):
    found, plain = ts.reconstruct(table := change(TABLE)), ts.reconstruct(TABLE)
    assert (found.lags, found.settings) == (plain.lags, plain.settings)
    np.testing.assert_array_equal(found.points, table.to_numpy(float))


def test_a_gap_drops_only_the_states_that_touch_it():
    gappy = TABLE.copy()
    gappy.iloc[10, 0] = gappy.iloc[20, 1] = np.nan
    found = ts.reconstruct(gappy, lags={"x": [0, 2], "y": [0]})
    assert set(range(600)) - set(found.positions) == {0, 1, 10, 12, 20}


def test_columns_of_other_spans_meet_at_equal_times():
    found = ts.reconstruct({"x": TABLE["x"][:400], "y": TABLE["y"][100:]})
    np.testing.assert_array_equal(found.points, TABLE[100:400])
    assert found.times[0] == TABLE.index[100]


def test_a_finer_column_is_averaged():
    years = pd.date_range("1901", periods=60, freq="YS")
    rain = pd.Series(np.random.default_rng(0).random(720), pd.date_range("1901", periods=720, freq="MS"))
    found = ts.reconstruct({"x": TABLE["x"][:60].set_axis(years), "rain": rain}, dimension=2)
    np.testing.assert_allclose(found.to_frame()["rain"], rain.resample("YS").mean())
    assert list(found.to_frame().index) == list(years) and "rain was averaged" in found.notes[0]


@pytest.mark.parametrize(
    ("extra", "note"),
    [(2.0, "does not vary"), (3 - 2 * TABLE["x"], "repeats x"), (TABLE["x"] + TABLE["y"], "follows from x, y")],
)
def test_a_column_that_tells_nothing_new_is_left_out(extra, note):
    found = ts.reconstruct(TABLE.assign(extra=extra))
    assert found.columns == ("x", "y") and note in found.notes[0]
    np.testing.assert_array_equal(found.points, TABLE)


@pytest.mark.parametrize("digits", [2, 12])
def test_the_last_of_some_shares_is_left_out(digits):
    counts = TABLE.assign(z=0.5)
    found = ts.reconstruct(counts.div(counts.sum(axis=1), axis=0).round(digits))
    assert found.columns == ("x", "y") and "shares" in found.notes[0]


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ({"x": TABLE["x"][:300], "y": TABLE["y"][296:]}, "there are 4"),
        (TABLE.assign(x=TABLE["x"][::2], y=TABLE["y"][1::2]), "there are 0"),
        (np.random.default_rng(0).random((10, 30)), "30 columns and only 10 rows"),
        (np.ones(50), "constant"),
    ],
)
def test_data_that_fill_no_space_get_a_reason_from_every_tool(source, reason):
    found = ts.reconstruct(source)
    assert reason in found.reason and reason in repr(found) and not len(found.points)
    for tool in (ts.lyapunov, ts.correlation_dimension, ts.divergence, ts.prediction):
        assert tool(found).value is None and tool(found).reason
    assert not ts.SMap().fit(found).valid_ and not ts.LocalPolynomial().fit(found).valid_


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        (TABLE, {"columns": ["x", "yy"]}, "no series 'yy' for columns. Did you mean 'y'\\? The series are 'x', 'y'"),
        (TABLE, {"lags": {"xx": [0]}}, "no series 'xx' for lags"),
        (TABLE, {"lags": {"x": [-1]}}, "A lag must be a whole number"),
        (TABLE, {"lags": [("x", 0), ("x", 0)]}, "twice"),
        (TABLE, {"lags": [0, 1]}, "not a column with a lag"),
        (TABLE, {"lags": {"x": [0]}, "dimension": 2}, "leave out columns and dimension"),
        (TABLE, {"dimension": 1}, "at least 2"),
        (TABLE["x"], {"lags": [0, 2], "delay": 3}, "2 apart"),
        (0 * TABLE, {}, "No column can be used"),
        ({"x": TABLE["x"][:300], "y": TABLE["y"][350:]}, {}, "Pass series that overlap"),
    ],
)
def test_bad_input_is_named(source, settings, message):
    with pytest.raises(ts.InputError, match=message):
        ts.reconstruct(source, **settings)


@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        (ts.lyapunov, ("delay", "dimension", "theiler")),
        (ts.divergence, ("delay", "dimension", "theiler")),
        (ts.prediction, ("delay", "dimension", "theiler")),
        (ts.local_dimension, ("delay", "dimension", "theiler")),
        (ts.correlation_dimension, ("delay", "theiler")),
        (ts.false_neighbours, ("delay", "theiler")),
        (ts.cao, ("delay", "theiler")),
        (ts.attractor, ("delay",)),
        (ts.forecast, ("delay", "dimension")),
        (ts.classify, ("delay", "dimension", "theiler")),
        (ts.power_spectrum, ()),
        (ts.return_map, ()),
    ],
)
def test_one_column_is_its_series_with_the_given_settings(tool, settings):
    values, given = lorenz()[:2000], {"delay": 7, "dimension": 3, "theiler": 33}
    expected = tool(values, **{name: given[name] for name in settings})
    assert tool(ts.reconstruct(values, **given)).to_dict() == expected.to_dict()


def test_a_setting_of_the_call_wins():
    assert ts.divergence(ts.reconstruct(lorenz()[:2000], delay=7), delay=9).settings["delay"] == 9


def test_more_coordinates_than_dimension_allows_can_be_named():
    states = ts.reconstruct(TABLE["x"], lags=range(25))
    assert ts.LocalPolynomial().fit(states).dimension_ == ts.prediction(states, horizon=2).settings["dimension"] == 25


@pytest.mark.parametrize(
    "tool", [ts.cao, ts.power_spectrum, ts.regime, ts.classify, ts.forecast, ts.GaussianProcess().fit, ts.Narma().fit]
)
def test_a_tool_for_one_series_names_the_way_out(tool):
    with pytest.raises(ts.InputError, match="Pass one of them, such as 'x'"):
        tool(ts.reconstruct(TABLE))


@pytest.mark.parametrize("index", [TABLE.index, pd.date_range("2001", periods=600, freq="6h")])
@pytest.mark.parametrize("settings", [{"dimension": 3}, {"lags": [("x", 0)]}])
def test_the_plain_form_is_strict_json_and_is_drawn_again(index, settings):
    found = ts.reconstruct(TABLE.set_axis(index), **settings)
    data = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert (
        data == found.to_dict() and data["points"] == found.points.tolist() and len(data["times"]) == len(found.points)
    )
    assert views.summary(data) in repr(found)
    assert render_fragment(data).count("<img") == (2 if found.dimension == 3 else 1)


def test_the_figure_shows_the_first_two_coordinates():
    ax = ts.reconstruct(TABLE).plot(Figure().subplots())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "y")
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), TABLE)
