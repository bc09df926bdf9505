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
    """`truth` is the largest exponent per sample."""

    name: str
    values: np.ndarray
    truth: float
    flaw: str = ""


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
    runs = {name: dysts_flows.observe(name, n, samples_per_period) for name in dysts_flows.flow_names(held_out)}
    return [Case(name, run[0], run[1] * run[2]) for name, run in runs.items() if run]


def rai_joy(n):
    """A slow-fast food chain on both sides of the edge of chaos."""
    cases = []
    for strength in np.arange(3.5, 10.01, 0.5):
        truth = simulators.lyapunov_spectrum("rai-joy", A=strength, count=1, duration=3e4)[0] * 0.2
        values = simulators.simulate("rai-joy", observe="x", n=n, step=0.2, A=strength).to_numpy()
        cases.append(Case(f"rai-joy A={strength}", values, truth))
    return cases
