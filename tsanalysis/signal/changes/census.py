"""The clearest change in a few hundred values."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.transform import Transform
from tsanalysis.signal.changes.refits import refit_split
from tsanalysis.signal.changes.split import ERROR_RATE, Split
from tsanalysis.signal.changes.steps import clearest_step
from tsanalysis.signal.changes.strides import stride_split

# The level's share of the error rate.
_SHARE = 0.3
# Shifts, over the scatter: the least that counts; one that may borrow evidence from the refits if its own p-value is
# `_LIKELY`; and one that dwarfs whatever else changed with it.
_LEAST_SHIFT, _PLAIN_SHIFT, _GREAT_SHIFT = 0.6, 1.0, 3.0
_LIKELY = 0.07
# A rule reaches back this many values, so its change is dated no more closely.
_SLACK = 2


def census_split(states: Floats, levels: Floats, transform: Transform, season: float | None, seed: int) -> Split | None:
    """`levels` are the states without any season. A shift of level goes first, as it would mislead one small rule."""
    at = np.flatnonzero(np.isfinite(levels))
    step = clearest_step(levels[at], least_shift=_LEAST_SHIFT)
    shift = Split.likeliest("level", step.p_value / _SHARE, step.support, at[step.cuts], at[step.cuts - 1])
    if shift.p_value <= ERROR_RATE:
        return shift
    split, glaring = refit_split(states, transform, season, seed), stride_split(states)
    if glaring and glaring.p_value <= ERROR_RATE:
        agreed = split and split.p_value <= ERROR_RATE and glaring.low <= split.position <= glaring.high
        split = replace(split, p_value=min(split.p_value, glaring.p_value)) if split and agreed else glaring
    if not split:
        return None
    if step.p_value < _LIKELY and step.is_shift(_PLAIN_SHIFT):
        # Fisher's combination of two p-values. The refits can make the shift count, but cannot make it certain.
        product = max(step.p_value * split.p_value, 1e-300)
        joint = min(split.p_value, float(product * (1 - np.log(product))))
        return replace(shift, p_value=max(joint, min(step.p_value, ERROR_RATE / 4)))
    return replace(split, kind="level") if _is_great_shift(at, levels[at], split.position) else split.widened(_SLACK)


def _is_great_shift(at: Ints, seen: Floats, position: int) -> bool:
    """Two levels lie far apart, and fit better than a line."""
    before, after = seen[at < position].mean(), seen[at >= position].mean()
    scatter = np.std(seen - np.where(at < position, before, after))
    return bool(
        scatter < min(abs(after - before) / _GREAT_SHIFT, np.std(seen - np.polyval(np.polyfit(at, seen, 1), at)))
    )
