import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from simulators.panel import PanelModel, observe, rules
from tests.signals import autoregression, food_chain, henon, with_noise
from tsanalysis.verdict.warnings import verdict_warnings

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RICKER = PanelModel(rules.ricker, {"r": 2.9})
CHAOS = observe(RICKER, 60).values
NOISE = np.random.default_rng(0).standard_normal(120)
PAIR = (0.4, 0.3)


@pytest.mark.parametrize(
    ("model", "labels"),
    [
        (RICKER, {"chaotic"}),
        (PanelModel(rules.henon, {"a": 1.4, "b": 0.3}, (2.1, 2.1)), {"chaotic"}),
        (PanelModel(rules.ricker, {"r": 2.6}), {"periodic"}),
        (PanelModel(rules.ricker, {"r": 0.8, "season": 0.6}), {"periodic"}),
        (PanelModel(rules.two_seasons, {"first": 7.31, "second": 2.792, "weight": 0.6}), {"quasiperiodic"}),
        (PanelModel(rules.gompertz, {"a1": 1.35, "a2": -0.75, "noise": 0.4}, PAIR), {"stochastic"}),
        (PanelModel(rules.gompertz, {"a1": 0.4, "noise": 0.3, "season": 0.8}, PAIR), {"stochastic", "periodic"}),
        (PanelModel(rules.gompertz, {"a1": 1, "noise": 0.2}, PAIR), {"stochastic"}),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_known_dynamics(model, labels):
    verdict = ts.classify(observe(model, 100, noise=0.05, missing=0.05).values)
    assert verdict.label in labels and (verdict.p_chaos > 0.5) == (model.label == "chaotic")
    if model.label == "chaotic":
        assert 0 < verdict.low <= model.exponent <= verdict.high < 2 * model.exponent


def test_units_change_nothing_but_the_exponents_unit():
    plain, scaled = ts.classify(CHAOS), ts.classify(ts.Series(CHAOS * 1e200, 0.5, "hour", 10.0))
    assert scaled.p_chaos == pytest.approx(plain.p_chaos, abs=1e-3)
    assert scaled.value == pytest.approx(2 * plain.value, rel=1e-3)
    assert scaled.times[[0, -1]].tolist() == [10, 39.5] and len(scaled.local) == 60
    assert ts.classify(CHAOS).to_dict() == plain.to_dict()


# The last label is the published test's. It has no screens and knows no cycles, so it errs on several of these.
AWKWARD = [
    (CHAOS[:24], "undetermined", "at least 25", "undetermined"),
    (np.zeros(50), "undetermined", "zero", "undetermined"),
    (np.where(NOISE > 0.8, np.round(9 * NOISE), 0), "undetermined", "are zero", "chaotic"),
    (np.r_[5 + NOISE[:30], 80, 900, 300, 40, 5 + NOISE[30:50]], "undetermined", "outbreak", "stochastic"),
    (np.where(np.arange(60) % 2, CHAOS, np.nan), "undetermined", "directly follow", "undetermined"),
    (np.full(50, 7), "equilibrium", "constant", "equilibrium"),
    (10 + 0.85 ** np.arange(60) * np.cos(np.arange(60)), "equilibrium", "die away", "stochastic"),
    (np.tile([0, 0, 0, 4], 12), "periodic", "every 4", "stochastic"),
    (np.r_[NOISE[:30], np.full(20, NOISE[30]), NOISE[31:60]], "stochastic", "runs of one value", "stochastic"),
    (np.r_[CHAOS[:30], np.full(200, np.nan), CHAOS[30:]], "chaotic", "gap of 200", "chaotic"),
    (CHAOS - 3, "chaotic", "nonlinear", "chaotic"),
    (np.arange(1200), "undetermined", "only rises", "stochastic"),
    (0.9 ** np.arange(50), "undetermined", "only falls", "stochastic"),
    (NOISE > 0, "undetermined", "only 2 different", "stochastic"),
]


@pytest.mark.parametrize(("values", "label", "words", "published"), AWKWARD)
@pytest.mark.parametrize("method", ["gp", "smap"])
def test_awkward_input_gets_a_verdict_with_its_reason(values, label, words, published, method):
    verdict = ts.classify(values, method=method)
    json.dumps(verdict.to_dict(), allow_nan=False)
    assert verdict.reason.endswith(".") and 0 <= verdict.p_chaos <= 1
    assert verdict.label == (label if method == "gp" else published)
    if method == "gp" or label == "undetermined":
        assert words in " ".join((verdict.reason, *verdict.notes))


@pytest.mark.parametrize(
    "values",
    [
        (np.arange(80) - 30.0) ** 2,
        np.polyval([1, 0, -1, 0], np.linspace(-1.3, 1.4, 1200)),
        1.08 ** np.arange(60) * np.exp(0.05 * NOISE[:60]),
        np.sin(np.arange(100) ** 2 / 150),
        np.interp(np.arange(118) / 3, np.arange(40), NOISE[:40]),
    ],
)
def test_smooth_curves_are_neither_chaos_nor_cycles(values):
    assert ts.classify(values).label in ("undetermined", "stochastic")


def test_a_few_turns_of_an_intricate_cycle_are_not_chaos():
    assert ts.classify(np.asarray(food_chain(2.37, n=800))).label in ("undetermined", "periodic")


def test_long_series_are_judged_on_stretches():
    noise = autoregression(0.9, n=20_000)
    assert ts.classify(noise).label == ts.classify(noise.cumsum()).label == "stochastic"
    assert ts.classify(with_noise(np.asarray(henon()), 0.6)).label in ("chaotic", "undetermined")


def test_a_given_delay_counts_the_exponent_per_sample():
    interleaved = np.column_stack([observe(RICKER, 50, noise=0.02, seed=seed).values for seed in (1, 2)]).ravel()
    verdict = ts.classify(interleaved, delay=2, dimension=1)
    assert verdict.label == "chaotic" and verdict.value == pytest.approx(RICKER.exponent / 2, rel=0.3)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (NOISE + np.arange(120) / 30, "drifts upwards"),
        (NOISE + 3 * (np.arange(120) >= 70), "level shifts near sample 70"),
        (NOISE * np.where(np.arange(120) >= 60, 6, 1), "change in size near sample 60"),
        (np.r_[np.tile([0.3, 1.7], 30), CHAOS], "change in regularity"),
        (np.interp(np.arange(118) / 3, np.arange(40), NOISE[:40]), "straight lines"),
        (ts.Series(NOISE, interpolated=0.4), "40 % of the values were interpolated"),
    ],
)
def test_warnings(values, words):
    assert words in " ".join(verdict_warnings(values))


