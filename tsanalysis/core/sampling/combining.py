"""The ways to make one value of several that share a time."""

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.sampling.spacing import Times

# Each way, with what notes say was done.
COMBINED = {
    "sum": "added up",
    "mean": "averaged",
    "median": "reduced to their median",
    "min": "reduced to their least",
    "max": "reduced to their greatest",
    "count": "counted",
}


def combined(values: Times, groups: NDArray[np.intp], how: str) -> Times:
    """One value for each group. The groups are numbered from 0, and none is empty."""
    sizes = np.bincount(groups)
    if how == "count":
        return sizes.astype(float)
    if how in ("sum", "mean"):
        return np.bincount(groups, values if how == "sum" else values / sizes[groups]).astype(float)
    ranked, first = values[np.lexsort((values, groups))], np.cumsum(sizes) - sizes
    if how == "median":
        return ranked[first + (sizes - 1) // 2] / 2 + ranked[first + sizes // 2] / 2
    return ranked[first if how == "min" else first + sizes - 1]


def done_to_repeats(how: str | None) -> str:
    """What became of values that share a time, for a note."""
    return COMBINED[how] if how else "averaged (--combine sets this)"
