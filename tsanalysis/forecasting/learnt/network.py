"""The network, and its forecast of one series."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.transform import Transform
from tsanalysis.forecasting.backtest import FEWEST_TO_FIT
from tsanalysis.forecasting.learnt.rules import WINDOW
from tsanalysis.forecasting.learnt.situation import situation
from tsanalysis.kernels.networks import shipped

FILE = Path(__file__).with_name("weights.npz")
# How far past the last observed value it was trained to look.
REACH = 24
BLOCKS, _NEAR = 2, 5


def trained() -> dict[str, Any]:
    """The shipped weights."""
    return shipped(FILE)


def answer(weights: Mapping[str, Any], inputs: Any, guesses: Any, errors: Any, xp: Any = np) -> tuple[Any, Any, Any]:
    """The low end, the middle and the high end, in the units of the `guesses`. In training, `xp` is PyTorch."""

    def layer(name: str, given: Any) -> Any:
        return given @ weights[name] + weights[f"{name}.bias"]

    hidden = layer("first", inputs)
    for block in range(BLOCKS):
        hidden = hidden + layer(f"out{block}", layer(f"in{block}", hidden).clip(0))
    odds, sizes = xp.exp(layer("say", hidden).clip(-20, 20)), layer("sizes", hidden).clip(-6, 6)
    say = odds / odds.sum(-1)[..., None]
    error = (say * errors).sum(-1)
    middle = (say * guesses).sum(-1) + 0.5 * error * sizes[..., 0]
    return middle - 2 * error * xp.exp(sizes[..., 1]), middle, middle + 2 * error * xp.exp(sizes[..., 2])


def learnt_quantiles(history: Floats, transform: Transform, season: float | None, horizon: int = REACH) -> Floats:
    """In the data's units, shaped (3, step), up to `REACH` steps past the last observed value."""
    states = transform.forward(history)
    seen = np.flatnonzero(np.isfinite(states))
    recent = seen[seen > seen[-1] - WINDOW]
    # A few values after a long gap say too little, so the gap is closed.
    used = np.arange(recent[0], seen[-1] + 1) if len(recent) >= FEWEST_TO_FIT else seen[-WINDOW:]
    missed, now = len(history) - 1 - seen[-1], np.array([len(used) - 1])

    def ahead(steps: Ints) -> Floats:
        found = situation(states[used], history[used] == 0, season, now, steps)
        return found.last + found.unit * np.concatenate(answer(trained(), found.inputs, found.guesses, found.errors))

    # Whole blocks of steps are computed, so that no rounding depends on the horizon.
    blocks = [ahead(np.arange(1, _NEAR + 1))]
    if missed + horizon > _NEAR:
        blocks.append(ahead(np.r_[1, _NEAR + 1 : REACH + 1])[:, 1:])
    return transform.inverse(np.hstack(blocks))[:, missed : missed + horizon]
