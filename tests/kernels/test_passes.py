import numpy as np
import pytest

from tsanalysis.kernels.passes import closest_approach


def test_closest_approach_to_a_circle_is_along_its_radius():
    angles = np.arange(200) / 10
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    towards = np.array([np.cos(3.123), np.sin(3.123)])
    positions, offsets = closest_approach(circle, 1.1 * towards[None], np.array([[30.0, 95.0]]))
    np.testing.assert_allclose(positions[0], [31.23, 31.23 + 20 * np.pi], atol=2e-3)
    np.testing.assert_allclose(offsets[0], [-0.1 * towards] * 2, atol=2e-4)


def test_a_slide_stops_short_of_a_gap():
    line = np.arange(30.0)[:, None]
    line[15] = np.nan
    positions, offsets = closest_approach(line, np.array([[20.0]]), np.array([[9.0]]))
    assert 9 <= positions[0, 0] < 13
    assert np.isfinite(offsets).all()


def naive_slide(states, centre, position):
    for steps_left in range(4, -1, -1):
        row = int(position)
        cubic = np.linalg.solve(
            np.vander(np.arange(-1, 3) - (position - row), increasing=True), states[row - 1 : row + 3]
        )
        offset, velocity = cubic[0] - centre, cubic[1]
        move = offset @ velocity / (velocity @ velocity)
        moved = position - np.clip(move, -2, 2)
        if not steps_left or abs(move) < 1e-5 or not 1 <= moved < len(states) - 2:
            break
        if np.isnan(states[int(moved) - 1 : int(moved) + 3]).any():
            break
        position = moved
    return position, offset


@pytest.mark.parametrize("size", [1, 3, 8, 9, 12, 17])
def test_slides_equal_newtons_method_on_one_guess_at_a_time(size):
    rng = np.random.default_rng(size)
    states = np.sin(np.arange(80)[:, None] * rng.uniform(0.1, 0.4, size) + rng.uniform(0, 6, size))
    states[40] = np.nan
    centres = states[[0, 20, 38, 42, 79]] + 0.05 * rng.normal(size=(5, size))
    guesses = np.array([2, 4.5, 19, 23.25, 35, 37, 43, 45.5, 60, 74, 76.9]) * np.ones((5, 1))
    positions, offsets = closest_approach(states, centres, guesses)
    for place in np.ndindex(guesses.shape):
        position, offset = naive_slide(states, centres[place[0]], guesses[place])
        np.testing.assert_allclose(np.r_[positions[place], offsets[place]], np.r_[position, offset], atol=1e-8)


def test_a_guess_stays_where_the_orbit_stands_still():
    positions, offsets = closest_approach(np.ones((10, 2)), np.zeros((1, 2)), np.array([[4.5]]))
    assert (positions.tolist(), offsets.tolist()) == ([[4.5]], [[[1, 1]]])
