"""Cross mapping beside pyEDM, at equal settings."""

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from tests.coupling.coupled_maps import logistic_chain

pyedm = pytest.importorskip("pyEDM")

SETTINGS = [(1, 1, 0, 0), (2, 1, 0, 0), (3, 2, -1, 0), (4, 1, 2, 5), (2, 3, -4, 10), (6, 1, 0, 1)]


def both(dimension, delay, lag, theiler, sizes, draws, gaps=False):
    rng = np.random.default_rng(0)
    values = logistic_chain(300) + 0.01 * rng.standard_normal((300, 2))
    values[gaps & (rng.random(values.shape) < 0.04)] = np.nan
    frame = pd.DataFrame({"time": np.arange(300), "x": values[:, 0], "y": values[:, 1]})
    ours = ts.cross_map(
        frame,
        "x",
        "y",
        sizes=sizes,
        draws=draws,
        dimension=dimension,
        delay=delay,
        lag=lag,
        theiler=theiler,
        surrogates=0,
    )
    theirs = pyedm.CCM(
        frame,
        "y",
        "x",
        ours.sizes.tolist(),
        draws,
        E=dimension,
        tau=-delay,
        Tp=lag,
        exclusionRadius=theiler,
        seed=1,
        parallel=False,
    )
    return ours, theirs["y:x"].to_numpy()


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("settings", SETTINGS)
def test_the_full_library_has_the_same_skill(settings, gaps):
    ours, theirs = both(*settings, sizes=300, draws=1, gaps=gaps)
    assert ours.full_skill == pytest.approx(theirs[0], abs=1e-6)


@pytest.mark.parametrize("settings", SETTINGS[1:5])
def test_smaller_libraries_agree_within_the_error_of_their_draws(settings):
    ours, theirs = both(*settings, sizes=[30, 60, 120, 240], draws=100)
    # 90 % of the draws span 3.3 deviations, and each side averages 100.
    error = (ours.high - ours.low) / 3.3 * np.sqrt(2 / 100)
    assert (np.abs(ours.skill - theirs) < 4 * error).all()
