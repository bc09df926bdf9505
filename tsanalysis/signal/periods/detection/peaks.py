"""The peak of a spectrum that red noise explains worst, at any length of record."""

from dataclasses import replace

import numpy as np
from scipy.fft import next_fast_len, rfft
from scipy.special import fdtrc

from tsanalysis.core.series import Floats
from tsanalysis.signal.periods.detection.cosines import from_cosines
from tsanalysis.signal.periods.detection.red_noise import ORDERS, REACH, Peak, slow_peak

# In a long record, the part of the false alarms that is allowed to the slowest cycles.
_SLOW_PART = 0.5
_LEAST_FLANK, _TAPERED, _BLOCKS = 80, 0.05, 24
_BEST_WINDOWS = 30


class Periodogram:
    """The power of a record at steps of about one order of its cosines, on the scale of their squared weights."""

    def __init__(self, weights: Floats) -> None:
        self.states, length = from_cosines(weights), len(weights)
        edge = np.minimum(np.arange(length) + 0.5, np.arange(length, 0, -1) - 0.5) / (_TAPERED * length)
        taper, padded = np.sin(np.pi / 2 * np.minimum(edge, 1)) ** 2, 2 * next_fast_len(length, real=True)
        self.power = np.abs(rfft(self.states * taper, padded)) ** 2 / (taper @ taper)
        self.spacing = 2 * length / padded
        # Summed from the quiet end, so that rounding does not drown it.
        self._beyond = np.append(np.cumsum(self.power[::-1])[::-1], 0)

    def mean(self, starts: np.ndarray, stops: np.ndarray) -> Floats:
        """The mean power between these places."""
        return (self._beyond[starts] - self._beyond[stops]) / (stops - starts)

    def power_at(self, order: float) -> float:
        """The power at exactly this order."""
        length = len(self.states)
        return float(abs(np.exp(1j * np.pi * order / length * np.arange(length)) @ self.states) ** 2 / length)

    def around(self, centre: float, reach: float) -> slice:
        """The places within reach of an order."""
        first = min(max(round((centre - reach) / self.spacing), 1), len(self.power) - 1)
        return slice(first, max(round((centre + reach) / self.spacing), first) + 1)

    def bulk(self, peak: Peak) -> float:
        """How large a peak is: between its height and its area, so that a window of its own width scores best."""
        return float(self.power[self.around(peak.centre, peak.width)].mean() * np.sqrt(peak.width))


def best_peak(
    weights: Floats, spectrum: Periodogram, seen: np.ndarray, rng: np.random.Generator | None, level: float
) -> Peak:
    """The largest of the peaks that are significant at this level, or else the nearest to being so."""
    slow = slow_peak(weights, seen, rng)
    if len(weights) <= ORDERS:
        return slow
    part = max(_SLOW_PART, (ORDERS / len(weights)) ** 0.5)
    peaks = [replace(slow, p_value=slow.p_value / part)]
    peaks += _above_flanks(spectrum, seen, 1 - part, level)
    least = min(peak.p_value for peak in peaks)
    best = max((peak for peak in peaks if peak.p_value <= max(level, least)), key=spectrum.bulk)
    return replace(best, p_value=min(least, 1.0))


def evenness(states: Floats, seen: np.ndarray) -> float:
    """The share of the record that tells about its spectrum: less than 1 with gaps, or with bursts between lulls."""
    starts = np.linspace(0, len(states) - 1, min(_BLOCKS, max(len(states) // 20, 1)), endpoint=False).astype(int)
    sizes = np.add.reduceat(np.diff(states) ** 2, starts) + 1e-100
    return float(min(seen.mean(), sizes.mean() ** 2 / (sizes**2).mean()))


def _above_flanks(spectrum: Periodogram, seen: np.ndarray, part: float, level: float) -> list[Peak]:
    """For each width, the highest window that rises above the slower frequencies beside it, or the nearest to doing so.

    If the spectrum only falls, whatever its shape, their ratio is no larger than Fisher's F. Each p-value is multiplied
    by the number of windows like it, and divided by their `part` of the false alarms (Bonferroni).
    """
    count, first = len(spectrum.power), int(0.9 * REACH / spectrum.spacing)
    freedom = evenness(spectrum.states, seen) * spectrum.spacing
    widths = [1, *(2**power for power in range(2, int(np.log2(count / 2)) + 1))]
    floor, peaks = 1e-14 * spectrum.power.mean() + 1e-300, []
    for width in widths:
        starts = np.arange(count - width, max(first - width // 2, width // 2, _LEAST_FLANK // 2), -max(width // 4, 1))
        stops = starts - np.minimum(width + 4, starts // 4)
        flanks = np.minimum(max(2 * width, _LEAST_FLANK), starts // 2)
        heights = spectrum.mean(starts, starts + width)
        ratios = heights / (spectrum.mean(stops - flanks, stops) + floor)
        # The highest windows are tried as well as the clearest, which may be mere overtones.
        best = np.union1d(_largest(ratios), _largest(heights * (ratios > min(ratios.max(initial=0) / 2, 12))))
        chances = fdtrc(max(2.0, 1 + freedom * width), freedom * flanks[best], ratios[best])
        chances *= (1 + 1.5 * (count - first) / width) * (2 if width == 1 else 2 * (len(widths) - 1)) / part
        if len(best):
            pick = int(np.argmax(heights[best] * (chances <= max(level, chances.min()))))
            centre = (starts[best[pick]] + (width - 1) / 2) * spectrum.spacing
            peaks.append(Peak(float(centre), max(width * spectrum.spacing / 2, 1), float(chances.min())))
    return peaks


def _largest(values: Floats) -> np.ndarray:
    return np.argpartition(values, -_BEST_WINDOWS)[-_BEST_WINDOWS:] if len(values) > _BEST_WINDOWS else values.argsort()