def test_the_verdict_names_its_stretch_and_how_to_judge_one_side():
    values = np.r_[np.nan, NOISE + 4 * (np.arange(120) >= 70), np.nan]
    series = ts.Series(values, unit="year", start=1899)
    verdict = ts.classify(series)
    assert (verdict.start, verdict.end) == (1900, 2019) and ts.changes(series).times == (1970,)
    (note,) = (note for note in verdict.notes if "shifts near 1970" in note)
    assert "from 1900 to 2019" in note and "--to 1969 or --from 1970" in note and "between(start=1970)" in note
    assert not verdict_warnings(series.between(None, 1969)) and not verdict_warnings(series.between(1970, None))


def test_a_transient_is_no_part_of_the_stretch():
    times = np.arange(4000)
    values = np.sin(times / 5) + 3 * np.exp(-times / 150) * np.sin(times / 3.1)
    verdict = ts.classify(values)
    assert 0 < verdict.start == ts.regime(values).transient and verdict.end == 3999


def test_steady_series_rarely_get_a_warning():
    steady = [autoregression(0.5, n=n, seed=seed) for n in (30, 100, 3000) for seed in range(20)]
    steady += [observe(RICKER, 50, seed=seed).values for seed in range(20)]
    assert np.mean([bool(verdict_warnings(values)) for values in steady]) <= 0.05


@pytest.mark.parametrize(("r", "label", "exponent"), [(2.9, "chaotic", 0.38), (2.3, "stochastic", None)])
def test_the_smap_test_on_known_dynamics(r, label, exponent):
    verdict = ts.classify(observe(PanelModel(rules.ricker, {"r": r}), 80, noise=0.02).values, method="smap")
    assert verdict.label == label
    assert verdict.value == pytest.approx(exponent, abs=0.1) if exponent else verdict.value < 0


@pytest.mark.skipif("TSANALYSIS_CENSUS_DIR" not in os.environ, reason="needs the real census files")
def test_the_smap_test_gives_the_published_bounds():
    folder = Path(os.environ["TSANALYSIS_CENSUS_DIR"])
    series = ts.read_all(folder / "gpdd.csv", by="id", time="step")
    for row in pd.read_csv(folder / "gpdd_published.csv").iloc[::8].itertuples():
        verdict = ts.classify(series[str(row.id)], method="smap")
        assert (verdict.settings["dimension"], verdict.settings["delay"]) == (row.E, row.tau)
        assert verdict.low == pytest.approx(row.LEmin, abs=0.002)
