import numpy as np
import pytest

import tsanalysis as ts
from tests.signals import autoregression, henon
from tsanalysis.kernels.distances import distances
from tsanalysis.kernels.local_fits import smap_coefficients


def test_coefficients_equal_a_weighted_fit_without_the_point_itself():
    rng = np.random.default_rng(0)
    points, targets = rng.standard_normal((25, 3)), rng.standard_normal((25, 1))
    found = smap_coefficients(distances(points, points, np.arange(25)), points, targets, 2.0)
    apart = np.linalg.norm(points[1:] - points[0], axis=1)
    weights = np.exp(-2 * apart / apart.mean())[:, None]
    naive = np.linalg.lstsq(weights * np.column_stack([points[1:], np.ones(24)]), weights * targets[1:])[0]
    np.testing.assert_allclose(found[0], naive, atol=1e-7)


def test_theta_tells_a_nonlinear_map_from_linear_noise():
    assert ts.SMap().fit(np.asarray(henon())[:200]).theta_ >= 4
    assert ts.SMap().fit(autoregression(0.7, n=200)).theta_ <= 1


@pytest.mark.parametrize("settings", [{"theta": -1}, {"method": "x"}, {"method": "simplex", "theta": 1}, {"delay": 0}])
def test_bad_settings(settings):
    with pytest.raises(ts.InputError):
        ts.SMap(**settings).fit(autoregression(0.7, n=50))
