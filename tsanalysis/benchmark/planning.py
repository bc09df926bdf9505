"""How many counts, how often and of which species give a reliable verdict."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import betaincinv

from simulators import ExtinctionWarning
from simulators.observer import Observer
from tsanalysis.benchmark.cases import Simulated
from tsanalysis.benchmark.grid import lengths, several
from tsanalysis.benchmark.refusals import simulation_errors
from tsanalysis.benchmark.systems import measurements
from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.result import Result
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import is_constant
from tsanalysis.runs.runner import Failure, run_tasks
from tsanalysis.verdict.classify import classify

_LENGTHS = (30, 50, 100, 200, 400, 1000)
_COUNTS_PER_CYCLE = (10, 5, 2.5)
_PILOT_SAMPLES = 8192
_TAIL = 0.05
_CAUTION = (
    "The plan holds as far as the model does, and the model has no process noise. To tell two regimes apart, plan for "
    "both and take the larger census."
)


@dataclass(frozen=True)
class Design:
    """`n` counts of `observe`, `step` apart. Of the simulated censuses that were `tried`, so many were `right`.

    `wrong` counts those that mistook chaos for no chaos or the reverse. `low` is the lower 95 % bound of the chance of
    a right verdict.
    """

    observe: str
    step: float
    n: int
    duration: float
    tried: int
    right: int
    wrong: int
    low: float
    reliable: bool


class Plan(Result, kind="plan"):
    """The `designs` that were tried on a system whose true `dynamics` are "chaotic", "cyclic" or "at rest".

    `best` is the reliable one with the fewest counts, and `soonest` the one that ends first. Both are None, with a
    `reason`, if none was reliable.
    """

    ROWS = "designs"

    system: str
    dynamics: str
    designs: tuple[Design, ...]
    best: Design | None = None
    soonest: Design | None = None


@dataclass(frozen=True)
class _Protocol:
    """How a census is observed, and how it is judged."""

    noise: float
    noise_kind: str
    missing: float
    seed: int
    reliability: float
    repeats: int
    right_labels: tuple[str, ...]


def plan(
    system: Any,
    /,
    *,
    noise: float = 0.1,
    noise_kind: str | None = None,
    missing: float = 0.0,
    observe: str | Sequence[str] | None = None,
    step: float | Sequence[float] | None = None,
    n: int | Sequence[int] | None = None,
    reliability: float = 0.8,
    repeats: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Callable[[str, int, int], None] | None = None,
    **settings: Any,
) -> Plan:
    """Simulate censuses of a system, and find the smallest on which `classify` is reliably right.

    Each species in `observe` (by default all) is counted at each `step` (by default 10, 5 and 2.5 times a cycle), for
    rising numbers of counts `n`, until a design is reliable: its `repeats` censuses show with 95 % confidence that the
    verdict is right with at least the chance `reliability`. `noise` is the counting error, by default lognormal for
    populations. `settings` are the system's parameters, preset, start and transient, as in `simulators.simulate`.
    """
    check_settings(seed=seed)
    repeats, sizes = _repeats(reliability, repeats), lengths(n) or _LENGTHS
    with simulation_errors():
        base = Simulated(system, settings)
        equations = base.scenario.system
        noise_kind = noise_kind or ("lognormal" if all(equations.is_population) and noise else "gaussian")
        Observer(noise, noise_kind, missing, 0)  # Refuses bad settings before the long work.
        dynamics, labels = _dynamics(base)
        cases, notes = _candidates(measurements(base, several("observe", observe) or ["all"]), several("step", step))
    protocol = _Protocol(noise, noise_kind, missing, int(seed or 0), float(reliability), repeats, labels)

    found: dict[int, list[Design]] = {}
    work, jobs = partial(_climb, sizes=sizes, protocol=protocol), -1 if jobs is None and scheduler is None else jobs
    with closing(run_tasks(work, enumerate(cases), jobs=jobs, scheduler=scheduler)) as finished:
        for (place, case), designs in finished:
            if isinstance(designs, Failure):
                raise InputError(f"Counts of {case.observe} every {case.step:g} failed. {designs.reason}")
            found[place] = designs
            if progress:
                progress(f"{case.observe} every {case.step:g}", len(found), len(cases))

    tried = tuple(design for place in sorted(found) for design in found[place])
    reliable = [design for design in tried if design.reliable]
    return Plan(
        system=base.system,
        dynamics=dynamics,
        designs=tried,
        best=min(reliable, key=lambda design: (design.n, -design.low, design.duration), default=None),
        soonest=min(reliable, key=lambda design: (design.duration, design.n), default=None),
        reason=None if reliable else f"no design of up to {sizes[-1]:,} counts was shown to be reliable",
        unit=equations.unit,
        settings={name: value for name, value in vars(protocol).items() if name != "right_labels"},
        notes=(*notes, _CAUTION),
    )


def lower_bound(right: int, tried: int) -> float:
    """The exact (Clopper-Pearson) lower 95 % bound of a chance."""
    return float(betaincinv(right, tried - right + 1, _TAIL)) if right else 0.0


def _repeats(reliability: Any, repeats: int | None) -> int:
    """By default, enough censuses that two may miss."""
    if not isinstance(reliability, Real) or not 0 < float(reliability) <= 0.99:
        raise InputError(f"reliability must be a chance above 0 and at most 0.99, such as 0.8, not {reliability!r}.")
    check_whole("repeats", repeats, most=100_000)
    fewest = math.ceil(math.log(_TAIL) / math.log(float(reliability)))
    if repeats is not None and repeats < fewest:
        raise InputError(f"It takes at least {fewest} repeats to show a reliability of {reliability}, not {repeats}.")
    return repeats or next(k for k in range(3, 1000) if lower_bound(k - 2, k) >= float(reliability))


def _dynamics(case: Simulated) -> tuple[str, tuple[str, ...]]:
    """The truth in a word, and the labels that are right. A cycle that is sampled out of step looks quasiperiodic."""
    if case.truth.dynamics == "chaotic":
        return "chaotic", ("chaotic",)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ExtinctionWarning)
        runs = (each.values(2 * _PILOT_SAMPLES).to_numpy()[_PILOT_SAMPLES:] for each in measurements(case, ["all"]))
        moving = case.truth.dimension or (case.scenario.system.kind == "map" and not all(map(_at_rest, runs)))
    return ("cyclic", ("periodic", "quasiperiodic")) if moving else ("at rest", ("equilibrium", "stochastic"))


def _at_rest(values: np.ndarray) -> bool:
    return is_constant(values) or bool(np.ptp(values) < 1e-6 * max(np.abs(values).max(), 1e-30))


def _candidates(species: list[Simulated], steps: tuple[Any, ...]) -> tuple[list[Simulated], list[str]]:
    """Each living species at each step."""
    cases, notes = {}, []
    for case in species:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ExtinctionWarning)
            pilot = case.values(_PILOT_SAMPLES)
        if case.observe in pilot.attrs["extinct"]:
            notes.append(f"{case.observe} dies out, so it was left out.")
            continue
        for step in steps or _steps(case, pilot.to_numpy()):
            counted = case.changed(step=step)
            cases[counted.observe, counted.step] = counted
    if not cases:
        raise InputError(f"There is nothing to count. {' '.join(notes)}")
    return list(cases.values()), notes


def _steps(case: Simulated, pilot: np.ndarray) -> list[float]:
    """Round steps that give a few counts to the mean cycle, taken from the spectrum's centre of mass."""
    if case.scenario.system.kind == "map":
        return [case.step]
    if case.truth.dimension == 0 or _at_rest(pilot):
        return [10 * case.step]
    power = np.abs(np.fft.rfft((pilot - pilot.mean()) / np.ptp(pilot))) ** 2
    cycle = power.sum() / (power * np.fft.rfftfreq(len(pilot), case.step)).sum()
    return [float(f"{cycle / counts:.2g}") for counts in _COUNTS_PER_CYCLE]


