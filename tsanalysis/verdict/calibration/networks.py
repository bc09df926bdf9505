"""Two stages of small networks: one weighs the quick measures, and the next corrects it by the slower findings."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.kernels.networks import perceptron, rectified, shipped
from tsanalysis.verdict.calibration.reader import KINDS
from tsanalysis.verdict.measures.scales import Measures

FILE = Path(__file__).with_name("weights.npz")
MEMBERS = 3
# A measure further out than this many standard deviations counts as no further.
_FURTHEST = 5.0


def trained() -> dict[str, Any]:
    """The shipped weights, with the names, centres and spreads of each stage's measures."""
    return shipped(FILE)


def table_of(measures: Sequence[Measures], names: Any) -> Floats:
    """A row for each record, with NaN for the measures that it lacks."""
    order = list(map(str, names))
    return np.array([[row.get(name, np.nan) for name in order] for row in measures], dtype=np.float32)


def standardised(weights: Mapping[str, Any], stage: str, table: Floats) -> Floats:
    """In standard deviations from the mean of the training set, with zero for what is missing."""
    scores = (table - weights[f"{stage}.centres"]) / weights[f"{stage}.spreads"]
    return np.nan_to_num(scores, posinf=0, neginf=0)


def inputs_of(weights: Mapping[str, Any], stage: str, table: Floats) -> Floats:
    """The measures, and then a flag for each group of them that can be missing."""
    missing = ~np.isfinite(table[:, weights[f"{stage}.flagged"]])
    return np.hstack([np.clip(standardised(weights, stage, table), -_FURTHEST, _FURTHEST), missing], dtype=np.float32)


def answers(weights: Mapping[str, Any], stage: str, inputs: Floats) -> Floats:
    """The mean over a stage's networks."""
    return np.mean([perceptron(weights, f"{stage}{member}", inputs, rectified) for member in range(MEMBERS)], axis=0)


def review_inputs(first: Floats, findings: Floats) -> Floats:
    """What the second stage sees: the first stage's answers, and the findings."""
    return np.hstack([np.arcsinh(first - first[:, :1] * (np.arange(first.shape[1]) < len(KINDS))), findings])


def weighed(weights: Mapping[str, Any], quick: Floats, findings: Floats) -> Floats:
    """For each row of inputs: a log weight for each of `KINDS`, and four numbers that describe the exponent."""
    first = answers(weights, "quick", quick)
    return first + answers(weights, "findings", review_inputs(first, findings))


def strangeness(weights: Mapping[str, Any], table: Floats) -> Floats:
    """The distance to the nearest cluster of the training set, in units of how far that cluster's members stray."""
    scores = standardised(weights, "quick", table)[:, weights["known.columns"]]
    centres = weights["known.centres"]
    squares = (scores**2).sum(axis=1)[:, None] + (centres**2).sum(axis=1) - 2 * scores @ centres.T
    return (np.sqrt(np.maximum(squares, 0)) / weights["known.radii"]).min(axis=1)
