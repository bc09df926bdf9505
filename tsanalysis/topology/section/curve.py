"""The continuous curve behind the samples: noise smoothed away, short gaps bridged, values read between samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core import support
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.support import bridged
from tsanalysis.kernels.turns import peaks
from tsanalysis.signal.smoothing import whittaker

FEWEST_SAMPLES = 16
# A loop of fewer samples cannot be followed between them.
SHORTEST_LOOP = 4.5
PENALTIES = 10.0 ** np.arange(-3, 13)
_TUNING_SAMPLES = 30_000
_HELD_OUT_EVERY = 7
_LONGEST_BRIDGE = 40
_NODES = np.arange(-2, 4)
_NODES_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))


@dataclass(frozen=True, eq=False)
class Curve:
    """`values` has no NaN; `blind` marks where a gap was too long for it to be trusted.

    `noise` is the standard deviation of the samples about the curve, `blur` that of the noise left in the curve, and
    `swing` the least rise and fall that is not noise. `roughness` is the error of guessing a sample from those around
    it, as a share of the series' standard deviation: near 0 for a flow, near 1 for a map or white noise. `turn` is the
    mean number of samples between maxima.
    """

    values: Floats
    blind: NDArray[np.bool_]
    noise: float
    blur: float
    swing: float
    roughness: float
    turn: float
    logarithmic: bool

    def at(self, positions: Floats) -> Floats:
        """The curve at fractional sample numbers."""
        base, powers = self._quintics(positions.astype(np.int64))
        return self._restored(_horner(powers, positions - base))

    def extrema(self, sign: int, swing: float | None = None) -> tuple[Floats, Floats]:
        """Positions and values of the maxima (`sign` 1) or minima (-1), each on the quintic through six samples."""
        found = peaks(sign * self.values, self.swing if swing is None else swing)
        found = found[~self.blind[found] & (found >= 2) & (found < len(self.values) - 3)]
        base, powers = self._quintics(found)
        slope = powers[:, 1:] * np.arange(1, 6)
        bend = slope[:, 1:] * np.arange(1, 5)
        shift = np.zeros(len(found))
        for _ in range(4):
            curvature = _horner(bend, shift)
            shift = np.clip(shift - _horner(slope, shift) / np.where(sign * curvature < 0, curvature, np.inf), -1, 1)
        return base + shift, self._restored(_horner(powers, shift))

    def joined(self, positions: Floats) -> NDArray[np.bool_]:
        """Whether the curve is known all the way from each position to the next."""
        return np.diff(np.searchsorted(np.flatnonzero(self.blind), positions)) == 0

    def _quintics(self, samples: Ints) -> tuple[Ints, Floats]:
        base = np.clip(samples, 2, len(self.values) - 4)
        window = self.values[base[:, None] + _NODES]
        return base, (np.log(window) if self.logarithmic else window) @ _NODES_TO_POWERS.T

    def _restored(self, values: Floats) -> Floats:
        return np.exp(values) if self.logarithmic else values


def trace_curve(values: Floats) -> Curve:
    """Smooth a varying series of at least FEWEST_SAMPLES observed values as much as held-out samples ask for."""
    missing = np.isnan(values)
    centre, spread = float(np.nanmean(values)), support.spread(values)
    scaled = (values - centre) / spread
    penalty, errors = _tune(scaled)
    smooth = whittaker(_pinned(scaled), penalty) * spread + centre
    noise = 1.4826 * float(np.median(np.abs(errors))) * spread
    if penalty == PENALTIES[0]:
        # What is left is the error of interpolation, so the samples stand as they are.
        smooth, blur, swing = np.where(missing, smooth, values), 0.0, noise
    else:
        # The smoother passes the share of white noise that lies below its cut-off, penalty^(-1/6) radians a sample.
        blur = float(np.sqrt(np.mean(errors**2))) * spread * min(1.0, 0.53 * penalty ** (-1 / 12))
        swing = min(6 * blur, 0.6 * spread)
    # A curve through deep troughs must not make an abundance negative.
    lowest = float(np.nanmin(values))
    undershoots = lowest > 0 >= smooth.min()
    if undershoots:
        smooth = np.exp(whittaker(_pinned(np.log(values / centre)), penalty)) * centre
    elif lowest == 0:
        smooth = np.maximum(smooth, 0)
    swing = max(swing, 1e-7 * spread, min(1.5 * grid_step(values), 0.5 * spread))
    crossable = _gap_lengths(missing) <= _LONGEST_BRIDGE
    turn = int(crossable.sum()) / max(int(crossable[peaks(smooth, swing)].sum()), 1)
    logarithmic = bool(smooth.min() > 0 and (undershoots or (smooth.min() < 1e-3 * smooth.max() and not blur)))
    blind = _long_gaps(missing, min(turn / 6, max(3.0, turn / 12, 2 * penalty ** (1 / 6))))
    return Curve(smooth, blind, noise, blur, swing, float(np.sqrt(np.mean(errors**2))), turn, logarithmic)


def grid_step(values: Floats) -> float:
    """The step to which values were rounded, or 0 if they lie on no grid."""
    levels = np.unique(values[~np.isnan(values)][:_TUNING_SAMPLES])
    if len(levels) < 3:
        return 0.0
    gaps = np.diff(levels)
    multiples = gaps / gaps.min() if gaps.min() > 1e-9 * gaps.max() else np.full(1, 0.5)
    return float(gaps.min()) if np.abs(multiples - np.round(multiples)).max() < 1e-3 else 0.0


def _tune(scaled: Floats) -> tuple[float, Floats]:
    """The penalty that best predicts held-out samples, and its errors on them."""
    observed = np.flatnonzero(~np.isnan(scaled))[-_TUNING_SAMPLES:]
    part = scaled[observed[0] : observed[-1] + 1]
    inner = observed[2:-2] - observed[0]
    # An irregular pick, so that no cycle is always held out at one phase.
    fold = ((np.arange(len(inner)) * 0.381966) % 1 * _HELD_OUT_EVERY).astype(int)
    # One pick from a short series is too few to judge by.
    picks = [inner[fold == each] for each in range(min(_HELD_OUT_EVERY, 1 + 2000 // len(inner)))]
    trainings = [_pinned(np.where(np.isin(np.arange(len(part)), held), np.nan, part)) for held in picks]
    errors, squares = [], []
    for penalty in PENALTIES:
        guesses = [whittaker(training, penalty)[held] for training, held in zip(trainings, picks, strict=True)]
        errors.append(np.concatenate(guesses) - part[np.concatenate(picks)])
        squares.append(np.mean(errors[-1] ** 2))
        if squares[-1] > 3 * min(squares):
            break
    best = int(np.argmin(squares))
    return float(PENALTIES[best]), errors[best]


def _pinned(scaled: Floats) -> Floats:
    """Long gaps drawn as straight lines, where a free polynomial would swing wide and ruin the conditioning."""
    missing = np.isnan(scaled)
    if not missing.any():
        return scaled
    return np.where(_gap_lengths(missing) > _LONGEST_BRIDGE, bridged(scaled), scaled)


def _gap_lengths(missing: NDArray[np.bool_]) -> Ints:
    """For each sample, the length of the gap that it lies in."""
    gap = np.cumsum(~missing)
    return np.bincount(gap, weights=missing).astype(np.int64)[gap] * missing


def _long_gaps(missing: NDArray[np.bool_], longest: float) -> NDArray[np.bool_]:
    """Gaps too long to bridge, with the samples at their edges, and any gap at an end of the series."""
    if not missing.any():
        return missing
    blind = _gap_lengths(missing) > min(longest, _LONGEST_BRIDGE)
    blind |= np.logical_and.accumulate(missing) | np.logical_and.accumulate(missing[::-1])[::-1]
    return np.convolve(blind, np.ones(5), "same") > 0


def _horner(powers: Floats, at: Floats) -> Floats:
    total = np.zeros(len(at))
    for column in powers.T[::-1]:
        total = total * at + column
    return total
