"""One proposed change."""

from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias

import numpy as np

from tsanalysis.core.series import Floats, Ints

Kind: TypeAlias = Literal["level", "swings", "rule"]
# Each side of a change holds at least this share of its stretch, and this many values.
_LEAST_SHARE, _FEWEST_A_SIDE = 0.1, 8
# Wider than the interval claims to be, because no model here is the true one.
_TAILS = (0.025, 0.975)
ERROR_RATE = 0.05


@dataclass(frozen=True)
class Split:
    """`position` is the first sample after the change, and lies between `low` and `high`."""

    kind: Kind
    p_value: float
    position: int
    low: int
    high: int

    @classmethod
    def likeliest(cls, kind: Kind, p_value: float, support: Floats, firsts: Ints, lasts: Ints) -> Self:
        """From the log `support` for a change between each of the samples `lasts` and that of `firsts`."""
        mass = np.cumsum(np.exp(support - support.max()))
        low, middle, high = np.searchsorted(mass, mass[-1] * np.array([_TAILS[0], 0.5, _TAILS[1]]))
        return cls(kind, p_value, int(firsts[middle]), int(lasts[low]) + 1, int(firsts[high]))

    def overlaps(self, other: Self) -> bool:
        return self.low <= other.high and other.low <= self.high

    def widened(self, by: int) -> Self:
        return replace(self, low=self.low - by, high=self.high + by)

    def moved(self, by: int) -> Self:
        return replace(self, position=self.position + by, low=self.low + by, high=self.high + by)


def cuts_of(count: int, fewest: int = _FEWEST_A_SIDE) -> Ints:
    """How many of this many values may lie before a change."""
    margin = max(round(_LEAST_SHARE * count), fewest)
    return np.arange(margin, count - margin + 1)


def tamed(errors: Floats) -> Floats:
    """With the few largest of each row cut down, so that no freak value makes a change."""
    limit = 1.6 * np.sort(np.abs(errors))[..., int(0.9 * errors.shape[-1]), None]
    return np.clip(errors, -limit, limit)
