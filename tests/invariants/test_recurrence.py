import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.special import erf

import tsanalysis as ts
from tests.signals import autoregression, henon
from tsanalysis.kernels.compiled import interpretable_kernel
from tsanalysis.study.bounded import uncompiled_on_a_census
from tsanalysis.study.study import Study
from tsanalysis.study.tools import TOOLS

WHITE = autoregression()
PLAIN = {"dimension": 2, "delay": 1, "theiler": 0}
MEASURES = ["rate", "determinism", "laminarity", "trapping_time", "mean_line", "longest_line", "entropy"]


def measures(result):
    return [getattr(result, name) for name in MEASURES]


def in_analysis(name, values, **settings):
    return Study.of(values, **settings).result(next(tool for tool in TOOLS if tool.name == name))


def test_it_agrees_with_pyunicorn():
    # From pyunicorn 1.0.0: RecurrencePlot(values, dim=3, tau=2, threshold=0.9, metric="euclidean").
    values = np.sin(0.3 * np.arange(500)) + np.sin(np.arange(500) ** 2 / 7) / 2
    found = ts.recurrence(values, 0.9, dimension=3, delay=2, theiler=0, shortest_line=3)
    expected = [0.14945369, 0.43548743, 0.73245757, 2.8519538, 5.7273387, 196, 2.0806471]
    assert measures(found) == pytest.approx(expected, rel=1e-6)


def test_a_cycle_is_all_diagonals():
    found = ts.recurrence(np.tile([1.0, 5, 2, 9], 100), dimension=1, delay=1, theiler=1)
    assert (found.determinism, found.laminarity, found.trapping_time, found.longest_line) == (1, 0, None, 396)
    assert found.entropy == pytest.approx(np.log(99))
    assert np.array_equal(found.image, np.tile(np.eye(4), (100, 100)))


def test_intervals_hold_the_truth_of_noise():
    # Independent values recur with one chance, and a point is in a line unless both its neighbours fail.
    rate = erf(0.3 / 2)
    records = autoregression(n=36_000).reshape(60, -1)
    found = pd.concat(ts.recurrence(each, 0.3, dimension=1, delay=1, theiler=2).to_frame() for each in records)
    for name, truth in {"rate": rate, "determinism": 1 - (1 - rate) ** 2}.items():
        assert 0.82 <= np.mean((found[f"{name}_low"] <= truth) & (truth <= found[f"{name}_high"])) <= 0.99


def test_the_chosen_radius_follows_the_units():
    found = ts.recurrence(henon()[:1000], **PLAIN)
    assert found.rate == pytest.approx(0.05, abs=0.01)
    for scale, offset in ((1e300, 0), (1e-300, 0), (-3, 1e4)):
        other = ts.recurrence(henon()[:1000] * scale + offset, **PLAIN)
        assert other.radius == pytest.approx(abs(scale) * found.radius, rel=1e-6, abs=0)
        assert measures(other) == pytest.approx(measures(found))


def test_tied_counts_are_not_split_by_rounding():
    counts = np.random.default_rng(0).poisson(3, 300)
    expected = measures(ts.recurrence(counts.astype(np.uint8), **PLAIN))
    assert measures(ts.recurrence(0.1 * counts + 0.7, **PLAIN)) == expected


def test_gaps_are_drawn_and_cost_the_lines_their_intervals():
    values = henon()[:600].copy()
    values[[50, 51, 200, 300]] = np.nan
    found = ts.recurrence(values, 0.2, **PLAIN)
    assert (found.states, found.cell, np.isnan(found.image).all(axis=0).sum()) == (592, 2, 1)
    assert found.rate == pytest.approx(ts.recurrence(henon()[:600], 0.2, **PLAIN).rate, rel=0.03)
    assert found.determinism_low is None
    assert found.rate_low < found.rate
    assert "3 gap" in found.notes[0]


def test_a_stretch_avoids_gaps_and_keeps_its_times():
    values = WHITE[:1000].copy()
    values[450:] = np.nan
    found = ts.recurrence(values, step=2, stretch=400, **PLAIN)
    assert (found.start, found.end, found.states) == (2, 798, 399)
    assert "Only 400 of the 1,000" in found.notes[0]


def test_a_table_gives_the_states_of_its_columns():
    values = henon()[:500]
    table = ts.reconstruct({"x": values[1:], "y": values[:-1]}, dimension=2, theiler=0)
    assert measures(ts.recurrence(table, 0.2)) == measures(ts.recurrence(values, 0.2, **PLAIN))


def test_data_that_cannot_tell_say_so():
    assert "constant" in ts.recurrence(np.ones(200)).reason
    assert "at least 30" in ts.recurrence(WHITE[:20]).reason
    assert "Theiler window" in ts.recurrence(WHITE[:200], theiler=195).reason
    assert "without a gap" in ts.recurrence(np.where(np.arange(200) % 2, WHITE[:200], np.nan), **PLAIN).reason
    empty = ts.recurrence(WHITE[:200], 1e-9)
    assert (empty.rate, empty.determinism) == (0, None)
    assert "larger radius" in empty.notes[-1]


@pytest.mark.parametrize(
    ("name", "value"),
    [("radius", 0), ("radius", np.inf), ("radius", "1"), ("shortest_line", 0), ("theiler", -1), ("stretch", 5)],
)
def test_bad_settings_are_named(name, value):
    with pytest.raises(ts.InputError, match=name):
        ts.recurrence(WHITE, **{name: value})


@pytest.mark.parametrize("tool", [ts.recurrence, ts.permutation_entropy, ts.multiscale_entropy])
def test_results_are_stored_drawn_and_framed(tool, tmp_path):
    found = tool(pd.Series(henon()[:450], pd.date_range("2001-01-01", periods=450)))
    (tmp_path / "stored.json").write_text(json.dumps(found.to_dict(), allow_nan=False))
    (loaded,) = ts.load(tmp_path / "stored.json")
    pd.testing.assert_frame_equal(loaded.to_frame(), found.to_frame())
    assert loaded.plot(Figure().add_subplot()).has_data()
    assert "<table" in loaded.report(tmp_path / "page.html").read_text("utf-8")
    assert repr(loaded) == repr(found)


def test_an_analysis_plots_a_stretch_of_a_long_series_only():
    found = in_analysis("recurrence", henon())
    assert 500 < found.states < 3000
    assert found.settings["dimension"] == ts.false_neighbours(henon()).dimension
    assert in_analysis("recurrence", henon(), dimension=4).settings["dimension"] == 4
    assert "ts.recurrence" in in_analysis("recurrence", henon()[:200]).reason


def test_a_census_is_measured_without_the_compiler():
    lynx = ts.example("lynx")
    for tool in (ts.sample_entropy, ts.permutation_entropy):
        assert in_analysis(tool.__name__, lynx).value == pytest.approx(tool(lynx).value)
    # Numba could not compile this.
    assert uncompiled_on_a_census(interpretable_kernel(lambda record: record.names))(Study.of(lynx)) == (lynx.name,)
