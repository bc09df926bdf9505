"""Where other passes of an orbit come closest to a point, between samples."""

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.compiled import kernel
from tsanalysis.kernels.lanes.number import LANES, floats, matrix, run_of, sum_of

_NEWTON_STEPS = 4
_LONGEST_MOVE = 2.0


def closest_approach(states: Floats, centres: Floats, guesses: np.ndarray) -> tuple[Floats, Floats]:
    """Slide each guess, a fractional row of `states`, along the orbit to where it is nearest its centre.

    `guesses` has a row for each centre. Returns the positions, and the offsets from the centre there, which lie across
    the flow. The orbit is interpolated by cubics, and a guess stops short of a gap or an end; it must not start within
    two rows of one.
    """
    positions = np.array(guesses, dtype=np.float64, order="C")
    offsets = np.empty((*positions.shape, states.shape[1]))
    sliding = np.empty(positions.shape[1], dtype=np.int64)
    _slide(np.ascontiguousarray(states), np.ascontiguousarray(centres), positions, offsets, sliding)
    return positions, offsets


@kernel
def _slide(states: Floats, centres: Floats, positions: Floats, offsets: Floats, sliding: Ints) -> None:
    """The lanes hold coordinates. A centre's guesses take each step in turn, so that none waits on its own last step."""
    guesses, size = offsets.shape[1:]
    runs = matrix(guesses, (size + LANES - 1) // LANES)
    values = floats(runs)
    for centre in range(len(positions)):
        for guess in range(guesses):
            sliding[guess] = guess
        count = guesses
        for newton_step in range(_NEWTON_STEPS + 1):
            moving = 0
            for place in range(count):
                guess = sliding[place]
                position = positions[centre, guess]
                row = int(position)
                fraction = position - row
                alongs = speeds = 0.0
                for run in range(runs.shape[1]):
                    axis = run * LANES
                    before, here = run_of(states, row - 1, axis), run_of(states, row, axis)
                    after, beyond = run_of(states, row + 1, axis), run_of(states, row + 2, axis)
                    linear = after - before / 3 - here / 2 - beyond / 6
                    square = (before + after) / 2 - here
                    cubic = (beyond - before) * (1 / 6) + (here - after) / 2
                    offset = here + fraction * (linear + fraction * (square + fraction * cubic))
                    runs[guess, run] = offset = offset - run_of(centres, centre, axis)
                    velocity = linear + fraction * (2 * square + 3 * fraction * cubic)
                    alongs += offset * velocity
                    speeds += velocity * velocity
                along, speed = sum_of(alongs), sum_of(speeds)
                move = along / speed
                move = move if move < _LONGEST_MOVE else _LONGEST_MOVE
                moved = position - (move if move > -_LONGEST_MOVE else -_LONGEST_MOVE)
                row = int(moved)
                if row < 1 or row + 2 >= len(states) or newton_step == _NEWTON_STEPS:
                    continue
                nearby = states[row - 1, 0] + states[row, 0] + states[row + 1, 0] + states[row + 2, 0]
                stays = (speed == 0) | (along * along < 1e-10 * speed * speed) | (nearby != nearby)
                positions[centre, guess] = position if stays else moved
                sliding[moving] = guess
                moving += not stays
            count = moving
        for guess in range(guesses):
            for axis in range(size):
                offsets[centre, guess, axis] = values[guess, axis // LANES, axis % LANES]
