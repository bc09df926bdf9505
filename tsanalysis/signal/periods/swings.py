"""How often a series rises and falls."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.kernels.turns import peaks

# A rise and fall by less than this share of a cycle's range is a kink in its shape.
_LEAST_SWING = 0.15


def cycle_length(values: Floats) -> float:
    """Mean samples between rises from below to above a band about the middle; infinite if there is none."""
    observed = np.flatnonzero(np.isfinite(values))
    seen = values[observed]
    low, high = np.quantile(seen, [0.35, 0.65])
    if high - low < 0.1 * np.abs(seen - seen.mean()).mean():  # Ties, or spikes on a flat floor.
        low = high = seen.mean()
    sides = np.sign((seen >= high).astype(int) - (seen <= low))
    rises = np.count_nonzero(np.diff(sides[sides != 0]) > 0)
    # A short gap hides no cycle, so it counts as time watched.
    return float(np.minimum(np.diff(observed), 3).sum() / rises) if rises else np.inf


def count_swings(seen: Floats) -> int:
    """How often the values rise through their median."""
    above = seen > np.median(seen)
    return int((above[1:] & ~above[:-1]).sum())


def swings_in_a_turn(values: Floats, period: float, most: int) -> int:
    """How often the mean turn of a steady cycle rises and falls, seen finely enough to show `most` swings."""
    times, stages = np.flatnonzero(np.isfinite(values)), min(round(period), 6 * most)
    stage = np.rint(times * stages / period).astype(int) % stages
    counts = np.bincount(stage)
    turn = np.bincount(stage, values[times])[counts > 0] / counts[counts > 0]
    from_trough_to_trough = np.append(np.roll(turn, -turn.argmin()), turn.min())
    return len(peaks(from_trough_to_trough, _LEAST_SWING * float(np.ptp(turn))))


def mean_turn(values: Floats) -> float:
    """The period, in samples, of a sinusoid that changes as much from one sample to the next. At least 2."""
    steps = np.diff(values)
    change = np.nanmean(steps**2) / (4 * np.nanvar(values)) if np.isfinite(steps).any() else 1.0
    return float(np.pi / np.arcsin(np.sqrt(np.clip(change, 1e-12, 1))))
