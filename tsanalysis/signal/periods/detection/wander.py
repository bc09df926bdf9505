"""How far a cycle's phase wanders from a clock's, taken as a random walk.

A small shift of phase adds the wave's own slope to the record. So what the clock leaves, times that slope, shows the
phase through time, under noise that is about white. This sees a drift far too slight to broaden a peak.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from tsanalysis.core.intervals import TAILS
from tsanalysis.core.series import Floats
from tsanalysis.signal.periods.detection.clocks import Clock
from tsanalysis.signal.periods.detection.cosines import FIRST_ORDER, to_cosines

_MOST_ORDERS = 40
# The standard deviation of one turn's length, in turns, and how common each is taken to be. Half are perfect clocks.
_RATES = np.append(0, np.geomspace(2e-4, 0.25, 23))
_DRIFTING = _RATES > 0.04
_PRIORS = np.where(_RATES == 0, 0.5, np.where(_DRIFTING, 0.3 / _DRIFTING.sum(), 0.2 / ((~_DRIFTING).sum() - 1)))
# The noise is known from the spectrum to within a factor of about this logarithm.
_DOUBT, _LEVELS = 0.7, np.linspace(-3, 3, 19)


@dataclass(frozen=True, eq=False)
class Wander:
    """The `chances` of each rate of drift, and the `errors` of the clock's order that each would bring."""

    chances: Floats
    errors: Floats

    @property
    def odds(self) -> float:
        """The log of the factor by which the record favours a drift of some hundredths of a turn, each turn."""
        ratios = [self.chances[side].sum() / _PRIORS[side].sum() + 1e-30 for side in (_DRIFTING, ~_DRIFTING)]
        return float(np.log(ratios[0] / ratios[1]))

    def half_width(self, error: float, freedom: int) -> float:
        """Of the interval of the order, where noise alone would give it this standard error."""
        errors = np.hypot(self.errors, error + 1e-300)
        trials = np.geomspace(errors[0], 3 * errors[-1], 300)
        return float(
            np.interp(TAILS[0], (stdtr(freedom, -trials[:, None] / errors) @ self.chances)[::-1], trials[::-1])
        )


def wander_of(clock: Clock, noise: float) -> Wander:
    """`noise` is the level of the spectrum under the clock."""
    length, turns = len(clock.wave), clock.order / 2
    if clock.order == length:
        # An alternation can only skip a step, which the resonance sees.
        return Wander(np.where(_DRIFTING, 0, _PRIORS) / _PRIORS[~_DRIFTING].sum(), np.zeros(len(_RATES)))
    orders = np.arange(FIRST_ORDER, int(np.clip(min(0.8 * clock.order, length - clock.order), 4, _MOST_ORDERS)) + 1)
    weights = to_cosines(clock.lead)[orders]
    walk = clock.grip * (2 * np.pi * _RATES[:, None]) ** 2 * turns * length / (np.pi * orders) ** 2
    spectra = noise * np.exp(_LEVELS)[:, None, None] + walk
    logs = -(np.log(spectra) + weights**2 / spectra).sum(axis=2) / 2 - (_LEVELS[:, None] / _DOUBT) ** 2 / 2
    chances = _PRIORS * np.exp(logs - logs.max()).sum(axis=0)
    # The slope of a line through a random walk has 6/5 of the variance of its mean step.
    return Wander(chances / chances.sum(), 2 * _RATES * np.sqrt(1.2 * turns))
