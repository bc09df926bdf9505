"""How a series resembles its own past, or that of another, at each lag."""

import numpy as np

from tsanalysis.core.errors import check_whole
from tsanalysis.core.intervals import Z
from tsanalysis.core.record import Record, as_record, once
from tsanalysis.core.result import Result, empty, estimator
from tsanalysis.core.series import Floats, Ints, SeriesLike
from tsanalysis.core.support import require, shortfall
from tsanalysis.core.transform import standardise

_LEAST_VALUES = 16
_MOST_POINTS = 2000


class Autocorrelation(Result, kind="autocorrelation"):
    """The correlation by lag in samples. `decay` is the first lag below 1/e; `band` holds 90 % of white noise."""

    COLUMNS = ("lags", "correlation")

    lags: Ints = empty(dtype=np.int64)
    correlation: Floats = empty()
    decay: int | None = None
    first_zero: int | None = None
    band: float | None = None


@estimator(Autocorrelation)
def autocorrelation(series: SeriesLike, *, step: float | None = None, max_lag: int | None = None) -> Autocorrelation:
    """The correlation of x[t] with x[t + lag], over the pairs that are both observed."""
    check_whole("max_lag", max_lag)
    record = as_record(series, step)
    require(series := record.series, _LEAST_VALUES)
    curve = correlations(record)
    searched = curve[: len(series) // 3 + 1]
    decay, first_zero = first_below(searched, np.exp(-1)), first_below(searched, 0)
    longest = min(max_lag or min(max(40, 12 * (decay or len(series))), len(series) // 3), len(series) - 1)
    lags = np.arange(0, longest + 1, -(-longest // _MOST_POINTS))
    return Autocorrelation(
        lags=lags,
        correlation=curve[lags],
        decay=decay,
        first_zero=first_zero,
        band=float(Z / np.sqrt(series.observed)),
        unit=series.unit,
        settings={"max_lag": longest},
    )


@once
def correlations(record: Record) -> Floats:
    """The autocorrelation at every lag, NaN where no pair is observed.

    This equals statsmodels' `acf` when there are no gaps, without the second or two that its import takes.
    """
    states = standardise(record.series.values)
    products, pairs = _lagged_products(states, states, len(states) - 1)
    taper = 1 - np.arange(len(states)) / len(states)
    return np.clip(taper * products / np.where(pairs > 0, pairs, np.nan), -1, 1)


def cross_correlations(first: Floats, second: Floats, lags: int) -> Floats:
    """The correlation of `first[t]` with `second[t - lag]` for lags from 0, untapered, and 0 where no pair is seen."""
    states = standardise(first)
    products, pairs = _lagged_products(states, states if second is first else standardise(second), lags)
    return np.where(pairs > 0, products / np.maximum(pairs, 1), 0.0)


def mismatches(values: Floats) -> tuple[Floats, Floats]:
    """The mean square of x(t + k) - x(t) for each k up to half the length, and the number of pairs behind it."""
    known, lags = np.isfinite(values), len(values) // 2
    products, pairs = _lagged_products(values, values, lags)
    squares = np.where(known, values, 0) ** 2
    if known.all():
        sums = (np.cumsum(squares) + np.cumsum(squares[::-1]))[::-1][: lags + 1]
    else:
        sums = _lagged_sums(squares, known, lags) + _lagged_sums(known, squares, lags)
    return np.maximum(sums - 2 * products, 0) / np.maximum(pairs, 1), pairs


def decay_time(record: Record, longest: int) -> int | None:
    """The first lag, up to `longest`, at which the autocorrelation is below 1/e."""
    return first_below(correlations(record)[: longest + 1], np.exp(-1))


def memory_of(record: Record) -> int:
    """The lag at which the autocorrelation falls to 1/e of that at lag 1; 1 if that is weak.

    Observation noise lowers every lag but lag 0, so unlike `decay_time` this does not shrink with it.
    """
    if shortfall(record.series, 3):
        return 1
    curve = correlations(record)[1:]
    return 1 + (first_below(curve, curve[0] * np.exp(-1)) or len(curve)) if curve[0] > 0.3 else 1


def first_below(curve: Floats, level: float) -> int | None:
    """The first position at which the curve is below the level."""
    below = np.flatnonzero(curve < level)
    return int(below[0]) if len(below) else None


def _lagged_products(first: Floats, second: Floats, lags: int) -> tuple[Floats, Floats]:
    """`_lagged_sums` over the pairs without a gap, and the number of those."""
    seen, also_seen = np.isfinite(first), np.isfinite(second)
    if seen.all() and also_seen.all():
        return _lagged_sums(first, second, lags), len(first) - np.arange(lags + 1.0)
    return _lagged_sums(np.nan_to_num(first), np.nan_to_num(second), lags), np.rint(_lagged_sums(seen, also_seen, lags))


def _lagged_sums(first: np.ndarray, second: np.ndarray, lags: int) -> Floats:
    """Σ first[t] second[t - lag] for each lag from 0."""
    size = 1 << int(len(first) + lags).bit_length()
    spectrum = np.fft.rfft(first, size)
    other = spectrum if second is first else np.fft.rfft(second, size)
    return np.fft.irfft(spectrum * other.conj(), size)[: lags + 1]
