"""Average mutual information, and the delay chosen from it."""

import numpy as np

from tsanalysis.core.errors import check_whole
from tsanalysis.core.record import as_record, once
from tsanalysis.core.result import Result, empty, estimator
from tsanalysis.core.series import Floats, Ints, SeriesLike
from tsanalysis.core.support import require
from tsanalysis.core.transform import standardise
from tsanalysis.signal.correlation import decay_time

_LEAST_VALUES = 50
_MOST_BINS = 16
_MOST_PAIRS = 200_000
_MOST_LAGS = 200


class MutualInformation(Result, kind="mutual_information"):
    """The information in bits that x[t] gives on x[t + lag], and the delay in samples."""

    COLUMNS = ("lags", "bits")

    delay: int | None = None
    lags: Ints = empty(dtype=np.int64)
    bits: Floats = empty()


@once
@estimator(MutualInformation)
def mutual_information(
    series: SeriesLike, *, step: float | None = None, max_lag: int | None = None, bins: int | None = None
) -> MutualInformation:
    """I(T) = sum of p(a, b) log2(p(a, b) / (p(a) p(b))) over equal bins of x[t] and x[t + T].

    The delay is the first minimum (Fraser and Swinney 1986). Maps and noise have none that means anything, and get the
    lag at which the autocorrelation falls below 1/e.
    """
    check_whole("max_lag", max_lag, least=2)
    check_whole("bins", bins, least=2, most=1024)
    record = as_record(series, step)
    require(series := record.series, _LEAST_VALUES)
    bins = bins or int(np.clip(np.sqrt(series.observed / 5), 4, _MOST_BINS))
    decay = decay_time(record, len(series) // 10)
    longest = min(max_lag or max(20, 4 * (decay or len(series))), len(series) // 4)
    lags = _lags_up_to(longest)
    bits = _information(_bin_numbers(series.values, bins), bins, lags)
    chance = (bins - 1) ** 2 / (2 * np.log(2) * min(series.observed, _MOST_PAIRS))
    delay, note = _choose(lags, bits, chance, decay)
    return MutualInformation(
        delay=delay,
        lags=lags,
        bits=bits,
        unit=series.unit,
        reason=None if delay else note,
        notes=(note,) if delay and note else (),
        settings={"bins": bins, "max_lag": longest},
    )


def _choose(lags: Ints, bits: Floats, chance: float, decay: int | None) -> tuple[int | None, str]:
    if decay == 1:
        return 1, "Successive values are already nearly uncorrelated, as in a map, so the delay is one sample."
    minimum = _first_minimum(lags, bits, chance)
    # A late minimum is not the first in any useful sense, and a shallow one under a trend comes from the bins.
    if minimum is not None and (
        minimum <= max(1.8 * decay, decay + 2) if decay else bits[lags == minimum][0] < 0.7 * bits[1]
    ):
        return minimum, ""
    if decay is not None:
        return decay, "The curve has no early minimum, so the delay is where the autocorrelation falls below 1/e."
    return None, (
        "the curve has no minimum and the autocorrelation stays high for a tenth of the series, as it does under a "
        "trend. Remove the trend, record for longer, or give the delay"
    )


def _first_minimum(lags: Ints, bits: Floats, chance: float) -> int | None:
    """The first dip from which the curve rises by more than chance, or for long, before it falls any lower."""
    lowest = 1
    for position in range(2, len(lags)):
        if not bits[position] >= bits[lowest]:
            lowest = position if np.isfinite(bits[position]) else lowest
        elif lags[position] >= (1.25 if bits[position] - bits[lowest] > chance else 1.6) * lags[lowest]:
            return int(lags[lowest])
    return None


def _lags_up_to(longest: int) -> Ints:
    if longest <= _MOST_LAGS:
        return np.arange(longest + 1)
    return np.unique(np.r_[0, np.geomspace(1, longest, _MOST_LAGS).round().astype(np.int64)])


def _bin_numbers(values: Floats, bins: int) -> Ints:
    """The bin of each value, and `bins` for a gap. A few wild values do not stretch the bins."""
    scaled = standardise(values)
    low, high = np.nanmin(scaled), np.nanmax(scaled)
    usual_low, usual_high = np.nanquantile(scaled, [0.002, 0.998])
    if 0 < usual_high - usual_low < (high - low) / 2:
        low, high = usual_low, usual_high
    # The nudge keeps counts that lie exactly on an edge in the same bin whatever their units.
    numbers = np.clip(np.floor((scaled - low) / (high - low) * bins + 1e-7), 0, bins - 1)
    return np.nan_to_num(numbers, nan=bins).astype(np.int64)


def _information(numbers: Ints, bins: int, lags: Ints) -> Floats:
    stride = -(-len(numbers) // _MOST_PAIRS)
    bits = np.full(len(lags), np.nan)
    for position, lag in enumerate(lags):
        cells = numbers[: len(numbers) - lag : stride] * (bins + 1) + numbers[lag::stride]
        counts = np.bincount(cells, minlength=(bins + 1) ** 2).reshape(bins + 1, bins + 1)[:bins, :bins]
        if counts.any():
            joint = counts / counts.sum()
            bits[position] = _entropy(joint.sum(axis=0)) + _entropy(joint.sum(axis=1)) - _entropy(joint)
    return bits


def _entropy(shares: Floats) -> float:
    present = shares[shares > 0]
    return float(-present @ np.log2(present))
