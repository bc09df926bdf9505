"""Look-up in a table, and its derivatives."""

from functools import cache

import numpy as np

from simulators.primitives.compiled import kernel


@cache
def packed(table: tuple[float, ...]) -> np.ndarray:
    """(low, high, *values) followed by the natural spline's second derivatives, per interval squared."""
    values = np.array(table[2:])
    inner = len(values) - 2
    bends = np.zeros(len(values))
    bends[1:-1] = np.linalg.solve(4 * np.eye(inner) + np.eye(inner, k=1) + np.eye(inner, k=-1), 6 * np.diff(values, 2))
    return np.concatenate([table, bends])


@kernel
def look_up(table: np.ndarray, order: int, at: float, spline: float) -> float:
    """The derivative of this order of a packed table. `spline` weighs the cubic term: 0 is linear."""
    count = (len(table) - 2) // 2
    scale = (count - 1) / (table[1] - table[0])
    place = (at - table[0]) * scale
    if place != place:
        return place
    if place < 0 or place >= count - 1:
        return 0.0 if order else table[2] if place < 0 else table[count + 1]
    knot = int(place)
    after = place - knot
    before = 1 - after
    left, right = table[2 + knot], table[3 + knot]
    left_bend, right_bend = spline * table[2 + count + knot], spline * table[3 + count + knot]
    if order == 0:
        return (
            left + after * (right - left) - before * after * ((1 + before) * left_bend + (1 + after) * right_bend) / 6
        )
    if order == 1:
        return scale * (right - left + ((1 - 3 * before**2) * left_bend - (1 - 3 * after**2) * right_bend) / 6)
    if order == 2:
        return scale**2 * (before * left_bend + after * right_bend)
    return scale**3 * (right_bend - left_bend) if order == 3 else 0.0


def look_up_all(table: tuple[float, ...], order: int, at: np.ndarray, spline: float) -> np.ndarray:
    """`look_up` at each entry of an array."""
    flat = np.array(at, dtype=float).ravel()
    _replace_each(packed(table), order, flat, float(spline))
    return flat.reshape(np.shape(at))


@kernel
def _replace_each(table: np.ndarray, order: int, values: np.ndarray, spline: float) -> None:
    for i in range(len(values)):
        values[i] = look_up(table, order, values[i], spline)
