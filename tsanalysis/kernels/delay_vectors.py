"""Projections and differences of delay vectors, made without the table of them, which would outgrow the cache.

The vector at time t holds columns[column, t - lag] for each (column, lag). What needs one that reaches outside is NaN.
"""

import numpy as np

from tsanalysis.core.series import Coordinates, Floats, Ints
from tsanalysis.kernels.compiled import kernel
from tsanalysis.kernels.lanes.number import LANES, floats, matrix, run_of


def project_lags(columns: Floats, lags: Coordinates, basis: Floats, times: Ints) -> Floats:
    """The vector at each time, times the `basis`, along a new last axis."""
    projected = np.empty((times.size, basis.shape[1]))
    _project(*_layout(columns, lags), np.array(basis, float, order="C"), np.array(times, np.int64).ravel(), projected)
    return projected.reshape(*times.shape, basis.shape[1])


def lag_offsets(columns: Floats, lags: Coordinates, others: Ints, times: Ints) -> Floats:
    """The vectors at each row of `others`, less the vector at that row's time."""
    offsets = np.empty((*others.shape, len(lags)))
    _subtract(*_layout(columns, lags), np.array(others, np.int64, order="C"), np.array(times, np.int64), offsets)
    return offsets


def _layout(columns: Floats, lags: Coordinates) -> tuple[Floats, Ints, int, int]:
    """The columns end to end, each coordinate's place in them at time 0, and the range of times with a vector."""
    own, back = np.array(lags, dtype=np.int64).T
    length = columns.shape[1]
    return np.require(columns, float, ["C", "W"]).ravel(), own * length - back, back.max(), length + back.min()


@kernel
def _subtract(values: Floats, places: Ints, start: int, stop: int, others: Ints, times: Ints, offsets: Floats) -> None:
    for row in range(len(others)):
        for place in range(others.shape[1]):
            other, time = others[row, place], times[row]
            inside = start <= other < stop and start <= time < stop
            for lag in range(len(places)):
                there, here = np.uint64(other + places[lag]), np.uint64(time + places[lag])
                offsets[row, place, lag] = values[there] - values[here] if inside else np.nan


@kernel
def _project(
    values: Floats, places: Ints, start: int, stop: int, basis: Floats, times: Ints, projected: Floats
) -> None:
    """The lanes hold components, two runs at a time so that neither sum waits on itself."""
    size = basis.shape[1]
    runs, sums = matrix(len(places), 2), matrix(1, 2)
    components = floats(sums)
    for first in range(0, size, 2 * LANES):
        for lag in range(len(places)):
            runs[lag, 0], runs[lag, 1] = run_of(basis, lag, first), run_of(basis, lag, first + LANES)
        for row in range(len(times)):
            inside = start <= times[row] < stop
            low = high = 0.0 if inside else np.nan
            for lag in range(len(places) * inside):
                value = values[np.uint64(times[row] + places[lag])]
                low += runs[lag, 0] * value
                high += runs[lag, 1] * value
            sums[0, 0], sums[0, 1] = low, high
            for place in range(size - first if size - first < 2 * LANES else 2 * LANES):
                projected[row, np.uint64(first + place)] = components[0, place // LANES, place % LANES]
