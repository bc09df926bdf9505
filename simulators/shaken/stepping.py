"""Two copies of a system that feel the same shocks. How fast they part is its exponent (Ellner and Turchin 1995)."""

from typing import NamedTuple

import numpy as np

from simulators.primitives.compiled import evaluate, kernel
from simulators.shaken.equations import Equations, Random, address_of

_NUDGE = 1e-7
_LARGEST = 1e6
_LARGEST_LOG = 60.0


class Shocks(NamedTuple):
    """The `sizes` of the shocks to each variable and, last, to the drive; their `memory` and `shared` correlation."""

    sizes: np.ndarray
    memory: float = 0.0
    shared: float = 0.0


class Path(NamedTuple):
    """At each step, the measured value and the log growth of a difference so far. `spreads` are the variables'."""

    values: np.ndarray
    growth: np.ndarray
    spreads: np.ndarray
    state: np.ndarray
    time: int


def follow(equations: Equations, steps: int, shocks: Shocks, rng: Random, after: Path | None = None) -> Path | None:
    """A run from the start, or from where the path `after` ended. None if it leaves all bounds."""
    state = np.array(equations.start if after is None else after.state, dtype=float)
    season, time = equations.season, 0 if after is None else after.time
    waves = np.array([season.height, season.period, season.height * season.second[0], season.second[1]], dtype=float)
    values, growth, spreads = np.empty(steps), np.empty(steps), np.zeros(len(state))
    system = (np.array([0.0, *equations.parameters]), np.array(equations.seen, dtype=float), waves, shocks.sizes)
    settings = (float(equations.step), float(shocks.memory), float(shocks.shared))
    whole = _run(
        address_of(equations.rule), state, *system, *settings, equations.logarithmic, time, rng, values, growth, spreads
    )
    return Path(values, growth, spreads, state, time + steps) if whole else None


@kernel
def _run(
    code: int,
    state: np.ndarray,
    parameters: np.ndarray,
    seen: np.ndarray,
    waves: np.ndarray,
    sizes: np.ndarray,
    step: float,
    memory: float,
    shared: float,
    logarithmic: bool,
    time: int,
    rng: Random,
    values: np.ndarray,
    growth: np.ndarray,
    spreads: np.ndarray,
) -> bool:
    size = len(state)
    twin, first = state + _NUDGE * np.cos(np.arange(size)), state.copy()
    shocks, sums = np.zeros(size + 1), np.zeros(size)
    out, trial, change = np.empty(3 * size), np.empty(size), np.empty(size)
    own, grown = np.sqrt(1 - shared**2), 0.0
    for now in range(len(values)):
        common = shared * rng.standard_normal() if shared else 0.0
        for i in range(size + 1):
            if sizes[i]:
                shocks[i] = memory * shocks[i] + sizes[i] * (common + own * rng.standard_normal())
        parameters[0] = shocks[size]
        for wave in (0, 2):
            if waves[wave]:
                parameters[0] += waves[wave] * np.sin(2 * np.pi * (time + now) / waves[wave + 1])
        for x in (state, twin):
            evaluate(code, x, parameters, out, size)
            if step:  # The classical Runge-Kutta step, with the drive held.
                for i in range(size):
                    change[i] = out[i]
                for reach, weight in ((0.5, 2.0), (0.5, 2.0), (1.0, 1.0)):
                    for i in range(size):
                        trial[i] = x[i] + reach * step * out[i]
                    evaluate(code, trial, parameters, out, size)
                    for i in range(size):
                        change[i] += weight * out[i]
            for i in range(size):
                x[i] = (x[i] + step * change[i] / 6 if step else out[i]) + shocks[i]
        square = value = 0.0
        for i in range(size):
            if not abs(state[i]) < (_LARGEST_LOG if logarithmic else _LARGEST):
                return False
            square += (twin[i] - state[i]) ** 2
            sums[i] += state[i] - first[i]
            spreads[i] += (state[i] - first[i]) ** 2
            if seen[i]:
                value += seen[i] * (np.exp(state[i]) if logarithmic else state[i])
        stretch = max(np.sqrt(square) / _NUDGE, 1e-6)
        for i in range(size):
            twin[i] = state[i] + ((twin[i] - state[i]) / stretch if stretch > 1e-6 else _NUDGE * np.cos(i))
        grown += np.log(stretch)
        values[now], growth[now] = value, grown
    for i in range(size):
        spreads[i] = np.sqrt(max(spreads[i] / len(values) - (sums[i] / len(values)) ** 2, 0.0))
    return bool(np.isfinite(grown))
