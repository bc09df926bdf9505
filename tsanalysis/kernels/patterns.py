"""Ordinal patterns, the orders in which a few successive values stand, counted in blocks of time."""

import math

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.compiled import interpretable_kernel

# Each sample draws one of these to break its ties. Their number is a power of two.
_LOTS = 4096
_DRAWN = np.random.default_rng(0).random(_LOTS)
# A pattern that is due this many times is missed in one record of ten.
_UNSEEN = math.log(10)

Measure = tuple[float, float, float, float]


def count_patterns(
    values: Floats, observed: int, dimension: int, delay: int, blocks: int
) -> tuple[Ints, int, int, int]:
    """counts[rule, block, pattern], and the numbers of windows with no gap, of tied ones and of absent patterns.

    Under rule 0 the earlier of two equal values is the smaller, and under rule 1 they draw lots. Patterns are numbered
    in the lexical order of their ranks. Blocks hold equally many observed values.
    """
    counts = np.zeros((2, blocks, math.factorial(dimension)), np.int64)
    # The length of a tuple is known to the compiler, which can then unroll the loops over a window.
    return counts, *_count(values, observed, (0,) * dimension, delay, _DRAWN, counts)


@interpretable_kernel
def _count(values: Floats, observed: int, axes: tuple, delay: int, lots: Floats, counts: Ints) -> tuple[int, int, int]:
    size, blocks, span = len(axes), counts.shape[1], (len(axes) - 1) * delay
    block, seen, windows, tied = 0, 0, 0, 0
    for time in range(len(values) - span):
        pattern, gaps, ties = 0, 0, 0
        for first in range(size):
            value = values[np.uint64(time + first * delay)]
            gaps += 1 if value != value else 0
            pattern *= size - first
            for second in range(first + 1, size):
                later = values[np.uint64(time + second * delay)]
                pattern += 1 if later < value else 0
                ties += 1 if later == value else 0
        seen += 1 if values[time] == values[time] else 0
        if gaps:
            continue
        while seen * blocks > (block + 1) * (observed - span) and block < blocks - 1:
            block += 1
        windows += 1
        counts[0, block, np.uint64(pattern)] += 1
        if ties:
            tied += 1
            pattern = 0
            for first in range(size):
                pattern *= size - first
                for second in range(first + 1, size):
                    one, other = np.uint64(time + first * delay), np.uint64(time + second * delay)
                    drawn = lots[other % np.uint64(_LOTS)] < lots[one % np.uint64(_LOTS)]
                    pattern += 1 if (values[other] < values[one]) | ((values[other] == values[one]) & drawn) else 0
        counts[1, block, np.uint64(pattern)] += 1
    absent = 0
    for kind in range(counts.shape[2]):
        total = 0
        for part in range(blocks):
            total += counts[0, part, kind]
        absent += 0 if total else 1
    return windows, tied, absent


@interpretable_kernel
def pattern_measures(counts: Ints, rule: int) -> tuple[Measure, Measure]:
    """One minus the entropy, and the statistical complexity.

    Each comes with its jackknife's bias and variance, and its change if the rarest pattern had been seen a few times
    more. Leaving blocks out cannot show that change where the pattern was not seen at all.
    """
    blocks, patterns = counts.shape[1:]
    totals, sizes, found = np.zeros(patterns), np.zeros(blocks + 2), np.zeros((2, blocks + 2))
    for block in range(blocks):
        for pattern in range(patterns):
            totals[pattern] += counts[rule, block, pattern]
            sizes[block] += counts[rule, block, pattern]
    windows, rarest, most, even = 0.0, 0, math.log(patterns), 0.5 / patterns
    for pattern in range(patterns):
        windows += totals[pattern]
        rarest = pattern if totals[pattern] < totals[rarest] else rarest
    # After a trial without each block come one with all, and one with more of the rarest pattern.
    whole, enriched = blocks, blocks + 1
    sizes[enriched] = -_UNSEEN
    # The Jensen-Shannon divergence from even shares is greatest when one pattern has them all.
    furthest = -(0.5 + even) * math.log(0.5 + even) - (0.5 - even) * math.log(even) - most / 2
    for trial in range(blocks + 2):
        entropy, mixed = 0.0, 0.0
        for pattern in range(patterns):
            count = totals[pattern] - (counts[rule, trial, pattern] if trial < blocks else 0)
            count += _UNSEEN if trial == enriched and pattern == rarest else 0.0
            share = count / max(windows - sizes[trial], 1.0)
            entropy -= share * math.log(share) if count else 0.0
            mixed -= (share / 2 + even) * math.log(share / 2 + even)
        found[0, trial] = 1 - entropy / most
        found[1, trial] = entropy / most * (mixed - entropy / 2 - most / 2) / furthest
    sums = np.zeros((2, 2))
    for measure in range(2):
        for trial in range(blocks):
            change = found[measure, trial] - found[measure, whole]
            sums[measure, 0] += change * (1 - sizes[trial] / windows)
            sums[measure, 1] += change * change * (1 - sizes[trial] / windows)
    return (
        (found[0, whole], sums[0, 0], sums[0, 1], found[0, enriched] - found[0, whole]),
        (found[1, whole], sums[1, 0], sums[1, 1], found[1, enriched] - found[1, whole]),
    )
