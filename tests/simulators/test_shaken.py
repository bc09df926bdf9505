import re
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from simulators import SimulationError
from simulators.panel.rules import flour_beetle
from simulators.shaken import FAMILIES, FLAWS, draw, sensor
from simulators.shaken.equations import Equations, Season
from simulators.shaken.families.oscillators import polynomial_flow
from simulators.shaken.held_out import published
from simulators.shaken.runs import shake
from simulators.shaken.stepping import Shocks, follow

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def rng(seed=0):
    return np.random.default_rng(seed)


def quadratic_rule(x, p, out, size):
    out[0], out[1] = p[1] * x[0] + p[2] * x[0] ** 2 + p[3] * x[1] + p[0], x[0]


def quadratic(slope, bend=0.0, echo=0.0, **others):
    return Equations(quadratic_rule, [slope, bend, echo], [0.3, 0.2], [1, 0], shaken=[1.0, 0.0], **others)


def calm(equations):
    return Shocks(np.zeros(len(equations.start) + 1))


def naive_path(advance, equations, steps, shocks, random):
    """The states, and the growth of a difference carried by central differences of `advance(state, drive)`."""
    state, season = np.array(equations.start, float), equations.season
    kicks, direction = np.zeros(len(state) + 1), np.cos(np.arange(len(state)))
    states, stretches = [], []
    for now in range(steps):
        common = shocks.shared * random.standard_normal()
        own = np.sqrt(1 - shocks.shared**2) * random.standard_normal(len(kicks))
        kicks = shocks.memory * kicks + shocks.sizes * (common + own)
        waves = np.sin(2 * np.pi * now / np.array([season.period, season.second[1]]))
        drive = kicks[-1] + season.height * (waves[0] + season.second[0] * waves[1])
        direction = (advance(state + 1e-6 * direction, drive) - advance(state - 1e-6 * direction, drive)) / 2e-6
        stretches.append(np.linalg.norm(direction))
        direction /= stretches[-1]
        state = advance(state, drive) + kicks[:-1]
        states.append(state)
    return np.array(states), np.log(stretches).cumsum()


def assert_agrees(advance, equations, steps):
    shocks = Shocks(np.array([0.01, 0.02, 0.005]), memory=0.5, shared=0.6)
    path = follow(equations, steps, shocks, rng())
    states, growth = naive_path(advance, equations, steps, shocks, rng())
    assert path.values == pytest.approx((np.exp(states) if equations.logarithmic else states) @ equations.seen)
    assert path.growth == pytest.approx(growth, abs=1e-4)
    assert path.spreads == pytest.approx(states.std(axis=0))
    assert path.state == pytest.approx(states[-1])


@pytest.mark.parametrize("logarithmic", [False, True])
def test_a_shaken_map_agrees_with_a_naive_one(logarithmic):
    equations = quadratic(2.8, -3, 0.2, season=Season(0.02, 7, (0.5, 3.3)), logarithmic=logarithmic)
    assert_agrees(lambda x, drive: np.array([2.8 * x[0] - 3 * x[0] ** 2 + 0.2 * x[1] + drive, x[0]]), equations, 40)


def test_a_shaken_flow_agrees_with_a_naive_one():
    rates = {"y": 1}, {"y": -0.2, "x": 1, "xxx": -1, "f": 1}
    equations = polynomial_flow(rng(), *rates, turn=6, seen=[1, 0.5], season=Season(0.3, 60))

    def advance(x, drive):
        def slope(x):
            return np.array([x[1], -0.2 * x[1] + x[0] - x[0] ** 3 + drive])

        first = slope(x)
        second = slope(x + 0.05 * first)
        third = slope(x + 0.05 * second)
        return x + 0.1 * (first + 2 * second + 2 * third + slope(x + 0.1 * third)) / 6

    assert_agrees(advance, equations, 200)


def test_a_path_goes_on_where_another_ended():
    equations = quadratic(0.5, season=Season(1, 7))
    head = follow(equations, 10, calm(equations), rng())
    tail = follow(equations, 10, calm(equations), rng(), head)
    assert np.array_equal(np.r_[head.values, tail.values], follow(equations, 20, calm(equations), rng()).values)


def test_the_logistic_map_has_the_exponent_ln_2():
    run = shake(quadratic(4, -4), 0.0, rng(), turns=2000)
    assert (run.dynamics, run.exponent) == ("chaotic", pytest.approx(np.log(2), abs=0.01))


def test_the_lorenz_flow_has_its_known_exponent():
    rates = {"y": 10, "x": -10}, {"x": 28, "y": -1, "xz": -1}, {"xy": 1, "z": -8 / 3}
    equations = polynomial_flow(rng(), *rates, start=(1, 1, 28), turn=0.75, seen=[0, 0, 1])
    run = shake(equations, 0.0, rng(), turns=3000)
    assert (run.dynamics, run.exponent / equations.step) == ("chaotic", pytest.approx(0.906, abs=0.02))


