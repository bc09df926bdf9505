"""What the integrators share: the bound on a state, process noise, and the upkeep of tangent vectors."""

import math

import numpy as np

from simulators.primitives.compiled import kernel

BOUND = 1e100


@kernel
def kick(state: np.ndarray, floors: np.ndarray, kicks: np.ndarray) -> None:
    """Add process noise: to its logarithm where a variable's floor is zero, so that it stays above it."""
    for i in range(len(kicks)):
        state[i] = state[i] * math.exp(kicks[i]) if floors[i] == 0 else state[i] + kicks[i]


@kernel
def orthonormalise(state: np.ndarray, units: np.ndarray, growth: np.ndarray) -> None:
    """Gram-Schmidt on the vectors that follow the variables, measured in `units`; adds each log length to `growth`."""
    size = len(units)
    for k in range(len(growth)):
        vector = size * (k + 1)
        for earlier in range(size, vector, size):
            overlap = 0.0
            for i in range(size):
                overlap += state[vector + i] * state[earlier + i] / units[i] ** 2
            for i in range(size):
                state[vector + i] -= overlap * state[earlier + i]
        length = 0.0
        for i in range(size):
            length += (state[vector + i] / units[i]) ** 2
        length = math.sqrt(length)
        growth[k] += math.log(length)
        if length > 0:
            for i in range(size):
                state[vector + i] /= length
