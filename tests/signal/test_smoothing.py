import numpy as np
import pytest

from tsanalysis.signal.smoothing import whittaker


@pytest.mark.parametrize("gap", [slice(0), slice(0, 3), slice(20, 26), slice(-3, None)])
@pytest.mark.parametrize("penalty", [0.01, 1e3])
def test_whittaker_solves_its_normal_equations(gap, penalty):
    values = np.random.default_rng(0).standard_normal(60)
    values[gap] = np.nan
    third = np.diff(np.eye(60), 3, axis=0)
    expected = np.linalg.solve(np.diag(np.isfinite(values)) + penalty * third.T @ third, np.nan_to_num(values))
    np.testing.assert_allclose(whittaker(values, penalty), expected, atol=1e-8)


def test_a_penalty_that_rounding_cannot_bear_still_smooths():
    values = np.full(400, np.nan)
    values[::40] = 1.0
    assert np.isfinite(whittaker(values, 1e20)).all()
