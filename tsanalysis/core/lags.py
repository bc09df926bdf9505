"""Earlier and later values of a series. Every delay vector and every table of lags is built here."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import as_strided

from tsanalysis.core.series import Floats, Ints

# A negative lag looks ahead.
Lags: TypeAlias = Sequence[int] | Ints

# Up to these sizes, picking each value is quicker than copying rows.
_FEW_LAGS, _FEW_VALUES = 3, 5000


def lagged(values: Floats, lags: Lags, times: Ints | None = None, columns: Lags | None = None) -> Floats:
    """values[t - lag] at each time (by default all), with the lags along a new last axis. NaN outside the series.

    With `columns`, `values` has a row for each series, and each lag is taken from its own.
    """
    length, lags = values.shape[-1], np.asarray(lags, dtype=np.int64)
    times = np.arange(length) if times is None else times
    if columns is None and values.ndim == 1 and len(lags) > _FEW_LAGS and times.size * len(lags) > _FEW_VALUES:
        step = int(lags[0] - lags[1])
        if np.ptp(lags) < length and (np.diff(lags) == -step).all():
            return _evenly_lagged(values, lags, times, step)
    return _picked(values, lags, times, columns)


def lag_table(values: Floats, dimension: int, delay: int = 1) -> Floats:
    """What precedes each value: row t holds values[t - delay], ..., values[t - dimension * delay]."""
    return lagged(values, delay * np.arange(1, dimension + 1))


def following(values: Floats, origins: Ints, horizon: int) -> Floats:
    """The `horizon` values from each origin on."""
    return lagged(values, -np.arange(horizon), origins)


def last_known(blank: np.ndarray) -> Ints:
    """For each position, the latest one up to it that is not blank; 0 if there is none."""
    return np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))


def complete_times(values: Floats, lags: Lags, columns: Lags | None = None) -> Ints:
    """The times at which `lagged` meets no gap."""
    observed = np.isfinite(np.atleast_2d(values))
    first, stop = max(0, *lags), observed.shape[1] + min(0, *lags)
    complete = np.ones(max(stop - first, 0), dtype=bool)
    if len(complete) and not observed.all():
        for column, lag in zip([0] * len(lags) if columns is None else columns, lags, strict=True):
            complete &= observed[column, first - lag : stop - lag]
    return first + np.flatnonzero(complete)


def complete_before(values: Floats, reach: int) -> Ints:
    """The positions, up to one past the end, that follow `reach` values without a gap."""
    return complete_times(values, range(reach)) + 1


def fill_forward(
    advance: Callable[[Floats, Ints], Floats], paths: Floats, lags: Ints, starts: Ints, stride: int = 1
) -> None:
    """Fill each NaN of `paths` whose lags are known, from left to right, with `advance(lagged values, times)`.

    Each row begins at its time in `starts`, and its columns lie `stride` samples apart, which divides every lag.
    """
    back = lags // stride
    reach = back.max(initial=0)
    for now in reach + np.flatnonzero(np.isnan(paths[:, reach:]).any(axis=0)):
        earlier = paths[:, now - back]
        rows = np.isnan(paths[:, now])
        if rows.all() and np.isfinite(earlier).all():  # The usual case, which needs no copy of chosen rows.
            paths[:, now] = advance(earlier, starts + now * stride)
        elif (rows := rows & np.isfinite(earlier).all(axis=1)).any():
            paths[rows, now] = advance(earlier[rows], starts[rows] + now * stride)


def companion(slopes: Floats) -> Floats:
    """The Jacobians of x[t] = f(x[t - 1], ..., x[t - L]), from its slopes along the last axis."""
    matrices = np.tile(np.eye(slopes.shape[-1], k=-1), (*slopes.shape[:-1], 1, 1))
    matrices[..., :1, :] = slopes[..., None, :]
    return matrices


def _picked(values: Floats, lags: Ints, times: Ints, columns: Lags | None = None) -> Floats:
    length, places = values.shape[-1], times[..., None] - lags
    rows = () if columns is None else (np.asarray(columns),)
    if not places.size or lags.max() <= times.min() <= times.max() < length + lags.min():
        return values[*rows, places]
    inside = (places >= 0) & (places < length)
    return np.where(inside, values[*rows, places * inside], np.nan)


def _evenly_lagged(values: Floats, lags: Ints, times: Ints, step: int) -> Floats:
    """Lags that fall by a fixed `step` make each vector a row of one view of the values."""
    first, stop, stride = lags.max(), len(values) + lags.min(), values.strides[0]
    vectors = as_strided(values[first - lags[0] :], (stop - first, len(lags)), (stride, step * stride), writeable=False)
    outside = (times < first) | (times >= stop)
    if not outside.any():
        return vectors[times - first]
    edges = _picked(values, lags, times[outside])
    table = vectors[np.where(outside, 0, times - first)].astype(edges.dtype, copy=False)
    table[outside] = edges
    return table