def test_a_noisy_limit_cycle_is_regular_with_no_growth():
    rates = {"x": 1, "y": -1, "xxx": -1, "xyy": -1}, {"x": 1, "y": 1, "xxy": -1, "yyy": -1}
    run = shake(polynomial_flow(rng(), *rates, start=(1, 0), turn=2 * np.pi), 0.03, rng(), turns=500)
    assert (run.dynamics, run.turn) == ("regular", pytest.approx(60, rel=0.02))
    assert run.exponent * run.turn == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("slope", [0.8, -0.5])
def test_a_linear_map_driven_by_noise_forgets_at_its_slope(slope):
    run = shake(quadratic(slope), 0.1, rng(), turns=200)
    assert (run.dynamics, run.exponent) == ("stochastic", pytest.approx(np.log(abs(slope)), abs=0.005))


@pytest.mark.parametrize(
    ("equations", "chaotic"),
    [
        (quadratic(3), None),
        (quadratic(2.5, -2.5), None),
        (quadratic(3.57015, -3.57015), None),
        (quadratic(4, -4), False),
        (quadratic(3.2, -3.2), True),
    ],
    ids=["blows up", "stands still", "on the edge", "unwanted chaos", "unwanted cycle"],
)
def test_a_run_without_a_fair_label_is_dropped(equations, chaotic):
    assert shake(equations, 0.0, rng(), turns=2000, chaotic=chaotic) is None


def vole_rates(time, state, r, e, s, g, h, a, d):
    (x, y), summer = np.exp(state), 1 - e * np.sin(2 * np.pi * time)
    return r * summer - r * x - g * x / (x**2 + h**2) - a * y / (x + d), s * summer - s * y / x


def plankton_rates(time, state, _interval, most, saturation, wasted, season, depth):
    algae, grazers = np.exp(state)
    free, grazing = 8 - algae - grazers, most * (1 - np.exp(-saturation * algae))
    uptake = 2 * (1 - season * np.sin(2 * np.pi * time / 365)) * free / (0.1 + free) * np.exp(-0.06 * depth)
    return uptake - grazing * grazers / algae - 0.1, (1 - wasted) * grazing - 0.2


def both_sets(make):
    drawn = {equations.parameters[0]: equations for equations in (make(rng(seed)) for seed in range(12))}
    assert len(drawn) == 2
    return drawn.values()


@pytest.mark.parametrize(("make", "rates"), [(published.voles, vole_rates), (published.plankton, plankton_rates)])
def test_a_published_flow_agrees_with_a_separate_integration(make, rates):
    for equations in both_sets(make):
        times = np.arange(1, 13) * (0.2 if make is published.voles else equations.parameters[0])
        start, tolerances = equations.start[:2], {"rtol": 1e-9, "atol": 1e-9}
        exact = solve_ivp(rates, (0, times[-1]), start, "LSODA", times, args=equations.parameters, **tolerances)
        assert np.log(follow(equations, 12, calm(equations), rng()).values) == pytest.approx(exact.y[0], abs=0.01)


def test_the_flour_beetles_are_those_of_the_panel():
    for equations in both_sets(published.flour_beetles):
        expected = flour_beetle(np.exp(equations.start), 0, 0, cannibalism=equations.parameters[0], death=0.96)
        assert np.exp(follow(equations, 1, calm(equations), rng()).state) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("make", "noise", "labels"),
    [
        (published.voles, 0.02, {7: "regular", 6: "chaotic"}),
        (published.plankton, 0.001, {4: "regular", 3: "chaotic"}),
        (published.flour_beetles, 0.04, {1: "regular", 0.35: "chaotic"}),
    ],
)
def test_the_published_regimes_have_their_published_labels(make, noise, labels):
    assert {each.parameters[0]: shake(each, noise, rng(), turns=1).dynamics for each in both_sets(make)} == labels


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_every_family_draws_finite_series_that_the_seed_fixes(family):
    first, again = (draw(family.name, 80, seed=1, chaotic=family.can_be_chaotic, flaws=()) for _ in range(2))
    other = draw(family.name, 80, seed=2, chaotic=False, flaws=())
    assert np.array_equal(first.values, again.values)
    assert not np.array_equal(first.values, other.values)
    for seen, chaotic in ((first, family.can_be_chaotic), (other, False)):
        assert (seen.family, seen.values.shape, seen.dynamics == "chaotic") == (family.name, (80,), chaotic)
        assert np.isfinite(seen.values).all()
        assert not chaotic or seen.exponent > 0


