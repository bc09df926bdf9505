"""From the evidence to probabilities, by small networks trained on simulated censuses of known dynamics.

tests/accuracy/train_census_calibration.py writes their weights.
"""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np

from tsanalysis.core.intervals import QUANTILES
from tsanalysis.core.series import Floats
from tsanalysis.verdict.census.measures import Evidence

FILE = Path(__file__).with_suffix(".json")
# "periodic" takes in quasiperiodic.
KINDS = ("chaotic", "periodic", "stochastic")
# A measure further out than this many standard deviations counts as no further.
_FURTHEST = 4.0
_POINTS = 200


def probabilities(measures: Mapping[str, float]) -> Floats:
    """The probability of each of `KINDS`."""
    trained = _trained()
    inputs = _standardised(measures)
    odds = np.exp([np.maximum(inputs @ a + c, 0) @ b + d for a, b, c, d in trained["networks"]])
    return (odds / odds.sum(axis=1, keepdims=True)).mean(axis=0)


def calibrated_exponent(evidence: Sequence[Evidence], p_chaos: float) -> Floats:
    """The ends and the middle of the interval of the exponent per step of the maps.

    With probability `p_chaos` it is positive, and near the maps' estimate once the flattening of their slopes by
    observation noise is made good. Otherwise it follows the maps' posterior, and is at most zero.
    """
    levels = (np.arange(_POINTS) + 0.5) / _POINTS
    positive, other = [], []
    for part in evidence:
        centre, width = chaotic_exponent(
            _standardised(part.measures), part.exponent.value, np.array(_trained()["exponent"])
        )
        belief = NormalDist(float(centre), float(width))
        floor = min(belief.cdf(0), 0.99)
        positive += [max(belief.inv_cdf(floor + level * (1 - floor)), 0) for level in levels]
        other += list(np.minimum(part.exponent.quantiles(list(levels)), 0))
    weights = np.repeat([p_chaos, 1 - p_chaos], len(positive))
    return np.quantile(positive + other, QUANTILES, weights=weights, method="inverted_cdf")


def chaotic_exponent(inputs: Floats, estimates: Floats | float, weights: Floats) -> tuple[Floats, Floats]:
    """The mean and the standard deviation of a true exponent, given that it is positive."""
    shift, log_width = weights[:, :-1] @ inputs.T + weights[:, -1].reshape(2, *[1] * (inputs.ndim - 1))
    width = np.exp(log_width) + 0.08 * np.maximum(estimates, 0.02)
    return np.maximum(estimates, 0) + shift * width, width


def _standardised(measures: Mapping[str, float]) -> Floats:
    trained = _trained()
    inputs = (np.array([measures[name] for name in trained["names"]]) - trained["centres"]) / trained["spreads"]
    return np.clip(inputs, -_FURTHEST, _FURTHEST)


@cache
def _trained() -> dict[str, Any]:
    trained = json.loads(FILE.read_text(encoding="utf-8"))
    return {**trained, "networks": [[np.array(part) for part in network] for network in trained["networks"]]}
