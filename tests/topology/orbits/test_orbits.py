import json
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure

import simulators
import tsanalysis as ts
from simulators.published_orbits import LESLIE_GOWER_ORBITS
from tsanalysis.topology.orbits.symbols import branch_symbols, spelling

# From shooting in the equations: tests/accuracy/topology.py.
ROSSLER = {"1": -2.40395, "10": -3.51201, "101": 5.34491, "100": -2.34192, "1011": -16.69674}


@cache
def rossler(name="y", noise=0.0):
    return simulators.simulate("rossler", observe=name, n=45_000, noise=noise)


@cache
def leslie_gower(name, n=578_000):
    return ts.periodic_orbits(simulators.simulate("leslie-gower", observe=name, n=n, step=1.0))


@pytest.mark.parametrize("name", "xyz")
def test_any_species_gives_the_published_orbits(name):
    words = leslie_gower(name).words
    assert len(set(words) & set(LESLIE_GOWER_ORBITS)) >= 38
    assert {"2010", "2011", "2120"} <= set(words)
    assert len({spelling(word) for word in words}) == len(words)


def test_words_and_multipliers_do_not_depend_on_the_species():
    x, z = leslie_gower("x"), leslie_gower("z")
    assert ts.shared_orbits(x, z).similarity > 0.97
    for word in ("1", "20", "210", "2111"):
        assert x.orbit(word).multiplier == pytest.approx(z.orbit(word).multiplier, rel=0.02)
        assert x.orbit(word).duration == pytest.approx(z.orbit(word).duration, rel=0.005)


def test_a_short_record_is_cut_like_a_long_one():
    y = simulators.simulate("leslie-gower", observe="y", n=15_000, step=1.0).to_numpy()
    assert {tuple(sorted(ts.periodic_orbits(part).symbols)) for part in np.split(y, 6)} == {(0, 1, 2)}


def test_the_full_logistic_map_has_every_orbit():
    found = ts.periodic_orbits(simulators.simulate("logistic", r=4.0, n=5000))
    assert np.bincount([len(word) for word in found.words]).tolist() == [0, 2, 1, 2, 3, 6, 9]
    for orbit in found.orbits[1:]:
        assert orbit.multiplier == pytest.approx((-1) ** orbit.word.count("1") * 2 ** len(orbit.word), rel=1e-3)
    assert found.orbit("1").points == pytest.approx([0.75])


def test_a_layered_map_keeps_its_true_orbits_and_says_that_it_is_thick():
    found = ts.periodic_orbits(simulators.simulate("henon", n=10_000))
    assert [len(word) for word in found.words] == [1, 2, 4, 6, 6]
    x = (-0.7 + np.sqrt(0.49 + 5.6)) / 2.8
    assert found.orbit("1").points == pytest.approx([x], abs=1e-4)
    assert found.orbit("1").multiplier == pytest.approx(-1.4 * x - np.sqrt((1.4 * x) ** 2 + 0.3), rel=1e-3)
    assert any("too thick for a template" in note for note in found.notes)


@pytest.mark.parametrize(("noise", "error"), [(0.0, 0.05), (0.005, 0.2)])
def test_multipliers_match_the_equations(noise, error):
    found = ts.periodic_orbits(rossler(noise=noise))
    assert [found.orbit(word).multiplier for word in ROSSLER] == pytest.approx(list(ROSSLER.values()), rel=error)
    assert sum(found.orbit(word).low <= true <= found.orbit(word).high for word, true in ROSSLER.items()) >= 4
    assert found.orbit("1").high - found.orbit("1").low < 3 * error * 2.4
    assert found.orbit("01").duration == pytest.approx(11.7586, rel=0.005)


@pytest.mark.parametrize("change", [lambda x: 1e9 * x + 1e11, lambda x: -1e-9 * x, lambda x: x.astype("float32")])
def test_units_sign_and_type_change_no_word(change):
    assert ts.periodic_orbits(change(rossler())).words == ts.periodic_orbits(rossler()).words


def test_no_orbit_is_pieced_together_across_a_gap():
    values = rossler().to_numpy().copy()
    for start in range(0, len(values), 1500):
        values[start : start + 77] = np.nan
    found = ts.periodic_orbits(values)
    assert set(ROSSLER) <= set(found.words) <= set(ts.periodic_orbits(rossler()).words)
    assert found.itinerary.count(" ") == 29
    assert set(found.itinerary) == set("01 ")


@pytest.mark.parametrize(
    "values",
    [
        np.random.default_rng(0).standard_normal(3000),
        np.random.default_rng(0).standard_normal(20_000).cumsum(),
        np.sin(0.21 * np.arange(9000)),
        np.sin(0.21 * np.arange(9000)) + 0.05 * np.random.default_rng(0).standard_normal(9000),
        np.sin(0.21 * np.arange(20_000)) + 0.4 * np.sin(0.21 * 0.618034 * np.arange(20_000)),
        np.ones(500),
        [1.0, 2.0, 0.5],
    ],
    ids=["noise", "walk", "cycle", "noisy cycle", "torus", "constant", "short"],
)
def test_what_is_not_chaos_has_no_orbits(values):
    found = ts.periodic_orbits(values)
    assert found.reason and found.words == () and found.itinerary == ""
    assert ts.shared_orbits(found, ["1"]).count is None
    assert ts.template(found).matrix is None
    assert "No estimate" in found._repr_html_()


def test_lists_of_words_are_compared_in_any_rotation():
    both = ts.shared_orbits(["01", "1", "011", "2011111"], ["10", "100", "110"])
    assert (both.shared, both.only_first, both.only_second) == (("10", "101"), ("1",), ("100",))
    assert (both.count, both.similarity) == (2, 0.5)


def test_a_comparison_stops_at_the_shorter_search():
    both = ts.shared_orbits(ts.periodic_orbits(rossler(), max_period=3), rossler("x"))
    assert both.shared == ("1", "10", "101", "100") and both.only_second == ()


def test_digits_are_even_on_rising_branches_and_count_outwards():
    assert branch_symbols([True, False, True], outward_is_up=True).tolist() == [0, 1, 2]
    assert branch_symbols([True, False, True], outward_is_up=False).tolist() == [2, 1, 0]
    assert branch_symbols([False, True], outward_is_up=True).tolist() == [1, 0]
    assert all(spelling(word[1:] + word[0]) == word for word in LESLIE_GOWER_ORBITS)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ts.periodic_orbits(rossler(), max_period=0), "from 1 to 12"),
        (lambda: ts.periodic_orbits(ts.return_map(rossler()), step=2), "already has its step"),
        (lambda: ts.periodic_orbits(rossler()).orbit("2"), "No orbit 2 was found"),
        (lambda: ts.shared_orbits(["1010"], ["1"]), "does not repeat itself"),
        (lambda: ts.shared_orbits(["LR"], ["1"]), "string of digits"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ts.InputError, match=message):
        call()


def test_results_are_strict_json_and_draw():
    found = ts.periodic_orbits(rossler())
    for result in (found, ts.shared_orbits(found, ["1", "20"])):
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
        assert result.plot(Figure().add_subplot()).has_data()
        assert "<img" in result._repr_html_()
