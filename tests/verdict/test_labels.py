"""What imitates chaos is not called chaos, and each label means what it says."""

import os
from pathlib import Path

import numpy as np
import pytest

import tsanalysis as ts
from tests.signals import autoregression, simulated, with_noise
from tsanalysis.report.batch_table import summary_row, summary_text

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SHARED = Path(os.environ.get("TSANALYSIS_CENSUS_DIR", "missing/census"))


def jittered(n, rng, period=23.0):
    phases = 2 * np.pi * np.interp(np.arange(n), np.cumsum(period * (1 + 0.03 * rng.standard_normal(n))) - 50, range(n))
    return np.sin(phases) + 0.5 * np.sin(2 * phases + 1) + 0.3 * np.sin(3 * phases)


def two_wells(n, rng):
    path = [1.0]
    for shock in 0.12 * rng.standard_normal(8 * n):
        path.append(path[-1] + 0.05 * (path[-1] - path[-1] ** 3) + shock)
    return np.array(path[1::8])


def products_of_noise(n, rng):
    v = rng.random(n + 1)
    return 3 * v[1:] + 4 * v[:-1] * (1 - v[1:])


@pytest.mark.parametrize("n", [150, 600, 3000])
@pytest.mark.parametrize("make", [jittered, two_wells, products_of_noise])
def test_imitations_are_not_chaotic(make, n):
    labels = {ts.classify(make(n, np.random.default_rng(seed))).label for seed in range(3)}
    # One early hop between the wells looks just like a move to a new level.
    allowed = {jittered: {"periodic"}, two_wells: {"stochastic", "equilibrium"}, products_of_noise: {"stochastic"}}
    assert labels <= allowed[make] | ({"undetermined"} if n < 1000 else set())


def test_a_cycle_whose_timing_wobbles_is_named_with_its_period():
    verdict = ts.classify(ts.Series(with_noise(jittered(4000, np.random.default_rng(0), 40), 0.05), 0.5, "second"))
    assert verdict.label == "periodic" and "cycle of about 20" in verdict.reason and "wobbles" in verdict.reason


@pytest.mark.parametrize("trend", [0, 30])
@pytest.mark.parametrize("n", [120, 480])
def test_a_season_is_periodic_even_on_a_trend(n, trend):
    values = 3 * np.sin(np.arange(n) * np.pi / 6) + 0.25 * autoregression(0.6, n=n) + np.linspace(0, trend, n)
    verdict = ts.classify(ts.Series(values, 1.0, "month"))
    assert "12 months" in verdict.reason and ("about a trend" in verdict.reason) == bool(trend)
    assert verdict.label == "periodic"


@pytest.mark.parametrize("lost", [0, 12])
def test_tides_are_quasiperiodic_even_if_rows_were_lost(lost):
    hours, rng = np.arange(6000), np.random.default_rng(0)
    level = sum(h * np.sin(2 * np.pi * hours / p + p) for h, p in ((1, 12.42), (0.3, 12.0), (0.15, 23.93)))
    rows = rng.integers(5990, size=lost)[:, None] + np.arange(3)
    verdict = ts.classify(np.delete(level + 0.04 * autoregression(0.95, n=6000), rows))
    assert verdict.label == "quasiperiodic" and ("12.3" if lost else "12.42") in verdict.reason


def test_a_turning_angle_with_glitches_is_periodic():
    turns = np.arange(8000) / 517
    angle = (2 * np.pi * turns + 0.6 * np.sin(2 * np.pi * turns)) % (2 * np.pi)
    angle[np.random.default_rng(0).integers(8000, size=6)] += 0.8
    verdict = ts.classify(np.round(angle, 2))
    assert verdict.label == "periodic" and "517 samples" in verdict.reason and "angle" in " ".join(verdict.notes)


@pytest.mark.parametrize("flaw", ["spikes", "drift", "digits", "clipping", "hum"])
def test_chaos_is_found_through_a_flawed_sensor(flaw):
    x = with_noise(np.asarray(simulated("lorenz", 12_000))[::3], 0.02)
    x, times = (x - x.mean()) / x.std(), np.arange(len(x))
    flawed = {
        "spikes": x + 7 * (times % 173 == 5),
        "drift": x + times / 1200,
        "digits": np.round(4 * x),
        "clipping": np.minimum(x, 1.1),
        "hum": x + 0.2 * np.sin(times * 2.2),
    }
    assert ts.classify(flawed[flaw]).label == "chaotic"


