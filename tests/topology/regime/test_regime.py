import json

import numpy as np
import pytest

import simulators
import tsanalysis as ts
from tests.accuracy.regime_cases import HASTINGS_POWELL, broad_kind, noises

T = np.arange(5000.0)
NOISE = np.random.default_rng(0).standard_normal(5000)


def logistic(r, n=2000, **settings):
    return simulators.simulate("logistic", r=r, n=n, **settings).to_numpy()


def test_hastings_powell_from_the_top_predator():
    found = {b1: ts.regime(simulators.simulate("hastings-powell", observe="z", b1=b1)) for b1 in HASTINGS_POWELL}
    wrong = [b1 for b1, each in found.items() if (broad_kind(each), each.period) != HASTINGS_POWELL[b1]]
    assert len(found) == 38 and len(wrong) <= 2, wrong
    assert [found[b1].multiplicity for b1 in (2.28, 2.31, 2.39, 2.40)] == ["single", "double", "quadruple", "multiple"]
    assert (found[2.91].loops, found[2.91].turns) == (1, 2)
    assert found[2.901].low < 0.00805 < found[2.901].high


def test_hastings_powell_from_the_noisy_prey():
    found = {b1: ts.regime(simulators.simulate("hastings-powell", b1=b1, noise=0.01)) for b1 in HASTINGS_POWELL}
    wrong = [b1 for b1, each in found.items() if broad_kind(each) != HASTINGS_POWELL[b1][0]]
    assert len(wrong) <= 4, wrong


@pytest.mark.parametrize(
    ("r", "settings", "expected"),
    [
        (2.8, {}, ("equilibrium", None, None)),
        (3.2, {"n": 40}, ("cycle", 2, None)),
        (3.01, {"n": 300, "transient": 0}, ("cycle", 2, None)),
        (3.5, {"noise": 0.05}, ("cycle", 4, None)),
        (3.5, {"process_noise": 0.002}, ("cycle", 4, None)),
        (3.5, {"missing": 0.3}, ("cycle", 4, None)),
        (3.566, {}, ("cycle", 16, None)),
        (3.83, {}, ("cycle", 3, None)),
        (3.58, {}, ("bands", None, 4)),
        (3.65, {}, ("bands", None, 2)),
        (3.9, {"n": 100}, ("chaos", None, 1)),
        (3.9, {"noise": 0.05, "missing": 0.1}, ("chaos", None, 1)),
    ],
)
def test_the_logistic_cascade(r, settings, expected):
    found = ts.regime(logistic(r, **settings))
    assert (found.kind, found.period, found.bands) == expected


@pytest.mark.parametrize(
    ("system", "settings", "period"),
    [
        ("rossler", {"c": 2.3, "process_noise": 0.01}, 1),
        ("rossler", {"c": 3.5}, 2),
        ("rossler", {"c": 4.0, "noise": 0.02}, 4),
        ("rai-joy", {"A": 2.5, "observe": "z"}, 2),
        ("henon", {"a": 1.24}, 7),
    ],
)
def test_periods_of_other_systems(system, settings, period):
    found = ts.regime(simulators.simulate(system, **settings))
    assert (found.kind, found.period) == ("cycle", period)


@pytest.mark.parametrize("reference", simulators.reference.REFERENCE_SERIES, ids=lambda reference: reference.name)
def test_the_quick_exponent_is_near_the_truth(reference):
    found = ts.regime(reference.simulate())
    assert broad_kind(found) == "chaos"
    assert found.exponent == pytest.approx(reference.spectrum[0], rel=0.3)


@pytest.mark.parametrize(
    "values", [np.sin(T / 5), np.sin(T / 5) + 0.3 * NOISE, np.sign(np.sin(T / 5)), np.round(5 * np.sin(T / 5))]
)
def test_a_cycle_need_not_last_a_whole_number_of_samples(values):
    found = ts.regime(values, step=0.1)
    assert (found.kind, found.period) == ("cycle", 1)
    assert found.duration == pytest.approx(np.pi, rel=0.01)


def test_the_last_multiple_of_a_period_may_end_the_record():
    values = np.sin(T / 5) + 0.1 * np.sin(T / 10)
    assert {ts.regime(values[:n]).period for n in range(1255, 1290, 3)} == {2}


