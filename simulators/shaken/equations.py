"""One drawn set of equations, and how its rule is compiled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from simulators.engine.cache import compile_code

Random: TypeAlias = np.random.Generator
# A pointer to float64 values, inside a compiled rule.
Values: TypeAlias = Any
Rule: TypeAlias = Callable[[Values, Values, Values, int], None]


@dataclass(frozen=True)
class Season:
    """Forcing by a sinusoid of this `period` in steps, and by a `second` one of that relative height and period."""

    height: float = 0.0
    period: float = 1.0
    second: tuple[float, float] = (0.0, 1.0)


@dataclass(frozen=True, eq=False)
class Equations:
    """`rule(x, p, out, size)` writes the next state of a map, or with a time `step` the rates of a flow.

    p[0] is the drive (the season plus the weather) and `parameters` follow it. `out` has room for three states, so a
    rule may use its tail for sums. The sensor sees the sum of the variables times `seen`.

    `turn` is roughly the number of steps in one swing. A `smooth` system is sampled at will, and any other at each
    step. A `logarithmic` state holds the logarithms of abundances. `shaken` gives the size of each variable's shocks at
    a process noise of 1; by default that is 1 for a logarithm, and otherwise the variable's own spread. With
    `weather`, that multiple of the noise enters the drive as well.
    """

    rule: Rule
    parameters: Sequence[float] | np.ndarray
    start: Sequence[float] | np.ndarray
    seen: Sequence[float] | np.ndarray
    step: float = 0.0
    turn: float = 4.0
    smooth: bool = False
    logarithmic: bool = False
    angle: bool = False
    season: Season = Season()
    shaken: Sequence[float] | np.ndarray | None = None
    weather: float = 0.0


def flow(
    rule: Rule, parameters: Any, start: Any, seen: Any, *, turn: float, steps: int = 60, **others: Any
) -> Equations:
    """A flow whose swings last about `turn` units of time, each integrated in `steps` steps."""
    return Equations(rule, parameters, start, seen, turn / steps, steps, smooth=True, **others)


@cache
def address_of(rule: Rule) -> int:
    """Where the rule's machine code is."""
    return int(_compiled(rule).address)


@cache
def _compiled(rule: Rule) -> Any:
    """Kept for the life of the process, as the integrator holds only an address."""
    return compile_code(rule)


def between(rng: Random, low: float, high: float) -> float:
    """A draw that is uniform on the logarithmic scale."""
    return float(low * (high / low) ** rng.random())


def sometimes(rng: Random, chance: float, low: float, high: float, otherwise: float = 0.0) -> float:
    """A uniform draw with this chance."""
    return float(rng.uniform(low, high)) if rng.random() < chance else otherwise


def one_of(rng: Random, *choices: Any) -> Any:
    """One of the choices, each as likely as the next."""
    return choices[rng.integers(len(choices))]


def any_variable(rng: Random, size: int, *, among: int | None = None, total: float = 0.15) -> np.ndarray:
    """Weights that pick one of the first `among` variables, or with the chance `total` a sum of them."""
    weights, among = np.zeros(size), among or size
    if rng.random() < total:
        weights[:among] = 1.0 if rng.random() < 0.5 else rng.random(among)
    else:
        weights[rng.integers(among)] = 1.0
    return weights


def first_of(size: int) -> np.ndarray:
    """Weights that pick the first variable."""
    return np.eye(size)[0]


def census_season(rng: Random, chance: float, most: float) -> Season:
    """With this chance, forcing for a map: mostly a whole number of steps, and now and then two unrelated periods."""
    if rng.random() >= chance:
        return Season()
    period = one_of(rng, 12, 12, 4, rng.integers(2, 14), rng.integers(4, 27), between(rng, 2.2, 40))
    return Season(most * rng.uniform(0.1, 1), float(period), (sometimes(rng, 0.15, 0.3, 1), between(rng, 2.2, 30)))
