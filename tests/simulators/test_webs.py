from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from simulators import SimulationError
from simulators.webs import KINDS, RULES, draw, sites


@pytest.mark.parametrize("kind", [kind for kinds in KINDS.values() for kind in kinds])
def test_a_web_is_aligned_series_with_a_truth_for_every_pair(kind):
    web = draw(kind, 50, seed=3)
    table = pd.DataFrame(web.series)
    assert len(table) == 50 and np.isfinite(table.to_numpy()).all() and (table.nunique() > 5).all()
    assert web.links <= set(web.pairs) == set(permutations(table, 2))
    assert all(pair[::-1] in web.links for pair, why in web.pairs.items() if why == "reverse of a link")
    assert table.equals(pd.DataFrame(draw(kind, 50, seed=3).series))
    assert not table.equals(pd.DataFrame(draw(kind, 50, seed=4).series))


@pytest.mark.parametrize(("kind", "lags"), [("straight-weather", [1]), ("lagged-weather", [2, 3])])
def test_the_weather_acts_at_the_stated_lag(kind, lags):
    table = pd.DataFrame(draw(kind, 2000, process_noise=0.05, noise=0).series)
    logs = np.log(table["a"])
    own = [each.shift(lag) for each in (logs, table["a"] / table["a"].mean()) for lag in (1, 2)]
    design = np.column_stack([*(table["warmth"].shift(lag) for lag in range(4)), *own, np.ones(2000)])[3:]
    slopes = np.abs(np.linalg.lstsq(design, logs[3:])[0][:4]) * table["warmth"].std()
    assert slopes.argmax() in lags and slopes.max() > 0.14 and np.sort(slopes)[-2] < 0.02


def test_counting_error_has_the_size_asked_for_and_leaves_the_run_alone():
    exact, rough = (draw("competitors", 2000, noise=noise).series["a"] for noise in (0, 0.1))
    assert np.log(rough / exact).std() == pytest.approx(0.1, rel=0.1)


@pytest.mark.parametrize("rule", RULES)
def test_sites_have_their_own_shocks(rule):
    table = pd.DataFrame(sites(rule, 4, 30))
    assert table.shape == (30, 4) and (table > 0).all(axis=None)
    assert (table["site 1"] / table["site 2"]).std() > 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: draw("competitor"), "competitors"),
        (lambda: draw("competitors", 2), "n must"),
        (lambda: draw("competitors", noise=-1), "noise must"),
        (lambda: draw("henon-pair", process_noise=0.1), "takes no process noise"),
        (lambda: sites("riker"), "ricker"),
    ],
)
def test_bad_settings_are_refused(call, message):
    with pytest.raises(SimulationError, match=message):
        call()
