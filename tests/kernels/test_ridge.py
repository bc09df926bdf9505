import numpy as np
import pytest

from tsanalysis.kernels.ridge import SlopeRidge

INPUTS = np.random.default_rng(0).uniform(-1, 1, (600, 2))
X, Y = INPUTS.T
TARGET = np.sin(2 * X) + 0.3 * X * Y
SLOPES = np.column_stack([2 * np.cos(2 * X) + 0.3 * Y, 0.3 * X])


def slopes(model, points, penalty):
    return model.slopes(points, model.coefficients(penalty)[None])[0]


def test_slopes_are_the_differences_of_the_predictions():
    model = SlopeRidge(INPUTS, TARGET + 0.05 * np.random.default_rng(1).normal(size=600), 40)
    fit = model.coefficients(1)
    naive = [
        (model.predict(INPUTS + nudge, fit) - model.predict(INPUTS - nudge, fit)) / 2e-4 for nudge in 1e-4 * np.eye(2)
    ]
    np.testing.assert_allclose(slopes(model, INPUTS, 1), np.transpose(naive), atol=1e-5)


def test_the_penalty_is_on_the_mean_square_slope():
    inputs, target = INPUTS[:60], TARGET[:60] + 0.05 * np.random.default_rng(1).normal(size=60)
    model = SlopeRidge(inputs, target, 20)
    of_each_term = model.slopes(inputs, np.eye(model.terms.shape[1])).reshape(-1, inputs.size).T
    root = np.sqrt(model.weights)
    design = np.vstack([model.terms * root[:, None], np.sqrt(30 * model.variance / 2) * of_each_term])
    naive = np.linalg.lstsq(design, np.r_[target * root, np.zeros(inputs.size)])[0]
    np.testing.assert_allclose(model.terms @ model.coefficients(30), model.terms @ naive, atol=1e-4)


@pytest.mark.parametrize(("outliers", "tolerance"), [(0, 0.03), (6, 0.05)])
def test_slopes_are_those_of_the_function(outliers, tolerance):
    target = TARGET + 3 * (np.arange(600) < outliers)
    assert np.abs(slopes(SlopeRidge(INPUTS, target, 60), INPUTS, 0.1) - SLOPES).mean() < tolerance


def test_rows_that_coincide_are_fitted():
    inputs = np.tile(INPUTS[:5], (40, 1))
    model = SlopeRidge(inputs, inputs[:, 0] ** 2, 30)
    assert np.abs(model.errors(model.coefficients(1))).max() < 1e-4