def _climb(task: tuple[int, Simulated], sizes: Sequence[int], protocol: _Protocol) -> list[Design]:
    designs = []
    for n in sizes:
        designs.append(_try_design(task[1], n, protocol))
        if designs[-1].reliable:
            break
    return designs


def _try_design(case: Simulated, n: int, protocol: _Protocol) -> Design:
    """Stops as soon as the remaining censuses could not make the design reliable."""
    observing: dict[str, Any] = {name: getattr(protocol, name) for name in ("noise", "noise_kind", "missing", "seed")}
    is_chaotic = "chaotic" in protocol.right_labels
    tried = right = wrong = 0
    while (
        tried < protocol.repeats
        and lower_bound(protocol.repeats - (tried - right), protocol.repeats) >= protocol.reliability
    ):
        with simulation_errors(), warnings.catch_warnings():
            warnings.simplefilter("ignore", ExtinctionWarning)
            values = case.sample(n, **observing, repeat=tried).values
        label = classify(values).label if np.isfinite(values).any() else "undetermined"
        tried += 1
        right += label in protocol.right_labels
        wrong += label != "undetermined" and (label == "chaotic") != is_chaotic
    low = lower_bound(right, tried)
    reliable = tried == protocol.repeats and low >= protocol.reliability
    return Design(case.observe, case.step, n, n * case.step, tried, right, wrong, low, reliable)
