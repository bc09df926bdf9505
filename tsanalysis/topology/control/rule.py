"""An OGY rule, and its run in closed loop."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.result import Result, empty, unsaved
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.support import runs_of
from tsanalysis.topology.control.watch import Detector, Experiment, Watch


@dataclass(frozen=True)
class ControlPoint:
    """The rule at one crossing of the orbit. Parameter changes are shares of the nominal value.

    Within `reach` of `value`, the change is `gain` times the displacement, plus `previous_gain` times the displacement
    before it (0 on a thin map), plus `memory_gain` times the last change.
    The next crossing moves by `slope` per unit of displacement, and by `response` (90 % interval `low` to `high`) per
    unit of change.
    """

    value: float
    reach: float
    gain: float
    previous_gain: float
    memory_gain: float
    slope: float
    response: float
    low: float
    high: float


class ControlRun(Result, kind="control_run"):
    """A closed-loop run: each crossing's value, and the share by which the parameter was then changed.

    After `waited` cycles the series stayed within reach of the orbit for `held` cycles in a row, at a root-mean-square
    `distance` that is a share of the section's range. `success` says that this is as long as was asked for. The
    last `released` cycles had no control. `series` is the whole measurement.
    """

    COLUMNS = ("values", "changes")

    name: str
    parameter: str
    word: str
    points: tuple[float, ...]
    success: bool
    held: int
    waited: int
    released: int
    distance: float | None
    largest_change: float
    values: Floats
    changes: Floats
    series: Series = unsaved()


class ControlRule(Result, kind="control_rule"):
    """Feedback that holds the orbit `word` by changing `parameter` by at most the share `limit` of `nominal`."""

    ROWS = "points"

    name: str
    parameter: str
    nominal: float
    limit: float
    word: str | None = None
    multiplier: float | None = None
    points: tuple[ControlPoint, ...] = ()
    current: Floats = empty()
    following: Floats = empty()
    probes: Floats = empty()
    workings: Detector | None = unsaved()

    def run(self, experiment: Experiment, *, cycles: int = 200, wait: int = 2000, release: int = 0) -> ControlRun:
        """Close the loop until the orbit has been held for `cycles` in a row, giving up after `wait` more than that.

        The parameter is left alone until the series comes within reach by itself. `release` further cycles without
        control show whether the chaos returns.
        """
        for name, value, least in (("cycles", cycles, 1), ("wait", wait, 0), ("release", release, 0)):
            check_whole(name, value, least=least, required=True)
        detector = self._detector_for(experiment)
        watch = Watch(experiment, self.parameter, detector)
        values, changes, misses = self._steer(watch, cycles, cycles + wait)
        held, waited = _longest_stretch(np.isfinite(misses))
        lost = len(values) < cycles + wait and held < cycles
        free = driven_crossings(watch, np.zeros(0 if lost else release))
        record, width = detector.section.workings.series, float(np.ptp(detector.section.values))
        return ControlRun(
            name=self.name,
            unit=self.unit,
            parameter=self.parameter,
            word=str(self.word),
            points=tuple(point.value for point in self.points),
            success=held >= cycles,
            held=held,
            waited=waited,
            released=len(free),
            distance=float(np.sqrt(np.mean(misses[waited : waited + held] ** 2))) / width if held else None,
            largest_change=float(np.abs(changes).max(initial=0)),
            values=np.append(values, free),
            changes=np.append(changes, np.zeros(len(free))),
            settings={"section": detector.section.kind, "limit": self.limit, "cycles": cycles, "wait": wait},
            notes=_run_notes(lost, engaged=bool(changes.any())),
            series=replace(record, values=watch.record),
        )

    def _detector_for(self, experiment: Experiment) -> Detector:
        if self.workings is None:
            raise InputError(f"There is no rule to run: {self.reason}.")
        nominal, step = nominal_value(experiment, self.parameter), self.workings.section.workings.series.step
        if not np.allclose([nominal, experiment.step], [self.nominal, step], rtol=1e-9, atol=0):
            raise InputError(
                f"The rule is for {self.parameter} = {self.nominal:g} at step {step:g}, but this experiment has "
                f"{nominal:g} at step {experiment.step:g}. Design a rule for it."
            )
        return self.workings

    def _steer(self, watch: Watch, cycles: int, most: int) -> tuple[Floats, Floats, Floats]:
        """Each crossing, the change made at it, and its displacement if the last one foretold it, or else NaN."""
        rows: list[tuple[float, float, float]] = []
        change, previous, expected, streak = 0.0, np.nan, None, 0
        while streak < cycles and len(rows) < most and (value := watch.cross(change)) is not None:
            # A missed count is taken to be where it was steered.
            taken = self.points[expected].value if expected is not None and np.isnan(value) else value
            if expected is not None and abs(taken - self.points[expected].value) <= self.points[expected].reach:
                phase, streak = expected, streak + 1
            else:
                phase, streak = int(np.argmin([abs(taken - point.value) for point in self.points])), 0
            point = self.points[phase]
            miss, earlier = taken - point.value, np.nan_to_num(previous - self.points[phase - 1].value)
            wanted = point.gain * miss + point.previous_gain * earlier + point.memory_gain * change
            engaged, previous = abs(miss) <= point.reach and (streak > 0 or abs(wanted) <= self.limit), taken
            change = float(np.clip(wanted, -self.limit, self.limit)) if engaged else 0.0
            expected = (phase + 1) % len(self.points) if engaged else None
            rows.append((value, change, miss if streak else np.nan))
        values, changes, misses = np.reshape(rows, (-1, 3)).T
        return values, changes, misses


def nominal_value(experiment: Experiment, parameter: str) -> float:
    parameters = getattr(experiment, "parameters", None)
    if not (isinstance(parameters, Mapping) and hasattr(experiment, "step") and hasattr(experiment, "run")):
        raise InputError(
            "Control has to change a parameter and see the answer, so it needs an experiment with run, step and "
            f"parameters, such as simulators.Experiment, not a {type(experiment).__name__}."
        )
    if not isinstance(parameter, str) or parameter not in parameters:
        raise InputError(f"parameter must be one of {', '.join(parameters)}, not {parameter!r}.")
    if not isinstance(parameters[parameter], Real) or parameters[parameter] == 0:
        raise InputError(f"Changes are shares of {parameter}, so it must be a number other than 0. Choose another.")
    return float(parameters[parameter])


def driven_crossings(watch: Watch, changes: Floats) -> Floats:
    """The crossing that follows each change, for as long as there is one."""
    values = []
    for change in changes.tolist():
        if (value := watch.cross(change)) is None:
            break
        values.append(value)
    return np.array(values)


def _run_notes(lost: bool, engaged: bool) -> tuple[str, ...]:
    if lost:
        return ("The series stopped crossing the section, so the run ended early.",)
    return () if engaged else ("The series never came within reach. Wait longer, or design for a larger limit.",)


def _longest_stretch(flags: NDArray[np.bool_]) -> tuple[int, int]:
    """The length and the start of the longest run of True."""
    starts, lengths = runs_of(flags)
    return (int(lengths.max()), int(starts[lengths.argmax()])) if len(starts) else (0, len(flags))