@pytest.mark.parametrize("n", [60, 2000])
def test_a_decline_to_a_new_level_is_not_an_outbreak(n):
    fall = 900 / (1 + np.exp((np.arange(n) - n / 8) / (n / 50)))
    verdict = ts.classify(100 + fall + 8 * np.random.default_rng(0).standard_normal(n))
    assert verdict.label == "equilibrium" and "outbreak" not in verdict.reason


def test_a_placeholder_probability_is_never_shown(tmp_path):
    refused, weighed = ts.analyse(np.arange(40.0)), ts.analyse(autoregression(0.5, n=40))
    assert refused.verdict.p_chaos == 0.5
    for analysis, shown in ((refused, False), (weighed, True)):
        page = analysis.report(tmp_path / "page.html").read_text(encoding="utf-8")
        texts = repr(analysis), repr(analysis.verdict), analysis.plot().get_title(), page
        assert [("(probability of chaos" in text) for text in texts] == [shown] * 4
    assert "0.50" not in summary_text([summary_row(refused.to_dict())])


def test_a_batch_repeats_the_doubt_of_its_calls():
    row = summary_row(ts.analyse(np.arange(40.0)).to_dict()) | {"label": "chaotic"}
    assert "1 of the 2 calls of chaos is in doubt" in summary_text([row | {"p_chaos": p} for p in (0.7, 0.97)])
    assert "doubt" not in summary_text([row | {"p_chaos": 0.97}])


def test_a_sweep_repeats_the_doubt_of_its_verdicts(tmp_path):
    from tsanalysis.report.views import sweep as view

    found = ts.sweep({1: autoregression(0.5, n=60), 2: np.asarray(simulated("ricker", 60))}, parameter="dose")
    alone = ts.classify(autoregression(0.5, n=60))
    assert (found.points[0].p_chaos, found.points[0].verdict_reason) == (alone.p_chaos, alone.reason)
    data = found.to_dict()
    assert "probability of chaos" in view.table(data)[0]
    data["points"][1] |= {"verdict": "chaotic", "p_chaos": 0.66}
    assert "in doubt" in view.summary(data) and "in doubt" in view.headline(data)
    data["points"][1] |= {"kind": "chaos", "verdict": "undetermined", "p_chaos": 0.45}
    assert view.headline(data).startswith("No chaos") and "1 value the data cannot tell" in view.headline(data)


@pytest.mark.skipif(not (SHARED.parent / "signals").is_dir(), reason="needs the real recordings")
@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("chua-circuit-1", "chaotic"),
        ("jerk-circuit-1", "chaotic"),
        ("electrochemical-1", "chaotic"),
        ("driven-pendulum-rotating", "periodic"),
        ("pendulum-drive-off", "equilibrium"),
        ("pulse-ppg", "periodic"),
        ("gait-marker", "periodic"),
        ("tide-halifax", "quasiperiodic"),
        ("trombone-note", "periodic"),
    ],
)
def test_real_recordings(name, label):
    assert ts.classify(ts.read(SHARED.parent / "signals" / f"{name}.txt")).label == label


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the real census files")
def test_a_lake_has_a_season_and_rain_is_not_chaos():
    assert ts.classify(ts.read_all(SHARED / "lake_plankton.csv")["Temp"]).label == "periodic"
    assert ts.classify(ts.read_all(SHARED / "desert_rodents.csv")["rain"]).label != "chaotic"


def test_every_section_names_the_same_period():
    lynx = ts.example("lynx")
    named = f"{ts.cycle(lynx).period:.3g} years"
    assert named.startswith("9.6") and named in ts.classify(lynx).reason and named in repr(ts.power_spectrum(lynx))


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (np.tile([0.38, 0.83, 0.5, 0.87], 20), "repeat exactly every 8 days."),
        (np.sin(np.arange(200) * 2 * np.pi / 12.5), "every 50 days, which is 2 turns of a cycle of 25 days"),
        (np.sin(0.37 * np.arange(200)) + 0.7 * np.sin(0.599 * np.arange(200)), "Cycles of 34 days and 21 days"),
    ],
)
def test_a_repeat_or_a_torus_is_named_in_the_unit_of_the_cycle(values, said):
    assert said in ts.classify(ts.Series(values, 2.0, "day")).reason
