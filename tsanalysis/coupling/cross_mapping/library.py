"""The skill of a cross map at the full library, and in smaller libraries drawn from it."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.thinning import stratified
from tsanalysis.coupling.cross_mapping.nulls import Null
from tsanalysis.coupling.cross_mapping.simplex import Simplex, paired_times
from tsanalysis.space.reconstruction import Reconstruction

# Estimating more states than this would move a draw's skill by less than 0.01.
MOST_ESTIMATED = 20_000
_SIZES = 8


@dataclass(frozen=True, eq=False)
class FullLibrary:
    """At one lag: the library's size, each cause's skill, and a row of its surrogates' skills."""

    size: int
    skill: Floats
    chance: Floats


def full_library(space: Reconstruction, causes: Floats, lag: int, null: Null) -> FullLibrary:
    """The columns of `causes` have the same gaps, so one search for neighbours serves them and their surrogates."""
    times = paired_times(space, causes[:, 0], lag)
    simplex = Simplex.of(space, times, times)
    chance = [null.skills(simplex, cause, lag) for cause in causes.T] if null.count else np.empty((causes.shape[1], 0))
    return FullLibrary(len(times), simplex.skill(causes, lag), np.asarray(chance))


def usual_sizes(dimension: int, full_size: int) -> Ints:
    """In equal ratios, from a library that is just large enough up to the full one."""
    smallest = min(max(2 * (dimension + 2), 10), full_size // 2)
    return np.unique(np.rint(np.geomspace(smallest, full_size, _SIZES)).astype(np.int64))


def drawn_skill(space: Reconstruction, cause: Floats, lag: int, times: Ints, size: int, seed: list[int]) -> float:
    """In one library of this size, drawn from `times` without replacement. `cause` is a single column."""
    library = np.random.default_rng(seed).choice(times, size, replace=False)
    return float(Simplex.of(space, stratified(times, MOST_ESTIMATED), library).skill(cause, lag)[0])
