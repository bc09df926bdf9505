"""Sources of series whose truth is known: simulated and shaken systems, the census panel, noise and dysts flows."""

from __future__ import annotations

import zlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

import simulators
from simulators.errors import number, unknown
from simulators.lyapunov import spectrum_to_dimension
from simulators.observer import Observer, name_of, weights_of
from simulators.scenario import scenario_of
from simulators.shaken import FLAWS, draw
from simulators.shaken.drawing import LONGEST_CENSUS, Family
from simulators.shaken.sensor import drawn_flaws, with_flaws
from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.series import Floats

# A repeat starts up to this many of its own lengths later, so that it sees another stretch of the attractor.
_SKIPPED_LENGTHS = 50
# In the system's own steps: the bounds of that range, and the run that gives the truth.
_LEAST_RANGE, _MOST_RANGE, _TRUTH_STEPS = 5000, 200_000, 500_000
_NOISE_WARM_UP = 500
# A dysts flow is judged chaotic, and its exponent measured, over at least this many samples.
_SHORTEST_DYSTS_RUN = 10_000
_DYSTS_SHIFT = 1e-6


@dataclass(frozen=True)
class Truth:
    """`exponent` is the largest, per unit time, and `dimension` the Kaplan-Yorke dimension. None where unknown."""

    dynamics: Literal["chaotic", "regular", "stochastic"]
    exponent: float | None = None
    dimension: float | None = None


@dataclass(frozen=True, eq=False)
class Sample:
    """One series, with NaN at gaps, and what is true of it."""

    values: Floats
    step: float
    truth: Truth


class Case(ABC):
    """One measurement, `observe`, of one `system`. `noise_kind` is the kind of error that suits it."""

    system: str
    observe = "x"
    noise_kind = "gaussian"

    @abstractmethod
    def clean(self, n: int, random: np.random.Generator) -> Sample:
        """A random stretch of `n` values without observation error."""

    def sample(self, n: int, *, noise: float, noise_kind: str | None, missing: float, seed: int, repeat: int) -> Sample:
        """A stretch as it is observed. It depends on the case's name, and not on what else a run holds."""
        random = _generator(self.system, seed, repeat)
        observer = Observer(noise, (noise and noise_kind) or self.noise_kind, missing, int(random.integers(2**32)))
        clean = self.clean(n, random)
        observer.calibrate(clean.values)
        return Sample(observer.measure(clean.values), clean.step, clean.truth)


class Simulated(Case):
    """A system of `simulators`. `settings` are its parameters and any of observe, step, preset, start and transient."""

    def __init__(self, system: Any, settings: Mapping[str, Any]) -> None:
        self.source, self.settings = system, dict(settings)
        self._parameters = dict(settings)
        observe, step, preset, start, transient = (
            self._parameters.pop(key, None) for key in ("observe", "step", "preset", "start", "transient")
        )
        self.scenario = scenario_of(system, preset, start, self._parameters)
        equations = self.scenario.system
        self.step = equations.checked_step(self.scenario.step if step is None else step)
        self.observe = name_of(equations, weights_of(equations, observe))
        self._transient = self.scenario.transient(transient)
        named = [f"{key}={_text(value)}" for key, value in settings.items() if key != "observe" and value is not None]
        self.system = equations.name + (":" + ",".join(named) if named else "")

    def changed(self, **settings: Any) -> Simulated:
        """The same system with other settings."""
        return Simulated(self.source, self.settings | settings)

    @cached_property
    def truth(self) -> Truth:
        """What the equations give over a long run."""
        spectrum = spectrum_to_dimension(
            self.scenario, self.scenario.span(_TRUTH_STEPS), self.settings.get("transient")
        )
        largest = float(spectrum.rounded[0])
        return Truth("chaotic" if largest > 0 else "regular", largest, spectrum.dimension)

    def values(self, n: int, skipped_steps: int = 0) -> Any:
        """The true values as a pandas Series."""
        later: dict[str, Any] = {"transient": self._transient + self.scenario.span(skipped_steps)}
        return simulators.simulate(self.source, n=n, **self.settings | later)

    def clean(self, n: int, random: np.random.Generator) -> Sample:
        reach = np.clip(_SKIPPED_LENGTHS * n * self.step / self.scenario.step, _LEAST_RANGE, _MOST_RANGE)
        return Sample(self.values(n, int(reach * random.random())).to_numpy(), self.step, self.truth)


class PanelMember(Case):
    """A model of the census panel. Its time is counted in samples."""

    def __init__(self, model: simulators.panel.PanelModel) -> None:
        self.model, self.system, self.observe = model, model.name, model.observe
        self.noise_kind = "lognormal" if model.orbit.min() >= 0 else "gaussian"

    def clean(self, n: int, random: np.random.Generator) -> Sample:
        values = simulators.panel.observe(self.model, n, noise=0, seed=int(random.integers(2**32))).values
        label: Any = self.model.label
        return Sample(
            values, 1.0, Truth(label if label in ("chaotic", "stochastic") else "regular", self.model.exponent)
        )


