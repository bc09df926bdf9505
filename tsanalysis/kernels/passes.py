"""Where other passes of an orbit come closest to a point, between samples."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.kernels.compiled import kernel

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
    _slide(np.ascontiguousarray(states), np.ascontiguousarray(centres), positions, offsets)
    return positions, offsets


@kernel
def _slide(states: Floats, centres: Floats, positions: Floats, offsets: Floats) -> None:
    for centre in range(positions.shape[0]):
        for guess in range(positions.shape[1]):
            position = positions[centre, guess]
            for newton_step in range(_NEWTON_STEPS + 1):
                row = int(position)
                fraction = position - row
                along = speed = 0.0
                for axis in range(states.shape[1]):
                    before, here = states[row - 1, axis], states[row, axis]
                    after, beyond = states[row + 1, axis], states[row + 2, axis]
                    linear = after - before / 3 - here / 2 - beyond / 6
                    square = (before + after) / 2 - here
                    cubic = (beyond - before) / 6 + (here - after) / 2
                    offset = here + fraction * (linear + fraction * (square + fraction * cubic)) - centres[centre, axis]
                    velocity = linear + fraction * (2 * square + 3 * fraction * cubic)
                    offsets[centre, guess, axis] = offset
                    along += offset * velocity
                    speed += velocity * velocity
                if newton_step == _NEWTON_STEPS or speed == 0 or along * along < 1e-10 * speed * speed:
                    break
                moved = position - max(-_LONGEST_MOVE, min(_LONGEST_MOVE, along / speed))
                row = int(moved)
                if row < 1 or row + 2 >= len(states):
                    break
                if np.isnan(states[row - 1, 0] + states[row, 0] + states[row + 1, 0] + states[row + 2, 0]):
                    break
                position = moved
            positions[centre, guess] = position
