"""Flows of the laboratory: convection, circuits, forced oscillators, nerves and reactions."""

from collections.abc import Mapping
from math import exp, pi, sin, tanh
from typing import Any

import numpy as np

from simulators.shaken.equations import (
    Equations,
    Random,
    Season,
    Values,
    any_variable,
    between,
    first_of,
    flow,
    one_of,
    sometimes,
)

_VARIABLES = "xyzuvwrs"


def polynomial_flow(rng: Random, *rates: Mapping[str, float], start: Any = None, **others: Any) -> Equations:
    """Each rate maps its terms to their coefficients: "xxy" is x²y, "" a constant, and "f" the drive.

    The variables are x, y, z, u, v, w, r and s, and a term has up to three factors.
    """
    size = len(rates)
    slots = {name: slot for slot, name in enumerate(_VARIABLES[:size] + "f ")}
    terms = [
        number
        for target, rate in enumerate(rates)
        for term, coefficient in rate.items()
        for number in (target, coefficient, *(slots[factor] for factor in term.ljust(3)))
    ]
    seen = others.pop("seen") if "seen" in others else any_variable(rng, size)
    start = rng.normal(0, 0.1, size) + (0 if start is None else np.array(start))
    return flow(_polynomial_rates, [len(terms), *terms], start, seen, **others)


def _polynomial_rates(x: Values, p: Values, out: Values, size: int) -> None:
    for i in range(size):
        out[i], out[size + i] = 0.0, x[i]
    out[2 * size], out[2 * size + 1] = p[0], 1.0
    for at in range(2, 2 + int(p[1]), 5):
        factors = out[size + int(p[at + 2])] * out[size + int(p[at + 3])] * out[size + int(p[at + 4])]
        out[int(p[at])] += p[at + 1] * factors


def convection(rng: Random) -> Equations:
    """Lorenz's equations, from steady rolls through chaos to the cycles at strong heating."""
    mixing, heating, shape = between(rng, 5, 18), between(rng, 14, 330), between(rng, 0.7, 4)
    rates = {"y": mixing, "x": -mixing}, {"x": heating, "y": -1, "xz": -1}, {"xy": 1, "z": -shape}
    return polynomial_flow(rng, *rates, start=(1, 1, heating), turn=7 / (heating * shape) ** 0.5, steps=80)


def spiral(rng: Random) -> Equations:
    """Rössler's equations, from a plain cycle to the funnel."""
    a, b, c = rng.uniform(0.08, 0.42), between(rng, 0.1, 2), between(rng, 2.3, 14)
    rates = {"y": -1, "z": -1}, {"x": 1, "y": a}, {"": b, "xz": 1, "z": -c}
    return polynomial_flow(rng, *rates, start=(2, 1, 0.3), turn=6, steps=100, seen=any_variable(rng, 3, total=0.1))


def simple_quadratic(rng: Random) -> Equations:
    """Some of the simplest chaotic flows (Sprott 1994), with every coefficient changed."""
    rates = one_of(
        rng,
        ({"yz": 1}, {"x": 1, "y": -1}, {"": 1, "xy": -1}),
        ({"yz": 1}, {"x": 1, "y": -1}, {"": 1, "xx": -1}),
        ({"y": 1, "z": 1}, {"x": -1, "y": 0.5}, {"xx": 1, "z": -1}),
        ({"x": 0.4, "z": 1}, {"xz": 1, "y": -1}, {"x": -1, "y": 1}),
        ({"y": -1, "zz": 1}, {"x": 1, "y": 0.5}, {"x": 1, "z": -1}),
        ({"xy": 1, "z": -1}, {"x": 1, "y": -1}, {"x": 1, "z": 0.3}),
        ({"z": -1}, {"xx": -1, "y": -1}, {"": 1.7, "x": 1.7, "y": 1}),
        ({"y": 2.7, "z": 1}, {"x": -1, "yy": 1}, {"x": 1, "y": 1}),
        ({"z": -1}, {"x": 1, "y": -1}, {"x": 3.1, "yy": 1, "z": 0.5}),
    )
    changed = [{term: value * exp(rng.normal(0, 0.12)) for term, value in rate.items()} for rate in rates]
    return polynomial_flow(rng, *changed, turn=6)


