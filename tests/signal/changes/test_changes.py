import json
import os
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from tests.accuracy.changes import CHANGED, STEADY
from tests.signals import autoregression, lorenz, simulated
from tsanalysis.core.record import as_record
from tsanalysis.report.views import changes as view
from tsanalysis.signal.changes.steps import clearest_step

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
NOISE = autoregression(n=120)
SHIFTED = NOISE + 4 * (np.arange(120) >= 70)


def test_changes_of_every_kind_are_placed():
    found = [ts.changes(make(150, np.random.default_rng(seed), 65)) for make in CHANGED.values() for seed in range(2)]
    assert np.mean([np.any(np.abs(each.positions - 65) <= 15) for each in found]) >= 0.8


def test_steady_series_rarely_get_one():
    found = [
        ts.changes(make(100, np.random.default_rng([seed, *name.encode()])))
        for name, make in STEADY.items()
        for seed in range(3)
    ]
    assert np.mean([len(each.positions) > 0 for each in found]) <= 0.06


def test_the_p_value_of_a_step_holds_on_red_noise():
    p_values = np.array([clearest_step(autoregression(0.9, n=47, seed=seed)).p_value for seed in range(150)])
    assert np.mean(p_values <= 0.05) <= 0.06


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (SHIFTED, "level"),
        (NOISE * np.where(np.arange(120) >= 70, 4, 1), "swings"),
        (np.r_[autoregression(0.7, n=70), autoregression(-0.7, n=50, seed=1)], "rule"),
    ],
)
def test_a_change_is_named_and_described(values, kind):
    found = ts.changes(values)
    (row,) = found.to_frame().itertuples()
    assert found.kinds == (kind,) and row.earliest <= 70 <= row.latest and abs(row.position - 70) <= 6
    before, after = np.split(values, found.positions)
    assert (row.level_before, row.spread_after) == pytest.approx((before.mean(), after.std()))


@pytest.mark.parametrize("height", [4, 10, 100])
@pytest.mark.parametrize("n", [180, 6000])
def test_a_level_that_goes_up_and_comes_back_changed_twice(n, height):
    found = ts.changes(autoregression(0.3, n=n) + height * (np.arange(n) // (n // 3) == 1))
    assert found.positions == pytest.approx([n / 3, 2 * n / 3], abs=3) and found.kinds == ("level", "level")


@pytest.mark.parametrize("moved", [SHIFTED * 1e300, SHIFTED * 1e-300, SHIFTED - 1e6, -SHIFTED.astype(np.float32)])
def test_units_change_nothing(moved):
    found = ts.changes(moved)
    assert found.positions.tolist() == [70] and np.isfinite(found.spreads).all() and "level" in repr(found)


def test_positions_count_gaps_and_times_are_dates():
    values = np.r_[np.full(12, np.nan), SHIFTED[:70], np.full(6, np.nan), SHIFTED[70:], np.nan]
    found = ts.changes(ts.Series(values, 1, "month", datetime(2000, 1, 1)))
    assert found.positions.tolist() == [88] and found.times == ("2007-05-01",)
    assert found.earliest[0] <= "2006-11-01" and found.starts[0] == "2001-01-01"
    assert found.to_frame()["time"][0] == pd.Timestamp("2007-05-01") and found.plot().get_xlabel() == "date"
    assert "The level rose near 2007-05-01" in view.lead(found.to_dict())


def test_long_records_are_steady_until_their_equations_change():
    assert not len(ts.changes(lorenz()).positions)
    other = simulated("lorenz", observe="x", step=0.015)
    assert ts.changes(np.r_[lorenz()[:7000], other[:10_500]]).positions == pytest.approx([7000], abs=800)


def test_a_million_samples():
    values = autoregression(0.8, n=10**6)
    values[400_000:] *= 1.5
    found = ts.changes(values)
    assert found.positions == pytest.approx([400_000], abs=5000) and len(found.drawn) <= 1000


@pytest.mark.parametrize(
    ("values", "count"),
    [
        (NOISE[:3], None),
        (np.zeros(50), None),
        (np.full(50, 7), None),
        (NOISE[:20], 0),
        (np.r_[np.zeros(40), 9, np.zeros(40)], 0),
        (np.r_[np.zeros(900), 9, np.zeros(900)], 0),
        (NOISE > 1.2, 0),
        (np.arange(100), 0),
        (np.arange(3000), 0),
        (1.05 ** np.arange(100), 0),
        (np.tile([0, 0, 5], 40), 0),
        (np.sin(np.arange(5000) / 40), 0),
        (np.where(np.arange(120) % 2, NOISE, np.nan), 0),
        (np.where(np.arange(6000) % 2, autoregression(), np.nan), 0),
        (np.r_[NOISE[:60], np.full(5000, np.nan), NOISE[60:]], 0),
        (np.repeat([1, 2], 50), 1),
        (np.repeat([0, 2], 1000), 1),
        (np.r_[np.exp(3 + NOISE[:60] / 3).round(), np.zeros(40)], 1),
    ],
)
def test_odd_series(values, count):
    found = ts.changes(values)
    data = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert len(found.positions) == len(found.to_frame()) == (count or 0) and bool(found.reason) == (count is None)
    assert view.lead(data).endswith(".") and view.has_news(data) == bool(count)


def test_the_search_is_shared_and_its_seed_is_checked():
    record = as_record(SHIFTED)
    assert ts.changes(record) is ts.changes(record, seed=0)
    with pytest.raises(ts.InputError, match="seed"):
        ts.changes(SHIFTED, seed=-1)


def test_the_nile_fell_in_1899():
    from statsmodels.datasets import nile

    found = ts.changes(ts.Series(nile.load().data["volume"], unit="year", start=1871))
    assert (found.times, found.kinds) == ((1899,), ("level",))


def test_the_lynx_never_changed():
    assert not len(ts.changes(ts.example("lynx")).positions)


@pytest.mark.skipif("TSANALYSIS_CENSUS_DIR" not in os.environ, reason="needs the real census files")
def test_the_lake_changed_when_daphnia_came():
    lake = ts.read_all(Path(os.environ["TSANALYSIS_CENSUS_DIR"]) / "lake_plankton.csv")
    for name in ("Daphnia", "Bluegreens", "Cryptomonas"):
        found = ts.changes(lake[name])
        assert found.kinds == ("level",) and "1975" < found.times[0] < "1978"
    assert not len(ts.changes(lake["Temp"]).positions)


@pytest.mark.skipif("TSANALYSIS_CENSUS_DIR" not in os.environ, reason="needs the real census files")
def test_measles_fell_at_the_end_of_the_1980s():
    found = ts.changes(ts.read(Path(os.environ["TSANALYSIS_CENSUS_DIR"]) / "measles_london.csv"))
    assert found.kinds[-1] == "level" and "1988" < found.times[-1] < "1990"
