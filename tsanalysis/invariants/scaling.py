"""The range of radii and dimensions in which correlation sums follow one power law."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.intervals import Z, jackknife_error
from tsanalysis.core.series import Floats, Ints

_PER_OCTAVE = 4
_SHORTEST, _LONGEST = 2 * _PER_OCTAVE, 5 * _PER_OCTAVE
_TOGETHER = 3
_LEAST_PAIRS = 300
# Beyond this share of all pairs, the attractor's edges bend the curve.
_LARGEST_SHARE = 0.2
# Radii this close to the data's resolution see its steps.
_LEAST_RESOLUTIONS = 3
_ROUGHEST = 0.07
# Even a level slope at finite radii is a few per cent off its limit.
_LEAST_BIAS = 0.03


@dataclass(frozen=True)
class Region:
    """The slope between the radii numbered `first` and `last`, in these dimensions, with its 90 % interval.

    That of the attractor's dimension reaches down to `low_without_noise`.
    """

    slope: float
    low: float
    high: float
    low_without_noise: float
    first: int
    last: int
    dimensions: tuple[int, ...]


def scaling_region(counts: Ints, radii: Floats, resolution: float, dimensions: Sequence[int]) -> Region:
    """The flattest long stretch of local slopes shared by three successive ones of these dimensions.

    `counts` come from `count_pairs`. The interval joins a jackknife over its blocks to the scatter of local slopes,
    because the pairs are far from independent and a regression's own interval would be much too narrow.
    """
    counts = counts[:, :, np.array(dimensions) - 1]
    pairs = counts.sum(axis=(0, 1))
    usable = (pairs >= _LEAST_PAIRS) & (pairs <= _LARGEST_SHARE * pairs[:, -1:])
    usable &= radii >= _LEAST_RESOLUTIONS * resolution
    log_pairs, log_radii = np.log(np.where(usable, pairs, np.nan)), np.log(radii)
    slopes = (log_pairs[:, _PER_OCTAVE:] - log_pairs[:, :-_PER_OCTAVE]) / np.log(2)
    trials = _trials(slopes)
    if not trials:
        raise Refusal(
            "too few close pairs lie above the data's resolution to show a slope over a fourfold range of radii"
        )
    smooth = [each for each in trials if each.roughness < _ROUGHEST and each.slope < dimensions[each.lowest] - 1 + 0.6]
    if not smooth:
        raise Refusal(
            "the slope keeps changing with the radius or growing with the embedding dimension, as it does for noise"
        )
    best = min(smooth, key=lambda trial: trial.score)
    # A long cycle fills a sheet when seen from afar, and shows itself as a line only close up.
    lines = [trial for trial in smooth if trial.last <= best.first + _PER_OCTAVE and abs(trial.slope - 1) < 0.06]
    best = min(lines, key=lambda trial: trial.score, default=best) if best.slope > 1.2 else best
    rows, columns = slice(best.lowest, best.lowest + _TOGETHER), slice(best.first, best.last + 1)

    def slope_of(some_pairs: Ints) -> float:
        heights = np.log(np.maximum(some_pairs[rows, columns], 1)).mean(axis=0)
        return float(np.polyfit(log_radii[columns], heights, 1)[0])

    slope, blocks = slope_of(pairs), len(counts)
    without = [slope_of(pairs - counts[b].sum(axis=0) - counts[:, b].sum(axis=0) + counts[b, b]) for b in range(blocks)]
    half_width = Z * np.hypot(jackknife_error(without), np.hypot(best.roughness, _LEAST_BIAS) * slope)
    # The dimension is a limit at small radii, so a different plateau further down must lie within the interval.
    finer = [trial.slope for trial in smooth if trial.first <= best.first and trial.last <= best.last]
    finer = [slope] if abs(slope - 1) < 0.06 else finer
    # Noise adds to the slope for each coordinate beyond the attractor's own, so that growth is traced back.
    embedded = np.array(dimensions[rows])
    growth = np.polyfit(embedded, np.polyfit(log_radii[columns], log_pairs[rows, columns].T, 1)[0], 1)[0]
    inflation = max(growth, 0) * max(embedded.mean() - slope, 0)
    low, high = max(min(slope - half_width, *finer), 0), max(slope + half_width, *finer)
    lowest = max(min(low, slope - inflation - half_width), 0)
    return Region(slope, float(low), float(high), float(lowest), best.first, best.last, tuple(dimensions[rows]))


@dataclass(frozen=True)
class _Trial:
    lowest: int
    first: int
    last: int
    slope: float
    roughness: float

    @property
    def score(self) -> float:
        return (self.roughness + 0.01) / (self.last - self.first)


def _trials(slopes: Floats) -> list[_Trial]:
    """Every stretch whose slopes, each over an octave, are all known. Each row is a dimension."""
    trials = []
    for lowest in range(len(slopes) - _TOGETHER + 1):
        for first in range(slopes.shape[1]):
            for last in range(first + _SHORTEST, min(first + _LONGEST + 1, slopes.shape[1] + _PER_OCTAVE), 2):
                block = slopes[lowest : lowest + _TOGETHER, first : last - _PER_OCTAVE + 1]
                slope = float(block.mean())
                if not slope > 0.1:
                    break
                trials.append(_Trial(lowest, first, last, slope, float(block.std() / slope)))
    return trials
