import json
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from tests.signals import NOISES, food_chain, henon, simulated, with_noise
from tsanalysis.core.threads import limit_threads
from tsanalysis.report.analysis_page import render_analysis
from tsanalysis.report.terminal import analysis_text

TIME = np.arange(4000)
MAP = henon(1200)


def with_values(values, positions, value):
    changed = np.array(values, dtype=float)
    changed[positions] = value
    return changed


@pytest.mark.parametrize(
    ("values", "label"),
    [
        (food_chain(2.901), "chaotic"),
        (food_chain(2.735), "chaotic"),
        (simulated("ikeda", 4000), "chaotic"),
        (food_chain(2.28), "periodic"),
        (food_chain(2.39), "periodic"),
        (with_noise(food_chain(2.39), 0.02), "periodic"),
        (np.sin(TIME / 5) + 0.7 * np.sin(TIME / 5 * 0.618034), "quasiperiodic"),
        (1 + np.exp(-TIME / 200) * np.sin(TIME / 5), "equilibrium"),
    ],
)
def test_long_series_get_their_label_from_neighbour_methods(values, label):
    verdict = ts.classify(values)
    assert (verdict.label, verdict.method) == (label, "long")
    assert (verdict.p_chaos > 0.9) if label == "chaotic" else (verdict.p_chaos < 0.1)


def test_chaos_in_narrow_bands_is_found_under_noise():
    """Its probability is near 0.9, and moves with the orbit, which differs between processors."""
    verdict = ts.classify(with_noise(food_chain(2.735), 0.02))
    assert (verdict.label, verdict.method) == ("chaotic", "long")


@pytest.mark.parametrize("name", NOISES)
def test_noise_is_not_called_chaotic(name):
    verdict = ts.classify(NOISES[name])
    assert verdict.label in (("stochastic",) if name in ("white", "red") else ("stochastic", "undetermined"))


def test_the_laser_is_chaotic():
    laser = ts.example("laser")
    analysis = ts.analyse(laser)
    assert analysis.verdict.label == "chaotic"
    assert analysis.lyapunov.value / 2 < analysis.regime.exponent < analysis.lyapunov.value * 2
    assert analysis.verdict.to_dict() == ts.classify(laser).to_dict()


def test_on_the_lynx_each_tool_that_needs_more_data_says_how_much():
    data = ts.analyse(ts.example("lynx")).to_dict()
    assert (data["name"], data["n"], data["missing"], data["unit"]) == ("trappings", 114, 0, "year")
    assert data["verdict"]["method"] == "gp"
    assert data["power_spectrum"]["period"] == pytest.approx(9.6, abs=0.3)
    for tool in ("false_neighbours", "cao", "local_dimension", "correlation_dimension", "prediction", "hurst"):
        assert re.search(r"needs at least [\d,]+ values, and the series has 114", data[tool]["reason"])


def test_a_transient_is_left_out_and_noted():
    analysis = ts.analyse(np.sin(TIME / 5) * (1 + 3 * np.exp(-TIME / 100)))
    assert analysis.verdict.label == "periodic"
    assert analysis.correlation_dimension.value == pytest.approx(1, abs=0.05)
    assert "transient" in analysis.notes[0]


AWKWARD = {
    "constant": np.full(1200, 3.0),
    "zeros": np.zeros(60),
    "ties": np.random.default_rng(0).poisson(0.7, 1200),
    "two levels": np.tile([0, 1], 600),
    "one spike": with_values(np.zeros(1200), 600, 1),
    "ramp": np.arange(1200),
    "flat end": with_values(MAP, slice(500, None), 0),
    "every other missing": with_values(MAP, slice(None, None, 2), np.nan),
    "long gap": np.r_[MAP[:600], np.full(3000, np.nan), MAP[600:]],
    "huge outlier": with_values(MAP, 300, 1e9),
    "1": [2.0],
    "5": MAP[:5],
    "45": MAP[:45],
    "54": MAP[:54],
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_series_get_an_answer_or_a_reason(name):
    data = json.loads(json.dumps(ts.analyse(AWKWARD[name]).to_dict(), allow_nan=False))
    for tool in ("correlation_dimension", "lyapunov", "divergence", "hurst", "dfa", "sample_entropy"):
        assert (data[tool]["value"] is None) == bool(data[tool]["reason"]), tool
    if name in ("constant", "zeros", "ties", "two levels", "one spike", "ramp", "1", "5"):
        assert data["verdict"]["label"] != "chaotic"
    assert not re.search(r"\b(nan|inf|None)\b", analysis_text(data))
    assert data["verdict"]["label"] in render_analysis(data)


@pytest.fixture(scope="module")
def plain_map():
    return ts.analyse(MAP)


SAME_DYNAMICS = {
    "tiny": MAP * 1e-12,
    "huge": MAP * 1e12,
    "offset": MAP + 1e6,
    "float32": MAP.astype(np.float32),
    "int16": (MAP * 20_000).astype(np.int16),
    "list": list(MAP),
    "index from 500": pd.Series(MAP, index=range(500, 1700)),
    "gaps": with_values(MAP, [0, 600, -1], np.nan),
    "infinities": with_values(MAP, [5, 700], [np.inf, -np.inf]),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", SAME_DYNAMICS)
def test_units_types_and_a_few_gaps_change_nothing(name, plain_map):
    found = ts.analyse(SAME_DYNAMICS[name])
    assert found.verdict.label == "chaotic"
    assert found.false_neighbours.dimension == 2
    assert found.lyapunov.value == pytest.approx(plain_map.lyapunov.value, rel=0.03)
    assert found.correlation_dimension.value == pytest.approx(plain_map.correlation_dimension.value, abs=0.05)


def test_step_scales_rates_and_times(plain_map):
    slow = ts.analyse(MAP, step=4)
    assert slow.lyapunov.value == pytest.approx(plain_map.lyapunov.value / 4)
    assert slow.prediction.value == pytest.approx(plain_map.prediction.value * 4)


def test_results_do_not_depend_on_threads(plain_map):
    with limit_threads(1):
        alone = ts.analyse(MAP).to_dict()
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(lambda _: ts.analyse(MAP).to_dict(), range(2)))
    assert together == [alone, alone] == [plain_map.to_dict()] * 2


def test_given_settings_reach_the_tools():
    stages = []
    found = ts.analyse(MAP, delay=2, theiler=7, horizon=3, progress=lambda *stage: stages.append(stage[1:]))
    for result in (found.cao, found.lyapunov, found.correlation_dimension, found.prediction):
        assert (result.settings["delay"], result.settings["theiler"]) == (2, 7)
    assert len(found.forecast.mean) == 3
    assert stages == [(done, len(stages) - 1) for done in range(len(stages))]


@pytest.mark.parametrize("setting", [{"delay": 500}, {"theiler": 5000}, {"dimension": 20}, {"neighbours": 1000}])
def test_settings_too_large_for_the_series_stop_nothing(setting):
    assert json.dumps(ts.analyse(MAP[:1000], **setting).to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    "setting", [{"delay": 0}, {"dimension": 2.5}, {"theiler": -1}, {"horizon": 0}, {"method": "x"}, {"step": 0}]
)
def test_bad_settings_are_named(setting):
    with pytest.raises(ts.InputError, match=next(iter(setting))):
        ts.analyse(MAP, **setting)
