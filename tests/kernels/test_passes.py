import numpy as np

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
