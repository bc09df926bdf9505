"""Parts of a series, and the way to pandas and back."""

import pickle
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import tsanalysis as ts

LYNX = ts.example("lynx")
MONTHLY = ts.Series(np.arange(120.0), unit="month", start=datetime(1950, 1, 1), name="cases")
KINDS = {
    "years": LYNX,
    "months": MONTHLY,
    "month ends": ts.Series(np.arange(30.0), unit="month", start=datetime(1950, 1, 31)),
    "weeks": ts.Series(np.arange(60.0), step=7, unit="day", start=datetime(1944, 1, 7)),
    "hours": ts.Series(np.arange(60.0), step=6, unit="hour", start=datetime(2020, 2, 27, 6)),
    "tenths": ts.Series(np.arange(60.0), step=0.1, unit="second", start=0.3),
    "bare": ts.Series([1, 2, np.nan, 4, 5, 6, 7, 8, 9, 10, 11, 12]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_slice_keeps_its_times_and_between_finds_it_again(kind):
    series = KINDS[kind]
    times = series.times_at(range(len(series)))
    for part in (slice(3, 9), slice(-5, None), slice(None, 4), slice(1, 10, 3)):
        cut = series[part]
        np.testing.assert_array_equal(cut.values, series.values[part])
        assert cut.times_at(range(len(cut))) == pytest.approx(times[part])
    np.testing.assert_array_equal(series.between(times[3], times[8]).values, series.values[3:9])


@pytest.mark.parametrize("kind", KINDS)
def test_a_series_comes_back_from_pandas_unchanged(kind):
    series = KINDS[kind]
    column = series.to_pandas()
    back = ts.autocorrelation(column), ts.analyse(column[:3]).series
    assert back[0].unit == series.unit
    assert (back[1].start, back[1].step) == (series.start, pytest.approx(series.step))
    assert ts.read(column.reset_index()).extent == series.extent
    column.iloc[0] = -1
    assert series[0] != -1


def test_pandas_gets_whole_years_or_dates():
    assert LYNX.to_pandas().index.dtype == np.int64
    assert LYNX.to_pandas().loc[1828] == 5943
    assert MONTHLY.to_pandas().index.freqstr == "MS"


@pytest.mark.parametrize(
    ("start", "end", "first", "count"),
    [
        (1951, 1952, 12, 24),
        ("1951", "1952-03", 12, 15),
        ("1951-01-02", "1951-03-01", 13, 2),
        (date(1951, 1, 1), pd.Timestamp("1951-02-01"), 12, 2),
        (np.datetime64("1959-06"), None, 113, 7),
        (None, 1950, 0, 12),
        (1900, 2100, 0, 120),
    ],
)
def test_a_year_or_a_month_stands_for_all_of_it(start, end, first, count):
    part = MONTHLY.between(start, end)
    assert (part[0], len(part)) == (first, count)


def test_a_yearly_count_takes_dates_too():
    assert LYNX.between("1830-06-01", "1839-01-01").extent == LYNX.between(1830, 1839).extent == "1830 to 1839"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LYNX.between(1950, 1960), "no value from 1950 to 1960. Choose times from 1821 to 1934"),
        (lambda: LYNX.between(1860, 1850), "in order"),
        (lambda: LYNX.between("spring", 1850), "is no time"),
        (lambda: LYNX.between(np.nan), "is no time"),
        (lambda: MONTHLY.between("1950-13"), "is no time"),
        (lambda: MONTHLY.between(1950.5), "is no year"),
        (lambda: KINDS["tenths"].between("1950-01-01"), "has no dates"),
        (lambda: LYNX[1830:1840], "use .between"),
        (lambda: LYNX[::-1], "forward slice"),
        (lambda: LYNX[[0, 1, 5]], "even steps"),
        (lambda: LYNX[LYNX.values > 500], "to_pandas"),
    ],
)
def test_a_part_that_cannot_be_taken_is_refused(call, message):
    with pytest.raises(ts.InputError, match=message):
        call()


def test_a_series_is_a_sequence_of_its_values():
    assert list(LYNX) == LYNX.values.tolist()
    assert LYNX[np.arange(9, 19)].extent == "1830 to 1839"
    assert pickle.loads(pickle.dumps(LYNX[9:19])).extent == "1830 to 1839"


def test_a_series_is_drawn_against_its_dates():
    ax = MONTHLY.plot(Figure().add_subplot())
    dates = ax.lines[0].get_xdata()
    assert (ax.get_xlabel(), ax.get_title()) == ("date", "cases")
    assert np.abs(dates - MONTHLY.to_pandas().index.to_numpy()).max() < np.timedelta64(3, "D")
    assert LYNX.plot(Figure().add_subplot()).lines[0].get_xdata()[0] == 1821


def test_a_frame_of_year_and_count_is_a_series_to_every_tool():
    frame = pd.DataFrame({"year": np.arange(1821, 1935), "lynx": LYNX.values}).drop(index=[5]).iloc[::-1]
    series = ts.read(frame)
    assert (len(series), series.missing, series.unit) == (114, 1, "year")
    assert ts.autocorrelation(frame).to_dict() == ts.autocorrelation(series).to_dict()
    assert ts.SMap().fit(frame).predict(frame) == pytest.approx(ts.SMap().fit(series).predict(series), nan_ok=True)
    other = frame.assign(lynx=frame["lynx"].to_numpy()[::-1] + 1)
    assert ts.links({"a": frame, "b": other}).names == ("a", "b")
    assert ts.analyse_many({"a": frame[:5]}).loc[0, "unit"] == "year"
    with pytest.raises(ts.InputError, match="not one series: it holds 'lynx', 'hare'"):
        ts.cycle(frame.assign(hare=frame["lynx"] % 97))
