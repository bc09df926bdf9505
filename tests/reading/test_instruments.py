"""What oscilloscopes, loggers and agencies write."""

import io
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tsanalysis as ts

nan = np.nan
V = [((7 * i * i + 3) % 41 - 20) / 8 for i in range(60)]
W = V[::-1]


def rows(pattern, count=60):
    return "".join(
        pattern.format(i=i, v=V[i], w=W[i], t=f"{(i - 30) * 4e-4:.6f}", y=1950 + i) + "\n" for i in range(count)
    )


def beside(settings, pattern, blank):
    body = rows(pattern).splitlines()
    return "".join(f"{settings[at] if at < len(settings) else blank},{line}\n" for at, line in enumerate(body))


SIDE = ["Record Length,60,", "Sample Interval,4e-04,", "Trigger Point,30,", ",,", "Source,CH1,", "Horizontal Units,s,"]
STEPS = {
    "start and increment": "X,CH1,Start,Increment,\nSequence,Volt,-1.2e-02,4.0e-04\n" + rows("{i},{v},"),
    "settings at the left": beside(SIDE, "{t},{v},", ",,"),
    "settings with units": beside(
        ['"Record Length",60,"Points"', '"Sample Interval",4e-4,s', "Trigger Time,0.1,s"], "{t},{v}", ",,"
    ),
    "settings at the left, no time": beside(SIDE, "{v}", ",,"),
    "settings at the right": "CH1,,,\n" + rows("{v},,,").replace(",,,", ",,Sample Interval,0.0004", 1),
    "settings above, with a header": "Model,DS1\nRecord Length,60\nSample Interval,4.0E-04\nVertical Scale,0.5\n\nCH1\n"
    + rows("{v}"),
    "settings above, no header": "Memory Length,60,\nSource,CH1,\nSampling Period,4.000E-04,\n"
    + "Vertical Scale,2,\nWaveform Data,\n"
    + rows("{v},"),
    "settings above a time": "Model,MSO\nHorizontal Units,s\nSample Interval,4e-4\nRecord Length,60\n\nTIME,CH1\n"
    + rows("{t},{v}"),
    "settings above an index": "Sample Rate,2.5kSa/s\nPoints,60\nindex,CH1\n" + rows("{i},{v}"),
    "a unit in the value": "Channel:,CH1\nTime interval:,400.0uS\nindex,Voltage(mV)\n" + rows("{i},{v}"),
    "a rate in a comment": "# Simple Text Format\n# Sampling Rate (Hz):= 2500.00\n# Resolution:= 12\n" + rows("{v}"),
    "a step in a comment": "% gain = 2, dt = 0.4 ms\n" + rows("{v}"),
    "a rate in a title": "Sampling frequency: 2.5 kHz\nEMG\n" + rows("{v}"),
    "further settings below the step": "Source,CH1,\nSampling Period,4E-04,\nTime, ,\nMode,Fast,\nWaveform Data,\n"
    + rows("{v},"),
    "an index that starts late": "X,CH1,Start,Increment,\nSequence,VOLT,0,4e-04,\n" + rows("1{i:02},{v}"),
    "settings in the header's cells": "CH1V,t0 = -0.012,tInc = 4e-04,\n" + rows("{v},,"),
    "tabs and a decimal comma": "Channels\t1\nDelta_X\t0,0004\nX_Value\tVoltage\n" + rows("\t{v}").replace(".", ","),
}


@pytest.mark.parametrize("kind", STEPS)
def test_a_stated_step_is_used(kind, read_text):
    (series,) = read_text(STEPS[kind]).values()
    assert (list(series.values), series.step, series.unit) == (V, pytest.approx(4e-4), "second")


def test_channels_with_their_own_settings(read_text):
    left, right = (beside(SIDE, pattern, ",,").splitlines() for pattern in ("{t},{v},", "{t},{w}"))
    found = read_text("\n".join(map(",".join, zip(left, right, strict=True))))
    assert [(list(series.values), series.step) for series in found.values()] == [(V, 4e-4), (W, 4e-4)]


