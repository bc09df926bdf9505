"""`ts.cycle` against known truth. The long runs are in tests/accuracy/cycles.py."""

import json
import os
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import tsanalysis as ts
from tests.accuracy.cycles import CYCLES, NOISE
from tests.signals import autoregression
from tsanalysis.core.record import as_record
from tsanalysis.report.figures import images
from tsanalysis.report.views import cycle as view
from tsanalysis.signal.periods.detection.cosines import resonance, to_cosines

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SHARED = Path(os.environ.get("TSANALYSIS_CENSUS_DIR", "missing/census"))


def wave(period, n, noise=0.0, seed=0):
    return np.sin(2 * np.pi * np.arange(n) / period) + noise * np.random.default_rng(seed).standard_normal(n)


def test_a_straight_line_has_no_cosines():
    assert np.abs(to_cosines(3 + 0.7 * np.arange(51.0))).max() < 1e-10


def test_a_resonance_is_the_spectrum_of_an_autoregression():
    orders, radius, angle = np.arange(1.0, 100), np.exp(-np.pi * 4 / 100), np.pi * 30 / 100
    back = np.exp(-1j * np.pi * orders / 100)
    spectrum = np.abs(1 - 2 * radius * np.cos(angle) * back + radius**2 * back**2) ** -2
    np.testing.assert_allclose(resonance(orders, np.array(30.0), np.array(4.0), 100), spectrum / spectrum[29])


def test_red_noise_rarely_has_a_cycle():
    runs = [(make, n, seed) for make in NOISE.values() for n in (50, 400) for seed in range(4)]
    found = [ts.cycle(make(np.random.default_rng([run, n]), n)) for run, (make, n, _) in enumerate(runs)]
    assert np.mean([each.period is not None for each in found]) <= 0.07


def test_intervals_hold_the_period_and_the_timing_is_rarely_wrong():
    families = [make for name, make in CYCLES.items() if name not in ("Rossler", "delayed feedback")]
    made = [make(np.random.default_rng([place, run]), 200) for place, make in enumerate(families) for run in range(4)]
    pairs = [(ts.cycle(values), period, keeps_time) for values, period, keeps_time in made]
    found = [each for each in pairs if each[0].period]
    assert len(found) >= 0.9 * len(made)
    assert np.mean([each.low <= period <= each.high for each, period, _ in found]) >= 0.85
    assert np.median([(each.high - each.low) / period for each, period, _ in found]) < 0.03
    assert np.mean([each.keeps_time is truth for each, _, truth in found]) >= 0.8
    assert np.mean([each.keeps_time is (not truth) for each, _, truth in found]) <= 0.05


@pytest.mark.parametrize(("period", "n"), [(250, 5000), (12.5, 200), (3000, 10_000), (2.3, 80), (37.7, 30_011)])
def test_a_pure_sine(period, n):
    found = ts.cycle(wave(period, n))
    assert found.period == pytest.approx(period, rel=1e-3) and found.keeps_time and found.share > 0.99
    assert not found.others and found.reason is None and found.p_value == 0.001


def test_twenty_years_of_daily_temperature():
    values = 10 + 8 * wave(365.25, 7305) + 2 * autoregression(0.8, n=7305)
    found = ts.cycle(ts.Series(values, 1.0, "day", datetime(2000, 1, 1)))
    assert found.low <= 365.25 <= found.high < found.low + 3 and found.keeps_time
    assert found.origin == "2000-01-01" and "1 year" in view.lead(found.to_dict())


def test_a_quasi_cycle_drifts():
    found = ts.cycle(autoregression(2 * 0.93 * np.cos(2 * np.pi / 9), -(0.93**2), n=600))
    assert found.low < 9 < found.high < 10 and found.keeps_time is False and np.ptp(found.phase) > 0.5


def test_a_few_noisy_turns_cannot_show_whether_they_keep_time():
    assert ts.cycle(wave(10, 40, 0.7)).keeps_time is None


def test_the_fundamental_is_given_though_an_overtone_is_stronger():
    found = ts.cycle(wave(9.5, 300, 0.2) + 0.6 * wave(28.5, 300))
    assert (found.period, found.strongest) == pytest.approx((28.5, 9.5), rel=0.003) and not found.others
    assert "3 unequal swings of 9.5" in view.lead(found.to_dict())


@pytest.mark.parametrize("run", range(8))
def test_one_pulse_a_turn_is_not_said_to_be_several_swings(run):
    walk = np.random.default_rng(run).normal(size=1000).cumsum()
    found = ts.cycle(4 * (np.arange(1000) / 57.3 % 1 < 0.1) + 0.3 * walk)
    assert found.strongest == found.period == pytest.approx(57.3, rel=0.01)
    assert "unequal" not in view.lead(found.to_dict())


@pytest.mark.parametrize(("annual", "least", "most"), [(1, 15, 24), (0, 0, 2)])
def test_two_peaks_a_year_are_a_season_where_they_are_unequal(annual, least, most):
    runs = (
        wave(6, 120) + annual * wave(12, 120) + NOISE["AR(1)"](np.random.default_rng(run), 120) for run in range(24)
    )
    periods = [ts.cycle(ts.Series(values, unit="month")).period for values in runs]
    assert least <= sum(period == pytest.approx(12, rel=0.05) for period in periods) <= most


