"""Whether a record of few turns holds more than red noise: a spectrum that only falls towards the shorter periods.

The slowest cosines are weighed under a family of such spectra, and under the same with a sinusoid or a resonance added.
The ratio of the two likelihoods, each averaged over its family, is then ranked among those of simulated noise.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.sums import log_sum
from tsanalysis.signal.periods.detection.cosines import (
    FIRST_ORDER,
    SLOWEST_CYCLE,
    from_cosines,
    pace,
    resonance,
    to_cosines,
)

# So many orders are weighed. In a longer record, cycles are sought among the first `REACH` of them.
ORDERS, REACH = 160, 128
# Simulation stops early once noise has done as well this often (Besag and Clifford's rule).
_BATCH, _BATCHES, _ENOUGH = 50, 8, 20
# Odds beyond these need no simulation: by Markov's inequality, noise reaches them less often than one over the odds.
_PLAIN_ODDS = 1000
# The noise may be harder than the one fitted. Smooth noise reaches any odds about this share as often as that bound.
_HARDEST_NOISE = 0.17
_SHARPNESS = (0.03, 0.07, 0.14, 0.25)
_BACKGROUNDS = (0.3, 0.08, 0.015, 0.002)
# What a sinusoid is charged for its free size and phase, as a log likelihood.
_LINE_COST = 3.0


@dataclass(frozen=True)
class Peak:
    """Where a cycle may lie, and half its `width`, in orders of cosines. Red noise gives its like with `p_value`."""

    centre: float
    width: float
    p_value: float


def slow_peak(weights: Floats, seen: np.ndarray, rng: np.random.Generator | None) -> Peak:
    """The likeliest cycle among the slowest of these weights of cosines. Without `rng`, its p-value is a bound."""
    family = _family(min(len(weights), 4 * ORDERS))
    slow = weights[FIRST_ORDER:ORDERS][None]
    noise, lines, resonances = family.likelihoods(slow)
    odds = float(_log_odds(noise, lines, resonances)[0])
    p_value = float(np.exp(-np.clip(odds, 0, 700)))
    if rng is not None and odds < np.log(_PLAIN_ODDS):
        as_high = runs = 0
        while as_high < _ENOUGH and runs < _BATCH * _BATCHES:
            as_high += int((_log_odds(*family.likelihoods(family.simulate(noise[0], seen, rng))) >= odds).sum())
            runs += _BATCH
        p_value = max((1 + as_high) / (1 + runs), _HARDEST_NOISE * min(p_value, 0.5))
    if log_sum(lines)[0] > log_sum(resonances)[0]:
        return Peak(float(family.line_orders[lines.argmax() % len(family.line_orders)]), 1.0, p_value)
    centre, width = family.peaks[resonances.argmax()]
    return Peak(float(centre), float(max(width, 1)), p_value)


class _Family:
    """The spectra that are compared, for records of one length."""

    def __init__(self, length: int) -> None:
        self.length, orders = length, np.arange(FIRST_ORDER, min(length, ORDERS), dtype=float)
        fastest = length if length <= ORDERS else REACH
        self.noises, self.priors = _red_spectra(length)
        noises = self.noises[:, FIRST_ORDER:ORDERS]
        self._noise = _Spectra(noises)

        self.line_orders = np.arange(SLOWEST_CYCLE, fastest + 0.1, 0.5)
        angles = np.pi * np.outer(self.line_orders, np.arange(length) - (length - 1) / 2) / length
        # About the middle of the record a cosine is even and a sine odd, so they stay orthogonal under any spectrum.
        waves = to_cosines(np.stack([np.cos(angles), np.sin(angles)]))[..., FIRST_ORDER:ORDERS]
        self._waves = waves.astype(np.float32)
        self._sizes = (np.einsum("gk,wfk->wgf", 1 / noises, waves**2) + 1e-9).astype(np.float32)
        self._line_priors = np.log(self.line_orders**-0.5 / (self.line_orders**-0.5).sum()) - _LINE_COST

        centres = np.geomspace(SLOWEST_CYCLE + 1, fastest, int(14 * np.log(fastest / SLOWEST_CYCLE)))
        peaks = np.array([(centre, sharp * centre) for centre, sharp in product(centres, _SHARPNESS)])
        centre, width = peaks.T[..., None]
        walk = (pace(centre, length) / pace(orders, length)) ** 2
        under = (np.ones_like(walk), walk, (1 + walk) / 2, 2 * walk / (1 + walk))
        shapes = resonance(orders, centre, width, length)
        self._resonance = _Spectra(np.vstack([shapes + size * each for size, each in product(_BACKGROUNDS, under)]))
        self.peaks = np.tile(peaks, (len(_BACKGROUNDS) * len(under), 1))

    def likelihoods(self, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """For each row, log likelihood plus log prior of every noise, noise with a sinusoid, and resonance."""
        weights = (weights / np.sqrt((weights**2).mean(axis=1, keepdims=True) + 1e-300)).astype(np.float32)
        count = weights.shape[1]
        noise, squares = self._noise.fit(weights)
        noise += self.priors
        scaled = (weights[:, None] * self._noise.inverse / np.sqrt(squares)[..., None]).reshape(-1, count)
        even, odd = (
            (scaled[:, side::2] @ waves[:, side::2].T).reshape(len(weights), *sizes.shape) ** 2 / sizes
            for side, (waves, sizes) in enumerate(zip(self._waves, self._sizes, strict=True))
        )
        lines = np.log(np.maximum(1 - even - odd, 1e-6)) * np.float32(1 - count / 2)
        lines += noise[..., None]
        lines += self._line_priors.astype(np.float32)
        resonances = self._resonance.fit(weights)[0] - np.float32(np.log(len(self.peaks)))
        return noise, lines.reshape(len(weights), -1), resonances

    def simulate(self, likelihoods: Floats, seen: np.ndarray, rng: np.random.Generator) -> Floats:
        """The weights of records with the same gaps, each from a spectrum drawn by its likelihood."""
        chances = np.exp(likelihoods.astype(float) - likelihoods.max())
        spectra = self.noises[rng.choice(len(chances), _BATCH, p=chances / chances.sum())]
        records = from_cosines(np.sqrt(spectra) * rng.standard_normal(spectra.shape))
        watched = np.logical_or.reduceat(seen, np.arange(self.length) * len(seen) // self.length)
        return to_cosines(np.where(watched, records, np.nan))[:, FIRST_ORDER:ORDERS]


class _Spectra:
    """Shapes of spectrum, a row each, whose level is left free."""

    def __init__(self, shapes: Floats) -> None:
        self.inverse = (1 / shapes).astype(np.float32)
        self._volume = np.log(shapes).sum(axis=1).astype(np.float32) / 2

    def fit(self, weights: Floats) -> tuple[Floats, Floats]:
        """Whittle's log likelihood of each row under each shape, and the weighted sum of squares."""
        squares = weights**2 @ self.inverse.T + np.float32(1e-20)
        return np.log(squares) * np.float32(-weights.shape[1] / 2) - self._volume, squares


