"""The skill of a cross map at the full library, and in smaller libraries drawn from it."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.thinning import stratified
from tsanalysis.coupling.cross_mapping.nulls import Null
from tsanalysis.coupling.cross_mapping.simplex import Simplex, nearest_in, paired_times
from tsanalysis.kernels.neighbours import first_among
from tsanalysis.space.reconstruction import Reconstruction

# Estimating more states than this would move a draw's skill by less than 0.01.
MOST_ESTIMATED = 20_000
_SIZES = 8
# Keeping a longer list of neighbours in order costs more than the searches that it saves.
_DEEPEST = 128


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


class Draws:
    """Libraries of the `sizes`, drawn without replacement from the states at `times`.

    A large library holds most states' neighbours among their few dozen nearest of all. Those are found once, and each
    draw searches only for the states that they leave short. The answer is that of a full search.
    """

    def __init__(self, space: Reconstruction, times: Ints, sizes: Ints, draws: int) -> None:
        self._space, self._times, self._estimated = space, times, stratified(times, MOST_ESTIMATED)
        count, shares = space.dimension + 1, sizes / len(times)
        # A draw keeps a binomial number of any list, and these depths leave it two deviations to spare.
        depths = np.ceil((count + 2 * np.sqrt(count * (1 - shares))) / shares).astype(np.int64)
        repaid = depths <= min(count * draws / 2, _DEEPEST)
        self._listed_sizes = set(sizes[repaid].tolist())
        if repaid.any():
            self._nearest = nearest_in(space, self._estimated, times, int(depths[repaid].max()))

    def simplex(self, size: int, seed: list[int]) -> Simplex:
        """In one library of this size."""
        space, estimated, count = self._space, self._estimated, self._space.dimension + 1
        library = np.random.default_rng(seed).choice(self._times, size, replace=False)
        if size not in self._listed_sizes:
            return Simplex.of(space, estimated, library)
        drawn = np.zeros(self._times[-1] + 1, dtype=bool)
        drawn[library] = True
        found, distances = first_among(*self._nearest, drawn, count)
        if (short := found[:, -1] < 0).any():
            found[short], distances[short] = nearest_in(space, estimated[short], library, count)
        return Simplex.weighing(space, estimated, size, found, distances)
