"""How well one table of neighbours estimates each of many targets."""

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.compiled import kernel

# Estimates that vary by less than this share of the target's variance differ only by rounding.
_FLAT = 1e-12


@kernel
def neighbour_skill(times: Ints, found: Ints, weights: Floats, targets: Floats) -> Floats:
    """For each column of `targets`, the correlation of its values at `times` with their weighted means at `found`.

    It is NaN where the values are constant, and 0 where only their estimates are. The inner loops run along a row of
    `targets`, so that the processor takes several columns at once.
    """
    count = targets.shape[1]
    # Sums about a value of the target itself lose no digits to an offset.
    origin = targets[times[0]].copy()
    estimates = np.empty(count)
    value_sum, value_squares = np.zeros(count), np.zeros(count)
    estimate_sum, estimate_squares, products = np.zeros(count), np.zeros(count), np.zeros(count)
    for row in range(len(times)):
        total = 0.0
        for place in range(found.shape[1]):
            total += weights[row, place]
        for column in range(count):
            estimates[column] = -origin[column]
        for place in range(found.shape[1]):
            share, neighbour = weights[row, place] / total, found[row, place]
            for column in range(count):
                estimates[column] += share * targets[neighbour, column]
        time = times[row]
        for column in range(count):
            value = targets[time, column] - origin[column]
            value_sum[column] += value
            value_squares[column] += value * value
            products[column] += value * estimates[column]
        for column in range(count):
            estimate_sum[column] += estimates[column]
            estimate_squares[column] += estimates[column] * estimates[column]
    skill = np.empty(count)
    for column in range(count):
        of_values = value_squares[column] - value_sum[column] ** 2 / len(times)
        of_estimates = estimate_squares[column] - estimate_sum[column] ** 2 / len(times)
        shared = products[column] - value_sum[column] * estimate_sum[column] / len(times)
        if of_values <= 0:
            skill[column] = np.nan
        elif of_estimates <= _FLAT * of_values:
            skill[column] = 0.0
        else:
            skill[column] = min(max(shared / np.sqrt(of_values * of_estimates), -1.0), 1.0)
    return skill