def random_quadratic(rng: Random) -> Equations:
    """Three to five damped, driven modes that trade energy through random products, as those of a fluid do."""
    names = _VARIABLES[: one_of(rng, 3, 3, 4, 5)]
    rates = [{other: rng.normal(0, 1.2) * (rng.random() < 0.6) for other in names} for _ in names]
    for name, rate in zip(names, rates, strict=True):
        rate |= {name: rng.uniform(-1.2, 1.0), "": sometimes(rng, 0.5, -2, 2), name * 3: -0.003}
    for _ in range(len(names)):
        (giver, taker), catalyst = rng.permutation(len(names))[:2], one_of(rng, *names)
        strength = rng.normal()
        for target, term, sign in ((taker, catalyst + names[giver], 1), (giver, catalyst + names[taker], -1)):
            rates[target][term] = rates[target].get(term, 0) + sign * strength
    return polynomial_flow(rng, *rates, turn=3, steps=45)


def advected_ring(rng: Random) -> Equations:
    """Four to eight sites around a circle of latitude (Lorenz 1996)."""
    names = _VARIABLES[: int(rng.integers(4, 9))]
    heating = between(rng, 2, 16) if len(names) < 6 else between(rng, 2, 7)
    rates = [
        {names[(i + 1) % len(names)] + names[i - 1]: 1, names[i - 2] + names[i - 1]: -1, name: -1, "": heating}
        for i, name in enumerate(names)
    ]
    return polynomial_flow(rng, *rates, turn=4 / heating**0.6, steps=40)


def forced_spring(rng: Random) -> Equations:
    """Duffing's oscillator with one well or two."""
    stiffness = one_of(rng, -1, -1, 0, rng.uniform(-1, 1))
    force = rng.uniform(0.15, 0.7) if stiffness < -0.5 else rng.uniform(2, 13)
    season = Season(force, 60, (sometimes(rng, 0.15, 0.1, 0.6), 60 * between(rng, 0.4, 3)))
    rates = {"y": 1}, {"y": -between(rng, 0.05, 0.5), "x": -stiffness, "xxx": -1, "f": 1}
    return polynomial_flow(rng, *rates, turn=2 * pi / rng.uniform(0.8, 1.4), season=season)


def coupled_clocks(rng: Random) -> Equations:
    """Two self-sustained oscillators whose pace depends on their swing. They lock, beat or turn chaotic."""
    pull, shear = between(rng, 0.1, 0.8), one_of(rng, -1, 1) * sometimes(rng, 0.85, 2, 6)
    rates: list[dict[str, float]] = []
    for a, b, c, pace in (("x", "y", "z", 1.0), ("z", "u", "x", between(rng, 0.3, 1.6))):
        gain, twist = between(rng, 0.1, 0.8), shear * rng.uniform(0.5, 1)
        bend, turning = gain * twist, pace - gain * twist
        rates += [
            {a: gain - pull, b: -turning, c: pull, a * 3: -gain, a + b + b: -gain, a + a + b: -bend, b * 3: -bend},
            {b: gain, a: turning, b * 3: -gain, a + a + b: -gain, a * 3: bend, a + b + b: bend},
        ]
    return polynomial_flow(rng, *rates, start=(1, 0, 0, 1), turn=6, steps=45, seen=any_variable(rng, 4, total=0.4))


def relaxation(rng: Random) -> Equations:
    """Van der Pol's oscillator, from nearly round to jerky, free or forced."""
    damping, push = between(rng, 0.2, 6), sometimes(rng, 0.4, 0.2, 3)
    rates = {"y": 1}, {"y": damping, "xxy": -damping, "x": -1, "f": 1}
    season = Season(push, one_of(rng, 30, 60, 120, 240) * rng.uniform(0.8, 1.2))
    return polynomial_flow(
        rng, *rates, start=(2, 0), turn=6 + 1.2 * damping, steps=160, season=season, shaken=[one_of(rng, 0, 0.7), 1.5]
    )