class Shaken(Case):
    """A family of `simulators.shaken`. Each repeat is a new system, with a truth of its own."""

    SETTINGS = ("process_noise", "chaotic", "flaw")

    def __init__(self, family: Family, process_noise: Any = None, chaotic: Any = None, flaw: Any = None) -> None:
        self.family, self._name = family, f"shaken/{family.name}"
        if chaotic not in (None, True, False):
            raise InputError(f"chaotic must be true or false, not {chaotic!r}.")
        if chaotic and not family.can_be_chaotic:
            raise InputError(f"{self._name} is never chaotic. Leave out chaotic, or choose another family.")
        if process_noise is not None and family.imitation:
            raise InputError(f"{self._name} has no equations to shake. Leave out process_noise.")
        self.process_noise = None if process_noise is None else number("process_noise", process_noise, least=0)
        self.chaotic = None if chaotic is None else bool(chaotic)
        if flaw not in (None, "none", *FLAWS):
            raise unknown("flaw", flaw, (*FLAWS, "none"))
        self.flaws = None if flaw is None else () if flaw == "none" else (flaw,)
        given = zip(self.SETTINGS, (self.process_noise, self.chaotic, flaw), strict=True)
        named = ",".join(f"{key}={_text(value).lower()}" for key, value in given if value is not None)
        self.system = f"{self._name}:{named}" if named else self._name
        self.noise_kind = "lognormal" if family.field else "gaussian"

    def clean(self, n: int, random: np.random.Generator, repeat: int = 0) -> Sample:
        chaotic = self.family.can_be_chaotic and repeat % 2 == 0 if self.chaotic is None else self.chaotic
        seed = int(random.integers(2**32))
        seen = draw(
            self.family.name, n, seed=seed, chaotic=chaotic, process_noise=self.process_noise, noise=0, flaws=()
        )
        dynamics: Any = seen.dynamics if seen.dynamics in ("chaotic", "stochastic") else "regular"
        return Sample(seen.values, 1.0, Truth(dynamics, seen.exponent))

    def sample(self, n: int, *, noise: float, noise_kind: str | None, missing: float, seed: int, repeat: int) -> Sample:
        """Error, then flaws, then lost values. Settings stay out of the seed, so each flaw meets the same systems."""
        random = _generator(self._name, seed, repeat)
        observer = Observer(noise, (noise and noise_kind) or self.noise_kind, missing, int(random.integers(2**32)))
        clean = self.clean(n, random, repeat)
        observer.calibrate(clean.values)
        flaws = drawn_flaws(random, census=n <= LONGEST_CENSUS) if self.flaws is None else self.flaws
        values = with_flaws(observer.with_error(clean.values), flaws, random)
        return Sample(observer.with_gaps(values), clean.step, clean.truth)


class LinearNoise(Case):
    """An autoregression with these `coefficients`, driven by Gaussian noise."""

    def __init__(self, name: str, coefficients: tuple[float, ...]) -> None:
        self.system, self.coefficients = name, coefficients

    def clean(self, n: int, random: np.random.Generator) -> Sample:
        from scipy.signal import lfilter

        values = lfilter([1.0], [1.0, *(-c for c in self.coefficients)], random.standard_normal(_NOISE_WARM_UP + n))
        return Sample(values[_NOISE_WARM_UP:], 1.0, Truth("stochastic"))


class DystsFlow(Case):
    """The first variable of a flow of the dysts package."""

    def __init__(self, name: str, samples_per_period: int | None = None) -> None:
        from tsanalysis.benchmark.dysts_flows import SUBSTEPS_PER_PERIOD

        check_whole("samples_per_period", samples_per_period, most=SUBSTEPS_PER_PERIOD)
        self.name, self.samples_per_period = name, samples_per_period or 50
        self.system = f"dysts/{name}" + (f":samples_per_period={samples_per_period}" if samples_per_period else "")

    def clean(self, n: int, random: np.random.Generator) -> Sample:
        from tsanalysis.benchmark.dysts_flows import observe

        run = observe(self.name, max(n, _SHORTEST_DYSTS_RUN), self.samples_per_period, _DYSTS_SHIFT * random.random())
        if run is None:
            raise InputError("The run is not chaotic throughout, does not settle, or cannot be compiled.")
        values, step, exponent = run
        return Sample(values[:n], step, Truth("chaotic", exponent))


def _generator(name: str, seed: int, repeat: int) -> np.random.Generator:
    return np.random.default_rng([seed, repeat, zlib.crc32(ascii(name).encode())])


def _text(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
