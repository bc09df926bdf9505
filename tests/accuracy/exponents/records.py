"""Records with known exponents. The `held_out` ones come from equations that took no part in the design."""

from itertools import cycle
from typing import NamedTuple

import numpy as np

import simulators
from simulators import shaken
from simulators.errors import SimulationError
from simulators.shaken.equations import between
from tsanalysis.benchmark import dysts_flows

FLAWS = ("spikes", "clipping", "drift", "hum", "digits", "red-error", "dropouts")
OPEN_POPULATIONS = ("food-chain", "seasonal-pair")


class Case(NamedTuple):
    """`truth` is the largest exponent per sample, and `spectrum` the first few where they are known."""

    name: str
    values: np.ndarray
    truth: float
    flaw: str = ""
    spectrum: np.ndarray = np.empty(0)


def drawn(held_out, count, seed, *, flawed):
    """Chaotic members of the laboratory families, at 4 to 30 samples a turn unless they are maps."""
    families = [
        family
        for family in shaken.FAMILIES
        if family.can_be_chaotic and family.held_out == held_out
        if not family.field or family.name in OPEN_POPULATIONS
    ]
    cases = []
    for number, family in zip(range(count), cycle(families)):
        rng = np.random.default_rng([seed, number])
        flaw = FLAWS[(number + number // len(families)) % len(FLAWS)] if flawed else ""
        if seen := observed(family, rng, flaw):
            cases.append(Case(family.name, seen.values, seen.exponent, flaw))
    return cases


def observed(family, rng, flaw):
    n, shocks, error = (2500, 0.0, 0.0)
    if flaw:
        n, shocks, error = int(rng.integers(2000, 6001)), between(rng, 0.001, 0.01), between(rng, 0.002, 0.02)
    for _ in range(10):
        try:
            run = family.run(n, rng, chaotic=True, process_noise=shocks)
        except SimulationError:
            return None
        for _ in range(10):
            seen = family.observe(run, n, rng, noise=error, flaws=[flaw] if flaw else [])
            if seen and (4 <= seen.turn <= 30 or not run.smooth):
                return seen
    return None


def dysts(held_out, n, samples_per_period):
    """The first variable of each flow whose run is chaotic throughout."""
    runs = {name: dysts_flows.trace(name, n, samples_per_period, count=4) for name in dysts_flows.flow_names(held_out)}
    return [
        Case(name, run[0], run[1] * run[2][0], spectrum=run[1] * np.sort(run[2])[::-1])
        for name, run in runs.items()
        if run
    ]


def rai_joy(n):
    """A slow-fast food chain on both sides of the edge of chaos."""
    cases = []
    for strength in np.arange(3.5, 10.01, 0.5):
        truth = simulators.lyapunov_spectrum("rai-joy", A=strength, count=1, duration=3e4)[0] * 0.2
        values = simulators.simulate("rai-joy", observe="x", n=n, step=0.2, A=strength).to_numpy()
        cases.append(Case(f"rai-joy A={strength}", values, truth))
    return cases


def _duffing(x, y, phase, *, damping=0.25, stiffness=-1.0, force=0.4, pace=1.0):
    return y, force * np.cos(phase) - damping * y - stiffness * x - x**3, pace


DUFFING = simulators.System("duffing", _duffing, start=(0.5, 0.1, 0), step=0.2)
# Damping, stiffness, force and pace of well-known chaotic attractors, with two wells and with one.
_SPRINGS = (
    (0.25, -1, 0.4, 1),
    (0.3, -1, 0.5, 1.2),
    (0.15, -1, 0.3, 1),
    (0.2, -1, 0.3, 1),
    (0.05, 0, 7.5, 1),
    (0.1, 0, 12, 1),
)


def strobed_duffing(lengths=(2500, 10_000), springs=_SPRINGS):
    """The position, once in each period of the forcing."""
    cases = []
    for spring in springs:
        settings, period = (
            dict(zip(("damping", "stiffness", "force", "pace"), spring, strict=True)),
            2 * np.pi / spring[3],
        )
        truth = simulators.lyapunov_spectrum(DUFFING, count=1, **settings)[0] * period
        values = simulators.simulate(DUFFING, n=max(lengths), step=period, **settings).to_numpy()
        cases += [Case("duffing", values[:n], truth) for n in lengths]
    return cases
