"""Laboratory flows and maps whose equations no open family has."""

from math import cosh, exp, pi, sin, tanh

import numpy as np

from simulators.shaken.equations import Equations, Random, Season, Values, any_variable, between, first_of, flow
from simulators.shaken.families.oscillators import polynomial_flow


def labyrinth(rng: Random) -> Equations:
    """Thomas's three damped variables, each driven by the sine of the next."""
    return flow(_labyrinth_rates, [rng.uniform(0.1, 0.3)], rng.normal(0, 1, 3), any_variable(rng, 3), turn=15)


def _labyrinth_rates(x: Values, p: Values, out: Values, size: int) -> None:
    for i in range(size):
        out[i] = sin(x[(i + 1) % size]) - p[1] * x[i]


def three_lobes(rng: Random) -> Equations:
    """Halvorsen's flow, which is the same in each of its variables."""
    damping = rng.uniform(1.27, 2.1)
    rates = [{own: -damping, after: -4, last: -4, after * 2: -1} for own, after, last in ("xyz", "yzx", "zxy")]
    return polynomial_flow(rng, *rates, start=(-5, 0, 0), turn=1.5)


def disc_dynamos(rng: Random) -> Equations:
    """Rikitake's two coupled dynamos, whose field reverses, with some friction on the discs."""
    resistance, difference = rng.uniform(0.8, 2.2), rng.uniform(1.5, 6)
    rates = (
        {"x": -resistance, "yz": 1},
        {"y": -resistance, "xz": 1, "x": -difference},
        {"": 1, "xy": -1, "z": -between(rng, 0.001, 0.15)},
    )
    return polynomial_flow(rng, *rates, start=(1, 0.5, difference), turn=4, steps=80)


def double_convection(rng: Random) -> Equations:
    """Rucklidge's rolls in a fluid that is both heated and restrained."""
    damping = rng.uniform(1.2, 2.4)
    rates = {"x": -damping, "y": between(rng, 4, 16), "yz": -1}, {"x": 1}, {"z": -1, "yy": 1}
    return polynomial_flow(rng, *rates, start=(1, 0, 4.5), turn=4)


def westerlies(rng: Random) -> Equations:
    """A westerly wind and the two phases of a chain of eddies (Lorenz 1984)."""
    rates = (
        {"yy": -1, "zz": -1, "x": -0.25, "": 0.25 * rng.uniform(5, 10)},
        {"xy": 1, "xz": -4, "y": -1, "": rng.uniform(0.7, 1.4)},
        {"xy": 4, "xz": 1, "z": -1},
    )
    return polynomial_flow(rng, *rates, start=(1, 1, 0), turn=3, steps=80)


def buoyant_parcel(rng: Random) -> Equations:
    """A parcel of gas on a spring in an unstable layer (Moore and Spiegel 1966)."""
    buoyancy = between(rng, 15, 100)
    spring = buoyancy * rng.uniform(0.15, 0.45)
    rates = {"y": 1}, {"z": 1}, {"z": -1, "y": buoyancy - spring, "xxy": -buoyancy, "x": -spring}
    return polynomial_flow(rng, *rates, start=(0.2, 0, 0), turn=13 / buoyancy**0.5, steps=100)


def transistor_oscillator(rng: Random) -> Equations:
    """The Colpitts circuit: two capacitors, a coil and a transistor with an exponential response."""
    parameters = [between(rng, 1.5, 6), between(rng, 0.9, 2.2)]
    return flow(_transistor_rates, parameters, rng.normal(0, 0.1, 3), any_variable(rng, 3), turn=7, steps=100)


def _transistor_rates(x: Values, p: Values, out: Values, size: int) -> None:
    gain, quality = p[1], p[2]
    out[0] = 2 * gain / quality * (x[2] + 1 - exp(-x[1]))
    out[1] = 2 * gain / quality * x[2]
    out[2] = -quality / (4 * gain) * (x[0] + x[1]) - x[2] / quality


