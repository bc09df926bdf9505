import numpy as np
import pytest

from tsanalysis.kernels.radial import fit_radial

INPUTS = np.random.default_rng(0).uniform(-1.5, 1.5, (400, 2))


def test_slopes_are_those_of_the_function():
    x, y = INPUTS.T
    errors, slopes = fit_radial(INPUTS, np.sin(x) + 0.3 * x * y)
    assert np.abs(slopes - np.column_stack([np.cos(x) + 0.3 * y, 0.3 * x])).mean() < 0.05
    assert errors.std() < 0.02


def test_errors_are_those_of_leaving_each_row_out():
    inputs, target = INPUTS[:30], INPUTS[:30] @ [1.0, -2.0] + 0.1 * np.random.default_rng(1).standard_normal(30)
    design = np.column_stack([inputs, np.ones(30)])
    naive = [
        target[row] - design[row] @ np.linalg.lstsq(np.delete(design, row, 0), np.delete(target, row))[0]
        for row in range(30)
    ]
    assert fit_radial(inputs, target, bumps=False).errors == pytest.approx(naive, abs=1e-3)


def test_noise_is_not_fitted():
    assert fit_radial(INPUTS, np.random.default_rng(2).standard_normal(400)).errors.std() > 0.97
