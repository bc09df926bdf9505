"""Iterate a map."""

import numpy as np

from simulators.engine.states import BOUND, kick, orthonormalise
from simulators.primitives.compiled import evaluate, kernel


@kernel
def advance_map(
    code: int,
    parameters: np.ndarray,
    state: np.ndarray,
    floors: np.ndarray,
    kicks: np.ndarray,
    samples: np.ndarray,
    growth: np.ndarray,
) -> int:
    """Fill `samples` with the next iterates, and return how many were sound. The arguments are as in `advance_flow`."""
    count, size = samples.shape
    following, units = np.empty(len(state)), np.ones(size)
    for iteration in range(count):
        evaluate(code, state, parameters, following, len(growth))
        for i in range(len(state)):
            state[i] = following[i]
        if len(kicks):
            kick(state, floors, kicks[iteration])
        for i in range(size):
            if not floors[i] <= state[i] < BOUND:
                return iteration
            samples[iteration, i] = state[i]
        if len(growth):
            orthonormalise(state, units, growth)
    return count
