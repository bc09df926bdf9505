"""Delay vectors. Only those that touch a gap are lost."""

import numpy as np

from tsanalysis.core.series import Floats, Ints


def too_few_vectors(found: int, needed: int) -> str:
    """The reason to give when gaps or a long span leave too little."""
    return f"this needs at least {needed:,} delay vectors without a gap, and these settings leave {found:,}"


def delay_vectors(values: Floats, dimension: int, delay: int, ahead: int = 0) -> tuple[Floats, Ints]:
    """Rows (x[t], x[t - delay], ...) and their times t, wherever these values and x[t + ahead] are all observed."""
    times = complete_times(values, dimension, delay, ahead)
    return vectors_at(values, times, dimension, delay), times


def complete_times(values: Floats, dimension: int, delay: int, ahead: int = 0) -> Ints:
    """The times of `delay_vectors`, without the vectors."""
    times = np.arange((dimension - 1) * delay, len(values) - ahead)
    observed = np.isfinite(values)
    if not observed.all():
        complete = observed[times + ahead]
        for lag in range(dimension):
            complete &= observed[times - lag * delay]
        times = times[complete]
    return times


def vectors_at(values: Floats, times: Ints, dimension: int, delay: int) -> Floats:
    """The delay vector at each time, along a new last axis."""
    return values[times[..., None] - delay * np.arange(dimension)]


def spaced_rows(total: int, most: int) -> Ints:
    """At most `most` of range(total), in order and spread out, with no fixed stride that a cycle could lock on to."""
    if total <= most:
        return np.arange(total)
    edges = np.arange(most + 1) * total // most
    golden_phases = (np.arange(most) * (np.sqrt(5) - 1) / 2) % 1
    return edges[:-1] + (golden_phases * np.diff(edges)).astype(np.int64)