def test_a_stated_step_yields_to_the_user_and_to_a_time_column(read_text):
    text = STEPS["start and increment"]
    assert read_text(text)["CH1"].start == -0.012
    slow = read_text(text.replace("4.0e-04", "2.0"))["CH1"]
    assert (slow.step, slow.unit) == (2, "second")
    assert read_text(text, step=2)["CH1"].step == 2
    assert list(read_text(text, step="4 ms", combine="max")["CH1"].values) == list(np.reshape(V, (6, 10)).max(axis=1))
    assert read_text("# sampling rate: 10 Hz\nyear,n\n" + rows("{y},{v}"))["n"].unit == "year"


@pytest.mark.parametrize("name", ["increment", "interval", "sample rate"])
def test_a_column_or_label_named_like_a_setting_is_data(name, read_text):
    assert [list(each.values) for each in read_text(f"{name},n\n" + rows("{v},{w}")).values()] == [V, W]
    long = read_text("year,variable,value\n" + rows("{y}," + name + ",0.5\n{y},width,{v}"))
    assert [list(each.values) for each in long.values()] == [[0.5] * 60, V]


@pytest.mark.parametrize(
    ("head", "pattern", "hours"),
    [
        ("#,Date Time", "7,%y/%m/%d %H:%M:%S", 1),
        ("Date,Time", "%y/%m/%d,%H:%M", 2),
        ("Date,Time", "%y.%m.%d,%H:%M", 2),
        ("Date Time", "%m/%d/%y %I:%M:%S %p", 1),
        ("Date", "%y-%m-%d", 24),
        ("Date", "%y/%m/%d", 24 * 7),
        ("date", "%y%m%d", 24),
        ("TIMESTAMP_START", "%Y%m%d%H%M", 1),
        ("MESS_DATUM", "%Y%m%d%H", 1),
        ("YY,MM,DD,hh,mm", "%Y,%m,%d,%H,%M", 1),
        ("year,doy,time", "%Y,%j,%H%M", 1),
        ("eventDate", "%Y-%m-%d/%Y-%m-%d", 24 * 7),
        ("yyyy,mm,dd", "%Y,%m,%d", 24),
        (None, "%Y,%m,%d,%H,%M", 3),
    ],
)
def test_loggers_with_the_year_first(head, pattern, hours, read_text):
    first = datetime(2022, 6, 2)
    body = "".join(f"{first + timedelta(hours=hours * i):{pattern}},{v}\n" for i, v in enumerate(V))
    *_, series = read_text(f"{head},level\n" * bool(head) + body).values()
    assert (series.start, list(series.values)) == (first, V)
    assert series.step * {"hour": 1, "day": 24}[series.unit] == hours


def test_days_of_one_month_or_one_day_of_each_year_is_asked(read_text):
    text = "date,n\n" + "".join(f"19/06/{day:02},{V[day]}\n" for day in range(3, 23))
    with pytest.raises(ts.InputError, match="--date-order dmy.*--date-order ymd"):
        read_text(text)
    assert read_text(text, date_order="ymd")["n"].unit == "day"
    assert read_text(text.replace("19/06", "15/06"))["n"].unit == "year"


@pytest.mark.parametrize(("head", "clock"), [("time", "%H%M"), ("time", "%H:%M"), ("hour", "%H")])
def test_numbered_days_with_a_time_of_day(head, clock, read_text):
    body = "".join(f"{datetime(2001, 12, 12, 8) + timedelta(hours=i):%j,{clock}},{v}\n" for i, v in enumerate(V))
    (series,) = read_text(f"day,{head},temp\n{body}").values()
    assert (list(series.values), series.step, series.unit) == (V, 1, "hour")


def test_a_clock_that_runs_past_midnight_stays_in_seconds(read_text):
    series = read_text("time,od\n" + rows("{i}:00:00,{v}"))["od"]
    assert (list(series.values), series.step, series.unit) == (V, 3600, "second")


