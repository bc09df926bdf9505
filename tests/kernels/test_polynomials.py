import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tsanalysis.kernels import polynomials

# 0.1 + 0.5 a - 0.3 a² b + 0.4 c + 0.2 d, of a = y(k-1), b = y(k-3), c = e(k-1) and d = u(k).
FACTORS = np.array([[-1, -1, -1], [0, -1, -1], [0, 0, 1], [2, -1, -1], [3, -1, -1]])
COEFFICIENTS = np.array([0.1, 0.5, -0.3, 0.4, 0.2])
VARIABLES = np.array([[0, 1], [0, 3], [1, 1], [2, 0]])
MAP = FACTORS, COEFFICIENTS, VARIABLES


def naive(a, b, c, d):
    return 0.1 + 0.5 * a - 0.3 * a**2 * b + 0.4 * c + 0.2 * d


def naive_run(tracks, start):
    y, e, u = tracks.copy()
    for k in range(start, len(y)):
        y[k] = naive(y[k - 1], y[k - 3], e[k - 1], u[k]) + e[k]
    return y


@pytest.fixture
def tracks():
    return np.random.default_rng(0).uniform(-0.3, 0.3, (3, 40))


def test_values_and_slopes():
    points = np.random.default_rng(0).normal(size=(9, 4))
    a, b, c, d = points.T
    slopes = np.column_stack([0.5 - 0.6 * a * b, -0.3 * a**2, np.full(9, 0.4), np.full(9, 0.2)])
    assert polynomials.evaluate(FACTORS, COEFFICIENTS, points) == pytest.approx(naive(a, b, c, d))
    assert polynomials.differentiate(FACTORS, COEFFICIENTS, points) == pytest.approx(slopes)


def test_iteration_and_where_it_stops(tracks):
    expected = naive_run(tracks, 3)
    assert polynomials.iterate_map(*MAP, tracks.copy(), 3, -9.0, 0.4) == 3 + np.argmax(expected[3:] >= 0.4)
    assert polynomials.iterate_map(*MAP, tracks, 3, -9.0, 9.0) == 40
    assert tracks[0] == pytest.approx(expected)


@pytest.mark.parametrize("gap", [0, 20, 39])
def test_residuals_give_back_the_noise_up_to_a_gap(tracks, gap):
    tracks[1, :4] = 0
    noise, tracks[0] = tracks[1].copy(), naive_run(tracks, 3)
    tracks[0, gap], tracks[1] = np.nan, 0
    errors = polynomials.filter_residuals(*MAP, tracks, 3)
    assert set(np.flatnonzero(np.isnan(errors))) == {0, 1, 2, gap, gap + 1, gap + 3} & set(range(40))
    assert errors[4 : gap or 40] == pytest.approx(noise[4 : gap or 40])


def test_a_forecast_sees_no_later_value_or_noise(tracks):
    quiet = tracks.copy()
    quiet[1, 10:] = 0
    assert polynomials.forecast_map(*MAP, tracks, np.array([10]), 6)[0] == pytest.approx(naive_run(quiet, 10)[10:16])


def test_flows_match_scipy():
    van_der_pol = np.array([[0, -1, -1], [1, -1, -1], [0, 0, 1]]), np.array([-1.0, 1.0, -1.0])
    times = np.linspace(0, 5, 501)
    expected = solve_ivp(
        lambda _, s: [s[1], (1 - s[0] ** 2) * s[1] - s[0]], (0, 5), [1, 0], t_eval=times, rtol=1e-10, atol=1e-10
    ).y.T
    states = np.tile([1.0, 0.0], (501, 1))
    assert polynomials.integrate_flow(*van_der_pol, states, np.empty(0), 0.01, -9.0, 9.0) == 501
    assert states == pytest.approx(expected, abs=1e-6)
    ahead = polynomials.forecast_flow(*van_der_pol, states[:1], 0.01, 100, 5)
    assert ahead[0] == pytest.approx(expected[100::100, 0], abs=1e-6)
