"""Whether a series repeats itself. Jacobians cannot be fitted on a clean cycle, whose passes all coincide."""

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.invariants.divergence import nearest_pairs
from tsanalysis.space.reconstruction import Reconstruction

_CLOSER_THAN_CHANCE = np.log(1.6)
_NO_GROWTH = np.log(1.6)


@dataclass(frozen=True)
class Repetition:
    """Nearest neighbours are still close, `distance` standard deviations apart, after `reach` samples.

    If `exact`, they never parted at all. Otherwise they parted at once, by what may be noise, and then no further.
    """

    reach: int
    distance: float
    exact: bool


def repetition(space: Reconstruction) -> Repetition | None:
    """Follow nearest neighbours for a quarter of the series. None if they drift apart."""
    try:
        pairs = nearest_pairs(space)
    except Refusal:
        return None
    span = pairs.space.span + space.delay
    if pairs.reach < 8 * span:
        return None
    first, soon = pairs.mean_log_distance(0), pairs.mean_log_distance(span)
    last = np.mean([pairs.mean_log_distance(pairs.reach - back * span // 2) for back in range(4)])
    # Partners moved a little in time stand for chance. Under a mere trend they are as close as the true ones.
    moved = replace(pairs, other=pairs.other + 1 + np.arange(len(pairs.other)) % (2 * span))
    chance = moved.mean_log_distance(pairs.reach - 2 * span)
    if not (chance - last > _CLOSER_THAN_CHANCE and last - soon < _NO_GROWTH):
        return None
    return Repetition(pairs.reach, float(np.exp(last)), exact=bool(last - first < _NO_GROWTH))
