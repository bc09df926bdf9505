"""Glaring changes in a census, seen without a model. One small rule may bend to fit both sides, and so hide them."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.lags import lagged
from tsanalysis.core.series import Floats
from tsanalysis.signal.changes.split import Split
from tsanalysis.signal.changes.steps import clearest_step

_LONGEST_REPEAT = 12
_FEWEST_PAIRS = 24
# Each lag's share of the error rate, and the least ratio of distances that counts.
_SHARE, _LEAST_RATIO = 0.07, 1.8
# A distance below this share of the spread is too small to see.
_UNSEEN = 0.05


def stride_split(states: Floats) -> Split | None:
    """A step in how far values lie from earlier ones: the last, or those that either end of the record repeats."""
    distances = np.abs(states[:, None] - lagged(states, range(1, _LONGEST_REPEAT + 1))) / np.nanstd(states)
    ends = (np.nan_to_num(part, nan=1.0).mean(axis=0) for part in np.array_split(distances[_LONGEST_REPEAT:], 3)[::2])
    found = []
    for lag in sorted({1, 2, *(1 + int(means.argmin()) for means in ends)}):
        at = np.flatnonzero(np.isfinite(distances[:, lag - 1]))
        if len(at) < _FEWEST_PAIRS:
            continue
        step = clearest_step(np.log(distances[at, lag - 1] + _UNSEEN), strict=True)
        if abs(step.rise) < np.log(_LEAST_RATIO):
            continue
        split = Split.likeliest("rule", step.p_value / _SHARE, step.support / 2, at[step.cuts], at[step.cuts - 1])
        # Distances stay large for as long as they reach back across the change.
        late = lag if step.rise < 0 else 0
        split = replace(
            split, position=max(split.position - late, split.position // 2), low=max(split.low - lag, split.low // 2)
        )
        spreads = [np.nanstd(side) for side in np.split(states, [split.position])]
        found.append(
            replace(split, kind="swings") if max(spreads) > np.exp(abs(step.rise) / 2) * min(spreads) else split
        )
    return min(found, key=lambda split: split.p_value, default=None)
