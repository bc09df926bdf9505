"""Small networks that weigh and correct many estimates of the largest exponent, and say how far they may be off.

They see only the estimates and the quality of their fits, never the series, and their answer is a weighted mean. So
they can learn which fit to believe, and not which system has which exponent.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.invariants.lyapunov.features import WIDTH
from tsanalysis.kernels.networks import perceptron, rectified, shipped

FILE = Path(__file__).with_name("weights.npz")
MEMBERS = 5
_FURTHEST = 4.0
_ABSENT = 60.0


class Weighed(NamedTuple):
    """The exponent's `levels` at the ends and the middle of its interval, the chance of chaos, and each row's say."""

    levels: Floats
    chaos: float
    say: Floats


def weigh(record: Floats, ladder: Floats, witnesses: Floats, weights: Mapping[str, Any] | None = None) -> Weighed:
    """From the tables of `features`. The members' disagreement widens the interval."""
    weights = weights or shipped(FILE)
    inputs, levels, kinds = arranged(weights, record, ladder, witnesses)
    answers = [answer(weights, member, inputs, levels, kinds) for member in range(MEMBERS)]
    middles, scales, odds, say = map(np.array, zip(*answers, strict=True))
    below, above = weights["reach"] * np.sqrt(np.exp(2 * scales.mean(axis=0)) + middles.var())
    middle = float(middles.mean())
    return Weighed(np.array([middle - below, middle, middle + above]), 1 / (1 + np.exp(-odds.mean())), say.mean(axis=0))


def arranged(weights: Mapping[str, Any], record: Floats, ladder: Floats, witnesses: Floats) -> tuple[Floats, ...]:
    """For each estimate: its standardised inputs, its level, and a flag for each of the two kinds."""

    def scores(name: str, table: Floats) -> Floats:
        return np.clip((table - weights[f"{name}.centres"]) / weights[f"{name}.spreads"], -_FURTHEST, _FURTHEST)

    kinds = np.repeat(np.eye(2), [len(ladder), len(witnesses)], axis=0)
    own = np.vstack([scores("ladder", ladder), scores("witnesses", witnesses)])
    apart = (kinds[:, :, None] * own[:, None]).reshape(len(own), 2 * WIDTH)
    inputs = np.hstack([apart, kinds, np.tile(scores("record", record), (len(own), 1))])
    return np.nan_to_num(inputs), np.r_[ladder[:, 0], witnesses[:, 0]], kinds


def answer(
    weights: Mapping[str, Any],
    member: int,
    inputs: Any,
    levels: Any,
    kinds: Any,
    xp: Any = np,
    rectify: Any = rectified,
) -> tuple[Any, Any, Any, Any]:
    """The level, the log scales of its error below and above, the log odds of chaos, and each estimate's say.

    In training `xp` is PyTorch, a first axis holds many records, and a row with neither flag is padding.
    """

    def heard(stage: str, given: Any, groups: Any) -> tuple[Any, Any, Any, Any]:
        """Each estimate's say within each group, its corrected level, and each group's level and summary."""
        out = perceptron(weights, f"{stage}{member}", given, rectify)
        odds = xp.exp(out[..., :1].clip(-15, 15) - _ABSENT * (1 - groups)).swapaxes(-1, -2)
        say = odds / (odds.sum(-1)[..., None] + 1e-12)
        corrected = levels + xp.tanh(out[..., 1] / 2)
        summary = (say @ out[..., 2:]).reshape(*levels.shape[:-1], -1)
        return say, corrected, (say @ corrected[..., None])[..., 0], summary

    # First each kind is heard alone, and then each estimate again beside what both kinds came to.
    say, corrected, means, summary = heard("alone", inputs, kinds)
    present = say.sum(-1)
    gaps = xp.arcsinh(5 * (corrected[..., None] - means[..., None, :])) * present[..., None, :]
    scatter = xp.log((say * (gaps**2).swapaxes(-1, -2)).sum(-1) + 0.01) / 2
    context = xp.concatenate([summary, scatter, present, (say[..., :1, :] @ gaps)[..., 0, 1:]], axis=-1)
    beside = xp.broadcast_to(context[..., None, :], (*levels.shape, context.shape[-1]))
    say, corrected, level, summary = heard(
        "beside", xp.concatenate([inputs, gaps, beside], axis=-1), kinds.sum(-1)[..., None]
    )
    scatter = xp.log((say[..., 0, :] * (corrected - level) ** 2).sum(-1)[..., None] + 1e-4) / 3
    last = perceptron(
        weights, f"doubt{member}", xp.concatenate([summary, context, scatter, level / 3], axis=-1), rectify
    )
    return level[..., 0], last[..., :2].clip(-4, 3) - 1.5, last[..., 2], say[..., 0, :]
