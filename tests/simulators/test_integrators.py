"""The compiled integrators against closed forms and naive versions."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import simulators
from simulators.primitives.tables import look_up_all

FLOWS = ("hastings-powell", "leslie-gower", "rai-joy", "lorenz", "rossler", "prey-predator-food")


@pytest.mark.parametrize("name", FLOWS)
def test_flows_agree_with_scipy(name):
    system = simulators.get_system(name)
    series = simulators.simulate(name, n=60, step=1.37 * system.step, transient=0, tolerance=1e-11)
    span, times = (0, series.index[-1]), series.index.to_numpy()
    truth = solve_ivp(lambda _, u: system.equations(*u), span, system.start, t_eval=times, rtol=1e-10, atol=1e-12)
    assert series.to_numpy() == approx(truth.y[0], rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("name", ["logistic", "ricker", "henon", "ikeda"])
def test_maps_agree_with_plain_iteration(name):
    system = simulators.get_system(name)
    states = [system.start]
    for _ in range(14):
        states.append(np.atleast_1d(system.equations(*states[-1])))
    series = simulators.simulate(name, n=5, step=3, transient=2)
    assert series.to_numpy() == approx([state[0] for state in states[2::3]], rel=1e-8)


def test_a_delay_equation_agrees_with_the_method_of_steps():
    rate = simulators.get_system("mackey-glass").equations
    past, pieces = (lambda _: [1.2]), []
    for first in (0, 17, 34):

        def rates(t, x, past=past):
            return [rate(x[0], past(t - 17)[0])]

        past = solve_ivp(rates, (first, first + 17), past(first), dense_output=True, rtol=1e-10, atol=1e-12).sol
        pieces += [past(t)[0] for t in range(first, first + 17)]
    assert simulators.simulate("mackey-glass", n=51, transient=0).to_numpy() == approx(pieces, abs=1e-6)


def test_the_error_follows_the_tolerance():
    def run(tolerance):
        return simulators.simulate("rossler", n=200, transient=0, tolerance=tolerance).to_numpy()

    errors = [np.abs(run(tolerance) - run(1e-13)).max() for tolerance in (1e-5, 1e-7, 1e-9)]
    assert errors[0] > 20 * errors[1] > 400 * errors[2]


def test_the_sampling_step_does_not_change_the_orbit():
    fine = simulators.simulate("lorenz", n=8001, step=0.015625)
    coarse = simulators.simulate("lorenz", n=501, step=0.25)
    assert coarse.to_numpy() == approx(fine.to_numpy()[::16], abs=1e-5)


@pytest.mark.filterwarnings("ignore::simulators.ExtinctionWarning")
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("hastings-powell", {"b1": 2.1, "transient": 20_000}),
        ("hastings-powell", {"preset": "ray-fishing"}),
        ("prey-predator-food", {"m": 7.41}),
        ("lorenz", {"rho": 15}),
    ],
)
def test_a_settled_system_does_not_jitter(name, settings):
    series = simulators.simulate(name, n=3000, **settings)
    assert np.ptp(series) < 1e-12 * series.abs().max()


def test_tables_agree_with_numpy_and_scipy():
    values = np.random.default_rng(0).normal(size=7)
    table, knots, at = simulators.Table(1, 4, values), np.linspace(1, 4, 7), np.linspace(0.01, 5, 100)
    spline, inside = CubicSpline(knots, values, bc_type="natural"), (at > 1) & (at < 4)
    assert table(at) == approx(np.interp(at, knots, values))
    assert table(at, spline=True) == approx(spline(np.clip(at, 1, 4)))
    for order in (1, 2, 3):
        assert look_up_all((1, 4, *values), order, at, 1) == approx(spline(at, order) * inside)


def test_exponents_at_an_equilibrium_are_its_eigenvalues():
    for name, settings in (("lorenz", {"rho": 10}), ("prey-predator-food", {"m": 8}), ("mackey-glass", {"tau": 3})):
        rest = [each for each in simulators.equilibria(name, **settings) if each.stable][0]
        spectrum = simulators.lyapunov_spectrum(name, count=3, duration=2000, **settings)
        assert spectrum == approx(rest.eigenvalues.real[:3], rel=0.01)


def test_a_chaotic_transient_is_left_out_of_the_exponent():
    def leaky_tent(x):
        # Orbits leave through a gap at the top of the tent, for a fixed point with multiplier 1/2.
        return np.minimum(np.maximum(2.0001 * x, x / 2 - 0.1), 2.0001 * (1 - x))

    system = simulators.System("leaky-tent", leaky_tent, kind="map", start=(0.3,))
    escape = int(np.argmax(simulators.simulate(system, n=100_000, transient=0).to_numpy() < 0))
    assert escape > 8000
    assert simulators.lyapunov_spectrum(system, duration=2 * escape, transient=0)[0] > -0.2
    assert simulators.lyapunov_spectrum(system, duration=2 * escape) == approx(np.log(0.5))


def test_a_dying_species_contributes_its_rate_of_decline():
    with pytest.warns(simulators.ExtinctionWarning):
        sharks = simulators.simulate("hastings-powell", preset="mild-fishing", observe="z", n=10_001)
    decline = np.log(sharks.iloc[-1] / sharks.iloc[0]) / 10_000
    spectrum = simulators.lyapunov_spectrum("hastings-powell", preset="mild-fishing", duration=20_000)
    assert spectrum[:2] == approx([0, decline], abs=3e-4)


def test_kaplan_yorke_dimension_of_simple_attractors():
    dimensions = [simulators.kaplan_yorke_dimension("hastings-powell", b1=b1, duration=30_000) for b1 in (2.0, 2.28)]
    assert dimensions == [0, 1]
