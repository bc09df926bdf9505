"""Chaos control: design an OGY rule from an experiment's one measurement."""

from __future__ import annotations

from dataclasses import replace
from numbers import Real

import numpy as np

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.series import Floats, Series, as_series
from tsanalysis.core.settings import check_settings
from tsanalysis.core.transform import Transform
from tsanalysis.topology.control.law import Response, closed_orbit, feedback_gains, fit_response
from tsanalysis.topology.control.rule import ControlPoint, ControlRule, driven_crossings, nominal_value
from tsanalysis.topology.control.watch import Detector, Experiment, Watch, next_samples
from tsanalysis.topology.orbits.newton import CrossingMap
from tsanalysis.topology.orbits.periodic import Orbit, periodic_orbits
from tsanalysis.topology.orbits.symbols import checked_word
from tsanalysis.topology.section.poincare import STORED_CROSSINGS, poincare_section

_FIRST_SAMPLES = 2000
_MOST_SAMPLES = 2_000_000
_FEWEST_CYCLES = 100
_LONGEST_WORD = 6
_PILOT_CYCLES = 15
# Shares of the section's range.
_PROBING_EFFECT = 0.01
_WIDEST_REACH = 0.1
# Without noise, the scatter is far less than the bias that the terms left out give a response. This is a share of it.
_LEAST_MISFIT = 0.01


def design_control(
    experiment: Experiment,
    parameter: str,
    *,
    limit: float = 0.05,
    word: str | None = None,
    cycles: int = 400,
    seed: int = 0,
) -> ControlRule:
    """Design feedback that holds a chaotic experiment on one of its own orbits (Ott, Grebogi and Yorke 1990).

    `experiment` is a `simulators.Experiment`, or anything with its `run`, `step` and `parameters`. It runs freely for
    `cycles` loops, which give the return map and its orbits, and for as many again with a small random change of
    `parameter` in each loop, which give the map's response. No change exceeds the share `limit` of the parameter.
    `word` names the orbit; by default it is the least unstable of the shortest ones that can be held.
    """
    nominal = nominal_value(experiment, parameter)
    if not isinstance(limit, Real) or not 0 < limit < 1:
        raise InputError(f"limit is a share of the parameter, above 0 and below 1, such as 0.05; it is {limit!r}.")
    check_whole("cycles", cycles, least=_FEWEST_CYCLES, required=True)
    check_settings(seed=seed)
    word = None if word is None else checked_word(word)
    if word and len(word) > _LONGEST_WORD:
        raise InputError(f"Orbits of period {_LONGEST_WORD} or less can be held, and {word} has period {len(word)}.")
    found = periodic_orbits(_free_run(experiment, cycles), max_period=max(4, len(word or "")))
    settings = {"section": found.settings["section"], "threshold": found.settings["threshold"], "cycles": cycles}
    rule = ControlRule(
        name=found.name, unit=found.unit, parameter=parameter, nominal=nominal, limit=float(limit), settings=settings
    )
    if found.reason:
        return replace(rule, reason=f"the free run shows no unstable orbit to hold, because {found.reason}")
    orbits = [found.orbit(word)] if word else sorted(found.orbits, key=lambda o: (len(o.word), abs(o.multiplier)))
    detector = Detector.of(found.workings.map.section)
    probe = _Probe(found.workings.record()[0])
    values, changes = probe.run(Watch(experiment, parameter, detector), limit, cycles, np.random.default_rng(seed))
    if len(values) < cycles:
        return replace(rule, reason=f"the oscillation stopped while {parameter} was probed; try a smaller limit")
    shown = slice(STORED_CROSSINGS)
    rule = replace(
        rule,
        current=values[:-1][shown],
        following=values[1:][shown],
        probes=changes[:-1][shown],
        settings={**settings, "latency": detector.latency, "seed": seed},
    )
    designs = [_with_feedback(rule, orbit, values, changes, probe.layered) for orbit in orbits]
    return next((replace(design, workings=detector) for design in designs if not design.reason), designs[0])


def _free_run(experiment: Experiment, cycles: int) -> Series:
    """At least `cycles` loops with the parameters left alone, or what there is if the series makes no loops."""
    record = as_series(experiment.run(_FIRST_SAMPLES), float(experiment.step))
    for _ in range(4):
        crossings = poincare_section(record).count
        if crossings >= cycles or len(record) >= _MOST_SAMPLES:
            break
        length = min(len(record) * (1.05 * cycles / crossings if crossings else 3), _MOST_SAMPLES)
        record = replace(record, values=np.append(record.values, next_samples(experiment, int(length) - len(record))))
    return replace(record, start=0.0)


class _Probe:
    """Random changes of a size that shows against the `free` run's crossings and yet stays linear."""

    def __init__(self, free: Floats) -> None:
        self._shares = Transform("none", np.nanmin(free), np.nanmax(free) - np.nanmin(free)).forward
        self._map = CrossingMap(self._shares(free), np.zeros(len(free), dtype=np.int64))
        self.layered = self._map.layered

    def run(self, watch: Watch, limit: float, cycles: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Crossings, and the change made at each. Three short pilots set the size."""
        wanted, size = max(_PROBING_EFFECT, 2 * self._map.scatter), limit / 100
        for _ in range(3):
            values = driven_crossings(watch, size * random.choice([-1.0, 1.0], _PILOT_CYCLES))
            effect = self._map.typical_miss(self._shares(values))
            size = min(limit, size * float(np.clip(wanted / max(effect, 1e-300), 0.1, 5)))
        changes = size * random.uniform(-1, 1, cycles + 1)
        values = driven_crossings(watch, changes[:-1])
        return values, changes[1 : len(values) + 1]


def _with_feedback(rule: ControlRule, orbit: Orbit, values: Floats, changes: Floats, layered: bool) -> ControlRule:
    """The rule for one orbit, or the reason why it cannot be held."""
    width = float(np.nanmax(values) - np.nanmin(values))
    before = np.roll(orbit.points, 1)
    responses = [fit_response(values, changes, *pair, layered) for pair in zip(orbit.points, before, strict=True)]
    rule = replace(rule, word=orbit.word, multiplier=orbit.multiplier)
    if all(max(abs(r.response), abs(r.memory)) < 2.5 * r.error for r in responses):
        return replace(rule, reason=f"changes of {rule.parameter} within the limit have no clear effect on the map")
    points = tuple(
        _control_point(*parts, rule.limit, width)
        for parts in zip(responses, closed_orbit(responses).tolist(), feedback_gains(responses), strict=True)
    )
    if any(abs(point.value - r.point) > r.radius for point, r in zip(points, responses, strict=True)):
        return replace(rule, reason=f"the probed run does not confirm orbit {orbit.word}; try more cycles")
    # Each step has to land within the reach of the next, hundreds of times in a row.
    if any(point.reach < 3 * r.scatter for point, r in zip(points[1:] + points[:1], responses, strict=True)):
        return replace(rule, reason=f"the returns scatter further than changes of {rule.parameter} can correct")
    return replace(rule, points=points)


def _control_point(fit: Response, value: float, gains: Floats, limit: float, width: float) -> ControlPoint:
    gain, previous_gain, memory_gain = gains.tolist()
    reach = min(_WIDEST_REACH * width, limit / max(abs(gain), 1e-300))
    error = float(np.hypot(fit.error, _LEAST_MISFIT * fit.response))
    low, high = fit.response - error, fit.response + error
    return ControlPoint(value, reach, gain, previous_gain, memory_gain, fit.slope, fit.response, low, high)
