"""The records on which the weighing of exponents is trained. No held-out family or flow is among them, nor its twin."""

import numpy as np

from simulators import shaken
from simulators.errors import SimulationError
from simulators.shaken import sensor
from simulators.shaken.equations import between, one_of
from tests.accuracy.exponents.records import FLAWS, OPEN_POPULATIONS, Case, observed
from tsanalysis.benchmark import dysts_flows

# These flows of dysts are held-out families under other names.
_TWINS = {"Thomas", "ThomasLabyrinth", "Hadley", "Lorenz84", "Halvorsen", "RikitakeDynamo", "Rucklidge"}
_TWINS |= {"MooreSpiegel", "Colpitts"}
_MANY_VARIABLES = ("Hyper", "CircadianRhythm", "Lorenz96", "LorenzCoupled")
_OPEN = [family for family in shaken.FAMILIES if not family.held_out]
_CHAOTIC = [family for family in _OPEN if family.can_be_chaotic]
_LABORATORY = [family for family in _CHAOTIC if not family.field or family.name in OPEN_POPULATIONS]
_FORCED = [family for family in _OPEN if family.name in ("forced-spring", "driven-pendulum", "forced-reaction")]


def example(number):
    """A record with its exponent per sample, which is NaN for noise. None if the draw fails."""
    rng = np.random.default_rng([15, number])
    makers, shares = zip(*_MAKERS, strict=True)
    try:
        return makers[rng.choice(len(makers), p=shares)](rng)
    except SimulationError:
        return None


def many_dimensional(number):
    """A long, clean record of a dysts flow with four variables or more. Local fits overestimate these most."""
    rng = np.random.default_rng([16, number])
    name = one_of(rng, *(name for name in dysts_flows.flow_names(held_out=False) if name.startswith(_MANY_VARIABLES)))
    n, pace = round(between(rng, 6000, 20_000)), between(rng, 25, 80)
    run = dysts_flows.trace(name, n, pace, rng.uniform(0, 1e-3), one_of(rng, 0, 0, rng.integers(12)))
    return run and Case(name, run[0], run[2][0] * run[1])


def _length(rng):
    return round(between(rng, 500, 20_000) if rng.random() < 0.5 else between(rng, 2000, 6000))


def _case(seen):
    if seen is None:
        return None
    return Case(seen.family, seen.values, np.nan if seen.exponent is None else seen.exponent, "+".join(seen.flaws))


def _laboratory(rng):
    return _case(observed(one_of(rng, *_LABORATORY), rng, one_of(rng, *FLAWS, "gaps", "")))


def _clean(rng):
    family, n = one_of(rng, *_LABORATORY, *_CHAOTIC), _length(rng)
    run = family.run(n, rng, chaotic=True, process_noise=0.0)
    return _case(family.observe(run, n, rng, noise=one_of(rng, 0, 0, between(rng, 1e-4, 0.1)), flaws=[]))


def _rough(rng):
    family, n = one_of(rng, *_LABORATORY, *_CHAOTIC), _length(rng)
    return _case(family.observe(family.run(n, rng, chaotic=True), n, rng))


def _not_chaotic(rng):
    family, n = one_of(rng, *_OPEN), _length(rng)
    return _case(family.observe(family.run(n, rng, chaotic=False), n, rng))


def _imitation(rng):
    family, n = one_of(rng, *(family for family in _OPEN if family.imitation)), _length(rng)
    return _case(family.observe(family.run(n, rng), n, rng))


def _strobed(rng):
    """A forced flow, seen once in each period of its forcing."""
    family, n = one_of(rng, *_FORCED), round(between(rng, 1000, 6000))
    run = family.run(25 * n, rng, chaotic=True, process_noise=one_of(rng, 0.0, between(rng, 0.0005, 0.005)))
    if not run.year:
        return None
    shape = np.sin(run.values) if run.angle else run.values
    values = np.interp(np.arange(0, len(shape), run.year)[:n], np.arange(len(shape)), shape)
    values = sensor.with_error(values, one_of(rng, 0, between(rng, 0.001, 0.03)), rng, counted=False)
    return Case(family.name, values, run.exponent * run.year, "strobed") if len(values) >= 500 else None


def _flow(rng):
    """Any variable of a dysts flow: long and clean, short and clean, or flawed."""
    name = one_of(rng, *(name for name in dysts_flows.flow_names(held_out=False) if name not in _TWINS))
    kind = rng.choice(3, p=[0.35, 0.3, 0.35])
    n = round(between(rng, 8000, 20_000)) if kind == 0 else _length(rng)
    pace = between(rng, 20, 100) if kind == 0 else between(rng, 5, 60)
    run = dysts_flows.trace(name, n, pace, rng.uniform(0, 1e-3), one_of(rng, 0, rng.integers(12)))
    if run is None:
        return None
    values, flaw = run[0], one_of(rng, *FLAWS, "gaps", "", "") if kind == 2 else ""
    if kind == 2:
        values = sensor.with_flaws(sensor.with_error(values, between(rng, 0.001, 0.1), rng, counted=False), [flaw], rng)
    return Case(name, values, run[2][0] * run[1], flaw)


_MAKERS = (
    (_laboratory, 0.25),
    (_clean, 0.11),
    (_rough, 0.1),
    (_not_chaotic, 0.09),
    (_imitation, 0.06),
    (_strobed, 0.02),
    (_flow, 0.37),
)
