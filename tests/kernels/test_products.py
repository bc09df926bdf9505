import numpy as np
import pytest

from tsanalysis.kernels.products import carry_tangents, mean_growth


@pytest.mark.parametrize("size", [1, 2, 4])
def test_stretches_match_repeated_qr(size):
    jacobians = np.random.default_rng(size).normal(size=(40, size, size))
    frame, expected = np.eye(size), []
    for jacobian in jacobians:
        frame, triangle = np.linalg.qr(jacobian @ frame)
        expected.append(np.log(np.abs(np.diag(triangle))))
    np.testing.assert_allclose(carry_tangents(jacobians).stretches, expected, atol=1e-6)


def test_singular_jacobians_give_finite_stretches():
    assert np.isfinite(carry_tangents(np.zeros((5, 3, 3))).stretches).all()


def test_direction_is_carried_and_starts_again_after_a_break():
    jacobians = np.random.default_rng(0).normal(size=(20, 3, 3))
    linked = np.arange(20) != 8
    expected = [np.eye(3)[0]]
    for jacobian, joined in zip(jacobians[:-1], linked, strict=False):
        image = jacobian @ expected[-1]
        expected.append(image / np.linalg.norm(image) if joined else np.eye(3)[0])
    np.testing.assert_allclose(
        carry_tangents(jacobians, np.eye(1, 3), linked, least=0).directions, expected, atol=1e-12
    )


def test_growth_rates_match_repeated_qr():
    rows = np.random.default_rng(1).normal(size=(3000, 3))
    matrices = np.tile(np.eye(3, k=-1), (3000, 1, 1))
    matrices[:, 0] = rows
    basis, logs = np.eye(3), []
    for matrix in matrices:
        basis, triangle = np.linalg.qr(matrix @ basis)
        logs.append(np.log(np.abs(np.diag(triangle))))
    expected = np.mean(logs[300:], axis=0)
    assert mean_growth(rows[:, None], 3) == pytest.approx(expected)
    assert mean_growth(matrices, 3) == pytest.approx(expected)


def test_chains_are_carried_apart():
    jacobians = np.random.default_rng(2).normal(size=(2, 3, 20, 2, 2))
    assert np.array_equal(carry_tangents(jacobians).stretches[1, 2], carry_tangents(jacobians[1, 2]).stretches)


def test_the_flattest_step_is_the_callers_choice():
    slopes = np.array([2.0, 1e-200, 0.0, 3.0]).reshape(4, 1, 1)
    assert carry_tangents(slopes).stretches[:, 0] == pytest.approx(np.log([2, 1e-12, 1e-12, 3]))
    assert carry_tangents(slopes, least=1e-300).stretches[:, 0] == pytest.approx(np.log([2, 1e-200, 1e-300, 3]))
