"""A cycle taken as a clock: the sinusoid that fits the whole record, and how far the record strays from it."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.signal.periods.detection.cosines import FIRST_ORDER, from_cosines, to_cosines
from tsanalysis.signal.regression import least_squares

_STEPS, _SETTLED, _MOST_OVERTONES = 6, 0.01, 16
# Noise of variance 1 gives a wave whose squared size, times the number of values, is 4 on average.
_CLEAR_OVERTONE = 30
# With more turns than this, overtones no longer pull at the frequency.
_MANY_TURNS = 40


@dataclass(frozen=True, eq=False)
class Clock:
    """A sinusoid of this `order` (twice its turns), whose values are the `wave`.

    Under noise whose spectrum is 1, the order has a standard error of `error`. `grip` is the mean square of
    the change that a radian of phase makes, and `lead` is the phase by which the record leads, times the root of that.
    """

    order: float
    wave: Floats
    error: float
    grip: float
    lead: Floats


def fit_clock(states: Floats, order: float) -> Clock:
    """By Gauss-Newton steps from about this order, with the slower movements taken out. Gaps are skipped."""
    length, seen = len(states), np.isfinite(states)
    alternates = order > length - 1
    order = length if alternates else order
    most = 1 if order > 2 * _MANY_TURNS else int(np.clip(min((length - 2) // order, seen.sum() // 12), 1, 8))
    multiples, times, quick = np.arange(1, most + 1), np.flatnonzero(seen) / length - 0.5, states[seen]
    for step in range(_STEPS):
        waves = _waves(order, multiples, times)
        design = np.vstack([waves.real, waves.imag, np.ones(len(times)), times]).T
        sizes = least_squares(design, quick)
        if step < 2:
            rest = states.copy()
            rest[seen] -= design[:, :-2] @ sizes[:-2]
            quick = (states - _slower_than(rest, order / 2))[seen]
            sizes = least_squares(design, quick)
        heights = sizes[: len(multiples)] - 1j * sizes[len(multiples) : -2]
        # An overtone that is only noise would lend the frequency a precision that it does not have.
        clear = (multiples == 1) | (
            np.abs(heights) ** 2 * len(times) > _CLEAR_OVERTONE * np.var(quick - design @ sizes)
        )
        turning = -((heights * multiples * clear) @ waves).imag
        slope = turning * np.pi * times
        slope -= design @ least_squares(design, slope)
        shift = float(np.clip(slope @ quick / (slope @ slope + 1e-300), -0.5, 0.5))
        if alternates or (step and abs(shift) < _SETTLED * np.std(quick - design @ sizes)) or step == _STEPS - 1:
            break
        order, multiples = float(np.clip(order + shift, 2, length - 0.5)), multiples[clear] if step else multiples
    wave = (heights[0] * _waves(order, multiples[:1], np.arange(length) / length - 0.5)[0]).real
    # At two samples a turn, a change of frequency shows only in the size of the swings.
    sensed = wave[seen] if alternates else slope
    lead, grip = np.zeros(length), float(turning @ turning) / length + 1e-300
    lead[seen] = turning * (quick - design @ sizes) / np.sqrt(grip)
    return Clock(float(order), wave, float(1 / np.sqrt(sensed @ sensed + 1e-300)), grip, lead)


def noise_beside(rest: Floats, order: float) -> float:
    """The level of the noise around a clock of this order, from the cosines that its fit leaves."""
    near = rest[max(round(order) - 8, FIRST_ORDER) : round(order) + 9]
    return float(near @ near) / max(len(near) - 3, 1)


def without_overtones(states: Floats, order: float) -> Floats:
    """The states less every multiple of this frequency that stands out from what is left."""
    seen = np.flatnonzero(np.isfinite(states))
    rest, turn = states.copy(), np.exp(1j * np.pi * order * np.arange(len(states)) / len(states))
    wave, noise = np.ones(len(states), complex), to_cosines(states) ** 2
    for multiple in range(1, _MOST_OVERTONES + 1):
        wave *= turn
        place = round(aliased(multiple * order, len(states)))
        if place < order / 2:
            continue
        pair = np.column_stack([wave.real, wave.imag])
        part = pair @ least_squares(pair[seen], rest[seen] - rest[seen].mean())
        # Noise gives a sinusoid about four times the median of the squared weights.
        if part[seen] @ part[seen] > 20 * np.median(noise[max(place - 20, 1) : place + 20]):
            rest -= part
    return rest


def aliased(order: float, length: int) -> float:
    """The order at which sampling shows a wave that may be too fast for it."""
    return abs(order - 2 * length * round(order / (2 * length)))


class Swings:
    """A record turned back at one frequency, so that a cycle of that frequency stands still."""

    def __init__(self, states: Floats, order: float) -> None:
        self.order, length = order, len(states)
        quick = np.nan_to_num(states - _slower_than(states, order / 2))
        turned = quick * np.exp(-1j * np.pi * order * np.arange(length) / length)
        self._sums, self._counts = (np.append(0, each.cumsum()) for each in (turned, np.isfinite(states)))

    def in_stretches(self, count: float, most: int) -> tuple[Floats, np.ndarray]:
        """The middles of stretches that overlap by half, and the cycle's complex size in each; NaN where unseen.

        About `count` of them, and no more than `most`, would fill the record without overlapping.
        """
        edges = np.linspace(0, len(self._sums) - 1, 2 * int(np.clip(count, 2, most)) + 1)
        before = np.minimum(edges.astype(int), len(self._sums) - 2)
        sums, counts = (
            each[before] + (edges - before) * (each[before + 1] - each[before]) for each in (self._sums, self._counts)
        )
        sums, counts = sums[2:] - sums[:-2], counts[2:] - counts[:-2]
        return edges[1:-1] - 0.5, np.where(counts > 0.4 * counts.max(), 2 * sums / np.maximum(counts, 1e-9), np.nan)

    @property
    def steadiness(self) -> float:
        """1 if the swings are in step with a clock throughout, and near 0 if their phase may be anywhere."""
        sizes = self.in_stretches(self.order / 4, 10)[1]
        return float(abs(np.nansum(sizes)) / (np.nansum(np.abs(sizes)) + 1e-300))

    @property
    def memory(self) -> float:
        """The correlation of one stretch's lead over the clock with that of the next that shares no sample."""
        sizes = self.in_stretches(self.order / 2, 30)[1]
        leads = np.nan_to_num((sizes * np.nansum(sizes).conjugate()).imag)
        return float(leads[2:] @ leads[:-2] / (leads @ leads + 1e-300))


def _waves(order: float, multiples: np.ndarray, times: Floats) -> np.ndarray:
    """A row of cosine plus i sine for each multiple, at times that are parts of the record's length."""
    turn = np.exp(1j * np.pi * order * times)
    if multiples[-1] == 1:
        return turn[None]
    return np.cumprod(np.broadcast_to(turn, (multiples[-1], len(times))), axis=0)[multiples - 1]


def _slower_than(states: Floats, order: float) -> Floats:
    """The trend and the cosines below this order; NaN at gaps."""
    weights = to_cosines(states)
    weights[: int(order)] = 0
    return states - from_cosines(weights)
