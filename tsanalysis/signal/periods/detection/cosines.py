"""A record as a sum of cosines. The one of order k makes k / 2 turns.

Unlike Fourier's waves, these do not join the record's end to its start. Their weights are therefore nearly independent
for any red noise, and exactly so for a random walk seen with error.
"""

from functools import lru_cache

import numpy as np
from scipy.fft import dct, idct

from tsanalysis.core.series import Floats
from tsanalysis.core.support import bridged
from tsanalysis.signal.periods.lines import FEWEST_TURNS

# Orders 0 and 1 go with the mean and the trend.
FIRST_ORDER = 2
SLOWEST_CYCLE = 2 * FEWEST_TURNS


def to_cosines(states: Floats) -> Floats:
    """The weight of each order, for a series or a row of each of many, with gaps bridged and the trend taken out."""
    if np.isnan(states).any():
        states = np.apply_along_axis(bridged, -1, states)
    weights, slope = dct(states, norm="ortho"), _slope(states.shape[-1])
    weights -= weights[..., 1:2] * slope
    weights[..., 0] = 0
    return weights


def from_cosines(weights: Floats) -> Floats:
    """The series with these weights."""
    return idct(weights, norm="ortho")


def pace(orders: Floats, length: int) -> Floats:
    """The order as sampled noise feels it: the spectrum of a random walk is one over its square."""
    return 2 * length / np.pi * np.sin(np.pi * orders / (2 * length))


def resonance(orders: Floats, centre: Floats, width: Floats, length: int) -> Floats:
    """The spectrum of a damped oscillator that noise keeps going, an autoregression of order 2. It is 1 at `centre`.

    `width` is half the width of the peak at half its height. All are in orders.
    """

    def damping(at: Floats) -> Floats:
        below, above = (np.sin(np.pi * (at + side * centre) / (2 * length)) ** 2 for side in (-1, 1))
        return (loss + below) * (loss + above)

    loss = np.sinh(np.pi * width / (2 * length)) ** 2
    return damping(centre) / damping(orders)


@lru_cache(maxsize=2)
def _slope(length: int) -> Floats:
    """The weights of a straight line, scaled so that the first is 1."""
    angles = np.pi * np.arange(1, length, 2) / (2 * length)
    weights = np.zeros(length)
    weights[1::2] = np.cos(angles) / np.sin(angles) ** 2
    return weights / weights[1]
