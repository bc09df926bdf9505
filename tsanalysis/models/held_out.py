"""Predictions for every value of a held-out series, so that models with different lags are judged alike."""

from bisect import bisect_left
from collections.abc import Callable
from datetime import datetime

import numpy as np

from tsanalysis.core.series import Floats, Series

_LONGEST_PAST, _LONGEST_BRIDGE = 2000, 20


def past_of(series: Series, fitted: Series) -> Floats:
    """What lies between the start of the fitted data and the series, with NaN where that is unknown or long ago.

    The times tell, if they differ. Bare values follow the fitted data at once, unless they open as those do.
    """
    if isinstance(series.start, datetime) != isinstance(fitted.start, datetime):
        return np.empty(0)
    if series.start == fitted.start:
        shared = min(len(series), len(fitted))
        same = np.array_equal(series.values[:shared], fitted.values[:shared], equal_nan=True)
        length = 0 if same else len(fitted)
    else:
        # Times that are half a step out would keep no phase, so the nearest will do, and rounding cannot matter.
        beyond = 2 * (len(fitted) + len(series))
        length = bisect_left(range(beyond), 0.0, key=lambda place: _lead(fitted, place, series)) % beyond
    past = np.full(length, np.nan)
    known = slice(max(length - _LONGEST_PAST, 0), min(length, len(fitted)))
    past[known] = fitted.values[known]
    return past


def _lead(fitted: Series, place: int, series: Series) -> float:
    """Negative while the middle of the step after this place lies before the series."""
    times = [*fitted.times_at([place, place + 1]), *series.times_at([0])]
    now, following, start = (datetime.fromisoformat(t).timestamp() if isinstance(t, str) else t for t in times)
    return (now + following) / 2 - start


def bridging(predict: Callable[[Floats], Floats], values: Floats, past: Floats) -> Floats:
    """Predictions of the values after this past. The model's own predictions stand in for short gaps."""
    known = np.concatenate([past, values])
    for _ in range(_LONGEST_BRIDGE):
        predicted = predict(known)
        if not (bridged := np.isnan(known) & np.isfinite(predicted)).any():
            break
        known = np.where(bridged, predicted, known)
    return predicted[len(past) :]


def r_squared(observed: Floats, predicted: Floats, spread: float) -> float:
    """Over the observed values. If they do not vary, as one value does not, `spread` stands in for theirs."""
    seen = np.isfinite(observed)
    if not seen.any():
        return 0.0
    size = np.abs(observed[seen]).max() or spread or 1.0
    variance = np.var(observed[seen] / size) if np.ptp(observed[seen] / size) else (spread / size) ** 2 or 1.0
    errors = np.minimum(np.abs(predicted[seen] / size - observed[seen] / size), 1e100)
    return float(1 - np.mean(errors**2) / variance)
