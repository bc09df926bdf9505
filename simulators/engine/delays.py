"""Integrate a delay equation by fourth-order Runge-Kutta, with a step that divides the delay."""

import numpy as np

from simulators.engine.states import kick
from simulators.primitives.compiled import evaluate, kernel

_WEIGHTS = np.array([1 / 6, 1 / 3, 1 / 3, 1 / 6])


@kernel
def extend_history(
    code: int, parameters: np.ndarray, history: np.ndarray, lag: int, h: float, floors: np.ndarray, kicks: np.ndarray
) -> None:
    """Fill `history` after its first `lag` + 1 rows, which span one delay.

    Rows are half a step `h` apart, so every delayed value that a stage needs is a row. A row holds the variables and
    then any tangent vectors. The row in the middle of a step is the cubic through its ends and their slopes.
    """
    size, total = len(floors), history.shape[1]
    inputs, slope, slopes = np.empty(2 * total), np.zeros(total), np.zeros((4, total))
    for row in range(lag, len(history) - 2, 2):
        for stage in range(5):  # The fifth is the slope at the end of the step.
            halves = min((stage + 1) // 2, 2)
            for i in range(total):
                if stage == 4:
                    slope[i] = 0.0
                    for j in range(4):
                        slope[i] += _WEIGHTS[j] * slopes[j, i]
                place = i + i // size * size
                inputs[place] = history[row + 2, i] = history[row, i] + (halves * h / 2 * slope[i] if stage else 0.0)
                inputs[place + size] = history[row - lag + halves, i]
            evaluate(code, inputs, parameters, slope, total // size - 1)
            for i in range(total):
                if stage < 4:
                    slopes[stage, i] = slope[i]
                else:
                    history[row + 1, i] = (history[row, i] + history[row + 2, i]) / 2 + h * (
                        slopes[0, i] - slope[i]
                    ) / 8
        if len(kicks):
            kick(history[row + 2], floors, kicks[(row - lag) // 2])
