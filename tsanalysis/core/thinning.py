"""Ways to keep some of many positions. All but `evenly` step by the golden ratio, to keep time with no cycle."""

import numpy as np

from tsanalysis.core.series import Ints

_GOLDEN = (np.sqrt(5) - 1) / 2


def evenly(positions: Ints, most: int) -> Ints:
    """At most this many at equal steps, from the first to the last."""
    return positions[np.linspace(0, len(positions) - 1, min(len(positions), most)).round().astype(int)]


def stratified(positions: Ints, most: int) -> Ints:
    """One from each of `most` equal runs of the positions, or all of them if they are no more."""
    if len(positions) <= most:
        return positions
    edges = np.arange(most + 1) * len(positions) // most
    return positions[edges[:-1] + (np.arange(most) * _GOLDEN % 1 * np.diff(edges)).astype(np.int64)]


def nested(positions: Ints, most: int) -> Ints:
    """At most this many, such that a smaller choice lies within a larger one."""
    if len(positions) <= most:
        return positions
    return positions[np.unique((np.arange(most) * _GOLDEN % 1 * len(positions)).astype(np.int64))]


def share_mask(length: int, share: float) -> np.ndarray:
    """A mask of about this share of the positions, which does not depend on where the gaps are."""
    return np.arange(length) * _GOLDEN % 1 < share