@pytest.mark.parametrize(
    "values",
    [
        np.sin(0.3 * T) + np.sin(0.3 * np.sqrt(2) * T),
        np.sin(0.3 * T) + 0.5 * np.sin(0.3 * 1.618034 * T) + 0.05 * NOISE,
        T * 0.6180339887 % 1,
    ],
)
def test_two_frequencies_make_a_torus(values):
    assert ts.regime(values).kind == "torus"


def test_an_invariant_circle_is_a_torus_when_read_as_a_map():
    values = np.sin(T[:3000] * 2 * np.pi / (6 + 0.6180339887))
    assert (ts.regime(values).kind, ts.regime(values, discrete=True).kind) == ("cycle", "torus")


def test_coarse_or_many_frequencies_are_not_chaos():
    spikes = simulators.simulate("rossler", c=3.5, step=1.0, n=2000, observe="z")
    three = sum(np.sin(0.3 * np.sqrt(k) * T) for k in (1, 2, 5))
    assert "chaos" not in (broad_kind(ts.regime(spikes)), broad_kind(ts.regime(three)))


@pytest.mark.parametrize(
    ("values", "kind", "level"),
    [
        (np.full(50, 4), "equilibrium", 4),
        (np.zeros(50), "extinct", 0),
        (np.full(50, 5e-324), "extinct", 0),
        (np.exp(-T / 2000) * np.sin(T / 5), "equilibrium", 0),
        (3 + np.exp(-T / 300) * np.sin(T / 5) + 0.01 * NOISE, "equilibrium", 3),
        (2 + np.exp(-T / 2500), "equilibrium", 2),
        (np.exp(-T / 500 + 0.1 * NOISE), "extinct", 0),
        (np.random.default_rng(0).poisson(100 * np.exp(-T / 300)), "extinct", 0),
    ],
)
def test_coming_to_rest(values, kind, level):
    found = ts.regime(values)
    assert (found.kind, found.level) == (kind, pytest.approx(level, abs=0.01))


@pytest.mark.parametrize(
    "values", [5000 - T / 2, np.exp(T / 900), (1 + np.exp(-T / 1500)) * np.sin(T / 5), np.exp(-(T % 900) / 3)]
)
def test_declines_and_lulls_are_not_rest(values):
    assert ts.regime(values).level is None


def test_a_chaotic_transient_is_dropped():
    values = np.concatenate([simulators.simulate("rossler", n=5000), simulators.simulate("rossler", c=2.5, n=3000)])
    found = ts.regime(values)
    assert (found.kind, found.period) == ("cycle", 1)
    assert 4950 <= found.transient <= 5100 and found.section.positions[0] > found.transient
    assert "was dropped" in repr(found)


def test_the_way_to_a_chaotic_attractor_is_dropped():
    settled = logistic(3.9)
    found = ts.regime(np.concatenate([np.linspace(50, 2, 40), settled]))
    assert (found.kind, found.transient, ts.regime(settled).transient) == ("chaos", 40, 0)


@pytest.mark.parametrize("n", [200, 1000, 5000])
def test_noise_has_no_regime(n):
    found = {name: ts.regime(values) for name, values in noises(n, seed=n).items()}
    assert {name: each.kind for name, each in found.items() if each.kind or not each.reason} == {}


def test_too_little_data_has_no_regime():
    assert "at least 30" in ts.regime(logistic(3.9, n=20)).reason
    assert "40 unbroken loops" in ts.regime(simulators.simulate("rossler", n=600)).reason


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (-2, 1e6)])
@pytest.mark.parametrize("c", [3.5, 4.3])
def test_units_do_not_matter(c, scale, offset):
    values = simulators.simulate("rossler", c=c, n=8000, noise=0.002)
    plain, moved = ts.regime(values), ts.regime(values * scale + offset)
    assert plain.kind is not None
    assert (moved.kind, moved.period, moved.bands) == (plain.kind, plain.period, plain.bands)


@pytest.mark.parametrize("values", [logistic(3.58, n=50_000), logistic(2.8, n=99, transient=0), NOISE, np.sin(T / 5)])
def test_every_kind_is_drawn_from_a_small_dict(values):
    found = ts.regime(values)
    assert len(json.dumps(found.to_dict(), allow_nan=False)) < 30_000
    assert "<img" in found._repr_html_()


def test_chaos_that_comes_back_by_chance_is_no_torus():
    z = simulators.simulate("hastings-powell", observe="z", b1=2.56, n=10_000)
    assert ts.regime(z).kind in ("bands", "chaos")
