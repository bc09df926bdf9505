"""Estimates from the neighbours of reconstructed states, and their skill."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.lags import lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.local_fits import simplex_weights
from tsanalysis.kernels.neighbours import NeighbourTree
from tsanalysis.kernels.skill import neighbour_skill
from tsanalysis.space.reconstruction import Reconstruction

FEWEST_STATES = 20


@dataclass(frozen=True, eq=False)
class Simplex:
    """For the state at each of `times`, the times of its dimension + 1 nearest in a library, and their weights."""

    times: Ints
    found: Ints
    weights: Floats

    @classmethod
    def of(cls, space: Reconstruction, times: Ints, library: Ints) -> Self:
        """By a search of the library."""
        return cls.weighing(space, times, len(library), *nearest_in(space, times, library, space.dimension + 1))

    @classmethod
    def weighing(cls, space: Reconstruction, times: Ints, size: int, found: Ints, distances: Floats) -> Self:
        """A state that the Theiler window leaves short of neighbours is dropped, unless most are."""
        served = found[:, -1] >= 0
        if served.mean() < 0.5:
            raise Refusal(
                f"in a library of {size:,}, a Theiler window of {space.theiler:,} samples leaves most states "
                "too few neighbours"
            )
        if not served.all():
            times, found, distances = times[served], found[served], distances[served]
        return cls(times, found, simplex_weights(distances))

    def skill(self, targets: Floats, lag: int) -> Floats:
        """How well each column of `targets` is estimated `lag` samples after the states."""
        columns = np.require(targets, np.float64, ["C", "W"])
        return neighbour_skill(self.times + lag, self.found + lag, self.weights, columns)


def nearest_in(space: Reconstruction, times: Ints, library: Ints, count: int) -> tuple[Ints, Floats]:
    """As `space.neighbours`, but on a tree of its own: the reconstruction would keep that of every library drawn."""
    return NeighbourTree(space.at(library), library).query(space.at(times), count, times, space.theiler)


def paired_times(space: Reconstruction, cause: Floats, lag: int) -> Ints:
    """The times of the states for which the cause is known `lag` samples later: the full library."""
    times = space.times[np.isfinite(lagged(cause, [-lag], space.times)[:, 0])]
    needed = max(FEWEST_STATES, 2 * (space.dimension + 2))
    if len(times) < needed:
        raise Refusal(
            f"this needs at least {needed} times that have both a state of the effect, without a gap, and a value of "
            f"the cause{f' at a lag of {lag}' if lag else ''}, and there are {len(times)}"
        )
    return times