def test_no_family_set_aside_shares_a_name_or_a_home_with_an_open_one():
    assert len({family.name for family in FAMILIES}) == len(FAMILIES)
    assert all(family.held_out == (".held_out." in family.make.__module__) for family in FAMILIES)


def test_the_manual_names_every_family_and_flaw():
    named = re.findall(r"`([\w-]+)`", (Path(__file__).parents[2] / "docs" / "systems.md").read_text("utf-8"))
    assert {*FLAWS, *(family.name for family in FAMILIES)} - set(named) == set()


def test_settings_are_kept():
    seen = draw("single-species", 50, process_noise=0.07, noise=0.02, flaws="gaps")
    assert (seen.process_noise, seen.noise, seen.flaws) == (0.07, 0.02, ("gaps",))
    assert np.isnan(seen.values).any()


SIGNAL = rng().uniform(1, 3, 2000)


def memory_of(values):
    return np.corrcoef(values[1:], values[:-1])[0, 1]


def keeps_order(values):
    return (np.diff(values[SIGNAL.argsort()]) >= 0).all()


def is_one_sinusoid(values):
    return np.linalg.matrix_rank(np.lib.stride_tricks.sliding_window_view(values, 5), tol=1e-8) == 2


def is_filled(values):
    filled = np.flatnonzero(values[1:-3] != SIGNAL[1:-3]) + 1
    return np.allclose(np.diff(values, 2)[filled - 1], 0) or np.array_equal(values[filled], values[filled - 1])


def skips_samples(values):
    steps = np.diff(SIGNAL.argsort()[np.searchsorted(np.sort(SIGNAL), values[:1900])])
    return steps.min() == 1 and (steps > 1).sum() < 9


MARKS = {
    "dropouts": skips_samples,
    "curvature": lambda x: keeps_order(x) and np.corrcoef(x, SIGNAL)[0, 1] < 1 - 1e-6,
    "start-up": lambda x: x[0] - SIGNAL[0] > SIGNAL.std() and np.allclose(x[1500:], SIGNAL[1500:]),
    "drift": lambda x: max(memory_of(x - SIGNAL), memory_of(x / SIGNAL)) > 0.95,
    "red-error": lambda x: memory_of(x - SIGNAL) > 0.4 and (x - SIGNAL).std() < 0.5 * SIGNAL.std(),
    "hum": lambda x: is_one_sinusoid(x - SIGNAL),
    "smoothing": lambda x: memory_of(x) > 0.15 and x.std() < SIGNAL.std(),
    "counts": lambda x: (x == x.round()).all() and 0.9 < np.var(x - SIGNAL * x.mean() / SIGNAL.mean()) / x.mean() < 1.1,
    "zeros": lambda x: keeps_order(x) and (x[x != SIGNAL] == 0).all(),
    "spikes": lambda x: (x != SIGNAL).mean() <= 0.015 and x.min() >= 0,
    "clipping": lambda x: np.array_equal(x, SIGNAL.clip(x.min(), x.max())),
    "digits": lambda x: keeps_order(x) and 8 <= len(np.unique(x)) <= 122,
    "filling": is_filled,
    "rescaling": lambda x: keeps_order(x) and len(np.unique(x)) == len(x),
    "gaps": lambda x: np.isnan(x[x != SIGNAL]).all() and np.isnan(x).mean() < 0.25,
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_each_flaw_leaves_its_mark_and_spares_its_input(flaw):
    given = SIGNAL.copy()
    flawed = [sensor.with_flaws(given, [flaw], rng(seed)) for seed in range(8)]
    assert np.array_equal(given, SIGNAL)
    assert all(map(MARKS[flaw], flawed))
    assert sum(not np.array_equal(values, SIGNAL) for values in flawed) > 4


def test_error_is_a_share_of_a_count_or_of_the_spread():
    counted, read = (sensor.with_error(SIGNAL, 0.1, rng(), counted=counted) for counted in (True, False))
    assert np.log(counted / SIGNAL).std() == pytest.approx(0.1, rel=0.05)
    assert (read - SIGNAL).std() == pytest.approx(0.1 * SIGNAL.std(), rel=0.05)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"family": "comunity"}, "Did you mean 'community'"),
        ({"n": 5}, "at least 10"),
        ({"n": 50.5}, "whole number"),
        ({"noise": -0.1}, "noise must be"),
        ({"process_noise": np.nan}, "process_noise must be"),
        ({"flaws": ["spike"]}, "Did you mean 'spikes'"),
        ({"family": "tides", "chaotic": True}, "never chaotic"),
        ({"family": "flour-beetles", "chaotic": True, "noise": 30}, "noise hides"),
    ],
)
def test_bad_input_is_refused_with_its_cause(settings, message):
    with pytest.raises(SimulationError, match=message):
        draw(**{"family": "community", "n": 50} | settings)
