import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from tsanalysis.reading.several import Several

VALUES = np.random.default_rng(0).poisson(30, (12, 2)).astype(float)
YEARS = [*range(1990, 1996), *range(1997, 2003)]


@pytest.mark.parametrize("indexed", [False, True])
def test_a_frame_keeps_its_years_and_their_gap_wherever_they_stand(indexed):
    frame = pd.DataFrame({"year": YEARS, "hare": VALUES[:, 0], "lynx": VALUES[:, 1]})
    found = Several.of(frame.set_index("year") if indexed else frame)
    assert found.names == ("hare", "lynx")
    assert (found.series["lynx"].start, found.series["lynx"].unit) == (1990, "year")
    np.testing.assert_array_equal(found.series["lynx"].values, np.insert(VALUES[:, 1], 6, np.nan))


def test_stacked_sites_become_series():
    frame = pd.DataFrame({"site": ["A"] * 12 + ["B"] * 12, "year": YEARS * 2, "count": VALUES.T.ravel()})
    assert Several.of(frame).names == ("A", "B")


@pytest.mark.parametrize("source", [VALUES, list(VALUES.T), {"series 1": VALUES[:, 0], "series 2": VALUES[:, 1]}])
def test_arrays_lists_and_dicts_give_the_same_series(source):
    np.testing.assert_array_equal(Several.of(source).series["series 2"].values, VALUES[:, 1])


def test_columns_named_like_units_of_time_stay_series():
    assert Several.of(pd.DataFrame(VALUES, columns=["t", "y"])).names == ("t", "y")


def test_what_is_no_series_is_named_with_its_fault_and_a_repeated_name_is_numbered():
    frame = pd.DataFrame(np.column_stack([VALUES, np.ones(12)]), columns=["a", "a", "flat"]).assign(who="Ann")
    found = Several.of(frame)
    assert list(found.series) == ["a", "a (2)"]
    assert found.unusable == {"flat": "it does not vary", "who": "it is not a series of numbers"}


def test_a_name_is_found_whatever_its_case_and_a_wrong_one_gets_the_choices():
    found = Several.of({"Hare (1000s)": VALUES[:, 0], "lynx": VALUES[:, 1]})
    assert found.named("hare", "cause") == "Hare (1000s)"
    with pytest.raises(ts.InputError, match="no series 'linx' for cause.*'lynx'"):
        found.named("linx", "cause")