def excitable_cell(rng: Random) -> Equations:
    """FitzHugh and Nagumo's nerve, which fires by itself, when it is forced, or only when noise trips it."""
    slowness, threshold = between(rng, 0.02, 0.2), rng.uniform(0.75, 1.25)
    rates = {"x": 1, "xxx": -1 / 3, "y": -1, "f": 1}, {"x": slowness, "": slowness * threshold}
    return polynomial_flow(
        rng,
        *rates,
        start=(-1, -0.6),
        turn=10 + 2.2 / slowness,
        steps=round(30 + 7 / slowness),
        seen=np.eye(2)[one_of(rng, 0, 0, 0, 1)],
        season=Season(sometimes(rng, 0.25, 0.02, 0.3), between(rng, 30, 200)),
        shaken=one_of(rng, (5, 0), (0, 1), (2, 0.5)),
    )


def bursting_cell(rng: Random) -> Equations:
    """Hindmarsh and Rose's nerve."""
    slowness = between(rng, 0.004, 0.025)
    rates = (
        {"y": 1, "xx": rng.uniform(2.7, 3.1), "xxx": -1, "z": -1, "": rng.uniform(2.4, 3.5)},
        {"": 1, "xx": -5, "y": -1},
        {"x": 4 * slowness, "": 6.4 * slowness, "z": -slowness},
    )
    seen = np.eye(3)[one_of(rng, 0, 0, 1, 2)]
    return polynomial_flow(rng, *rates, start=(-1, -5, 3), turn=40, steps=320, seen=seen, shaken=[0.03, 0.03, 0.003])


def forced_reaction(rng: Random) -> Equations:
    """The Brusselator, with a pulsed or a steady feed."""
    feed = rng.uniform(0.35, 0.5)
    rate = (1 + feed**2) * rng.uniform(0.95, 1.2)
    rates = {"": feed, "xxy": 1, "x": -rate - 1, "f": 1}, {"x": rate, "xxy": -1}
    season = Season(sometimes(rng, 0.85, 0.03, 0.14), 30)
    return polynomial_flow(rng, *rates, start=(0.5, 2.8), turn=4 * pi / rng.uniform(0.7, 1), season=season)


def two_wells(rng: Random) -> Equations:
    """Noise knocks a particle between two wells, with or without inertia, and a weak season may time it."""
    season = Season(sometimes(rng, 0.2, 0.05, 0.25), between(rng, 100, 600))
    friction = between(rng, 0.4, 4)
    rates = {"y": 1}, {"y": -friction, "x": 1, "xxx": -1, "": sometimes(rng, 0.4, 0, 0.15), "f": 1}
    shaken = [0, between(rng, 4, 14) * friction**0.5]
    return polynomial_flow(rng, *rates, start=(1, 0), turn=12, seen=first_of(2), season=season, shaken=shaken)


def scroll_circuit(rng: Random) -> Equations:
    """Chua's circuit, with a kinked or a smooth diode."""
    beta = between(rng, 12, 35)
    alpha = beta**0.75 * rng.uniform(1.0, 1.45)
    parameters = [alpha, beta, rng.uniform(1.1, 1.25), rng.uniform(0.6, 0.78), rng.random() < 0.3]
    return flow(_scroll_rates, parameters, rng.normal(0, 0.1, 3), any_variable(rng, 3), turn=7 / beta**0.5, steps=40)


def _scroll_rates(x: Values, p: Values, out: Values, size: int) -> None:
    alpha, beta, inner, outer, smooth = p[1], p[2], p[3], p[4], p[5]
    limited = 1.3 * tanh(x[0] / 1.1) if smooth else min(max(x[0], -1.0), 1.0)
    out[0] = alpha * (x[1] + (outer - 1) * x[0] + (inner - outer) * limited)
    out[1] = x[0] - x[1] + x[2]
    out[2] = -beta * x[1]


