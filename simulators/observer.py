"""What a field worker sees of a state: one number, with error, on the visits that take place."""

import re
from collections.abc import Mapping

import numpy as np

from simulators.errors import SimulationError, number, unknown
from simulators.system import System

Measurement = str | Mapping[str, float] | None

NOISE_KINDS = ("gaussian", "lognormal", "poisson")
_TERM = re.compile(r"\s*([+-]?)\s*(?:((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*\*?\s*)?([^\W\d]\w*)\s*")
_MOST_COUNTS = 1e15


def weights_of(system: System, observe: Measurement) -> np.ndarray:
    """Each variable's weight in a name, a sum such as "y + 0.5 z", or a mapping. None is the first variable."""
    if observe is None or isinstance(observe, str):
        terms = _parse(system, system.variables[0] if observe is None else observe)
    elif isinstance(observe, Mapping):
        terms = list(observe.items())
    else:
        raise _not_a_measurement(system, observe)
    weights = np.zeros(len(system.variables))
    for name, weight in terms:
        weights[system.variables.index(system.variable(name))] += number(f"The weight of {name}", weight)
    if not weights.any():
        raise SimulationError(f"observe={observe!r} gives every variable the weight zero. Give one a weight.")
    return weights


def name_of(system: System, weights: np.ndarray) -> str:
    """The measurement as text that `weights_of` reads."""
    terms = (
        ("-" if weight < 0 else "+") + ("" if abs(weight) == 1 else f"{abs(weight):.12g}*") + name
        for name, weight in zip(system.variables, weights, strict=True)
        if weight
    )
    return "".join(terms).removeprefix("+")


def _parse(system: System, text: str) -> list[tuple[str, float]]:
    terms = list(_TERM.finditer(text))
    if not terms or "".join(term[0] for term in terms) != text or not all(term[1] for term in terms[1:]):
        raise _not_a_measurement(system, text)
    return [(term[3], float(term[1] + (term[2] or "1"))) for term in terms]


def _not_a_measurement(system: System, observe: object) -> SimulationError:
    first, last = system.variables[0], system.variables[-1]
    return SimulationError(
        f"observe must be one variable ({', '.join(system.variables)}) or a weighted sum such as "
        f"'{first} + 0.5*{last}', not {observe!r}. A simulator gives one scalar series."
    )


class Observer:
    """Adds observation error and gaps. Each has its own random stream, so changing one leaves the other as it was."""

    def __init__(self, noise: float, noise_kind: str, missing: float, seed: int) -> None:
        self.noise = number("noise", noise, least=0)
        self.missing = number("missing", missing, least=0)
        self.kind = noise_kind
        if noise_kind not in NOISE_KINDS:
            raise unknown("noise_kind", noise_kind, NOISE_KINDS)
        if self.missing >= 1:
            raise SimulationError(f"missing is the share of visits missed and must be below 1, not {missing!r}.")
        if noise_kind == "poisson" and self.noise**2 * _MOST_COUNTS < 1e3:
            raise SimulationError(
                f"Poisson counts have the mean 1 / noise², so noise must be at least 1e-6, not {noise!r}. "
                "For counts around 100, give noise=0.1."
            )
        self._errors, self._visits = np.random.default_rng(seed), np.random.default_rng([seed, 2])
        self._mean = self._spread = 0.0

    def calibrate(self, values: np.ndarray) -> None:
        """Take the mean and standard deviation, to which the noise is relative, from these true values."""
        unit = 2.0 ** np.frexp(np.abs(values).max())[1]  # Squares of 1e-200 would underflow.
        self._mean, self._spread = float(values.mean()), float((values / unit).std() * unit)

    def measure(self, values: np.ndarray) -> np.ndarray:
        """What is recorded when the truth is `values`."""
        return self.with_gaps(self.with_error(values))

    def with_error(self, values: np.ndarray) -> np.ndarray:
        """The values as they are read at each visit."""
        recorded = self._erring(values) if self.noise else values
        if not np.isfinite(recorded).all():
            raise SimulationError(f"The measurement overflows. Use smaller weights, or less noise than {self.noise:g}.")
        return recorded

    def with_gaps(self, values: np.ndarray) -> np.ndarray:
        """The values with NaN at the visits that are missed."""
        return np.where(self._visits.random(len(values)) < self.missing, np.nan, values) if self.missing else values

    def _erring(self, values: np.ndarray) -> np.ndarray:
        if self.kind == "gaussian":
            return values + self.noise * self._spread * self._errors.standard_normal(len(values))
        if values.min() < 0:
            raise SimulationError(
                f"{self.kind} noise is for abundances, and this measurement falls to {values.min():.3g}. "
                "Use gaussian noise."
            )
        if self.kind == "lognormal":
            with np.errstate(over="ignore", invalid="ignore"):
                return values * np.exp(self.noise * self._errors.standard_normal(len(values)))
        expected = values / (self._mean or 1.0) / self.noise**2
        return self._errors.poisson(np.minimum(expected, _MOST_COUNTS * 1e3)).astype(float)
