"""The reconstruction of an effect. It is chosen without a look at the cause, which would bias the test."""

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.record import as_record
from tsanalysis.core.series import Floats
from tsanalysis.core.support import require, resolution
from tsanalysis.core.thinning import stratified
from tsanalysis.core.transform import standardise
from tsanalysis.coupling.cross_mapping.settings import LEAST_DIMENSION, Settings
from tsanalysis.coupling.cross_mapping.simplex import FEWEST_STATES, Simplex
from tsanalysis.signal.correlation import memory_of
from tsanalysis.space.reconstruction import Reconstruction

_HIGHEST_DIMENSION, _STATES_PER_DIMENSION = 10, 10
_MOST_TRIED, _MOST_IN_LIBRARY = 500, 20_000
# A further lag must leave at most this share of the error. The search ends after `_PATIENCE` that do not.
_WORTHWHILE, _PATIENCE = 0.95, 2
_MOST_LEVELS = 1e6


def states_of(effect: Floats, settings: Settings) -> Reconstruction:
    """With the delay and the Theiler window that suit the series' memory, and the dimension that predicts it best."""
    record = as_record(_without_units(effect))
    require(record.series, FEWEST_STATES)
    observed, delay, theiler = record.series.observed, settings.delay, settings.theiler
    if delay is None:
        delay = max(min(memory_of(record) // 4, observed // 100), 1)
    if theiler is None:
        theiler = min(memory_of(record) - 1, observed // 10)
    space = Reconstruction(record, delay=int(delay), theiler=int(theiler))
    highest = min(_HIGHEST_DIMENSION, settings.sizes[0] - 2) if settings.sizes else _HIGHEST_DIMENSION
    return space.embedded(int(settings.dimension or _best_dimension(space, highest)))


def _without_units(values: Floats) -> Floats:
    """Counts become whole numbers, whose distances are exact, so that units cannot decide between tied neighbours."""
    states = standardise(values)
    above, step = states - np.nanmin(states), resolution(states)
    if step * _MOST_LEVELS <= np.nanmax(above) or not step:
        return states
    levels = np.rint(above / step)
    return levels if np.nanmax(np.abs(above / step - levels)) < 1e-4 else states


def _best_dimension(space: Reconstruction, highest: int) -> int:
    """By simplex projection of the series itself, one delay ahead."""
    best, least_error = LEAST_DIMENSION, np.inf
    ungapped = len(space.embedded(LEAST_DIMENSION).followed(space.delay))
    for dimension in range(LEAST_DIMENSION, highest + 1):
        trial = space.embedded(dimension)
        times = trial.followed(space.delay)
        if dimension > best + _PATIENCE or len(times) < max(_STATES_PER_DIMENSION * dimension, ungapped / 2):
            break
        # The same times are tried in every dimension, as far as they have a state.
        if dimension == LEAST_DIMENSION:
            tried = stratified(times, _MOST_TRIED)
        try:
            simplex = Simplex.of(trial, np.intersect1d(tried, times), stratified(times, _MOST_IN_LIBRARY))
        except Refusal:
            break
        error = 1 - simplex.skill(space.values[:, None], space.delay)[0]
        if error < _WORTHWHILE * least_error:
            best, least_error = dimension, error
    return best
