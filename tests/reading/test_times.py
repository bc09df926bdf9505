"""Time in its many spellings, and the grid that visits are put on."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from tsanalysis.core.series import as_series

VALUES = [(7 * i * i + 3) % 41 for i in range(40)]
WEEKS = [date(1999, 10, 4) + timedelta(weeks=i) for i in range(40)]
MONTHS = [date(1998 + i // 12, i % 12 + 1, 1) for i in range(40)]


def table(head, times, values=VALUES):
    return f"{head};n\n" + "".join(f"{time};{value}\n" for time, value in zip(times, values, strict=False))


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%y",
        "%m-%d-%y",
        "%y/%m/%d",
        "%Y%m%d",
        "%d %b %Y",
        "%d-%b-%y",
        "%d%b%Y",
        "%B %d, %Y",
        "%a, %d %b %Y",
        "%Y-%m-%dT00:00:00Z",
        "%m/%d/%Y 12:00 AM",
        "%G-W%V",
        "%Y年%m月%d日",
    ],
)
def test_date_spellings(pattern, read_text):
    series = read_text(table("date", [day.strftime(pattern) for day in WEEKS]))["n"]
    assert (series.start, series.step, series.unit, list(series.values)) == (datetime(1999, 10, 4), 7, "day", VALUES)


@pytest.mark.parametrize(
    ("head", "pattern"),
    [
        *(("when", pattern) for pattern in ("%Y-%m", "%m/%Y", "%b-%y", "%B %Y", "%YM%m", "%d/%m/%Y", "%m/%d/%y")),
        ("month", "%Y%m"),
        ("Year;Month", "%Y;%b"),
        ("mes;año", "%m;%Y"),
        ("yr;mo;day", "%Y;%m;%d"),
        ("year;doy", "%Y;%j"),
    ],
)
def test_month_spellings(head, pattern, read_text):
    series = read_text(table(head, [day.strftime(pattern) for day in MONTHS]))["n"]
    assert (series.start, series.step, series.unit, list(series.values)) == (datetime(1998, 1, 1), 1, "month", VALUES)


JITTER = np.random.default_rng(0).integers(-2, 3, 40).tolist()
SPACINGS = {
    "unit in the header": ("Time [h]", [0.25 * i for i in range(40)], 0.25, "hour"),
    "unit beside the number": ("time", [f"{2 * i} d" for i in range(40)], 2, "day"),
    "decimal years": ("time", [f"{1990 + i / 12:.3f}" for i in range(40)], 1 / 12, "year"),
    "decimal comma": ("t (s)", [f"{i / 10:.1f}".replace(".", ",") for i in range(40)], 0.1, "second"),
    "rounded steps": ("day", [f"{340 + 3.35 * i:.1f}" for i in range(40)], 3.35, "day"),
    "unknown name": ("x", [0.5 * i for i in range(40)], 0.5, "time unit"),
    "years, unknown name": ("saison", range(1950, 1990), 1, "year"),
    "winters": ("winter", [f"{1975 + i}/{(76 + i) % 100:02}" for i in range(40)], 1, "year"),
    "two-digit years": ("year", [(80 + i) % 100 for i in range(40)], 1, "year"),
    "footnoted year": ("year", ["1950*", *range(1951, 1990)], 1, "year"),
    "year written once": (
        "year;month",
        [f"{day.year if day.month == 1 else ''};{day.month}" for day in MONTHS],
        1,
        "month",
    ),
    "month names alone": ("month", [f"{day:%b}" for day in MONTHS], 1, "month"),
    "quarters": ("period", [f"{1990 + i // 4} Q{i % 4 + 1}" for i in range(40)], 3, "month"),
    "year and week": ("year;week", [f"{1990 + (30 + i) // 52};{(30 + i) % 52 + 1}" for i in range(40)], 7, "day"),
    "serial dates": ("Date", range(36000, 36280, 7), 7, "day"),
    "unix time": ("timestamp", range(10**9, 10**9 + 2400, 60), 1, "minute"),
    "date and clock": ("date;time", [f"2001-03-{13 + i // 4};{6 * (i % 4)}:00" for i in range(40)], 6, "hour"),
    "clock over midnight": ("time", [f"{(20 + i // 2) % 24}:{30 * (i % 2):02}" for i in range(40)], 1800, "second"),
    "year beside dates": ("year;date", [f"{day.year};{day}" for day in WEEKS], 7, "day"),
    "day and month beside a year": ("Year;Date", [f"{day:%Y;%d-%b}" for day in WEEKS], 7, "day"),
    "numeric day and month": ("Year;Date", [f"{day:%Y;%d/%m}" for day in WEEKS], 7, "day"),
    "no year at all": ("Date", [f"{day:%d-%b}" for day in WEEKS], 7, "day"),
    "hours as 0600": ("date;hour", [f"2001-03-{13 + i // 4};{600 * (i % 4)}" for i in range(40)], 6, "hour"),
    "month ends": ("date", [day - timedelta(1) for day in MONTHS], 1, "month"),
    "about the first of the month": (
        "date",
        [d + timedelta(j) for d, j in zip(MONTHS, JITTER, strict=True)],
        1,
        "month",
    ),
    "any day of the month": ("date", [d + timedelta(v % 28) for d, v in zip(MONTHS, VALUES, strict=True)], 1, "month"),
    "jittered weeks": ("date", [d + timedelta(j) for d, j in zip(WEEKS, JITTER, strict=True)], 7, "day"),
    "four weeks": ("date", [WEEKS[0] + timedelta(28 * i) for i in range(40)], 28, "day"),
    "about new year": ("date", [date(1950 + i, 1, 1) + timedelta(5 * j) for i, j in enumerate(JITTER)], 1, "year"),
    "any day of the year": ("date", [date(1950 + i, 1, 9) + timedelta(8 * v) for i, v in enumerate(VALUES)], 1, "year"),
}


@pytest.mark.parametrize("kind", SPACINGS)
def test_regular_visits_keep_their_values(kind, read_text):
    head, times, step, unit = SPACINGS[kind]
    (series,) = read_text(table(head, times)).values()
    assert (series.step, series.unit, list(series.values), series.interpolated) == (step, unit, VALUES, 0)


def test_rows_are_sorted_repeats_averaged_and_absent_rows_are_gaps(read_text):
    series = read_text(table("year", [1994, 1990, 1991, 1991, 1995], [5, 1, 2, 4, 0]))["n"]
    np.testing.assert_equal(series.values, [1, 3, np.nan, np.nan, 5, 0])
    assert all(word in " ".join(series.notes) for word in ("sorted", "averaged", "2 absent times"))


def test_calendar_columns_need_no_header(read_text):
    for days, pattern, step in ((MONTHS, "%Y %m", 1), (WEEKS, "%Y %m %d", 7)):
        (series,) = read_text("".join(f"{d:{pattern}} {v}\n" for d, v in zip(days, VALUES, strict=True))).values()
        assert (series.start.date(), series.step, list(series.values)) == (days[0], step, VALUES)


def test_nights_of_one_trapping_session_are_one_visit(read_text):
    nights = [month + timedelta(night) for month in MONTHS for night in (10, 11, 12)]
    series = read_text(table("date", nights, [value + shift for value in VALUES for shift in (1, 0, 2)]))["n"]
    assert (series.step, series.unit) == (1, "month")
    np.testing.assert_allclose(series.values, np.add(VALUES, 1))


def test_a_column_filled_once_a_year_is_yearly(read_text):
    months = [date(1990 + i // 12, i % 12 + 1, 1) for i in range(120)]
    series = read_text(table("date", months, [day.year if day.month == 6 else "" for day in months]))["n"]
    assert (series.start, series.step, series.unit) == (datetime(1990, 6, 1), 1, "year")
    assert list(series.values) == list(range(1990, 2000))


def test_uneven_visits_are_interpolated_but_not_across_a_long_gap(read_text):
    days = np.cumsum(np.random.default_rng(1).uniform(0.5, 5, 80)).round(2)
    days[40:] += 60
    text = table("day", days, (2 * days + 1).round(2))
    series = read_text(text)["n"]
    times = np.array(series.times_at(range(len(series))))
    assert series.step == pytest.approx(2.75, rel=0.1)
    assert np.isnan(series.values[(times > days[39] + 2) & (times < days[40] - 2)]).all()
    np.testing.assert_allclose(series.values[times < days[39]], 2 * times[times < days[39]] + 1, atol=0.3)
    assert series.interpolated > 0.7 and "deterministic" in series.notes[-1]
    assert read_text(text, step=3)["n"].step == 3


def test_ambiguous_dates_need_an_option(read_text):
    text = table("date", [f"03/04/{year}" for year in range(2001, 2020)])
    with pytest.raises(ts.InputError, match="03/04/2001.*--date-order dmy.*--date-order mdy"):
        read_text(text)
    assert read_text(text, date_order="dmy")["n"].start == datetime(2001, 4, 3)
    assert read_text(text, date_order="mdy")["n"].start == datetime(2001, 3, 4)


def test_an_impossible_date_is_named(read_text):
    series = read_text(table("date", ["2001-02-27", "2001-02-28", "2001-02-30", "2001-03-01"]))["n"]
    assert len(series) == 3 and "'2001-02-30' in row 4" in " ".join(series.notes)


@pytest.mark.parametrize("slip", [19900000, 19890, 2989, 198, 1e300])
def test_a_mistyped_year_is_refused(slip, read_text):
    with pytest.raises(ts.InputError, match="jump from.*mistyped"):
        read_text(table("year", [*range(1950, 1989), slip]))


def test_a_mistyped_year_costs_only_its_own_series(read_text):
    text = "site;year;n\n" + "".join(f"A;{year};1\nB;{year};2\n" for year in range(1950, 1990)) + "B;19900;3\n"
    with pytest.warns(UserWarning, match="'B'.*19900"):
        assert list(read_text(text)) == ["A"]


def test_time_can_be_named_or_switched_off(read_text):
    text = "a,b,n\n" + "".join(f"{i},{10 + 2 * i},{value}\n" for i, value in enumerate(VALUES))
    assert read_text(text, time="b")["n"].step == 2
    assert read_text(text, time="none", step=0.5)["n"].step == 0.5


@pytest.mark.parametrize(
    ("index", "step", "unit"),
    [
        (pd.RangeIndex(100, 140), 1, "sample"),
        (pd.RangeIndex(1950, 1990), 1, "year"),
        (pd.Index(np.arange(40) * 0.01 + 500, name="time (s)"), 0.01, "second"),
        (pd.date_range("2000", periods=40, freq="ME"), 1, "month"),
        (pd.date_range("2000", periods=40, freq="YS"), 1, "year"),
        (pd.date_range("2000-03-10", periods=40, freq="D", tz="Europe/Paris"), 1, "day"),
        (pd.date_range("2000-03-25", periods=40, freq="h", tz="Europe/Paris"), 1, "hour"),
        (pd.date_range("2000", periods=40, freq="10ms"), 0.01, "second"),
        (pd.period_range("2000", periods=40, freq="Q"), 3, "month"),
        (pd.timedelta_range(0, periods=40, freq="6h"), 6, "hour"),
        (pd.Index(WEEKS), 7, "day"),
        (pd.Index(map(str, WEEKS)), 7, "day"),
        (pd.MultiIndex.from_tuples([(day.year, day.month) for day in MONTHS], names=["year", "month"]), 1, "month"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_pandas_indexes(index, step, unit):
    series = as_series(pd.Series(VALUES, index, dtype="Int64").drop(index[5]))
    assert (series.step, series.unit) == (step, unit)
    np.testing.assert_equal(series.values, [*VALUES[:5], np.nan, *VALUES[6:]])


@pytest.mark.parametrize("index", [VALUES, [f"r{i}" for i in range(40)], [*range(20)] * 2])
def test_row_labels_are_not_times(index):
    series = as_series(pd.Series(VALUES, index))
    assert (list(series.values), series.step) == (VALUES, 1) and "in order" in series.notes[0]


def test_an_uneven_pandas_index_takes_the_given_step():
    times = np.cumsum(np.random.default_rng(0).uniform(0.2, 2, 40))
    series = as_series(pd.Series(times, times), step=1.0)
    np.testing.assert_allclose(series.values, times[0] + np.arange(len(series)), atol=0.05)


def test_month_ends_stay_month_ends():
    series = as_series(pd.Series([1, 2, 3], pd.date_range("2001-02-28", periods=3, freq="ME")))
    assert series.times_at([3]) == ["2001-05-31"]
