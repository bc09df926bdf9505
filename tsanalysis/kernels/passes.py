"""Where other passes of an orbit come closest to a point, between samples."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.kernels.compiled import kernel
from tsanalysis.kernels.lanes.number import LANES, floats, matrix, run_of, sum_of

_NEWTON_STEPS = 4
_LEAST_MOVE, _LONGEST_MOVE = 1e-5, 2.0


def closest_approach(states: Floats, centres: Floats, guesses: np.ndarray) -> tuple[Floats, Floats]:
    """Slide each guess, a fractional row of `states`, along the orbit to where it is nearest its centre.

    `guesses` has a row for each centre. Returns the positions, and the offsets from the centre there, which lie across
    the flow. The orbit is interpolated by cubics, and a guess stops short of a gap or an end; it must not start within
    two rows of one.
    """
    positions = np.array(guesses, dtype=np.float64, order="C")
    offsets = np.empty((*positions.shape, states.shape[1]))
    scratch = np.empty(positions.shape[1], dtype=np.uint64), np.empty(positions.shape[1])
    _slide(np.ascontiguousarray(states), np.ascontiguousarray(centres), positions, offsets, *scratch)
    return positions, offsets


@kernel
def _slide(
    states: Floats, centres: Floats, positions: Floats, offsets: Floats, sliding: np.ndarray, moves: Floats
) -> None:
    """The lanes hold coordinates. A centre's guesses take each step in turn, so that none waits on itself."""
    guesses, size = offsets.shape[1:]
    runs = matrix(guesses, (size + LANES - 1) // LANES)
    values = floats(runs)
    for centre in range(len(positions)):
        for guess in range(guesses):
            sliding[guess] = guess
        count = guesses
        for newton_step in range(_NEWTON_STEPS + 1):
            for place in range(count):
                guess = sliding[place]
                row = int(positions[centre, guess])
                # The shares of the other three rows in the cubic through all four, and in its slope.
                past = positions[centre, guess] - row
                outer, inner, square = past * (past - 1) * (1 / 6), (past + 1) * (2 - past) / 2, past * past / 2
                shares = outer * (2 - past), past * inner, outer * (past + 1)
                slopes = past - square - 1 / 3, 1 + past - 3 * square, square - 1 / 6
                alongs = speeds = 0.0
                for run in range(runs.shape[1]):
                    axis = run * LANES
                    here = run_of(states, row, axis)
                    before, after = run_of(states, row - 1, axis) - here, run_of(states, row + 1, axis) - here
                    beyond, start = run_of(states, row + 2, axis) - here, here - run_of(centres, centre, axis)
                    runs[guess, run] = offset = (start + shares[0] * before) + (shares[1] * after + shares[2] * beyond)
                    velocity = slopes[0] * before + slopes[1] * after + slopes[2] * beyond
                    alongs += offset * velocity
                    speeds += velocity * velocity
                moves[place] = sum_of(alongs) / sum_of(speeds)
            moving = 0
            for place in range(count if newton_step < _NEWTON_STEPS else 0):
                guess, move = sliding[place], moves[place]
                position, limited = positions[centre, guess], move if move < _LONGEST_MOVE else _LONGEST_MOVE
                moved = position - (limited if limited > -_LONGEST_MOVE else -_LONGEST_MOVE)
                row = int(moved)
                if row < 1 or row + 2 >= len(states):
                    continue
                nearby = states[row - 1, 0] + states[row, 0] + states[row + 1, 0] + states[row + 2, 0]
                # An orbit that stands still gives a move of NaN, and a gap makes `nearby` one.
                goes = (abs(move) >= _LEAST_MOVE) & (nearby == nearby)
                positions[centre, guess] = moved if goes else position
                sliding[moving] = guess
                moving += goes
            count = moving
        for guess in range(guesses):
            for axis in range(size):
                offsets[centre, guess, axis] = values[guess, axis // LANES, axis % LANES]
