import numpy as np
import pytest

from tests.signals import NOISES, food_chain, henon, simulated, with_noise
from tsanalysis.core.series import Series
from tsanalysis.core.transform import standardise
from tsanalysis.space.mending import mend

N = 4000
TIMES = np.arange(N)


def rossler():
    return standardise(with_noise(simulated("rossler", N, observe="x", step=0.5), 0.005))


def spiked(values):
    return values + 4 * (-1.0) ** TIMES * (TIMES % 211 == 100)


FLAWS = {
    "spikes": spiked,
    "drift": lambda values: values + 1.5 * np.sin(TIMES / 900),
    "hum": lambda values: values + 0.3 * np.sin(2 * np.pi * TIMES / 3.7),
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flaw_is_named_and_most_of_it_removed(flaw):
    clean = rossler()
    flawed = FLAWS[flaw](clean)
    values, (note,) = mend(Series(flawed))
    assert flaw in note
    assert np.std(values - clean) < 0.15 * np.std(flawed - clean)


def test_the_period_of_a_hum_is_in_the_unit_of_time():
    (note,) = mend(Series(FLAWS["hum"](rossler()), step=2.0, unit="second")).notes
    assert "period 7.4 seconds" in note


def test_a_reading_that_drops_to_zero_is_left_out():
    lost = TIMES % 500 > 490
    values, (note,) = mend(Series(np.where(lost, 0, 9 + rossler())))
    assert "dropouts" in note
    assert np.array_equal(np.isnan(values), lost)


def test_a_wrapped_angle_becomes_smooth():
    values, notes = mend(Series((0.3 * TIMES + rossler()) % (2 * np.pi)))
    assert "angle" in notes[0]
    assert np.abs(np.diff(values)).max() < 2.5


@pytest.mark.parametrize(
    "values",
    [
        pytest.param(rossler(), id="smooth"),
        pytest.param(henon(), id="map"),
        pytest.param(simulated("rossler", N, observe="z", step=0.5), id="sharp peaks"),
        pytest.param(food_chain(2.901)[:N], id="slow and fast"),
        pytest.param(simulated("rai-joy", 2500, observe="x", step=0.2, A=8), id="long rests"),
        pytest.param(NOISES["red"], id="noise"),
    ],
)
def test_features_of_the_system_itself_are_kept(values):
    mended = mend(Series(values))
    assert mended.notes == ()
    np.testing.assert_allclose(mended.values, standardise(values), atol=1e-12)


def test_units_and_gaps_do_not_matter():
    values = np.where(TIMES % 700 < 3, np.nan, spiked(rossler()))
    plain, scaled = mend(Series(values)), mend(Series(1e-6 * values + 0.01))
    assert plain.notes == scaled.notes != ()
    assert np.array_equal(np.isnan(plain.values), np.isnan(values))
    np.testing.assert_allclose(plain.values, scaled.values, atol=1e-6)
