"""What webs are built from: weather, the growth of one species, and a shaken run of several."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from simulators.shaken.equations import Random
from simulators.shaken.sensor import red_noise

Pair: TypeAlias = tuple[str, str]
# Log growth from the abundances one and two steps ago, each near 1.
Growth: TypeAlias = Callable[[float, float], float]
WARM_UP = 60


@dataclass(frozen=True)
class Truth:
    """True values, with the warm-up. `counted` columns are abundances, and the others are measured exactly.

    `links` names the kind of each real link, and `unlinked` what the other pairs share. A `season` is in steps.
    """

    counted: Mapping[str, np.ndarray]
    measured: Mapping[str, np.ndarray] = field(default_factory=dict)
    links: Mapping[Pair, str] = field(default_factory=dict)
    unlinked: str = "unrelated"
    season: int | None = None


def ricker(rng: Random) -> Growth:
    rate = rng.uniform(0.5, 2.8)
    return lambda now, before: rate * (1 - now)


def gompertz(rng: Random) -> Growth:
    pull = rng.uniform(0.2, 1.2)
    return lambda now, before: -pull * np.log(now)


def delayed_ricker(rng: Random) -> Growth:
    direct, delayed = rng.uniform(0.1, 0.6), rng.uniform(0.4, 1.1)
    return lambda now, before: direct * (1 - now) + delayed * (1 - before)


def hassell(rng: Random) -> Growth:
    rate, power = rng.uniform(3, 30), rng.uniform(1, 4.5)
    crowding = rate ** (1 / power) - 1
    return lambda now, before: np.log(rate) - power * np.log1p(crowding * now)


def maynard_smith(rng: Random) -> Growth:
    rate, power = rng.uniform(2, 6), rng.uniform(1, 4.5)
    return lambda now, before: np.log(rate / (1 + (rate - 1) * now**power))


def long_lived(rng: Random) -> Growth:
    """Adults survive, and recruits take two steps to mature."""
    survival, rate = rng.uniform(0.2, 0.6), rng.uniform(1, 3.5)
    return lambda now, before: np.log(survival + (1 - survival) * before / now * np.exp(rate * (1 - before)))


def weather(rng: Random, n: int) -> np.ndarray:
    """Of variance 1, and white to fairly red."""
    return red_noise(rng, n, rng.uniform(0, 0.6))


def push(rng: Random) -> float:
    """The change in log growth for one standard deviation of a cause, of either sign."""
    return float(rng.uniform(0.15, 0.4) * rng.choice([-1, 1]))


def later(values: np.ndarray, lag: int) -> np.ndarray:
    return np.r_[np.zeros(lag), values[: len(values) - lag]]


def run(
    rng: Random, n: int, size: int, growth: Callable[[np.ndarray, np.ndarray, int], object], noise: float
) -> np.ndarray:
    """A row for each species. `growth(now, before, t)` gives the log growth of each into step t, before its shock."""
    values, shocks = np.empty((n, size)), noise * rng.standard_normal((n, size))
    values[:2] = rng.uniform(0.7, 1.3, (2, size))
    for t in range(2, n):
        step = np.asarray(growth(values[t - 1], values[t - 2], t)) + shocks[t]
        # A trickle of immigrants keeps a crash from ending the run.
        values[t] = values[t - 1] * np.exp(np.minimum(step, 6)) + 1e-3
    return values.T


def population(rng: Random, rule: Growth, forcing: np.ndarray, noise: float) -> np.ndarray:
    """One species, with `forcing[t]` added to its log growth into step t."""
    return run(rng, len(forcing), 1, lambda now, before, t: rule(now[0], before[0]) + forcing[t], noise)[0]
