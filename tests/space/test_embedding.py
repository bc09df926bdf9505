import numpy as np
import pytest

import tsanalysis as ts
from tests.signals import NOISES, autoregression, food_chain, henon, lorenz, simulated, with_noise


@pytest.mark.parametrize("b1", [2.735, 2.901])
def test_hastings_powell_embeds_as_in_the_paper(b1):
    values = food_chain(b1)
    assert ts.mutual_information(values).delay == 6
    assert ts.false_neighbours(values).dimension in (3, 4)
    assert ts.local_dimension(values).dimension == 3


@pytest.mark.parametrize("species", "xyz")
def test_cao_finds_three_for_leslie_gower(species):
    assert ts.cao(simulated("leslie-gower", observe=species, step=1.0)).dimension == 3


def test_the_thin_third_direction_of_lorenz_counts():
    assert ts.local_dimension(lorenz()).dimension == 3


def test_henon_is_a_map_of_the_plane():
    assert ts.mutual_information(henon()).delay == 1
    assert [tool(henon()).dimension for tool in (ts.false_neighbours, ts.cao, ts.local_dimension)] == [2, 2, 2]


@pytest.mark.parametrize("noise", ["white", "red"])
@pytest.mark.parametrize("tool", [ts.false_neighbours, ts.cao, ts.local_dimension])
def test_noise_gets_no_dimension(tool, noise):
    found = tool(NOISES[noise])
    assert found.dimension is None
    assert "noise" in found.reason


def test_information_is_in_bits():
    symbols = np.repeat(np.random.default_rng(0).integers(0, 4, 5000), 2)
    bits = ts.mutual_information(symbols, bins=4).bits
    # At lag 1, half the pairs are copies and half are independent.
    halfway = 2 + 5 / 8 * np.log2(5 / 8) + 3 / 8 * np.log2(1 / 8)
    np.testing.assert_allclose(bits[:3], [2, halfway, 0], atol=0.02)


def test_a_trend_gives_no_delay_and_says_what_to_do():
    found = ts.mutual_information(np.arange(2000.0) + autoregression(n=2000))
    assert found.delay is None
    assert "Remove the trend" in found.reason


@pytest.mark.parametrize("clean", [henon(), lorenz(5000)], ids=["henon", "lorenz"])
def test_noise_reduction_halves_the_error_and_keeps_gaps(clean):
    noisy = with_noise(clean, 0.05)
    noisy[1000] = np.nan
    reduced = ts.reduce_noise(noisy)
    assert list(np.flatnonzero(np.isnan(reduced.series.values))) == [1000]
    assert np.nanstd(reduced.series.values - clean) < 0.025 * clean.std()
    assert reduced.noise == pytest.approx(0.05, rel=0.2)


def test_noise_reduction_refuses_to_carve_structure_out_of_noise():
    reduced = ts.reduce_noise(NOISES["white"][:2000])
    assert reduced.noise is None
    with pytest.raises(ts.InputError, match="mostly noise"):
        _ = reduced.series


def test_attractor_holds_delay_coordinates():
    points = ts.attractor(np.arange(100.0), delay=4).points
    np.testing.assert_array_equal(points, np.arange(92)[:, None] + [0, 4, 8])
