"""Which column is the time, and which visits count as regular."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from tsanalysis.core.series import as_series

N = [(7 * i * i + 3) % 41 for i in range(40)]
RANDOM = np.random.default_rng(3)
UNEVEN = np.cumsum(RANDOM.uniform(0.2, 3, 40)).round(2).tolist()
SHUFFLED = RANDOM.permutation(UNEVEN).tolist()
YEARS = list(range(1970, 2010))
STAMPS = [datetime(2022, 3, 1) + timedelta(days=day, minutes=7 * at) for at, day in enumerate(SHUFFLED)]


def table(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


MEASUREMENTS = {
    "susceptibles": ("S", [int(5000 / (1 + np.exp(i / 4 - 6))) for i in range(40)]),
    "cooling in whole degrees": ("T", [int(28 * np.exp(-i / 40)) for i in range(40)]),
    "warming in whole degrees": ("T", [int(30 - 20 * np.exp(-i / 20)) for i in range(40)]),
    "a small t that cools": ("t", [int(28 * np.exp(-i / 40)) for i in range(40)]),
    "an even ramp with its unit": ("T (°C)", [20 + i / 2 for i in range(40)]),
    "deaths so far": ("D", [int(1.2**i) + i for i in range(40)]),
    "falling salinity": ("S", [round(40 - value / 3, 2) for value in UNEVEN]),
    "suspended matter": ("MES", [10 + n for n in N[::-1]]),
    "heart rate": ("HR", [60 + n for n in N[::-1]]),
    "diameter": ("dia", SHUFFLED),
    "a population that falls through 2000": ("hares", [round(2090 - 5 * value) for value in UNEVEN]),
    "young of the year": ("first_year_birds", [n + 3 for n in N]),
}


@pytest.mark.parametrize("kind", MEASUREMENTS)
def test_measurements_with_the_name_of_a_time_stay_series(kind, read_text):
    name, values = MEASUREMENTS[kind]
    found = read_text(table(**{name: values}, n=N))
    assert [(list(series.values), series.unit) for series in found.values()] == [(values, "sample"), (N, "sample")]
    beside_years = read_text(table(**{name: values}, year=YEARS, n=N))
    assert [(list(series.values), series.unit) for series in beside_years.values()] == [(values, "year"), (N, "year")]


TIMES = {
    "a stamp before the year": ({"modified": STAMPS, "year": YEARS}, 1, "year"),
    "a stamp in order": ({"lastEdited": sorted(STAMPS), "year": YEARS}, 1, "year"),
    "a stamp under an unknown name": ({"bearbeitet": STAMPS, "Jahr": YEARS}, 1, "year"),
    "a form's timestamp": ({"Timestamp": sorted(STAMPS), "year": YEARS}, 1, "year"),
    "a stamp beside unnamed years": ({"geändert": sorted(STAMPS), "Saison": YEARS}, 1, "year"),
    "a stamp before the day": ({"updated_at": STAMPS, "day": range(0, 80, 2)}, 2, "day"),
    "two dates": ({"date_typed": STAMPS, "date_seen": pd.date_range("2021-01-04", periods=40, freq="7D")}, 7, "day"),
    "only a stamp, but an even one": ({"modified": pd.date_range("2001", periods=40, freq="h")}, 1, "hour"),
    "a sweep count": ({"Sweep count": range(101, 141), "X (s)": np.arange(40) / 500}, 0.002, "second"),
    "a frame number": ({"Frame": range(40), "elapsed_ms": range(0, 800, 20)}, 20, "millisecond"),
    "a qualified year": ({"LANDING_YEAR": YEARS}, 1, "year"),
    "a year in one word": ({"fishingyear": YEARS}, 1, "year"),
    "qualified parts": (
        {"catch_year": np.repeat(YEARS[:4], 12)[:40], "catch_month": np.arange(40) % 12 + 1},
        1,
        "month",
    ),
    "an even capital T": ({"T": range(0, 200, 5)}, 5, "time unit"),
    "months in Spanish": ({"año": np.repeat(YEARS[:4], 12)[:40], "mes": np.arange(40) % 12 + 1}, 1, "month"),
}


@pytest.mark.parametrize("kind", TIMES)
def test_the_best_evidence_gives_the_time(kind, read_text):
    columns, step, unit = TIMES[kind]
    (series,) = read_text(table(**columns, n=N)).values()
    assert (list(series.values), series.step, series.unit) == (N, step, unit)


def test_a_temperature_that_is_a_treatment_labels_the_series(read_text):
    found = read_text(table(T=np.repeat([10, 15, 20, 25], 10), day=[*range(10)] * 4, n=N))
    assert {name: list(series.values) for name, series in found.items()} == {
        str(10 + 5 * at): N[10 * at : 10 * at + 10] for at in range(4)
    }


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("time", SHUFFLED),
        ("day", SHUFFLED),
        ("modified", STAMPS),
        ("when", STAMPS),
        ("S", UNEVEN),
        ("T", range(60, 20, -1)),
    ],
)
def test_a_guess_that_would_reorder_or_interpolate_is_left_to_the_user(name, values, read_text):
    text = table(**{name: values}, n=N)
    with pytest.raises(ts.InputError, match=f"--time '{name}'.*--time none"):
        read_text(text)
    assert list(read_text(text, time="none")["n"].values) == N
    assert list(read_text(text, time=name)["n"].values) != N


def test_row_numbers_do_not_settle_a_doubtful_time(read_text):
    with pytest.raises(ts.InputError, match="--time 'time'"):
        read_text(table(rownames=range(1, 41), time=SHUFFLED, n=N))


def test_small_amounts_of_suspended_matter_are_no_months(read_text):
    weeks, amounts = pd.date_range("2001-01-01", periods=40, freq="7D"), [n % 12 + 1 for n in N]
    assert list(read_text(table(MES=amounts, n=N))) == list(read_text(table(date=weeks, MES=amounts, n=N)))
    assert list(read_text(table(date=weeks, MES=amounts, n=N))["MES"].values) == amounts
    assert list(read_text(table(fecha=weeks, mes=weeks.month, n=N))) == ["n"]


@pytest.mark.parametrize("name", ["t", "time", "days", "T (s)", "Elapsed (s)"])
def test_uneven_times_in_order_are_still_times(name, read_text):
    assert read_text(table(**{name: UNEVEN}, n=N))["n"].interpolated > 0.5


def anywhere_in(starts, days):
    offsets = np.random.default_rng(5).uniform(0, days, len(starts))
    return [start + timedelta(days=offset) for start, offset in zip(starts, offsets, strict=True)]


@pytest.mark.parametrize(
    ("first", "rule", "days", "step", "unit"),
    [
        ("1970-10-01", "12MS", 364, 1, "year"),
        ("1970-07-01", "12MS", 364, 1, "year"),
        ("1970-04-01", "12MS", 364, 1, "year"),
        ("1970-01-01", "6MS", 180, 6, "month"),
        ("1970-01-01", "3MS", 89, 3, "month"),
        ("1970-01-01", "MS", 28, 1, "month"),
        ("2001-01-01", "7D", 7, 7, "day"),
        ("2001-01-07", "7D", 7, 7, "day"),
        ("2001-01-01", "D", 1, 1, "day"),
        ("2001-01-01", "h", 1 / 24, 1, "hour"),
    ],
)
def test_one_value_in_each_period_is_regular(first, rule, days, step, unit, read_text):
    visits = anywhere_in(pd.date_range(first, periods=40, freq=rule), days)
    series = read_text(table(date=np.delete(visits, 9), n=np.delete(N, 9)))["n"]
    assert (series.step, series.unit, series.interpolated) == (step, unit, 0)
    np.testing.assert_equal(series.values, [*N[:9], np.nan, *N[10:]])


@pytest.mark.parametrize("months", [(6, 7, 8), (5, 7, 8, 9), (4, 5, 6, 7, 8, 9, 10), (1, 2, 11, 12)])
def test_months_never_visited_are_gaps(months, read_text):
    starts = [date(year, month, 1) for year in range(1990, 2010) for month in months][:40]
    series = read_text(table(date=anywhere_in(starts, 28), n=N))["n"]
    assert (series.step, series.unit) == (1, "month")
    slots = [12 * (start.year - 1990) + start.month - months[0] for start in starts]
    assert list(series.values[slots]) == N and series.observed == 40


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2000-03-10", periods=40, freq="D", tz="Europe/Paris"),
        pd.date_range("2000-03-25", periods=40, freq="h", tz="America/New_York", name="when"),
        pd.period_range("2000-01-03", periods=40, freq="W"),
        pd.period_range("2000Q1", periods=40, freq="Q-MAR", name="quarter"),
        pd.period_range("1970", periods=40, freq="Y-JUN"),
        pd.period_range("2000-01", periods=40, freq="M"),
        pd.timedelta_range(0, periods=40, freq="6h", name="time (h)"),
        pd.date_range("2000", periods=40, freq="10ms"),
        pd.RangeIndex(40),
        pd.RangeIndex(100, 180, 2),
        pd.RangeIndex(1950, 1990),
        pd.Index(range(3, 43), name="visit"),
        pd.Index(1990 + np.arange(40) / 4),
        pd.Index(UNEVEN, name="S"),
        pd.Index([f"2001-03-{day:02}T{hour:02}" for day in range(1, 21) for hour in (0, 12)]),
        pd.Index([f"r{i}" for i in range(40)]),
        pd.Index(N),
        pd.MultiIndex.from_product([range(1990, 1994), range(1, 11)], names=["year", "month"]),
        pd.MultiIndex.from_product([["A"], pd.period_range("2000", periods=40, freq="W")]),
    ],
    ids=lambda index: f"{type(index).__name__}-{index.dtype}",
)
def test_a_frame_has_the_times_of_its_series(index):
    column = pd.Series(N, index, name="n").iloc[np.delete(np.arange(40), 5)]
    expected = as_series(column)
    for frame in (column.to_frame(), column.to_frame().assign(other=lambda frame: 2.5 * frame["n"])):
        series = ts.read_all(frame)["n"]
        assert (series.start, series.step, series.unit) == (expected.start, expected.step, expected.unit)
        np.testing.assert_equal(series.values, expected.values)


def test_columns_of_periods_and_zoned_dates_follow_the_same_rules():
    for times in (
        pd.period_range("2000Q1", periods=40, freq="Q-MAR"),
        pd.date_range("2000-03-10", periods=40, tz="CET"),
    ):
        expected = as_series(pd.Series(N, times))
        long = pd.concat([pd.DataFrame({"site": site, "when": times, "n": N}) for site in "AB"])
        for frame in (long, long.set_index("when"), long.set_index(["site", "when"])):
            series = ts.read_all(frame)["B"]
            assert (series.start, series.step, list(series.values)) == (expected.start, expected.step, N)


def test_a_time_column_wins_over_row_labels():
    frame = pd.DataFrame({"year": YEARS, "n": N}, pd.Index(range(0, 120, 3), name="plot"))
    for rows in (frame, frame.rename_axis(None)):
        assert (ts.read(rows).start, ts.read(rows).step) == (1970, 1)
