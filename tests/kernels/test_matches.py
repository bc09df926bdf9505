import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import cdist

from tests.signals import autoregression
from tsanalysis.kernels import matches
from tsanalysis.kernels.compiled import interpreting
from tsanalysis.kernels.pair_ratios import log_ratio_error

VALUES = autoregression(0.7, n=240).round(1)
VALUES[[0, 99, 100, 239]] = np.nan


@pytest.mark.parametrize(("dimension", "way"), [(1, "compiled"), (2, "compiled"), (2, "threads"), (3, "interpreted")])
def test_matches_are_those_of_all_pairs(dimension, way, monkeypatch):
    if way == "threads":
        monkeypatch.setattr(matches, "_FEWEST_FOR_THREADS", 0)
    starts, edges = np.arange(len(VALUES) - dimension), np.array([0, 50, 51, 170, 240])
    with interpreting(way == "interpreted"):
        counts, found, step = matches.count_matches(VALUES, starts, edges, dimension, 0.5, 1.5)

    runs = sliding_window_view(VALUES, dimension + 1)
    times = np.flatnonzero(np.isfinite(runs).all(axis=1))
    blocks = np.eye(4)[np.searchsorted(edges, times, "right") - 1]
    assert (found, step) == pytest.approx((len(times), 0.1))
    for kind, length in enumerate((dimension, dimension + 1)):
        apart = cdist(runs[times, :length], runs[times, :length], "chebyshev")
        assert np.array_equal(counts[kind], blocks.T @ np.triu(apart < 0.5, 1) @ blocks)
        more = np.triu((apart < 0.5 * 1.5) & (apart >= 0.5 / 1.5), 1).sum()
        assert counts[2 + kind].sum() == pytest.approx(more, rel=0.15)


def test_standardising_matches_numpy():
    scaled, edges, moves, error, spread = matches.standardise_in_blocks(VALUES, 236, 4)
    expected = (VALUES - np.nanmean(VALUES)) / np.nanstd(VALUES)
    parts = np.split(expected, edges[1:-1])
    np.testing.assert_allclose(scaled, expected)
    assert [np.isfinite(part).sum() for part in parts] == [59] * 4
    np.testing.assert_allclose(moves, [(np.nanmean(part**2) - 1) / 8 for part in parts])
    assert (error, spread) == pytest.approx((np.linalg.norm(moves), np.nanstd(VALUES) / np.nanmax(np.abs(VALUES))))


def test_the_error_of_a_ratio_matches_its_matrix_form():
    rng = np.random.default_rng(0)
    counts, moves = np.triu(rng.poisson(50, (2, 6, 6))).astype(float), rng.normal(0, 0.05, 6)
    excess = counts[0] / counts[0].sum() - counts[1] / counts[1].sum()
    variance = np.square((excess + excess.T).sum(axis=1) + moves).sum() * 6 / 5 - np.square(excess).sum()
    assert log_ratio_error(counts, moves) == pytest.approx((variance, excess.trace()))
