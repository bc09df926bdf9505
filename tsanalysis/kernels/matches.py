"""Runs of values that match within a tolerance, counted for each pair of blocks of time."""

import math

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.threads import map_threads
from tsanalysis.kernels.compiled import interpretable_kernel

# Fewer runs are counted sooner than threads start.
_FEWEST_FOR_THREADS = 4000
_TINY = float(np.finfo(float).tiny)
# In standard deviations, and above the rounding of single precision.
_ROUNDING = 1e-5


@interpretable_kernel
def standardise_in_blocks(values: Floats, observed: int, blocks: int) -> tuple[Floats, Ints, Floats, float, float]:
    """The standardised values, the edges of blocks that hold equally many, how each block moves the log of the standard
    deviation, the standard error of that log, and the deviation as a share of the largest value.
    """
    size, mean = _TINY, 0.0
    for value in values:
        if abs(value) > size:
            size = abs(value)
    for value in values:
        if value == value:
            mean += value / size
    mean /= observed
    scaled, edges, moves = np.empty(len(values)), np.zeros(blocks + 1, np.int64), np.zeros(blocks)
    block, seen, total = 0, 0, 0.0
    for time in range(len(values)):
        scaled[time] = deviation = values[time] / size - mean
        if deviation == deviation:
            if seen * blocks >= (block + 1) * observed:
                block += 1
            seen += 1
            total += deviation * deviation
            moves[block] += deviation * deviation
        edges[block + 1] = time + 1
    total = max(total, _TINY)
    spread, error = math.sqrt(total / observed), 0.0
    for time in range(len(values)):
        scaled[time] /= spread
    for block in range(blocks):
        moves[block] = (moves[block] / total - 1 / blocks) / 2
        error += moves[block] * moves[block]
    return scaled, edges, moves, math.sqrt(error), spread


def count_matches(
    values: Floats, starts: Ints, edges: Ints, dimension: int, tolerance: float, margin: float
) -> tuple[Floats, int, float]:
    """counts[kind, a, b] for blocks a <= b, how many of the runs at `starts` have no gap, and the values' step.

    Kind 0 is the pairs of runs whose first `dimension` values all differ by less than the tolerance, and kind 1 those
    whose next values do too. Kinds 2 and 3 estimate how many more of each match at `margin` times the tolerance than
    at the tolerance over `margin`. The step is the least difference that is more than rounding.
    """
    blocks = len(edges) - 1
    columns, firsts, runs, step = _sorted_runs(values, starts, values[starts].argsort(), edges, dimension)
    counts = np.zeros((4, blocks, blocks))
    # The length of a tuple is known to the compiler, which can then unroll the loop over a run.
    arguments = (columns, firsts, (0,) * dimension, tolerance, margin, counts)
    if runs < _FEWEST_FOR_THREADS:
        _count(0, blocks, *arguments)
    else:
        map_threads(lambda block: _count(block, block + 1, *arguments), range(blocks))
    return counts, runs, step


@interpretable_kernel
def _sorted_runs(
    values: Floats, starts: Ints, order: Ints, edges: Ints, dimension: int
) -> tuple[Floats, Ints, int, float]:
    """A column for each run, by block and then by first value; where each block begins; the runs' number; the step."""
    block_of, firsts, block = np.empty(len(starts), np.int64), np.zeros(len(edges), np.int64), 0
    for run in range(len(starts)):
        while starts[run] >= edges[block + 1]:
            block += 1
        block_of[run] = block
        for lag in range(dimension + 1):
            if math.isnan(values[starts[run] + lag]):
                block_of[run] = -1
        if block_of[run] >= 0:
            firsts[block + 1] += 1
    for later in range(1, len(edges)):
        firsts[later] += firsts[later - 1]
    columns, filled = np.empty((dimension + 1, firsts[-1])), np.zeros(len(edges), np.int64)
    step, below = np.inf, -np.inf
    for run in order:
        own, value = block_of[run], values[starts[run]]
        step, below = value - below if _ROUNDING < value - below < step else step, value
        if own >= 0:
            for lag in range(dimension + 1):
                columns[lag, firsts[own] + filled[own]] = values[starts[run] + lag]
            filled[own] += 1
    return columns, firsts, firsts[-1], step


@interpretable_kernel
def _count(
    start: int, stop: int, columns: Floats, firsts: Ints, axes: tuple, tolerance: float, margin: float, counts: Floats
) -> None:
    """Only runs whose first values are near are compared, and sorting has put those side by side."""
    wide, narrow, leading = tolerance * margin, tolerance / margin, columns[0]
    for own in range(start, stop):
        for other in range(own, len(firsts) - 1):
            low, high, end = firsts[other], firsts[other], firsts[other + 1]
            short, long, more_short, more_long = 0, 0, 0, 0
            for run in range(firsts[own], firsts[own + 1]):
                while low < end and leading[run] - leading[low] > wide:
                    low += 1
                while high < end and leading[high] - leading[run] <= wide:
                    high += 1
                # Each run tries one of the two other tolerances, which costs half as much as trying both.
                sign, tried = (2, wide) if run % 2 else (-2, narrow)
                near, near_long, within, within_long = 0, 0, 0, 0
                for partner in range(np.uint64(run + 1 if other == own else low), np.uint64(high)):
                    apart = 0.0
                    for lag in range(len(axes)):
                        apart = max(apart, abs(columns[lag, partner] - columns[lag, run]))
                    near += 1 if apart < tolerance else 0
                    within += 1 if apart < tried else 0
                    apart = max(apart, abs(columns[len(axes), partner] - columns[len(axes), run]))
                    near_long += 1 if apart < tolerance else 0
                    within_long += 1 if apart < tried else 0
                short, long = short + near, long + near_long
                more_short, more_long = (
                    more_short + sign * (within - near),
                    more_long + sign * (within_long - near_long),
                )
            counts[0, own, other], counts[1, own, other] = short, long
            counts[2, own, other], counts[3, own, other] = more_short, more_long
