"""Reasons to withhold a label that the calibration would give to a series unlike any it was trained on."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.support import standardise
from tsanalysis.verdict.census.measures import Evidence
from tsanalysis.verdict.result import Label
from tsanalysis.verdict.warnings import straight_share

_FEWEST_SWINGS = 4
_MOSTLY_STRAIGHT = 0.25
_LONGEST_COMPARED = 4000
# A root-mean-square difference, in standard deviations, below which a record counts as repeating itself.
_SAME = 0.05


def doubt(label: Label, values: Floats, evidence: list[Evidence]) -> str | None:
    """Why the label cannot be trusted, as a sentence; None if it can."""
    states = standardise(values)
    seen = states[np.isfinite(states)]
    if label in ("periodic", "quasiperiodic") and _swings(seen) < 2:
        return "The record does not hold two whole swings, so it cannot show that they repeat."
    if label != "chaotic":
        return None
    times = np.linspace(-1, 1, len(seen))
    if max(_swings(seen), _swings(seen - times * (times @ seen) / (times @ times))) < _FEWEST_SWINGS:
        return "The record holds too few swings to show whether small differences grow."
    if straight_share(values) > _MOSTLY_STRAIGHT:
        return (
            "Many values lie on straight lines between their neighbours, and such filling can make noise look chaotic."
        )
    if _closest_repeat(states[-_LONGEST_COMPARED:]) < _SAME:
        return "The record nearly repeats itself, but too few times to tell a long cycle from weak chaos."
    if all(part.explained > 0.99 and part.exponent.positive < 0.5 for part in evidence):
        return "A model predicts nearly all of the variation, yet does not show small differences growing."
    return None


def _swings(seen: Floats) -> int:
    """How often the values rise through their median."""
    above = seen > np.median(seen)
    return int((above[1:] & ~above[:-1]).sum())


def _closest_repeat(states: Floats) -> float:
    """The least difference between the record and itself at a lag of up to half its length, past the first swing."""
    squares = []
    for lag in range(1, len(states) // 2 + 1):
        changes = states[lag:] - states[:-lag]
        known = np.isfinite(changes).sum()
        squares.append(np.nansum(changes**2) / known if known >= 15 else 2.0)
    before, at, after = np.array(squares[:-2]), np.array(squares[1:-1]), np.array(squares[2:])
    dips = (at < before) & (at <= after) & (np.maximum.accumulate(before) > 0.5)
    # In a finely sampled record, a parabola through each dip finds a period between two whole lags.
    between = (before - after)[dips] ** 2 / (8 * (before - 2 * at + after)[dips]) * (squares[0] < 0.3)
    return float(np.sqrt(np.abs(at[dips] - between).min(initial=2.0)))