@lru_cache(maxsize=4)
def _family(length: int) -> _Family:
    return _Family(length)


def _red_spectra(length: int) -> tuple[Floats, Floats]:
    """Spectra that are flat up to a corner and then fall as a power, some to a floor of error; and their log priors.

    A power of 2 is the autoregression of order 1, and with the lowest corner a random walk. 1 is long memory, and 4 and
    8 are noise that was smoothed. Two corners make an autoregression of order 2 that does not swing. Last come running
    means, whose ripples pass for cycles.
    """
    paces, top = pace(np.maximum(np.arange(length), 1.0), length), float(pace(np.array(min(length, ORDERS)), length))
    spectra, priors = [np.ones(length)], [3.0]
    for power, corners, floors, prior in (
        (1, [0.5], [0], 1.0),
        (2, np.geomspace(1, 1.5 * top, 8), [0], 1.0),
        (2, np.geomspace(1, top / 4, 3), [0.5, 0.2, 0.08], 0.4),
        (4, np.geomspace(2, top / 1.5, 5), [0, 0.4], 0.1),
        (8, np.geomspace(top / 12, top / 1.5, 4), [0], 0.03),
    ):
        for corner, floor in product(corners, floors):
            spectra.append(1 / (1 + (paces / corner) ** power) + (floor and 1 / (1 + (floor * top / corner) ** power)))
            priors.append(prior)
    for slower, faster in product(np.geomspace(1.5, top / 2, 4), np.geomspace(top / 12, top, 4)):
        if slower <= faster:
            spectra.append(1 / (1 + (paces / slower) ** 2) / (1 + (paces / faster) ** 2))
            priors.append(0.2)
    angles = np.pi * np.maximum(np.arange(length), 1) / (2 * length)
    for window, corner in product((3, 4, 5, 7), (top / 8, top / 2.5, 5 * top)):
        spectra.append(((np.sin(window * angles) / np.sin(angles) / window) ** 2 + 0.002) / (1 + (paces / corner) ** 2))
        priors.append(0.04)
    return np.array(spectra), np.log(np.array(priors) / sum(priors)).astype(np.float32)


def _log_odds(noise: Floats, lines: Floats, resonances: Floats) -> Floats:
    return np.logaddexp(log_sum(lines), log_sum(resonances)) - np.log(2) - log_sum(noise)
