"""What the calibration concludes from the evidence."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from tsanalysis.core.intervals import QUANTILES
from tsanalysis.core.series import Floats
from tsanalysis.verdict.calibration import networks
from tsanalysis.verdict.calibration.reader import KINDS, chaos_odds, readings, windows_of
from tsanalysis.verdict.evidence import Evidence

# Exponents that are not positive are modelled on a scale that is linear within this much per step, and log beyond.
LINEAR_RANGE = 0.03
# A difference that shrinks faster than this per step is gone at once, and no data can say how fast.
LEAST_EXPONENT = -3.0
# The kinds of evidence, by a word in the names of their measures. The first that matches counts.
WITNESSES = {
    "turns": ("heights ", "waits "),
    "pattern": (" reader ",),
    "models": (" model ", "maps "),
    "neighbours": (" neighbours ", "orbits "),
    "outline": ("outline ",),
}
_POINTS = 400


@dataclass(frozen=True, eq=False)
class Belief:
    """The `chances` of each of `KINDS`, and the `exponent` per sample: the ends and the middle of its interval.

    `pulls` say how much each of the `WITNESSES` raised the log odds of chaos. A record whose `strangeness` is above 1
    lies further from the training set than nearly all of its members do.
    """

    chances: dict[str, float]
    exponent: Floats
    pulls: dict[str, float]
    strangeness: float


def believe(evidence: Evidence, weights: Mapping[str, Any] | None = None) -> Belief:
    """By the shipped weights, unless others are given."""
    weights = weights or networks.trained()
    quick = evidence.quick | readings(weights, windows_of(evidence.views))
    tables = {
        stage: networks.table_of([measures], weights[f"{stage}.names"])
        for stage, measures in (("quick", quick), ("findings", evidence.findings))
    }
    rows = [
        _with_each_silenced(networks.inputs_of(weights, *item), weights[f"{item[0]}.names"]) for item in tables.items()
    ]
    answers = networks.weighed(weights, *rows).astype(float)
    logs, odds = answers[0, : len(KINDS)], chaos_odds(answers)
    chances = np.exp(logs - np.logaddexp.reduce(logs))
    return Belief(
        dict(zip(KINDS, chances.tolist(), strict=True)),
        _exponent(chances[0], answers[0, len(KINDS) :]) / evidence.views.fine.stride,
        dict(zip(WITNESSES, (odds[0] - odds[1:]).tolist(), strict=True)),
        float(networks.strangeness(weights, tables["quick"])[0]),
    )


def _with_each_silenced(inputs: Floats, names: Any) -> Floats:
    """The row, and then for each witness a copy in which its measures are ordinary."""
    rows = np.repeat(inputs, 1 + len(WITNESSES), axis=0)
    unclaimed = np.ones(len(names), dtype=bool)
    for row, words in zip(rows[1:], WITNESSES.values(), strict=True):
        own = unclaimed & np.any([np.strings.find(names, word) >= 0 for word in words], axis=0)
        row[np.flatnonzero(own)], unclaimed = 0, unclaimed & ~own
    return rows


def _exponent(p_chaos: float, numbers: Floats) -> Floats:
    """Under chaos the exponent is lognormal. Otherwise it is normal on its own scale, and may pass zero a little."""
    scores = ndtri((np.arange(_POINTS) + 0.5) / _POINTS)
    chaotic, other = (
        np.clip(centre + np.exp(min(width, 2)) * scores, -9, 9) for centre, width in numbers.reshape(2, 2)
    )
    values = np.r_[np.exp(chaotic), np.maximum(LINEAR_RANGE * np.sinh(other), LEAST_EXPONENT)]
    order, shares = np.argsort(values), np.repeat([p_chaos, 1 - p_chaos], _POINTS) / _POINTS
    return np.interp(QUANTILES, np.cumsum(shares[order]) - shares[order] / 2, values[order])
