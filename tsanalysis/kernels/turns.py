"""The turning points of a sequence that stand out from its noise."""

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.compiled import interpreted, is_light, kernel


def peaks(values: Floats, swing: float) -> Ints:
    """The maxima that the finite `values` climb to, and then fall from, by more than `swing`. A tie gives its first."""
    return (interpreted(_peaks) if is_light(3 * len(values)) else _peaks)(values, swing)


def rises(values: Floats, margin: float) -> Ints:
    """For each passage from below -`margin` to above `margin`, the last sample that is not above zero."""
    return (interpreted(_rises) if is_light(3 * len(values)) else _rises)(values, margin)


@kernel
def _peaks(values: Floats, swing: float) -> Ints:
    found = np.empty(len(values) // 2 + 1, dtype=np.int64)
    count, top, bottom, climbing = 0, 0, 0, False
    for i in range(1, len(values)):
        if climbing:
            if values[i] > values[top]:
                top = i
            elif values[i] < values[top] - swing:
                found[count] = top
                count, bottom, climbing = count + 1, i, False
        elif values[i] < values[bottom]:
            bottom = i
        elif values[i] > values[bottom] + swing:
            top, climbing = i, True
    return found[:count]


@kernel
def _rises(values: Floats, margin: float) -> Ints:
    found = np.empty(len(values) // 2 + 1, dtype=np.int64)
    count, last, armed = 0, 0, False
    for i in range(len(values)):
        if values[i] <= 0:
            last = i
            armed = armed or values[i] < -margin
        elif armed and values[i] > margin:
            found[count] = last
            count, armed = count + 1, False
    return found[:count]
