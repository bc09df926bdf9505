"""The regime and the largest exponent at each value of a parameter, or under each treatment."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats, SeriesLike
from tsanalysis.runs.runner import Failure, run_tasks
from tsanalysis.runs.sweep.point import DIAGRAMS, Point, Reading, examine

# Fewer series than this are done sooner than worker processes start.
_WORTH_WORKERS = 32


class Sweep(Result, kind="sweep"):
    """A point for each value of `parameter`. `diagram` says whether their heights are maxima, minima or samples."""

    ROWS = "points"

    name: str
    parameter: str
    diagram: str
    points: tuple[Point, ...]

    @property
    def values(self) -> list[float | str]:
        """The parameter's values, or the treatments."""
        return [point.value for point in self.points]

    @property
    def kinds(self) -> list[str | None]:
        """The kind of regime at each value."""
        return [point.kind for point in self.points]

    @property
    def periods(self) -> list[int | None]:
        """The period of each cycle."""
        return [point.period for point in self.points]

    @property
    def exponents(self) -> Floats:
        """The largest exponent from the data at each value, NaN where they support none."""
        return np.array([point.exponent for point in self.points], dtype=float)


def sweep(
    source: Callable[[Any], SeriesLike] | Mapping[Any, SeriesLike],
    values: Iterable[float] | None = None,
    *,
    parameter: str | None = None,
    reference: Callable[[Any], float] | None = None,
    diagram: str = "auto",
    discrete: bool = False,
    verdicts: bool | None = None,
    step: float | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Sweep:
    """A bifurcation diagram, with the regime and the largest Lyapunov exponent at each value.

    `source` is a function from a parameter to a series, called at each of `values`, or a mapping from treatments to
    measured series. `parameter` names the axis. `reference(value)` gives the exponent from the equations, to draw
    beside the measured one. `diagram` is "maxima", "minima" or "samples"; `discrete` is that of `regime`.

    Exponents are the quick ones of `regime`. With `verdicts`, the default for measured series, they come from
    `classify`, which is much slower but also judges short and noisy series.

    From 32 values on, the work goes to a process on each core. `jobs` sets the number, and `scheduler` names a Dask
    cluster. A function that carries state from one call to the next needs jobs=1, which calls it in order.
    `progress(doing, done, total)` is called as values finish. A value that fails gets a reason and stops no other.
    """
    if diagram not in ("auto", *DIAGRAMS):
        raise InputError(f"diagram must be one of auto, {', '.join(DIAGRAMS)}, not {diagram!r}.")
    if reference is not None and not callable(reference):
        raise InputError("reference must be a function from the parameter to an exponent.")
    make = source if callable(source) else None
    inputs = _parameter_values(values) if make else _treatments(source, values)
    parameter = parameter or ("parameter" if make else "treatment")
    verdicts = make is None if verdicts is None else verdicts
    if jobs is None and scheduler is None and len(inputs) >= _WORTH_WORKERS:
        jobs = -1
    work = partial(_work, make=make, reference=reference, step=step, discrete=discrete, verdicts=verdicts)
    readings: dict[int, Reading | Failure] = {}
    tasks = ((index, value, given) for index, (value, given) in enumerate(inputs))
    with closing(run_tasks(work, tasks, jobs=jobs, scheduler=scheduler)) as finished:
        for (index, value, _), reading in finished:
            readings[index] = reading
            if progress:
                progress(
                    f"{parameter} = {value if isinstance(value, str) else f'{value:g}'}", len(readings), len(inputs)
                )
    ordered = [(value, readings[index]) for index, (value, _) in enumerate(inputs)]
    return _gathered(ordered, parameter, diagram, {"verdicts": verdicts, "discrete": discrete})


def _work(task: tuple[int, float | str, Any], make: Callable[[Any], SeriesLike] | None, **settings: Any) -> Reading:
    _, value, given = task
    return examine(value, partial(make, given) if make else lambda: given, **settings)


def _parameter_values(values: Iterable[float] | None) -> list[tuple[float | str, Any]]:
    """Each value as a float, beside the object that the function is to receive."""
    given = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    if not given or not all(isinstance(value, Real) and np.isfinite(float(value)) for value in given):
        raise InputError("A sweep of a function needs its values as finite numbers, such as np.linspace(2, 3.2, 200).")
    return [(float(value), value) for value in given]


def _treatments(source: Any, values: Iterable[float] | None) -> list[tuple[float | str, Any]]:
    """Treatments that all read as numbers are sorted by them. Others keep their order."""
    if not hasattr(source, "keys") or np.ndim(next(iter(dict(source).values()), 0)) == 0:
        raise InputError("A sweep needs a function from a parameter to a series, or a dict from treatments to series.")
    if values is not None:
        raise InputError("Measured series carry their treatments as the dict's keys. Leave out values.")
    series = dict(source)
    try:
        numbers = [float(label) for label in series]
    except (TypeError, ValueError):
        numbers = [np.nan]
    if not np.isfinite(numbers).all():
        return [(str(label), each) for label, each in series.items()]
    return sorted(zip(numbers, series.values(), strict=True), key=lambda pair: pair[0])


def _gathered(
    readings: list[tuple[float | str, Reading | Failure]], parameter: str, diagram: str, settings: dict[str, Any]
) -> Sweep:
    sound = [reading for _, reading in readings if isinstance(reading, Reading)]
    failures = [(value, reading) for value, reading in readings if isinstance(reading, Failure)]
    if not sound:
        raise InputError(f"No value of {parameter} gave a series. At {failures[0][0]}: {failures[0][1].reason}")
    units = sorted({reading.unit for reading in sound})
    if len(units) > 1:
        raise InputError(f"The series count time in {' and '.join(units)}, so their exponents differ. Use one unit.")
    if diagram == "auto":
        votes = Counter(reading.is_map for reading in sound)
        diagram = (
            "samples" if votes[True] > votes[False] or not any(len(r.heights["maxima"]) for r in sound) else "maxima"
        )
    points = tuple(
        reading.shown_as(diagram) if isinstance(reading, Reading) else Point(value, reason=reading.reason, failed=True)
        for value, reading in readings
    )
    notes = [f"{len(failures)} value(s) failed. At {value}: {failure.reason}" for value, failure in failures[:1]]
    names = {reading.name for reading in sound}
    name = names.pop() if len(names) == 1 else "series"
    return Sweep(
        name=name,
        unit=units[0],
        parameter=parameter,
        diagram=diagram,
        points=points,
        settings=settings,
        notes=tuple(notes),
    )
