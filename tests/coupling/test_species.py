from functools import cache

import numpy as np
import pandas as pd
import pytest

import simulators
import tsanalysis as ts


@cache
def community(system="leslie-gower", n=2000):
    return pd.DataFrame({name: simulators.simulate(system, observe=name, n=n) for name in "xyz"})


def errors(ranking):
    return {score.name: score.error for score in ranking.species}


@pytest.mark.parametrize("system", ["leslie-gower", "rossler"])
@pytest.mark.parametrize("n", [600, 17_500])
def test_z_comes_last(system, n):
    found = ts.rank_species(community(system, n))
    assert found.ranking[-1] == "z" and found.species[1].ahead_of_next


def test_a_variable_that_is_blind_to_a_symmetry_comes_last():
    assert ts.rank_species(community("lorenz", 5000)).species[-1].error > 0.95


def test_units_and_order_change_nothing():
    other = (community() * [1e6, 7, 1e-6] + 3)[["z", "x", "y"]]
    assert errors(ts.rank_species(other)) == pytest.approx(errors(ts.rank_species(community())), rel=1e-4)


def test_equal_species_are_not_separated():
    found = ts.rank_species({"a": community()["x"], "b": 2 * community()["x"], "z": community()["z"]})
    assert "The data do not separate" in found.notes[0]


@pytest.mark.parametrize("shape", [np.asarray, np.cumsum])
def test_unrelated_series_are_not_ranked(shape):
    random = np.random.default_rng(0)
    found = [ts.rank_species({name: shape(random.standard_normal(200)) for name in "abc"}) for _ in range(10)]
    assert sum(each.reason is None for each in found) <= 1


def test_what_cannot_be_compared_is_left_out_by_name():
    table = community().assign(site="pond", day=np.arange(2000.0), rare=community()["x"].iloc[::2])
    table.iloc[500:520, 0] = np.nan
    found = ts.rank_species(table)
    assert found.ranking == ts.rank_species(community()).ranking
    assert all(any(name in note for note in found.notes) for name in ("site", "day", "rare"))


def test_series_are_lined_up_by_their_times():
    late = {"x": community()["x"].iloc[9:], "y": community()["y"], "z": community()["z"]}
    assert errors(ts.rank_species(late)) == pytest.approx(errors(ts.rank_species(community().iloc[9:])))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ts.rank_species(community()[["x"]]), "at least two species"),
        (lambda: ts.rank_species([1, 2, 3]), "DataFrame or a dict"),
        (lambda: ts.rank_species(community(), noise=5), "from 0 to 1"),
        (lambda: ts.rank_species({"x": community()["x"], "y": community()["y"].iloc[::2]}), "same times"),
        (lambda: ts.rank_species(community()).beside({"x": 1.0}), "no observability index for"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ts.InputError, match=message):
        call()
