"""How closely a series repeats itself after a lag, which need not be a whole number of samples."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.lags import lagged
from tsanalysis.core.series import Floats
from tsanalysis.kernels.turns import peaks
from tsanalysis.signal.correlation import mismatches

# Golden-ratio steps fall on every phase of every cycle.
_COMPARED = np.sort(np.arange(2000) * 0.6180339887 % 1)
_FEWEST_PAIRS = 15
_EARLIEST_LAGS = 40
_BEST_LAGS = 5
_ROUGH_MATCH = 30
_NODES = np.arange(-3, 4)
_NODES_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
_SHIFTS = np.linspace(-1, 1, 81)
_SHIFT_WEIGHTS = np.vander(_SHIFTS, len(_NODES), increasing=True) @ _NODES_TO_POWERS
# Loops that differ by less than this share of the standard deviation count as the same.
_FINEST = 3e-4


@dataclass(frozen=True)
class Repeat:
    """The shortest `lag` after which the series matches itself about as well as after any.

    A mismatch is the mean square of x(t + lag) - x(t) over twice the variance: 0 for a copy, 1 for a stranger.
    `worst_multiple` is the largest mismatch at multiples of the lag (None if none fits), and `far` the least among the
    longest lags. `drift` is like `worst_multiple`, for the first lag that matches even roughly. Interpolation accounts
    for a mismatch of `floor`, and measurement noise for `noise`. Mismatches within a factor of `slack` differ only by
    chance.
    """

    lag: float
    mismatch: float
    worst_multiple: float | None
    far: float
    drift: float | None
    floor: float
    noise: float
    slack: float

    @property
    def _chance(self) -> float:
        return max(1.15 * self.slack * self.mismatch, 1.2 * self.noise)

    @property
    def keeps_time(self) -> bool:
        """Whether the match is as good after many repeats as after one."""
        return self.worst_multiple is not None and self.worst_multiple <= self._chance + 4 * self.floor

    @property
    def is_exact(self) -> bool:
        """Whether noise and interpolation explain all the mismatch, at every multiple."""
        return self.keeps_time and self.mismatch <= 1.6 * self.noise + self.floor

    @property
    def comes_back(self) -> bool:
        """Whether the match drifts away and yet returns, as when two frequencies share no period."""
        if self.keeps_time or self.mismatch < self.floor / 1e3 or self.far > 0.03 + 1.5 * self.noise:
            return False
        return self.far < 0.01 + 1.5 * self.noise if self.drift is None else self.drift > 12 * (self.far + self.floor)

    @property
    def remembers(self) -> bool:
        """Whether the match returns at long lags at all, which chaos would not allow."""
        return self.far < 0.1 and (self.drift is None or self.drift > 8 * self.far)


@dataclass(frozen=True, eq=False)
class Track:
    """Values with NaN where they are unknown. A `smooth` track can be read between samples, has `blur` of noise, and
    was rounded to steps of `grain`. `turn` is the mean number of samples between maxima.
    """

    values: Floats
    smooth: bool
    blur: float = 0.0
    grain: float = 0.0
    turn: float = 2.0

    def last(self, count: int) -> Track:
        """The end of the track."""
        return replace(self, values=self.values[-count:])

    def differences(self, lag: float) -> Floats:
        """x(t + lag) - x(t), for each t at which both can be read."""
        whole = round(lag)
        if not self.smooth:
            return self.values[whole:] - self.values[:-whole]
        shifted = np.correlate(self.values[whole + _NODES[0] :], _weights(lag - whole))
        return shifted - self.values[: len(shifted)]


def exact_period(values: Floats) -> int | None:
    """The shortest period, of up to 64 samples, with which the values repeat exactly at least three times."""
    tolerance = 1e-9 * np.nanmax(values) - 1e-9 * np.nanmin(values)
    opening = values[:1000]
    for period in range(1, min(len(values) // 3, 64) + 1):
        if not (np.abs(opening[period:] - opening[:-period]) > tolerance).any():
            changes = np.abs(values[period:] - values[:-period])
            if np.isfinite(changes).sum() >= max(2 * period, _FEWEST_PAIRS) and np.nanmax(changes) <= tolerance:
                return period
    return None


def find_repeat(track: Track) -> Repeat | None:
    """The repeat of a track, among lags up to half its length. None if it never comes near to one."""
    observed = int(np.isfinite(track.values).sum())
    variance = float(np.nanvar(track.values)) if observed >= 12 else 0.0
    if variance == 0:
        return None
    scaled = (track.values - np.nanmean(track.values)) / np.sqrt(2 * variance)
    dips = _Dips(scaled, track.smooth)
    if len(dips.lags) == 0 or dips.depths.min() > 0.5:
        return None
    floor = _FINEST**2 + track.grain**2 / 12 / variance + (_interpolation_error(scaled) if track.smooth else 0.0)
    noise = track.blur**2 / variance
    # Few samples make a mismatch uncertain, and the least of many is low by chance.
    slack = 1.3 + 8 / observed**0.5
    least = dips.least()
    lag, mismatch = dips.first_within(max(slack * least, noise) + floor)
    rough, rough_mismatch = dips.first_within(max(min(_ROUGH_MATCH * least, 0.1), 3 * least, noise) + floor)
    drift = dips.worst_multiple(rough)
    # On a torus the miss adds up from one multiple to the next. Between chaotic bands it does not.
    if drift is not None and drift < 3.5 * rough_mismatch:
        drift = 0.0
    far = dips.least(beyond=len(scaled) // 4)
    return Repeat(lag, mismatch, dips.worst_multiple(lag), far, drift, floor, noise, slack)


class _Dips:
    """The lags at which the mismatch dips. Those too deep to read off whole lags are measured afresh when needed."""

    def __init__(self, scaled: Floats, smooth: bool) -> None:
        coarse, pairs = mismatches(scaled)
        coarse[pairs <= max(0.1 * pairs[0] ** 2 / len(scaled), 5.5)] = np.nan
        self._unknown = np.convolve(np.isnan(coarse), np.ones(5 if smooth else 1), "same") > 0
        coarse = np.nan_to_num(coarse, nan=1.0)
        if smooth:
            whole = peaks(-coarse, 0.2)
            whole = whole[whole >= 3]
            before, at, after = coarse[whole - 1], coarse[whole], coarse[whole + 1]
            shifts = (before - after) / (2 * np.maximum(before - 2 * at + after, 1e-300))
            self.lags, self.depths = whole + shifts, at - shifts * (before - after) / 4
        else:
            whole = np.arange(max(int(np.argmax(coarse > 0.5)) + 1, 2), len(coarse))
            self.lags, self.depths = whole.astype(float), coarse[whole]
        self._scaled, self._whole = scaled, whole
        self._doubt = 0.1 * coarse[1] ** 1.5 + 1e-4 if smooth else 0.0
        self._unsure = self.depths < 20 * self._doubt

    def least(self, beyond: int = 0) -> float:
        """The least mismatch at lags from `beyond` on."""
        among = np.flatnonzero(self.lags >= beyond)
        deepest = among[np.argsort(self.depths[among], kind="stable")[:_BEST_LAGS]]
        return min((self._measure(index) for index in deepest), default=1.0)

    def first_within(self, limit: float) -> tuple[float, float]:
        """The shortest lag whose mismatch is within a limit that `least` meets, and that mismatch."""
        hopeful = np.flatnonzero(self._unsure & (self.depths <= limit + self._doubt))
        for index in hopeful[:_EARLIEST_LAGS]:
            if self._measure(index) <= limit:
                break
        first = np.argmax(~self._unsure & (self.depths <= limit))
        return float(self.lags[first]), float(self.depths[first])

    def worst_multiple(self, lag: float) -> float | None:
        """The largest mismatch at a spread of this lag's multiples, or None if none fits."""
        most = int((self.lags[-1] + 0.5) / lag)
        multiples = np.unique(np.rint(np.geomspace(2, most, 8))) * lag if most >= 2 else np.empty(0)
        multiples = multiples[~self._unknown[multiples.astype(int)]]
        return max((self._measure(int(np.argmin(np.abs(self.lags - each)))) for each in multiples), default=None)

    def _measure(self, index: int) -> float:
        if self._unsure[index]:
            self.lags[index], self.depths[index] = _refine(self._scaled, self._whole[index])
            self._unsure[index] = False
        return float(self.depths[index])


