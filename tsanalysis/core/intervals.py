"""The level of every interval, and the ways to reach one from a standard error."""

from collections.abc import Sequence
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

LEVEL = 0.9
TAILS = (round((1 - LEVEL) / 2, 9), round((1 + LEVEL) / 2, 9))
# The ends of an interval, with its median between them.
QUANTILES = (TAILS[0], 0.5, TAILS[1])
# The half-width of an interval, in standard deviations of a normal error.
Z = NormalDist().inv_cdf(TAILS[1])
PERCENT = f"{100 * LEVEL:g} %"


@cache
def student(blocks: int) -> float:
    """`Z` for a standard error that was itself estimated from this many blocks."""
    from scipy.special import stdtrit

    return float(stdtrit(blocks - 1, TAILS[1]))


def interval(value: float, half_width: float, least: float = -np.inf) -> dict[str, Any]:
    """The fields `value`, `low` and `high` of a result."""
    return {"value": float(value), "low": float(max(value - half_width, least)), "high": float(value + half_width)}


def standard_error(blocks: ArrayLike) -> float:
    """Of the mean of estimates from separate blocks."""
    return float(np.std(np.asarray(blocks), ddof=1) / np.sqrt(np.size(blocks)))


def jackknife_error(without: Sequence[float]) -> float:
    """Of an estimate, from its values with each block left out in turn."""
    return float(np.std(without) * np.sqrt(len(without) - 1))
