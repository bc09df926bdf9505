import numpy as np
import pytest

from tsanalysis.core.transform import KINDS, Transform, zero_lift

COUNTS = np.r_[np.random.default_rng(0).poisson(2, 50), np.nan]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_standardising_is_undone_and_ignores_the_unit(kind, unit):
    transform = Transform.standardising(COUNTS * unit, kind)
    states = transform.forward(COUNTS * unit)
    assert (np.nanmean(states), np.nanstd(states)) == pytest.approx((0, 1))
    np.testing.assert_allclose(states, Transform.standardising(COUNTS, kind).forward(COUNTS), atol=1e-12)
    np.testing.assert_allclose(transform.inverse(states) / unit, COUNTS, atol=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_the_slope_is_that_of_the_transform(kind):
    transform, values = Transform.standardising(COUNTS, kind), np.array([0.5, 3.0])
    slope = (transform.forward(values + 1e-6) - transform.forward(values - 1e-6)) / 2e-6
    assert np.exp(transform.log_slope(values)) / transform.size == pytest.approx(slope)


def test_only_zeros_are_lifted():
    assert [zero_lift(np.array(values)) for values in ([2.0, 5], [0.0, 3, 5], [0.0, 0])] == [0, 3, 1]
    assert zero_lift(np.array([0.0, 3, 5]), counts_by_one=True) == 1
    assert np.isnan(Transform("log").forward(np.array([0.0, -1]))).all()
