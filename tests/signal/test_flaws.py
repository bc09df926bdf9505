import numpy as np
import pytest

from tests.signals import henon, simulated
from tsanalysis.signal.flaws import drift_of, is_wrapped, unwrapped, without_spikes

TIMES = np.arange(3000)
WAVE = np.sin(TIMES / 7) + 0.02 * np.random.default_rng(0).standard_normal(3000)


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-9, 0), (50, 1e4)])
def test_spikes_and_only_they_are_mended(scale, offset):
    hit = WAVE + 0.8 * np.isin(TIMES, [0, 400, 1777]) - 5 * (TIMES == 2500)
    hit[1000:1003] = np.nan
    mended = (without_spikes(scale * hit + offset) - offset) / scale
    assert np.flatnonzero(np.abs(mended - hit) > 1e-6).tolist() == [0, 400, 1777, 2500]
    assert np.nanmax(np.abs(mended - WAVE)) < 0.2 and np.isnan(mended).sum() == 3


def test_the_sharp_turns_of_chaos_are_no_spikes():
    for values in (np.asarray(henon(3000)), np.asarray(simulated("lorenz", 9000))[::3]):
        assert np.array_equal(without_spikes(values), values)


def test_an_angle_is_told_from_a_square_wave_and_a_map():
    angle = (TIMES / 9 + 0.5 * np.sin(TIMES / 9)) % (2 * np.pi)
    assert is_wrapped(angle) and np.abs(np.diff(unwrapped(angle))).max() < 0.2
    assert not any(is_wrapped(values) for values in (np.sign(np.sin(TIMES / 7)) + WAVE / 50, WAVE, np.asarray(henon())))


def test_drift_is_found_and_none_is_made_up():
    drift = TIMES / 1000 + np.sin(TIMES / 400)
    assert np.std(drift_of(np.where(TIMES % 50 < 5, np.nan, WAVE + drift)) - drift) < 0.1 * drift.std()
    assert np.std(drift_of(np.random.default_rng(1).standard_normal(3000))) < 0.03
