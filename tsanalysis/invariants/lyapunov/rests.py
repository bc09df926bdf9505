"""Rests of a flow on one level, where the measured variable hides the state.

Neighbours are seen to part as they leave a rest, but not to close in as they reach it. Fits that do not span a whole
rest take the difference for growth, which can be twenty times the exponent.
"""

import numpy as np

from tsanalysis.core.support import middle_of, runs_of
from tsanalysis.signal.periods.swings import mean_turn
from tsanalysis.space.reconstruction import Reconstruction

# The width of a level in standard deviations, and the share of the time that rests must fill.
_LEVEL, _LEAST_SHARE = 0.2, 0.2
_SMOOTH_TURN = 8
_MOST_SAMPLES = 200_000


def time_between_rests(space: Reconstruction) -> float:
    """In samples, from the start of one to that of the next. Zero for a map, or a flow that hardly rests."""
    values = middle_of(space.values, _MOST_SAMPLES)
    ordered = np.sort(values[np.isfinite(values)])
    if len(ordered) < 2 or not mean_turn(values) > _SMOOTH_TURN:
        return 0.0
    lowest = ordered[np.argmax(np.searchsorted(ordered, ordered + _LEVEL) - np.arange(len(ordered)))]
    _, lengths = runs_of((values >= lowest) & (values < lowest + _LEVEL))
    rests = lengths[lengths > mean_turn(values) / 4]
    return len(ordered) / len(rests) if rests.sum() > _LEAST_SHARE * len(ordered) else 0.0