def test_early_rows_with_a_word_are_not_the_header(read_text):
    body = "".join(f"{1950 + i},{'none yet' if i < 9 else i},{v},{W[i] if i != 4 else ''}\n" for i, v in enumerate(V))
    assert list(read_text("year,pups,hare,lynx\n" + body)["hare"].values) == V


HEADERS = {
    "units and processing": (
        "TOA5,CR1000,x.CR1,Table1\nYEAR,RECORD,hare,lynx\nTS,RN,Volts,Deg C\n,,Min,Avg\n" + rows("{y},{i},{v},{w}"),
        ["hare", "lynx"],
    ),
    "widths": (
        "# flow\nagency\tsite_no\tyear\thare\tlynx\n5s\t15s\t4d\t14n\t14n\n" + rows("RV\t0047\t{y}\t{v}\t{w}"),
        ["hare", "lynx"],
    ),
    "types": ("year,hare,lynx\nint,float,float\n" + rows("{y},{v},{w}"), ["hare", "lynx"]),
    "Fortran": ("year hare lynx\nI4 F8.3 F8.3\n" + rows("{y} {v} {w}"), ["hare", "lynx"]),
    "two lines": (
        "Survey,Moose,Wolves\nyear,aerial count,tracks\n" + rows("{y},{v},{w}"),
        ["Moose aerial count", "Wolves tracks"],
    ),
    "two lines, one for the year": (
        ",Adult,Young\nYear,count,density\n" + rows("{y},{v},{w}"),
        ["Adult count", "Young density"],
    ),
    "two aligned lines": (
        "         Moose     Wolf\nYear     count    index\n" + rows("{y}  {v:8} {w:8}"),
        ["Moose count", "Wolf index"],
    ),
    "details are no first line": ("Site,North,2\nyear,hare,lynx\n" + rows("{y},{v},{w}"), ["hare", "lynx"]),
    "a qualifier": ("Year Total Catch Effort\n" + rows("{y} {v} {w}"), ["Total Catch", "Effort"]),
    "a second word in lower case": ("Year Hare Arctic fox\n" + rows("{y} {v} {w}"), ["Hare", "Arctic fox"]),
    "a time in two words": ("Survey year hare lynx\n" + rows("{y} {v} {w}"), ["hare", "lynx"]),
    "words that could join either way": ("Year Red Deer Fox\n" + rows("{y} {v} {w}"), ["column 2", "column 3"]),
}


@pytest.mark.parametrize("kind", HEADERS)
def test_headers(kind, read_text):
    text, names = HEADERS[kind]
    found = read_text(text)
    assert {name: list(series.values) for name, series in found.items()} == dict(zip(names, (V, W), strict=True))
    assert {series.unit for series in found.values()} == {"year"}


@pytest.mark.parametrize("pattern", ["%Y-%m-%d %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M:%S"])
@pytest.mark.parametrize("head", ["Date", "Timestamp", "Time"])
def test_a_date_and_its_clock_under_one_heading(head, pattern, read_text):
    body = "".join(f"{datetime(2015, 3, 9) + timedelta(hours=6 * i):{pattern}} {V[i]} {W[i]}\n" for i in range(60))
    found = read_text(f"{head} level flow\n{body}")
    assert {name: (list(s.values), s.step) for name, s in found.items()} == {"level": (V, 6), "flow": (W, 6)}


@pytest.mark.parametrize(
    "text",
    [
        "year    a    b    c\n1990   12   -3    7\n1991   15*****    8\n"
        "1992**********    9\n1993   11    4*****\n1994    1    2    3\n",
        "year a b c\n1990 12 -3 7\n1991 15 ***** 8\n1992 ***** ***** 9\n1993 11 4 *****\n1994 1 2 3\n",
        "year,a,b,c\n1990,12,-3,7\n1991,15,***,8\n1992,***,***,9\n1993,11,4,***\n1994,1,2,3\n",
    ],
)
def test_overflow_stars_are_gaps_and_move_nothing(text, read_text):
    found = {name: list(series.values) for name, series in read_text(text).items()}
    np.testing.assert_equal(found, {"a": [12, 15, nan, 11, 1], "b": [-3, nan, nan, 4, 2], "c": [7, 8, 9, nan, 3]})