def jerk_circuit(rng: Random) -> Equations:
    """Three integrators in a loop with one bent element: a rectifier, a square, a sine, a cube or a diode."""
    element = int(rng.integers(5))
    friction = rng.uniform(0.5, 1.2) if element == 4 else rng.uniform(0.42, 0.85)
    gain = (rng.uniform(0.8, 1.1), rng.uniform(0.4, 0.7), rng.uniform(1, 3), rng.uniform(0.5, 1), rng.uniform(1, 6))
    steps = 150 if element == 4 else 50
    parameters = [friction, gain[element], element]
    return flow(_jerk_rates, parameters, rng.normal(0, 0.05, 3), any_variable(rng, 3), turn=6, steps=steps)


def _jerk_rates(x: Values, p: Values, out: Values, size: int) -> None:
    friction, gain, element = p[1], p[2], p[3]
    if element == 0:
        push = gain * abs(x[0]) - 1 - x[1]
    elif element == 1:
        push = gain * (x[0] ** 2 - 1) - x[1]
    elif element == 2:
        push = gain * sin(x[0]) - x[1]
    elif element == 3:
        push = gain * (x[0] - x[0] ** 3) - x[1]
    else:
        push = -x[0] - 0.1 * (exp(gain * x[1]) - 1) / gain
    out[0], out[1], out[2] = x[1], x[2], push - friction * x[2]


def driven_pendulum(rng: Random) -> Equations:
    """It swings, turns over in step with its drive, or tumbles. Its speed or its wrapped angle is seen."""
    angle = rng.random() < 0.5
    return flow(
        _pendulum_rates,
        [between(rng, 0.15, 0.6), sometimes(rng, 0.2, 0, 0.6)],
        rng.normal(0, 1, 2),
        np.eye(2)[1 - angle],
        turn=2 * pi / rng.uniform(0.5, 0.9),
        steps=120,
        angle=angle,
        season=Season(rng.uniform(0.7, 1.9), 120),
        shaken=[0, 0.25],
    )


def _pendulum_rates(x: Values, p: Values, out: Values, size: int) -> None:
    out[0], out[1] = x[1], p[0] + p[2] - p[1] * x[1] - sin(x[0])


def random_network(rng: Random) -> Equations:
    """Four to eight leaky, saturating units, wired at random. Links that oppose each other keep them moving."""
    size = int(rng.integers(4, 9))
    wiring = rng.normal(0, between(rng, 2.5, 8) / size**0.5, (size, size))
    wiring -= rng.uniform(0.2, 0.6) * wiring.T
    return flow(_network_rates, wiring.ravel(), rng.normal(0, 1, size), any_variable(rng, size), turn=7, steps=35)


def _network_rates(x: Values, p: Values, out: Values, size: int) -> None:
    for i in range(size):
        out[size + i] = x[i] / (1 + x[i] ** 2) ** 0.5
    for i in range(size):
        out[i] = -x[i]
        for j in range(size):
            out[i] += p[1 + i * size + j] * out[size + j]


def delayed_feedback(rng: Random) -> Equations:
    """A delay equation with a sinusoidal response, as in an optical ring."""
    lags = 20
    return Equations(
        _delayed_feedback,
        [exp(-between(rng, 1, 5) / lags), rng.uniform(1.5, 5), rng.uniform(0, 2 * pi)],
        np.full(lags + 1, rng.normal()),
        first_of(lags + 1),
        turn=2.7 * lags,
        smooth=True,
        shaken=0.3 * first_of(lags + 1),
    )


def _delayed_feedback(x: Values, p: Values, out: Values, size: int) -> None:
    out[0] = p[1] * x[0] + (1 - p[1]) * p[2] * sin((x[size - 1] + x[size - 2]) / 2 + p[3])
    for lag in range(1, size):
        out[lag] = x[lag - 1]
