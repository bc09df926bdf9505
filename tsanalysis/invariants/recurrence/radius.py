"""A radius from the data."""

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.thinning import stratified

_RATE = 0.05
_MOST_STATES = 400
# A noisy cycle of few phases returns far more often than the rate, and a smaller radius would resolve only its noise.
_LEAST_SHARE, _WIDE = 0.05, 0.75
_ROUNDING = 1e-6


def choose_radius(states: Floats, times: Ints, theiler: int) -> float:
    """One within which about 5 % of the pairs outside the Theiler window lie. `states` has a row for each sample.

    It lies midway between two distances that occur, so that rounding decides no pair of tied values.
    """
    times = stratified(times, _MOST_STATES)
    # `kernels.distances` would import scipy.spatial, which takes an analysis longer than the whole plot does.
    squares = sum(np.subtract.outer(axis, axis) ** 2 for axis in states[times].T)
    apart = np.sqrt(np.sort(np.asarray(squares)[times[:, None] + theiler < times]))
    if not apart.any():
        return _LEAST_SHARE * float(np.nanmax(states) - np.nanmin(states))
    wanted = max(apart[int(_RATE * len(apart))], _LEAST_SHARE * apart[int(_WIDE * len(apart))])
    # Where most states are the same, both of those are zero.
    beyond = int(np.searchsorted(apart, (wanted or _ROUNDING * apart[-1]) * (1 + _ROUNDING), "right"))
    if beyond == len(apart):
        return float(wanted * (1 + _LEAST_SHARE))
    return float(wanted + min((apart[beyond] - wanted) / 2, wanted or np.inf))
