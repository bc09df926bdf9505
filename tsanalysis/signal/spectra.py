"""The power spectrum and the autocorrelation."""

from dataclasses import dataclass, field

import numpy as np

from tsanalysis.core.errors import check_whole
from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats, Ints, SeriesLike, as_series
from tsanalysis.core.support import shortfall, standardise

_LEAST_VALUES = 16
_MOST_POINTS = 2000
_SEGMENTS = 8
_SHORTEST_SEGMENT = 256


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PowerSpectrum(Result):
    """The share of the variance per unit of frequency, and the period of the highest peak if one stands out."""

    VIEW = "power_spectrum"

    frequencies: Floats = field(default_factory=lambda: np.empty(0))
    power: Floats = field(default_factory=lambda: np.empty(0))
    period: float | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Autocorrelation(Result):
    """The correlation by lag in samples. `decay` is the first lag below 1/e; `band` holds 90 % of white noise."""

    VIEW = "autocorrelation"

    lags: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    correlation: Floats = field(default_factory=lambda: np.empty(0))
    decay: int | None = None
    first_zero: int | None = None
    band: float | None = None


def power_spectrum(series: SeriesLike, *, step: float | None = None) -> PowerSpectrum:
    """Welch's (1967) mean of periodograms over half-overlapping Hann windows. Gaps carry no weight."""
    series = as_series(series, step)
    if reason := shortfall(series, _LEAST_VALUES):
        return PowerSpectrum(unit=series.unit, reason=reason)
    segment = min(len(series), max(_SHORTEST_SEGMENT, len(series) // _SEGMENTS))
    frequencies = np.fft.rfftfreq(segment, series.step)[1:]
    power = _welch(standardise(series.values), segment)[1:] * series.step
    peak = _standing_peak(power)
    shown_frequencies, shown_power = _condense(frequencies, power)
    return PowerSpectrum(
        frequencies=shown_frequencies,
        power=shown_power,
        period=None if peak is None else float(segment * series.step / (peak + 1)),
        unit=series.unit,
        settings={"segment": segment},
    )


def autocorrelation(series: SeriesLike, *, step: float | None = None, max_lag: int | None = None) -> Autocorrelation:
    """The correlation of x[t] with x[t + lag], over the pairs that are both observed."""
    check_whole("max_lag", max_lag)
    series = as_series(series, step)
    if reason := shortfall(series, _LEAST_VALUES):
        return Autocorrelation(unit=series.unit, reason=reason)
    curve = correlations(series.values)
    searched = curve[: len(series) // 3 + 1]
    decay, first_zero = first_below(searched, np.exp(-1)), first_below(searched, 0)
    longest = min(max_lag or min(max(40, 12 * (decay or len(series))), len(series) // 3), len(series) - 1)
    lags = np.arange(0, longest + 1, -(-longest // _MOST_POINTS))
    return Autocorrelation(
        lags=lags,
        correlation=curve[lags],
        decay=decay,
        first_zero=first_zero,
        band=float(1.645 / np.sqrt(series.observed)),
        unit=series.unit,
        settings={"max_lag": longest},
    )


def correlations(values: Floats) -> Floats:
    """The autocorrelation at every lag, NaN where no pair is observed.

    This equals statsmodels' `acf` when there are no gaps, without the second or two that its import takes.
    """
    observed = np.isfinite(values)
    products = _lagged_sums(np.where(observed, standardise(values), 0))
    if observed.all():
        return products / len(values)
    pairs = np.rint(_lagged_sums(observed.astype(float)))
    taper = 1 - np.arange(len(values)) / len(values)
    return np.clip(taper * products / np.where(pairs > 0, pairs, np.nan), -1, 1)


def decay_time(values: Floats, longest: int) -> int | None:
    """The first lag, up to `longest`, at which the autocorrelation is below 1/e."""
    return first_below(correlations(values)[: longest + 1], np.exp(-1))


def first_below(curve: Floats, level: float) -> int | None:
    """The first position at which the curve is below the level."""
    below = np.flatnonzero(curve < level)
    return int(below[0]) if len(below) else None


def _lagged_sums(values: Floats) -> Floats:
    size = 1 << (2 * len(values) - 1).bit_length()
    return np.fft.irfft(np.abs(np.fft.rfft(values, size)) ** 2, size)[: len(values)]


def _welch(values: Floats, segment: int) -> Floats:
    count = 1 + int(np.ceil(2 * (len(values) - segment) / segment))
    window = np.hanning(segment + 2)[1:-1]
    power, weight = np.zeros(segment // 2 + 1), 0.0
    for start in np.linspace(0, len(values) - segment, count).astype(int):
        piece = values[start : start + segment]
        taper = window * np.isfinite(piece)
        power += np.abs(np.fft.rfft(np.nan_to_num(piece) * taper)) ** 2
        weight += float(taper @ taper)
    return 2 * power / weight


def _standing_peak(power: Floats) -> float | None:
    """The position of the highest peak, between bins, if it stands well above the slower frequencies."""
    top = int(np.argmax(power))
    if top < 2 or power[top] < 10 * np.median(power) or power[top] < 4 * np.median(power[: top // 2 + 1]):
        return None
    near = np.arange(top - 1, min(top + 2, len(power)))
    return float(np.average(near, weights=power[near]))


def _condense(frequencies: Floats, power: Floats) -> tuple[Floats, Floats]:
    """Means over bands that widen with frequency, so that a long series does not give a huge curve."""
    if len(power) <= _MOST_POINTS:
        return frequencies, power
    edges = np.unique(np.geomspace(1, len(power) + 1, _MOST_POINTS).round().astype(int)) - 1
    widths = np.diff(edges)
    return np.add.reduceat(frequencies, edges[:-1]) / widths, np.add.reduceat(power, edges[:-1]) / widths