def _refine(scaled: Floats, whole: int) -> tuple[float, float]:
    """The lag within a sample of `whole` that matches best, and its mismatch."""
    count = len(scaled) - whole - _NODES[-1]
    times = np.arange(count) if count <= len(_COMPARED) else (_COMPARED * count).astype(int)
    offsets = lagged(scaled, -whole - _NODES, times).T - scaled[times]
    offsets = offsets[:, ~np.isnan(offsets.sum(axis=0))]
    if offsets.shape[1] < 6:
        return whole, 1.0
    products = offsets @ offsets.T / offsets.shape[1]
    curve = ((_SHIFT_WEIGHTS @ products) * _SHIFT_WEIGHTS).sum(axis=1)
    best = int(np.clip(np.argmin(curve), 1, len(curve) - 2))
    before, at, after = curve[best - 1 : best + 2]
    nudge = np.clip((before - after) / (2 * max(before - 2 * at + after, 1e-300)), -1, 1)
    shift = float(_SHIFTS[best] + nudge * (_SHIFTS[1] - _SHIFTS[0]))
    weights = _weights(shift)
    return whole + shift, max(float(weights @ products @ weights), 0.0)


def _weights(shift: float) -> Floats:
    return shift ** np.arange(len(_NODES)) @ _NODES_TO_POWERS


def _interpolation_error(scaled: Floats) -> float:
    """A bound on the mean square error of reading between samples, which holds even at a step."""
    sixth = np.diff(scaled, 6)
    return float(np.nanmean((0.03 * sixth) ** 2)) if np.isfinite(sixth).any() else 0.0