@pytest.mark.parametrize(("n", "unit"), [(1100, "day"), (1500, "sample"), (3650, "day")])
def test_twelve_lunar_months_are_not_the_year(n, unit):
    found = ts.cycle(ts.Series(wave(29.53, n, 0.5) + 0.7 * wave(365.25, n), unit=unit))
    assert [found.period, found.others[0].period] == pytest.approx([29.53, 365.25], rel=0.01)


@pytest.mark.parametrize("pattern", [[0, 1], [0.38, 0.83, 0.5, 0.87], [3, 1, 4, 1, 5, 9, 2]])
def test_an_exact_repeat_has_its_exact_period(pattern):
    found = ts.cycle(np.tile(pattern, 12))
    assert (found.low, found.period, found.high) == pytest.approx([len(pattern)] * 3, rel=1e-12) and found.keeps_time


@pytest.mark.parametrize("run", [2, 16])
def test_the_smeared_overtones_of_a_drifting_pulse_are_no_cycle(run):
    name = "turns of uneven length"
    values, period, _ = CYCLES[name](np.random.default_rng([run, 1000, *name.encode()]), 1000)
    found = ts.cycle(values, seed=run)
    assert found.period == pytest.approx(period, rel=0.1) and not found.others


def test_a_second_cycle_is_named_but_an_overtone_is_not():
    found = ts.cycle(np.exp(wave(17, 500)) + 0.5 * wave(10.5, 500, 0.2))
    assert [found.period, *(other.period for other in found.others)] == pytest.approx([17, 10.5], rel=0.003)
    assert found.keeps_time and found.others[0].share < found.share


@pytest.mark.parametrize(("scale", "offset"), [(1e300, 0), (1e-300, 0), (-3, 1e6)])
def test_units_offset_and_missing_ends_change_nothing(scale, offset):
    values = wave(7.3, 90, 0.4)
    plain = ts.cycle(values)
    found = ts.cycle(np.r_[[np.nan] * 20, scale * values + offset, [np.nan] * 5], step=0.5)
    assert (found.period, found.low, found.high) == pytest.approx([plain.period / 2, plain.low / 2, plain.high / 2])
    assert found.times == pytest.approx((plain.times + 20) / 2)


TIMES = np.arange(200.0)


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ([1, 2, 4], "at least 16 values"),
        (0 * TIMES, "constant"),
        (TIMES, "smooth trend"),
        (np.r_[[1] * 20, [np.nan] * 70, [2] * 20], "across its gaps"),
        (TIMES == 70, "red noise"),
        (TIMES > 70, "red noise"),
        (np.tanh((TIMES - 100) / 20), "too few times"),
        (wave(140, 200), "too few times"),
    ],
)
def test_no_cycle_comes_with_its_reason(values, why):
    found = ts.cycle(np.asarray(values, dtype=float))
    assert (found.period, found.low, found.high, found.keeps_time) == (None,) * 4 and why in found.reason
    data = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert not view.has_news(data) and view.lead(data).startswith("No cycle") and why in repr(found)


def test_a_bad_seed_is_named():
    with pytest.raises(ts.InputError, match="seed"):
        ts.cycle(TIMES, seed=-1)


def test_a_record_is_searched_once():
    record = as_record(wave(7, 60, 0.3))
    assert ts.cycle(record) is ts.cycle(record, seed=0)


def test_the_figures_show_the_peak_and_only_a_cycle_has_timing():
    found = ts.cycle(ts.example("lynx"))
    assert np.ptp(found.phase) < 0.2 and found.keeps_time is None
    top = found.power.argmax()
    assert found.periods[top] == pytest.approx(found.period, rel=0.03) and found.power[top] > found.threshold[top]
    assert "9.63 years" in found.plot(Figure().subplots()).get_legend().get_texts()[-1].get_text()
    noise = ts.cycle(autoregression(0.5, n=2000))
    assert np.mean(noise.power > noise.threshold) < 0.12
    assert (len(images(found.to_dict())), len(images(noise.to_dict()))) == (2, 1)
    assert "timing" in view.about(found.to_dict()) and "timing" not in view.about(noise.to_dict())


def test_sunspots_drift():
    from statsmodels.datasets import sunspots

    found = ts.cycle(sunspots.load().data["SUNACTIVITY"].to_numpy())
    assert 10 < found.low < 11 < found.high < 11.5 and found.keeps_time is False


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the real census files")
def test_real_censuses():
    measles = ts.cycle(ts.read(SHARED / "measles_london.csv"))
    assert (measles.period, measles.strongest) == pytest.approx((730.5, 365.25), rel=0.005)
    # The school terms give the clearest peak, but only a fiftieth of the cycle.
    early = ts.cycle(ts.read(SHARED / "measles_london.csv").between(end="1962-07-06"))
    assert early.period == pytest.approx(730.5, rel=0.005) and early.strongest > 360
    lake = ts.read_all(SHARED / "lake_plankton.csv")
    for found in (ts.cycle(lake[name]) for name in ("Temp", "Diatoms", "Greens", "Unicells")):
        assert 11.8 < found.low <= 12 <= found.high < 12.2 and found.keeps_time
    greenness = ts.cycle(ts.read(SHARED / "desert_rodents.csv", column="NDVI"))
    assert (greenness.period, greenness.strongest) == pytest.approx((12, 6), rel=0.005)
    for found in map(ts.cycle, ts.read_all(SHARED / "hare_lynx.csv").values()):
        assert 8 < found.low < 10 < found.high < 13
