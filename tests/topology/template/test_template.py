import json
from functools import cache
from itertools import product

import numpy as np
import pytest

import simulators
import tsanalysis as ts
from simulators.published_orbits import LESLIE_GOWER_TEMPLATE
from tsanalysis.kernels.crossings import linking_matrix
from tsanalysis.topology.orbits.symbols import in_order, is_primitive, spelling
from tsanalysis.topology.template.algebra import Strands, mirrored

WORDS = in_order(
    list({spelling(w) for p in range(1, 5) for w in map("".join, product("012", repeat=p)) if is_primitive(w)})
)


@cache
def rossler():
    return ts.periodic_orbits(simulators.simulate("rossler", observe="y", n=45_000))


def gauss_integral(first, second):
    steps = [np.roll(curve, -1, axis=0) - curve for curve in (first, second)]
    apart = (first + steps[0] / 2)[:, None] - (second + steps[1] / 2)
    twist = np.cross(steps[0][:, None], steps[1])
    return ((apart * twist).sum(axis=-1) / np.linalg.norm(apart, axis=-1) ** 3).sum() / (4 * np.pi)


def test_crossings_agree_with_the_gauss_integral():
    angle = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    curves = []
    for radius, turns in ((0.0, 0), (0.3, 3), (0.6, -2), (0.9, 1)):
        ring = 2 + radius * np.cos(turns * angle)
        curves.append(np.column_stack([ring * np.cos(angle), ring * np.sin(angle), radius * np.sin(turns * angle)]))
    tilted = [curve @ np.linalg.qr(np.random.default_rng(1).standard_normal((3, 3)))[0] for curve in curves]
    expected = [[0 if a is b else round(gauss_integral(a, b)) for b in tilted] for a in tilted]
    assert linking_matrix(tilted).tolist() == expected
    assert np.abs(expected[0]).tolist() == [0, 3, 2, 1]


def test_the_horseshoe_has_its_known_linking_numbers():
    linking = Strands(["1", "10", "1011", "101"], [0, 1]).linking(np.array([[0, 0], [0, 1]]))
    assert linking.tolist() == [[0, 1, 2, 1], [1, 0, 3, 2], [2, 3, 0, 4], [1, 2, 4, 0]]


@pytest.mark.parametrize(
    "matrix", [LESLIE_GOWER_TEMPLATE, [[0, 0, 0], [0, 1, 0], [0, 0, 0]], [[2, 1, 1], [1, 1, 1], [1, 1, 2]]]
)
def test_a_matrix_is_recovered_despite_wrong_numbers_and_its_mirror_negates_them(matrix):
    strands, matrix = Strands(WORDS, [0, 1, 2]), np.array(matrix)
    linking = strands.linking(matrix)
    assert (strands.linking(mirrored(matrix)) == -linking).all()
    pairs = np.argwhere(np.triu(np.ones_like(linking), 1))
    spoilt = linking[tuple(pairs.T)] + 3 * (np.random.default_rng(0).random(len(pairs)) < 0.1)
    assert [found.tolist() for found in strands.best_matrices(pairs, spoilt)] == [matrix.tolist()]


@pytest.mark.parametrize("name", "xyz")
def test_any_species_gives_the_published_template(name):
    found = ts.template(simulators.simulate("leslie-gower", observe=name, n=200_000, step=1.0))
    assert found.matrix.tolist() == list(map(list, LESLIE_GOWER_TEMPLATE))
    assert found.pairs > 2000 and found.agreement > 0.995


def test_a_mirror_image_is_the_same_template():
    found = ts.template(rossler())
    assert found.matrix.tolist() == [[0, 0], [0, 1]] and found.agreement == 1
    assert found.matches([[0, -1], [-1, -1]]) and not found.matches([[2, 1], [1, 1]])
    assert found.matches(ts.template(-simulators.simulate("rossler", observe="x", n=45_000)))
    assert found.linking_number("01", "1011") == 3
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["matrix"] == [[0, 0], [0, 1]]
    assert found._repr_html_().count("<img") == 2


@pytest.mark.parametrize(
    ("system", "settings", "reason"),
    [
        ("henon", {"n": 3000}, "too thick for a template"),
        ("leslie-gower", {"n": 40_000, "step": 1.0, "noise": 0.03}, "too thick for a template"),
        ("logistic", {"n": 2000, "r": 4.0}, "is a map"),
        ("lorenz", {"n": 40_000}, "torn"),
    ],
)
def test_no_template_is_claimed_where_there_is_none(system, settings, reason):
    found = ts.template(simulators.simulate(system, **settings))
    assert found.matrix is None and reason in found.reason
    with pytest.raises(ts.InputError, match="no linking matrix"):
        found.matches([[0]])


def test_a_reconstruction_that_cuts_through_itself_is_refused():
    found = ts.template(simulators.simulate("leslie-gower", observe="z", n=60_000, step=1.0), delay=13)
    assert found.matrix is None and "may not unfold" in found.reason
    assert found.agreement < 0.9


def test_two_orbits_cannot_test_a_matrix():
    found = ts.template(rossler(), max_period=2)
    assert found.matrix is None and "too few" in found.reason
    assert found.linking_number("1", "10") == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ts.template(rossler(), delay=500), "shorter than a loop"),
        (lambda: ts.template(rossler(), step=1.0), "already have their step"),
        (lambda: ts.template(rossler()).linking_number("10", "01"), "two different orbits"),
        (lambda: ts.template(rossler()).linking_number("1", "20"), "No orbit 20"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ts.InputError, match=message):
        call()