def workbook(*columns, number_format=None):
    book = openpyxl.Workbook()
    for row in zip(*columns, strict=True):
        book.active.append(row)
        if number_format:
            book.active.cell(book.active.max_row, 1).number_format = number_format
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["2.015", 751, "1.172", 715, "12.466"], [2015, 751, 1172, 715, 12466]),
        (["2.015", 1751, "1.172", 715, 980], [2015, 1751, 1172, 715, 980]),
        (["2,015", 751, "1,172", 715, "1 466"], [2015, 751, 1172, 715, 1466]),
        (["2.015", 1.75, "1.172", 2, 3.5], [2.015, 1.75, 1.172, 2, 3.5]),
        ([2.015, 751, 1.172, 715, 980], [2.015, 751, 1.172, 715, 980]),
    ],
)
def test_text_thousands_beside_numbers(cells, expected, read_text):
    found = read_text(workbook(["year", *range(1990, 1995)], ["pairs", *cells], ["mass", 0.5, 1.25, 2, 1, 3]))
    assert list(found["pairs"].values) == expected


HOURS = [6 * i for i in range(60)]
ELAPSED = {
    "hours past 99": [f"{h}:00:00" for h in HOURS],
    "hours and minutes": [f"{h:02}:00" for h in HOURS],
    "Python": [str(timedelta(hours=h)) for h in HOURS],
    "pandas": [str(pd.Timedelta(hours=h)) for h in HOURS],
    "ISO": [pd.Timedelta(hours=h).isoformat() for h in HOURS],
    "days before a point": [f"{h // 24}.{h % 24:02}:00:00".removeprefix("0.") for h in HOURS],
    "units": [f"{h // 24}d {h % 24}h".removeprefix("0d ") for h in HOURS],
    "one unit, touching": [f"{h}h" for h in HOURS],
    "before the start": [f"{h - 12}:00:00" for h in HOURS],
    "a spreadsheet's export": [f"1/{h // 24}/1900 {h % 24}:00".removeprefix("1/0/1900 ") for h in HOURS],
}


@pytest.mark.parametrize("head", ["time (h)", "Elapsed"])
@pytest.mark.parametrize("kind", ELAPSED)
def test_elapsed_times_in_text(kind, head, read_text):
    series = read_text(pd.DataFrame({head: ELAPSED[kind], "od": V}).to_csv(index=False))["od"]
    assert (list(series.values), series.step, series.unit) == (V, 6, "hour")


@pytest.mark.parametrize(("head", "fraction"), [("time (mm:ss)", ""), ("Time [min]", ""), ("time", ".0")])
def test_minutes_and_seconds(head, fraction, read_text):
    body = "".join(f"{90 * i // 60}:{90 * i % 60:02}{fraction},{v}\n" for i, v in enumerate(V))
    series = read_text(f"{head},od\n{body}")["od"]
    assert (list(series.values), series.step, series.unit) == (V, 1.5, "minute")


@pytest.mark.parametrize("number_format", ["[h]:mm", "h:mm:ss", "[mm]:ss"])
@pytest.mark.parametrize("head", ["time (h)", "time (min)", "since feeding"])
def test_elapsed_times_in_a_workbook(head, number_format, read_text):
    series = read_text(workbook([head, *(h / 24 for h in HOURS)], ["od", *V], number_format=number_format))["od"]
    assert (list(series.values), series.step, series.unit) == (V, 6, "hour")


def test_a_measured_duration_is_a_series_in_seconds(read_text):
    dives = [timedelta(seconds=100 + 8 * v) for v in V]
    days = [date(2001, 1, 1) + timedelta(i) for i in range(60)]
    found = read_text(workbook(["dive", *dives], ["date", *days], ["start", *[time(6)] * 60]))
    assert list(found["dive"].values) == [dive.total_seconds() for dive in dives]
