"""Reasons to withhold a label that the calibration would give to a series unlike any it was trained on."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.transform import standardise
from tsanalysis.signal.periods.repeats import closest_repeat
from tsanalysis.signal.periods.swings import count_swings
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
    if label in ("periodic", "quasiperiodic") and count_swings(seen) < 2:
        return "The record does not hold two whole swings, so it cannot show that they repeat."
    if label != "chaotic":
        return None
    times = np.linspace(-1, 1, len(seen))
    if max(count_swings(seen), count_swings(seen - times * (times @ seen) / (times @ times))) < _FEWEST_SWINGS:
        return "The record holds too few swings to show whether small differences grow."
    if straight_share(values) > _MOSTLY_STRAIGHT:
        return (
            "Many values lie on straight lines between their neighbours, and such filling can make noise look chaotic."
        )
    if closest_repeat(states[-_LONGEST_COMPARED:]) < _SAME:
        return "The record nearly repeats itself, but too few times to tell a long cycle from weak chaos."
    if all(part.explained > 0.99 and part.exponent.positive < 0.5 for part in evidence):
        return "A model predicts nearly all of the variation, yet does not show small differences growing."
    return None
