"""The power spectrum."""

import numpy as np

from tsanalysis.core.record import as_record
from tsanalysis.core.result import Result, empty, estimator
from tsanalysis.core.series import Floats, SeriesLike
from tsanalysis.core.sums import means_from
from tsanalysis.core.support import require
from tsanalysis.core.transform import standardise
from tsanalysis.signal.periods.cycle import cycle

_LEAST_VALUES = 16
_MOST_POINTS = 2000
_SEGMENTS = 8
_SHORTEST_SEGMENT = 256
# A segment holds this many turns of any cycle, so that its peak is clear of the slowest frequencies.
_TURNS_IN_SEGMENT = 10


class PowerSpectrum(Result, kind="power_spectrum"):
    """The share of the variance per unit of frequency.

    `period`, `low` and `high` are those of `cycle`. Where it finds none, `no_period` says why.
    """

    frequencies: Floats = empty()
    power: Floats = empty()
    period: float | None = None
    low: float | None = None
    high: float | None = None
    no_period: str | None = None


@estimator(PowerSpectrum)
def power_spectrum(series: SeriesLike, *, step: float | None = None, seed: int = 0) -> PowerSpectrum:
    """Welch's (1967) mean of periodograms over half-overlapping Hann windows. Gaps carry no weight."""
    record = as_record(series, step)
    found = cycle(record, seed=seed)
    require(series := record.series, _LEAST_VALUES)
    resolving = round(_TURNS_IN_SEGMENT * (found.period or 0) / series.step)
    segment = min(len(series), max(_SHORTEST_SEGMENT, len(series) // _SEGMENTS, resolving))
    frequencies = np.fft.rfftfreq(segment, series.step)[1:]
    power = _welch(standardise(series.values), segment)[1:] * series.step
    shown_frequencies, shown_power = _condense(frequencies, power)
    return PowerSpectrum(
        frequencies=shown_frequencies,
        power=shown_power,
        period=found.period,
        low=found.low,
        high=found.high,
        no_period=found.reason,
        unit=series.unit,
        settings={"segment": segment},
    )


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


def _condense(frequencies: Floats, power: Floats) -> tuple[Floats, Floats]:
    """Means over bands that widen with frequency, so that a long series does not give a huge curve."""
    if len(power) <= _MOST_POINTS:
        return frequencies, power
    edges = np.unique(np.geomspace(1, len(power) + 1, _MOST_POINTS).round().astype(int)) - 1
    return means_from(frequencies, edges[:-1]), means_from(power, edges[:-1])
