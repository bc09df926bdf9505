"""A shaken run of drawn equations, labelled by the exponent along it."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from simulators.shaken.equations import Equations, Random, between, sometimes
from simulators.shaken.stepping import Path, Shocks, follow

Dynamics: TypeAlias = Literal["chaotic", "regular", "stochastic", "settling", "partial"]

# Log growth per swing. A run between the two is too near the edge to carry either label, and is drawn again.
CHAOTIC_GROWTH, NEUTRAL_GROWTH = 0.06, 0.015
FEWEST_TURNS = 160
_WARM_TURNS, _PILOT_TURNS = 25, 35


@dataclass(frozen=True, eq=False)
class Run:
    """True `values` at every step, with their `exponent` per step (None for a process without equations of state).

    A "regular" run has a cycle or a season, which makes the share `steady` of its variance. "partial" shows too little,
    or changes too much, to be named. `growth` is the running log growth of a difference, `turn` the steps in a swing,
    and `year` those in the season. Only a `smooth` run is sampled at will.
    """

    values: np.ndarray
    dynamics: Dynamics
    exponent: float | None = None
    steady: float = 0.0
    turn: float = 1.0
    growth: np.ndarray | None = None
    smooth: bool = False
    year: float | None = None
    abundance: bool = False
    angle: bool = False
    process_noise: float = 0.0


def shake(equations: Equations, noise: float, rng: Random, *, turns: float, chaotic: bool | None = None) -> Run | None:
    """A run of some `turns` swings. None if it blows up, stands still, is on the edge of chaos, or is not as asked."""
    size, nominal = len(equations.start), equations.turn
    calm = Shocks(np.zeros(size + 1))
    warm = follow(equations, round(_WARM_TURNS * nominal), calm, rng)
    if warm is None:
        return None
    # A quick look spares a long run of the many draws that are far from what was asked for.
    if chaotic and equations.smooth and warm.growth[-1] - warm.growth[len(warm.growth) // 2] < -3:
        return None
    shocks = _shocks(equations, noise, warm, rng)
    pilot = follow(equations, round(_PILOT_TURNS * nominal), shocks, rng, warm)
    if pilot is None or (chaotic is not None and chaotic != (_gain(pilot) > 0.04 * _PILOT_TURNS)):
        return None
    expected = _turn(_shape(equations, pilot.values), nominal)
    steps = max(turns, FEWEST_TURNS) * (expected if equations.smooth else max(expected, nominal))
    path = follow(equations, round(steps), shocks, rng, pilot)
    if path is None or _stands_still(path.values[len(path.values) // 2 :]):
        return None
    shape = _shape(equations, path.values)
    turn = _turn(shape, nominal)
    halves = np.diff(path.growth[[len(shape) // 20, len(shape) * 21 // 40, -1]]) / (0.475 * len(shape)) * turn
    parts = halves.mean() > CHAOTIC_GROWTH and halves.min() > NEUTRAL_GROWTH
    if not (parts or (halves.mean() < NEUTRAL_GROWTH and halves.max() < CHAOTIC_GROWTH)) or chaotic == (not parts):
        return None
    steady = 0.0 if parts else _steady_share(equations, path, float(shape.var()), calm, rng) if noise else 1.0
    return Run(
        path.values,
        "chaotic" if parts else "regular" if steady > 0.5 else "stochastic",
        exponent=float(halves.mean() / turn),
        steady=steady,
        turn=turn,
        growth=path.growth,
        smooth=equations.smooth,
        year=equations.season.period if equations.season.height else None,
        abundance=equations.logarithmic,
        angle=equations.angle,
        process_noise=noise,
    )


def drawn_noise(equations: Equations, rng: Random) -> float:
    """Process noise: on log abundance per generation, or in standard deviations per quarter of a swing."""
    if rng.random() < 0.2:
        return 0.0
    if equations.logarithmic and not equations.smooth and rng.random() < 0.1:
        return float(rng.uniform(0.25, 0.8))
    if equations.logarithmic or equations.shaken is not None:
        return between(rng, 0.005, 0.35) if rng.random() < 0.6 else float(rng.uniform(0.02, 0.25))
    return between(rng, 0.0005, 0.08)


def _shocks(equations: Equations, noise: float, warm: Path, rng: Random) -> Shocks:
    """White or red, and independent or partly shared by the variables."""
    own = np.ones(len(warm.state)) if equations.logarithmic else warm.spreads
    sizes = np.append(own if equations.shaken is None else equations.shaken, equations.weather) * float(noise)
    steps = equations.turn / 4 if equations.smooth else 1.0
    memory = sometimes(rng, 0.25, 0.1, 0.8) ** (1 / steps)
    # The shocks add up over a quarter of a swing to about the same size, whatever their memory.
    sizes *= np.sqrt((1 - memory**2) / (steps * min((1 + memory) / (1 - memory), steps)))
    sizes[-1] *= steps
    return Shocks(sizes, memory, sometimes(rng, 0.3, 0.3, 0.95))


def _gain(path: Path) -> float:
    """The log growth over a path, from means that do not depend on the phase at its ends."""
    third = len(path.growth) // 3
    return 1.5 * float(path.growth[-third:].mean() - path.growth[:third].mean())


def _shape(equations: Equations, values: np.ndarray) -> np.ndarray:
    """The values on a scale on which every swing counts."""
    return np.sin(values) if equations.angle else np.log(values) if equations.logarithmic else values


def _turn(shape: np.ndarray, nominal: float) -> float:
    centred = shape - shape.mean()
    sides = centred[np.abs(centred) > 0.25 * centred.std()] > 0
    return float(np.clip(len(shape) / max(int((sides[1:] > sides[:-1]).sum()), 1), nominal / 3, 5 * nominal))


def _stands_still(values: np.ndarray) -> bool:
    return bool(values.std() < 1e-3 * np.abs(values).mean() + 1e-9)


def _steady_share(equations: Equations, path: Path, variance: float, calm: Shocks, rng: Random) -> float:
    """How much of the variance lasts when the shocks stop."""
    skeleton = follow(equations, round(max(60 * equations.turn, 3 * equations.season.period)), calm, rng, path)
    if skeleton is None:
        return 0.0
    return min(float(_shape(equations, skeleton.values[len(skeleton.values) // 2 :]).var()) / variance, 1.0)
