"""Sums that many estimators take: over blocks of unequal length, and of numbers that are held as logarithms."""

import numpy as np

from tsanalysis.core.series import Floats, Ints

# A term this far below the largest adds nothing, and one much further would underflow, which is slow.
_NEGLIGIBLE = -60


def means_from(values: Floats | Ints, starts: Ints) -> Floats:
    """The mean from each start to the next, and from the last to the end. Gaps are skipped; NaN where all are gaps."""
    seen = np.isfinite(values)
    counts = np.add.reduceat(seen, starts)
    return np.asarray(np.add.reduceat(np.where(seen, values, 0), starts) / np.where(counts, counts, np.nan))


def log_sum(logs: Floats) -> Floats:
    """The logarithm of the sum of each row, from the logarithms of its terms."""
    most = logs.max(axis=1, keepdims=True)
    return most[:, 0] + np.log(np.exp(np.maximum(logs - most, _NEGLIGIBLE)).sum(axis=1))
