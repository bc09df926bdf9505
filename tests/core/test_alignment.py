from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from tsanalysis.core.alignment import alignment_note, lined_up, on_axis
from tsanalysis.core.errors import Refusal
from tsanalysis.core.series import as_series

NAN = np.nan


def yearly(first, last, name="count"):
    return ts.Series(np.arange(first, last + 1), unit="year", start=first, name=name)


def dated(start, count, every, values=lambda index: index.year):
    index = pd.date_range(start, periods=count, freq=every)
    return as_series(pd.Series(np.asarray(values(index), float), index, name="weather"))


def test_equal_steps_are_matched_by_time_and_may_reach_past_the_axis():
    placed = on_axis(yearly(1990, 1993), yearly(1992, 1999), length=6)
    np.testing.assert_array_equal(placed.values, [NAN, NAN, 1992, 1993, 1994, 1995])
    assert placed.start == 1990 and alignment_note(yearly(1990, 1993), yearly(1992, 1999)) == ()


@pytest.mark.parametrize(("every", "count"), [("MS", 40), ("ME", 40), ("D", 1200), ("7D", 170), ("QS", 13)])
def test_a_finer_series_is_averaged_over_each_year_and_a_broken_year_is_a_gap(every, count):
    axis, weather = yearly(1989, 1993), dated("1990-01-01", count, every)
    np.testing.assert_allclose(on_axis(axis, weather).values, [NAN, 1990, 1991, 1992, NAN])
    assert "averaged" in alignment_note(axis, weather)[0]


def test_days_go_to_their_own_month_when_months_are_dated_by_their_ends():
    axis = dated("1990-01-31", 12, "ME")
    days = dated("1990-01-01", 365, "D", lambda index: index.month)
    np.testing.assert_allclose(on_axis(axis, days).values, np.arange(1, 13))


def test_hours_go_to_their_own_day():
    hours = dated("1990-01-02", 72, "h", lambda index: index.day)
    np.testing.assert_allclose(on_axis(dated("1990-01-01", 5, "D"), hours).values, [NAN, 2, 3, 4, NAN])


@pytest.mark.parametrize("month", [1, 6, 11])
def test_a_yearly_visit_belongs_to_its_year(month):
    visits = ts.Series([1990, 1991, 1992], unit="year", start=datetime(1990, month, 15))
    np.testing.assert_array_equal(on_axis(yearly(1990, 1992), visits).values, visits.values)
    np.testing.assert_array_equal(on_axis(visits, yearly(1985, 1999)).values, visits.values)


def test_bare_values_are_matched_by_position_with_a_note():
    bare = ts.Series([5, 6, 7], name="rain")
    np.testing.assert_array_equal(on_axis(yearly(1990, 1993), bare).values, [5, 6, 7, NAN])
    assert "rain has no times" in alignment_note(yearly(1990, 1993), bare)[0]


@pytest.mark.parametrize(
    ("series", "words"),
    [(yearly(1990, 1999), "less often"), (ts.Series([1, 2, 3], unit="day", start=1.0), "is dated")],
)
def test_what_cannot_be_placed_is_refused(series, words):
    with pytest.raises(Refusal, match=words):
        on_axis(dated("1990-01-01", 40, "MS"), series)


def test_lined_up_columns_have_the_coarsest_step_and_the_shared_span():
    record, notes = lined_up({"rain": dated("1992-01-01", 120, "MS"), "hare": yearly(1985, 1995)})
    assert record.names == ("rain", "hare") and record.series.start == 1992 and len(notes) == 1
    for column in record.sites[0]:
        np.testing.assert_allclose(column.values, [1992, 1993, 1994, 1995])
    with pytest.raises(ts.InputError, match="overlap"):
        lined_up({"a": yearly(1900, 1910), "b": yearly(1950, 1960)})
