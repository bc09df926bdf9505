"""The kernels that solve several problems at once, against NumPy on one problem at a time."""

import numpy as np
import pytest

from tsanalysis.kernels.lanes.number import LANES
from tsanalysis.kernels.local_fits import fit_locally, principal_spreads, values_at_origin

SHAPES = ["round", "thin", "on a line", "tied", "one point"]


def clouds(shape, total, count, size):
    rng = np.random.default_rng(total + count + size)
    points = rng.normal(size=(total, count, size))
    return {
        "round": points,
        "thin": points * 0.1 ** np.arange(size) @ np.linalg.qr(rng.normal(size=(size, size)))[0],
        "on a line": points[..., :1] * rng.normal(size=(total, 1, size)),
        "tied": rng.integers(0, 2, points.shape).astype(float),
        "one point": np.zeros_like(points),
    }[shape], rng.uniform(0.2, 1, (total, count))


def centred(table, weights):
    return (table - np.average(table, axis=0, weights=weights**2)) * weights[:, None]


def naive_fit(points, targets, weights, order):
    count, size = len(points), points.shape[1] if order else 0
    radius = np.sqrt(np.average((points[:, :size] ** 2).sum(axis=1), weights=weights**2) + 1e-100)
    scaled = points[:, :size].T / radius
    products = [scaled[first] * scaled[second] for second in range(size) for first in range(second + 1)]
    kept = max(count // 2 - size - 1, 0) if order == 2 else 0
    terms = np.column_stack([np.ones(count), *scaled, *products[:kept]]) * weights[:, None]
    spread, targets = (centred(targets, weights) ** 2).sum(), targets * weights[:, None]
    gram, penalised = terms.T @ terms, np.diag(np.arange(terms.shape[1]) > 0)
    gram += 1e-10 * penalised * (1 + gram)
    unexplained = ((targets - terms @ np.linalg.solve(gram, terms.T @ targets)) ** 2).sum() / (spread + 1e-100)
    inverse = np.linalg.inv(gram + penalised * 0.15 * min(unexplained, 1) * gram[0, 0] / max(count - len(gram), 1))
    coefficients, leverage = inverse @ terms.T @ targets, np.diag(terms @ inverse @ terms.T).clip(0, 0.999)
    residuals, linear = targets - terms @ coefficients, slice(1, 1 + size)
    return coefficients[0], {
        "slopes": coefficients[linear].T / radius,
        "slope_covariance": inverse[linear, linear] / radius**2,
        "residuals": residuals,
        "freedom": max(count - leverage.sum(), 1),
        "left_out": ((residuals / (1 - leverage[:, None])) ** 2).sum(),
        "spread": spread,
    }


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("total", "count", "size"), [(1, 5, 1), (7, 9, 2), (9, 3, 5), (19, 21, 12), (3, 50, 31)])
def test_principal_axes_are_the_eigenvectors_of_the_scatter(shape, total, count, size):
    points, weights = clouds(shape, total, count, size)
    for cloud, own, spreads, axes in zip(points, weights, *principal_spreads(points, weights), strict=True):
        scatter = centred(cloud, own).T @ centred(cloud, own)
        rounding = 1e-13 * np.trace(scatter) + 1e-28
        np.testing.assert_allclose(spreads, np.linalg.eigvalsh(scatter)[::-1], rtol=0, atol=rounding)
        np.testing.assert_allclose(scatter @ axes, axes * spreads, rtol=0, atol=rounding)
        np.testing.assert_allclose(axes.T @ axes, np.eye(size), atol=1e-13)


@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
def test_equal_spreads_of_any_size_each_get_an_axis(scale):
    cross = scale * np.vstack([np.eye(4), -np.eye(4)])[None]
    (spreads,), (axes,) = principal_spreads(cross, np.ones((1, 8)))
    np.testing.assert_allclose(spreads, 2 * scale**2)
    np.testing.assert_allclose(axes.T @ axes, np.eye(4), atol=1e-14)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize(("total", "count", "size", "responses"), [(1, 7, 1, 1), (7, 13, 3, 2), (17, 31, 4, 5)])
def test_shrunk_fits_equal_one_solve_at_a_time(shape, order, total, count, size, responses):
    points, weights = clouds(shape, total, count, size)
    noise = np.random.default_rng(0).normal(size=(total, count, responses))
    targets = np.sin(points.sum(axis=2, keepdims=True)) + 0.1 * noise
    fits, constants = fit_locally(points, targets, weights, order), values_at_origin(points, targets, weights, order)
    for row in range(total):
        constant, expected = naive_fit(points[row], targets[row], weights[row], order)
        np.testing.assert_allclose(constants[row], constant, atol=1e-8)
        for name, value in expected.items():
            np.testing.assert_allclose(getattr(fits, name)[row], value, atol=1e-8 * np.abs(value).max(initial=1))


def test_a_fit_with_fewer_neighbours_than_terms_passes_through_them():
    points, weights = clouds("round", 3, 3, 5)
    fits = fit_locally(points, points[..., :2], weights, 2)
    np.testing.assert_allclose(fits.residuals, 0, atol=1e-7)
    np.testing.assert_array_equal(fits.freedom, 1)


def test_a_fit_on_axes_equals_the_fit_on_turned_coordinates():
    points, weights = clouds("thin", 11, 21, 5)
    axes = principal_spreads(points, weights)[1][..., :3]
    on_axes, turned = (
        fit_locally(given, np.sin(points), weights, 2, by) for given, by in ((points, axes), (points @ axes, None))
    )
    for name, value in vars(turned).items():
        np.testing.assert_allclose(getattr(on_axes, name), value, rtol=1e-6, atol=1e-9)


def test_a_result_depends_neither_on_its_lane_nor_on_its_companions():
    points, weights = clouds("thin", 65 * LANES + 3, 9, 3)
    points[1], points[2, 4, 1] = 0, np.nan

    def results(rows):
        fits = fit_locally(points[rows], np.sin(points[rows]), weights[rows], 2)
        return [*principal_spreads(points[rows], weights[rows]), *vars(fits).values()]

    together = results(slice(None))
    for row in (0, 1, 3, LANES, len(points) - 1):
        for whole, alone in zip(together, results([row]), strict=True):
            np.testing.assert_array_equal(whole[row], alone[0])
    assert all(np.isnan(part[2]).all() for part in together[:3])
    assert not any(len(part) for part in results(slice(0)))
