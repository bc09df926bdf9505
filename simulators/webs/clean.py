"""Coupled chaotic maps and flows, as a laboratory would record them. They take no process noise."""

from collections.abc import Callable

import numpy as np

from simulators.shaken.equations import Random
from simulators.webs.parts import Truth

_LINK = "coupled chaos"
_SETTLING = 60.0


def _logistic_maps(rng: Random, n: int, harm: np.ndarray) -> np.ndarray:
    """`harm[i, j]` is that of species j to species i. The rates avoid the window of period 3."""
    rates, values = rng.uniform(3.66, 3.81, len(harm)), np.empty((n, len(harm)))
    values[0] = rng.uniform(0.3, 0.7, len(harm))
    for t in range(1, n):
        values[t] = values[t - 1] * (rates * (1 - values[t - 1]) - harm @ values[t - 1])
    return values.T


def logistic_pair(rng: Random, n: int, noise: float) -> Truth:
    """The second map acts back on the first only half of the time."""
    harm = rng.uniform(0.02, 0.15, (2, 2)) * [[0, rng.random() < 0.5], [1, 0]]
    pairs = [("a", "b"), ("b", "a")] if harm[0, 1] else [("a", "b")]
    return Truth({}, dict(zip("ab", _logistic_maps(rng, n, harm), strict=True)), dict.fromkeys(pairs, _LINK))


def logistic_chain(rng: Random, n: int, noise: float) -> Truth:
    maps = _logistic_maps(rng, n, rng.uniform(0.04, 0.15, (3, 3)) * np.eye(3, k=-1))
    return Truth({}, dict(zip("abc", maps, strict=True)), dict.fromkeys([("a", "b"), ("b", "c")], _LINK), "indirect")


def logistic_fork(rng: Random, n: int, noise: float) -> Truth:
    maps = _logistic_maps(rng, n, rng.uniform(0.04, 0.15, (3, 1)) * [[0, 0, 0], [1, 0, 0], [1, 0, 0]])
    links = dict.fromkeys([("a", "b"), ("a", "c")], _LINK)
    return Truth({}, dict(zip("abc", maps, strict=True)), links, "shared driver")


def henon_pair(rng: Random, n: int, noise: float) -> Truth:
    pull, values = rng.uniform(0.05, 0.5), np.empty((n, 2))
    values[:2] = rng.uniform(0, 0.3, (2, 2))
    for t in range(2, n):
        a, b = values[t - 1]
        values[t] = 1.4 - np.array([a * a, (pull * a + (1 - pull) * b) * b]) + 0.3 * values[t - 2]
    return Truth({}, dict(zip("ab", values.T, strict=True)), {("a", "b"): _LINK})


def _flow(rng: Random, n: int, step: float, rates: Callable[..., list[float]]) -> np.ndarray:
    from scipy.integrate import odeint

    # Two systems that start alike stay alike for many turns.
    times = np.r_[0, _SETTLING + step * np.arange(n)]
    return np.asarray(odeint(lambda state, _: rates(*state), rng.uniform(1, 5, 6), times, mxstep=10**6))[1:].T


def _lorenz(x: float, y: float, z: float, forcing: float = 0.0) -> list[float]:
    return [10 * (y - x), x * (28 - z) - y + forcing, x * y - 8 / 3 * z]


def driven_lorenz(rng: Random, n: int, noise: float) -> Truth:
    """A Rössler oscillator forces a Lorenz system."""
    strength = rng.uniform(0.3, 1.5)

    def rates(u: float, v: float, w: float, x: float, y: float, z: float) -> list[float]:
        return [-6 * (v + w), 6 * (u + 0.2 * v), 6 * (0.2 + w * (u - 5.7)), *_lorenz(x, y, z, strength * v * v)]

    run = _flow(rng, n, rng.uniform(0.02, 0.1), rates)
    return Truth({}, {"a": run[1], "b": run[4]}, {("a", "b"): _LINK})


def separate_lorenz(rng: Random, n: int, noise: float) -> Truth:
    run = _flow(rng, n, rng.uniform(0.01, 0.1), lambda *state: [*_lorenz(*state[:3]), *_lorenz(*state[3:])])
    return Truth({}, {"a": run[2], "b": run[5]}, unlinked="near-equal periods")


WEBS = (logistic_pair, logistic_chain, logistic_fork, henon_pair, driven_lorenz, separate_lorenz)
