import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np
import pytest

import tsanalysis as ts
from tsanalysis.core.record import Record, as_record, at_times_of, once


def yearly(first, last):
    return ts.Series(np.arange(first, last + 1.0), 1.0, "year", float(first))


def test_columns_are_cut_to_the_years_that_all_cover():
    record = Record.of_columns({"hare": yearly(1900, 1920), "lynx": yearly(1905, 1930)})
    assert record.names == ("hare", "lynx")
    for column in record.sites[0]:
        assert column.values.tolist() == list(column.times_at(range(len(column)))) == list(range(1905, 1921))


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (yearly(1950, 1960), "shares no time"),
        (ts.Series(np.ones(30), 1.0, "year", 1900.5), "shares no time"),
        (ts.Series(np.ones(30), 2.0, "year", 1900.0), "same times"),
        (ts.Series(np.ones(30), 1.0, "year", datetime(1900, 1, 1)), "dated"),
    ],
)
def test_columns_on_other_times_are_refused(other, message):
    with pytest.raises(ts.InputError, match=message):
        Record.of_columns({"hare": yearly(1900, 1920), "lynx": other})


def test_a_driver_is_missing_where_it_was_not_measured():
    np.testing.assert_array_equal(at_times_of(yearly(1, 5), yearly(3, 4)), [np.nan, np.nan, 3, 4, np.nan])


def test_sites_are_joined_across_a_gap_and_each_has_its_own_clock():
    record = Record.of_replicates([[1, 2], [3, 4, 5]])
    np.testing.assert_array_equal(record.joined(1), [1, 2, np.nan, 3, 4, 5])
    assert record.clock(1).tolist() == [0, 1, 0, 0, 1, 2]
    assert record.series.values.tolist() == [3, 4, 5]


def test_a_stretch_keeps_its_dates():
    days = ts.Series(np.arange(40.0), 1.0, "day", datetime(2020, 1, 1))
    part = as_record(days).stretch(31, 35).series
    assert (part.start, part.values.tolist()) == (datetime(2020, 2, 1), [31, 32, 33, 34])


def test_work_is_shared_by_record_and_settings_even_among_threads():
    calls, together = [], threading.Barrier(4)

    @once
    def total(record, *, power=None):
        calls.append(power)
        return (record.series.values ** (power or 1)).sum()

    def ask(_):
        together.wait()
        return total(record)

    record = as_record([1, 2, 3])
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, range(4))) == [6] * 4
    assert (total(record, power=None), total(record, power=2), total(as_record([5, 5]))) == (6, 14, 10)
    assert total(pickle.loads(pickle.dumps(record))) == 6
    assert calls == [None, 2, None, None]