def modulated_laser(rng: Random) -> Equations:
    """A laser with modulated loss. The state is the log intensity and the inversion, and the ringing has period 2π."""
    return flow(
        _laser_rates,
        [between(rng, 0.02, 0.12), rng.uniform(1.3, 3)],
        rng.normal(0, 0.2, 2),
        first_of(2),
        turn=4 * pi / rng.uniform(0.6, 1.5),
        steps=120,
        logarithmic=True,
        season=Season(between(rng, 0.2, 2), 60),
        shaken=[0.5, 0],
    )


def _laser_rates(x: Values, p: Values, out: Values, size: int) -> None:
    drive, damping, pump, intensity = p[0], p[1], p[2], exp(x[0])
    out[0] = x[1] - drive + 1e-9 / intensity
    out[1] = 1 - intensity - damping * x[1] * (1 + (pump - 1) * intensity) / pump


def spiking_membrane(rng: Random) -> Equations:
    """Morris and Lecar's muscle fibre, near the current at which it starts to fire. Time is in milliseconds."""
    if rng.random() < 0.5:
        parameters = [rng.uniform(84, 130), 4.4, 2, 30, 0.04]
    else:
        parameters = [rng.uniform(37, 70), 4, 12, 17.4, 0.067]
    return flow(_membrane_rates, parameters, [-20, 0.1], first_of(2), turn=100, steps=120, shaken=[40, 0])


def _membrane_rates(x: Values, p: Values, out: Values, size: int) -> None:
    current, calcium, midpoint, width, pace, voltage, opened = p[1], p[2], p[3], p[4], p[5], x[0], x[1]
    inward = calcium * (1 + tanh((voltage + 1.2) / 18)) / 2 * (120 - voltage)
    out[0] = (current + inward - 8 * opened * (voltage + 84) - 2 * (voltage + 60)) / 20
    scaled = (voltage - midpoint) / width
    out[1] = pace * cosh(scaled / 2) * ((1 + tanh(scaled)) / 2 - opened)


def gene_clock(rng: Random) -> Equations:
    """Goodwin's chain of three to six products, the last of which represses the first."""
    size = int(rng.integers(3, 7))
    parameters = [between(rng, 2, 10), between(rng, 4, 16), *rng.uniform(0.7, 1.3, size)]
    seen = any_variable(rng, size, total=0)
    return flow(_gene_rates, parameters, rng.normal(0, 0.2, size), seen, turn=2.0 * size - 2, logarithmic=True)


def _gene_rates(x: Values, p: Values, out: Values, size: int) -> None:
    out[0] = p[3] * (p[1] / (1 + exp(p[2] * x[size - 1])) * exp(-x[0]) - 1)
    for i in range(1, size):
        out[i] = p[3 + i] * (exp(x[i - 1] - x[i]) - 1)


def excitable_map(rng: Random) -> Equations:
    """Chialvo's nerve: an activation and its recovery."""
    parameters = [rng.uniform(0.86, 0.91), between(rng, 0.12, 0.6), rng.uniform(0.25, 0.31), rng.uniform(0.02, 0.06)]
    return Equations(_excitable_map, parameters, rng.normal(1, 0.1, 2), first_of(2), turn=25, shaken=[0.05, 0.05])


def _excitable_map(x: Values, p: Values, out: Values, size: int) -> None:
    out[0] = x[0] ** 2 * exp(x[1] - x[0]) + p[4]
    out[1] = p[1] * x[1] - p[2] * x[0] + p[3]


def tinkerbell(rng: Random) -> Equations:
    """The square of a complex number plus a linear map, from a closed curve to chaos."""
    parameters = [rng.uniform(0.3, 0.92), rng.uniform(-0.65, -0.52), rng.uniform(1.85, 2.05), rng.uniform(0.4, 0.52)]
    return Equations(_tinkerbell, parameters, np.array([-0.1, 0.1]), any_variable(rng, 2), turn=6, shaken=[0.03, 0.03])


def _tinkerbell(x: Values, p: Values, out: Values, size: int) -> None:
    out[0] = x[0] ** 2 - x[1] ** 2 + p[1] * x[0] + p[2] * x[1]
    out[1] = 2 * x[0] * x[1] + p[3] * x[0] + p[4] * x[1]
