"""Evaluate polynomials, and run the maps and flows that they define.

A polynomial is `factors`, one row per term that lists the variables to multiply (-1 pads the row), and one
coefficient per term. Chaos magnifies the last bit, and a saved model must repeat its run on any processor, so the
order of these kernels' operations is part of the stored format.
"""

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.compiled import kernel


@kernel
def _value(factors: Ints, coefficients: Floats, point: Floats) -> float:
    total = 0.0
    for term in range(len(coefficients)):
        product = coefficients[term]
        for position in range(factors.shape[1]):
            variable = factors[term, position]
            if variable < 0:
                break
            product *= point[variable]
        total += product
    return total


@kernel
def evaluate(factors: Ints, coefficients: Floats, points: Floats) -> Floats:
    """The polynomial at each point (rows)."""
    values = np.empty(len(points))
    for row in range(len(points)):
        values[row] = _value(factors, coefficients, points[row])
    return values


@kernel
def differentiate(factors: Ints, coefficients: Floats, points: Floats) -> Floats:
    """The derivative by each variable (columns) at each point (rows)."""
    slopes, before = np.zeros(points.shape), np.empty(factors.shape[1])
    for row in range(len(points)):
        for term in range(len(coefficients)):
            product, count = coefficients[term], 0
            while count < factors.shape[1] and factors[term, count] >= 0:
                before[count] = product
                product *= points[row, factors[term, count]]
                count += 1
            after = 1.0
            for position in range(count - 1, -1, -1):
                slopes[row, factors[term, position]] += before[position] * after
                after *= points[row, factors[term, position]]
    return slopes


@kernel
def iterate_map(
    factors: Ints, coefficients: Floats, variables: Ints, tracks: Floats, start: int, low: float, high: float
) -> int:
    """Fill `tracks[0, start:]` in place, and return where it first left (low, high), or its length.

    Row 0 of `tracks` is the output, row 1 the noise, which is added to it, and further rows are outside inputs.
    Each row of `variables` is a track and a lag.
    """
    point = np.empty(len(variables))
    for now in range(start, tracks.shape[1]):
        for variable in range(len(variables)):
            point[variable] = tracks[variables[variable, 0], now - variables[variable, 1]]
        value = _value(factors, coefficients, point) + tracks[1, now]
        if not low < value < high:
            return now
        tracks[0, now] = value
    return tracks.shape[1]


@kernel
def filter_residuals(factors: Ints, coefficients: Floats, variables: Ints, tracks: Floats, start: int) -> Floats:
    """One-step errors, NaN where a gap hides them. They also fill the noise track, which holds 0 at those places."""
    point = np.empty(len(variables))
    errors = np.full(tracks.shape[1], np.nan)
    for now in range(start, tracks.shape[1]):
        for variable in range(len(variables)):
            point[variable] = tracks[variables[variable, 0], now - variables[variable, 1]]
        errors[now] = tracks[0, now] - _value(factors, coefficients, point)
        tracks[1, now] = errors[now] if np.isfinite(errors[now]) else 0.0
    return errors


@kernel
def forecast_map(
    factors: Ints, coefficients: Floats, variables: Ints, tracks: Floats, origins: Ints, horizon: int
) -> Floats:
    """For each origin, the `horizon` values from that position on, given the tracks before it and no further noise."""
    point = np.empty(len(variables))
    ahead = np.empty((len(origins), horizon))
    for row in range(len(origins)):
        for lead in range(horizon):
            for variable in range(len(variables)):
                track, lag = variables[variable, 0], variables[variable, 1]
                if track > 1 or lag > lead:
                    point[variable] = tracks[track, origins[row] + lead - lag]
                else:
                    point[variable] = ahead[row, lead - lag] if track == 0 else 0.0
            ahead[row, lead] = _value(factors, coefficients, point)
    return ahead


@kernel
def _runge_kutta(
    factors: Ints, coefficients: Floats, state: Floats, step: float, trial: Floats, slopes: Floats
) -> None:
    """One fourth-order step, in place. Each coordinate is the derivative of the one before."""
    size = len(state)
    for stage in range(4):
        reach = step if stage == 3 else step / 2
        for axis in range(size):
            trial[axis] = state[axis] + reach * slopes[stage - 1, axis] if stage else state[axis]
        for axis in range(size - 1):
            slopes[stage, axis] = trial[axis + 1]
        slopes[stage, size - 1] = _value(factors, coefficients, trial)
    for axis in range(size):
        state[axis] += step / 6 * (slopes[0, axis] + 2 * (slopes[1, axis] + slopes[2, axis]) + slopes[3, axis])


@kernel
def integrate_flow(
    factors: Ints, coefficients: Floats, states: Floats, kicks: Floats, step: float, low: float, high: float
) -> int:
    """Fill `states[1:]` in place, and return where the first coordinate first left (low, high), or the length.

    `kicks`, if any, are added to the last coordinate after each step.
    """
    size = states.shape[1]
    state, trial, slopes = states[0].copy(), np.empty(size), np.empty((4, size))
    for row in range(1, len(states)):
        _runge_kutta(factors, coefficients, state, step, trial, slopes)
        if not (low < state[0] < high and np.isfinite(state[size - 1])):
            return row
        if len(kicks):
            state[size - 1] += kicks[row]
        for axis in range(size):
            states[row, axis] = state[axis]
    return len(states)


@kernel
def forecast_flow(
    factors: Ints, coefficients: Floats, starts: Floats, step: float, substeps: int, count: int
) -> Floats:
    """From each start, the first coordinate after every `substeps` steps, `count` times."""
    trial, slopes = np.empty(starts.shape[1]), np.empty((4, starts.shape[1]))
    ahead = np.empty((len(starts), count))
    for row in range(len(starts)):
        state = starts[row].copy()
        for lead in range(count):
            for _ in range(substeps):
                _runge_kutta(factors, coefficients, state, step, trial, slopes)
            ahead[row, lead] = state[0]
    return ahead
