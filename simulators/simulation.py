"""Run a system and observe one scalar series, all at once or piece by piece."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from simulators.catalogue import SystemLike
from simulators.engine.extinction import dying_out
from simulators.engine.runs import start_run
from simulators.engine.trajectory import TOLERANCE
from simulators.errors import ExtinctionWarning, SimulationError, number, whole
from simulators.observer import Measurement, Observer, name_of, weights_of
from simulators.scenario import scenario_of

_MOST_SAMPLES = 10**8
_PILOT_SAMPLES = 5000
_STEPS_BETWEEN_CHECKS = 5000


def simulate(
    system: SystemLike,
    /,
    *,
    observe: Measurement = None,
    n: int = 17_500,
    step: float | None = None,
    transient: float | None = None,
    start: Sequence[float] | None = None,
    preset: str | None = None,
    noise: float = 0.0,
    noise_kind: str = "gaussian",
    process_noise: float = 0.0,
    missing: float = 0.0,
    seed: int = 0,
    tolerance: float = TOLERANCE,
    **parameters: float,
) -> pd.Series:
    """`n` values of one measurement of a system, `step` apart, indexed by the time since the transient ended.

    `observe` is a variable (by default the first) or a weighted sum, as "y + 0.5*z" or {"y": 1, "z": 0.5}. `step`
    defaults to the system's own, and `transient`, a length of time, to 5,000 of those or the preset's. `parameters`
    override the `preset`, which overrides the system's defaults.

    `noise` is observation error. By `noise_kind` it is "gaussian", with a standard deviation of `noise` times the
    series' own; "lognormal", a factor exp(noise N(0, 1)); or "poisson", counts whose mean is 1 / noise².
    `process_noise` adds `process_noise` dW to each variable, or to its logarithm if it is a population. Each visit is
    missed, and NaN, with probability `missing`. `seed` fixes all three. `tolerance` bounds each step's error.

    `attrs` holds "unit" and "extinct", the populations that die out, which also raise an ExtinctionWarning. A run that
    blows up raises BlowUpError, and bad settings raise SimulationError.
    """
    experiment = Experiment(
        system, observe=observe, step=step, transient=transient, start=start, preset=preset, noise=noise,
        noise_kind=noise_kind, process_noise=process_noise, missing=missing, seed=seed, tolerance=tolerance,
        **parameters,
    )  # fmt: skip
    return experiment._whole_series(n)  # noqa: SLF001 (no part of the public interface)


class Experiment:
    """A system that runs in pieces, so that its parameters can respond to what is measured.

    It takes the settings of `simulate`, but `n`, and shows only the measurement. Gaussian and Poisson noise are
    relative to a pilot run at the starting parameters.
    """

    def __init__(
        self,
        system: SystemLike,
        /,
        *,
        observe: Measurement = None,
        step: float | None = None,
        transient: float | None = None,
        start: Sequence[float] | None = None,
        preset: str | None = None,
        noise: float = 0.0,
        noise_kind: str = "gaussian",
        process_noise: float = 0.0,
        missing: float = 0.0,
        seed: int = 0,
        tolerance: float = TOLERANCE,
        **parameters: float,
    ) -> None:
        self._scenario = scenario_of(system, preset, start, parameters)
        self._system = self._scenario.system
        self._step = self._system.checked_step(self._scenario.step if step is None else step)
        self._weights = weights_of(self._system, observe)
        self._name = name_of(self._system, self._weights)
        self._observer = Observer(noise, noise_kind, missing, whole("seed", seed, least=0))
        self._run = start_run(self._scenario, tolerance)
        self._run.add_noise(number("process_noise", process_noise, least=0), np.random.default_rng([seed, 1]))
        self._run.skip(self._scenario.transient(transient))
        self._samples = 0
        self._checked = self._run.time
        self._extinct: tuple[str, ...] = ()

    @property
    def step(self) -> float:
        """The time between samples."""
        return self._step

    @property
    def time(self) -> float:
        """The time of the latest sample, from the end of the transient."""
        return self._samples * self._step

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters in force wherever `run` does not change them."""
        return dict(self._scenario.parameters)

    def run(self, n: int, **changed: float) -> pd.Series:
        """The next `n` samples, with the `changed` parameters in force from now until the last of them."""
        self._check_length(n)
        scenario = self._scenario.changed(changed)
        if self._observer.noise and not self._samples:
            self._run.scenario = self._scenario
            self._observer.calibrate(self._true_values(self._run.quiet_copy().advance(_PILOT_SAMPLES, self._step)))
        self._run.scenario = scenario
        states = self._run.advance(n, self._step)
        first, self._samples = self._samples + 1, self._samples + n
        if self._run.time - self._checked >= self._scenario.span(_STEPS_BETWEEN_CHECKS):
            self._report_extinction(states, stacklevel=3)
        return self._series(self._true_values(states), first)

    def _whole_series(self, n: int) -> pd.Series:
        self._check_length(n)
        states = np.vstack([self._run.latest, self._run.advance(n - 1, self._step)])
        self._report_extinction(states, stacklevel=4)
        values = self._true_values(states)
        self._observer.calibrate(values)
        return self._series(values, 0)

    def _check_length(self, n: int) -> None:
        if whole("n", n) > _MOST_SAMPLES:
            raise SimulationError(f"n must be at most {_MOST_SAMPLES:,}, not {n:,}.")
        self._scenario.check_duration("n times step", n * self._step)

    def _true_values(self, states: np.ndarray) -> np.ndarray:
        return np.sum([self._weights[i] * self._run.variable(states, i) for i in np.flatnonzero(self._weights)], axis=0)

    def _series(self, values: np.ndarray, first: int) -> pd.Series:
        times = pd.Index(np.arange(first, first + len(values)) * self._step, name="time")
        series = pd.Series(self._observer.measure(values), index=times, name=self._name)
        series.attrs = {"unit": self._system.unit, "extinct": self._extinct}
        return series

    def _report_extinction(self, states: np.ndarray, stacklevel: int) -> None:
        self._checked, before = self._run.time, self._extinct
        dying = dying_out(self._run, states, self._step)
        self._extinct = tuple(name for name, dies in zip(self._system.variables, dying, strict=True) if dies)
        if set(self._extinct) - set(before):
            verb = "dies" if len(self._extinct) == 1 else "die"
            message = f"In {self._run.scenario}, {' and '.join(self._extinct)} {verb} out."
            warnings.warn(message, ExtinctionWarning, stacklevel=stacklevel)
