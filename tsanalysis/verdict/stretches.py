"""Cut a series of any length down to a few stretches of census size."""

import numpy as np

from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats
from tsanalysis.signal.correlation import memory_of

WINDOW = 240
_FEWEST_BLOCKS = 60


def smooth_stride(record: Record) -> int:
    """How many values of a finely sampled series to average into one: half the time in which it forgets its past."""
    return max(min(memory_of(record) // 2, record.series.observed // _FEWEST_BLOCKS), 1)


def block_means(values: Floats, stride: int) -> Floats:
    """The mean of each run of `stride` values; a gap where more than half of them are missing."""
    blocks = values[: len(values) // stride * stride].reshape(-1, stride)
    seen = np.isfinite(blocks).sum(axis=1)
    return np.nansum(blocks / stride, axis=1) * stride / np.where(2 * seen >= stride, seen, np.nan)


def windows(values: Floats, most: int) -> list[slice]:
    """Stretches of equal length that cover the series, or at most `most` well-observed ones spread along it."""
    observed = np.flatnonzero(np.isfinite(values))
    if not len(observed):
        return []
    first, stop = observed[0], observed[-1] + 1
    whole = len(observed) <= WINDOW and stop - first <= 4 * WINDOW
    edges = np.linspace(first, stop, 2 if whole else 1 - (first - stop) // WINDOW).round().astype(int)
    seen = np.diff(np.searchsorted(observed, edges))
    usable = np.flatnonzero(seen >= seen.max() / 2)
    picked = [part[len(part) // 2] for part in np.array_split(usable, min(len(usable), most))]
    return [slice(int(edges[index]), int(edges[index + 1])) for index in picked]
