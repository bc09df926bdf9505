import numpy as np

from tsanalysis.kernels.local_fits import WeightedFit, fit_locally, values_at_origin


def test_local_fit_recovers_a_quadratic():
    rng = np.random.default_rng(1)
    points = rng.normal(size=(4, 30, 2))
    x, y = points.transpose(2, 0, 1)
    problem = (points, (3 + 2 * x - y + x * y - y**2)[..., None], rng.uniform(0.5, 1, (4, 30)), 2)
    np.testing.assert_allclose(values_at_origin(*problem), 3, atol=1e-6)
    np.testing.assert_allclose(fit_locally(*problem).slopes[:, 0], [[2, -1]] * 4, atol=1e-6)


def test_a_weighted_fit_with_a_ridge_equals_least_squares_on_added_rows():
    rng = np.random.default_rng(0)
    terms, targets, weights = rng.normal(size=(2, 12, 3)), rng.normal(size=(2, 12, 2)), rng.random((2, 12))
    ridge = np.array([0, 0.5, 2])
    fit = WeightedFit(terms, targets, ridge, weights)
    rows = np.vstack([terms[1] * weights[1, :, None], np.diag(np.sqrt(ridge))])
    expected = np.linalg.lstsq(rows, np.vstack([targets[1] * weights[1, :, None], np.zeros((3, 2))]))[0]
    np.testing.assert_allclose(fit.coefficients[1], expected)
    np.testing.assert_allclose((fit.projection @ fit.targets)[1], expected)
    np.testing.assert_allclose(fit.residuals[1], (targets[1] - terms[1] @ expected) * weights[1, :, None])
