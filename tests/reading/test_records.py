"""Rows that are combined or counted, and steps that are spans of time."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts

nan = np.nan


def lines(head, rows, separator=","):
    return head.replace(",", separator) + "\n" + "".join(separator.join(map(str, row)) + "\n" for row in rows)


def values(found):
    return {name: list(series.values) for name, series in found.items()}


def notes(series):
    return " ".join(series.notes)


BEACHES = lines(
    "year,beach,species,count",
    (
        (1990 + i, beach, species, base + i + extra)
        for i in range(4)
        for beach, extra in (("North", 0), ("Cove", 1), ("Neck", 5))
        for species, base in (("grey seal", 10), ("harbour seal", 0))
    ),
)


@pytest.mark.parametrize(
    ("how", "grey"),
    [
        ("sum", [36, 39, 42, 45]),
        ("mean", [12, 13, 14, 15]),
        ("median", [11, 12, 13, 14]),
        ("min", [10, 11, 12, 13]),
        ("max", [15, 16, 17, 18]),
        ("count", [3, 3, 3, 3]),
    ],
)
@pytest.mark.parametrize("by", ["species", None])
def test_rows_that_share_a_time_are_combined(how, grey, by, read_text):
    found = read_text(BEACHES, by=by, combine=how)
    assert list(found) == ["grey seal", "harbour seal"]
    assert list(found["grey seal"].values) == pytest.approx(grey)


def test_averaging_by_default_names_the_option(read_text):
    assert "--combine" in notes(read_text(BEACHES, by="species")["grey seal"])
    assert len(read_text(BEACHES)) == 6


def test_a_sum_with_a_missing_part_says_so(read_text):
    series = read_text(BEACHES.replace("1991,Cove,grey seal,12", "1991,Cove,grey seal,NA"), combine="sum")["grey seal"]
    assert series.values[1] == 27 and "left out of 1 sum" in notes(series)


# Nobody trapped in 1992, and in 1994 only the wood was visited and every trap was empty.
CAUGHT = [
    *[("1990-09-03", "wood", "vole")] * 2,
    ("1990-09-04", "fen", "shrew"),
    ("1991-09-10", "wood", "shrew"),
    ("1991-09-10", "fen", "vole"),
    *[("1993-08-30", "fen", "vole")] * 3,
    ("1994-09-01", "wood", ""),
    ("1995-09-02", "wood", "shrew"),
    ("1995-09-02", "fen", "shrew"),
]


def test_an_absent_species_is_zero_and_an_absent_survey_a_gap(read_text):
    found = read_text(lines("date,site,species", CAUGHT), combine="count", step="1 year")
    np.testing.assert_equal(values(found), {"vole": [2, 1, nan, 3, 0, 0], "shrew": [1, 1, nan, 0, 0, 2]})
    assert (found["vole"].start, found["vole"].unit) == (datetime(1990, 1, 1), "year")


@pytest.mark.parametrize("place", ["site", "Wald"])
def test_a_site_that_was_not_visited_gets_no_zero(place, read_text):
    found = read_text(lines(f"date,{place},species", CAUGHT), combine="count", step="1 year", by=[place, "species"])
    np.testing.assert_equal(found["wood, vole"].values, [2, 0, nan, nan, 0, 0])
    np.testing.assert_equal(found["fen, vole"].values, [0, 1, nan, 3, nan, 0])


def test_a_bare_list_of_dates_is_counted(read_text):
    found = read_text(lines("date", [row[:1] for row in CAUGHT]), combine="count", step="year")
    np.testing.assert_equal(values(found), {"count": [3, 2, nan, 3, 1, 2]})


def test_a_column_or_a_species_can_be_chosen_when_counting(read_text):
    text = lines("date,species,weight", [(day, kind, 20 if site == "fen" else "") for day, site, kind in CAUGHT])
    options = {"combine": "count", "step": "1 year"}
    np.testing.assert_equal(read_text(text, column="weight", **options)["vole"].values, [0, 1, nan, 3, 0, 0])
    assert list(read_text(text, column="shrew", **options)) == ["shrew"]


SEEN = [(year, day, kind, (year + day + kind) % 7) for year in range(2001, 2013) for day in (3, 17) for kind in (0, 1)]
TOTALS = [[sum(n for y, _, k, n in SEEN if (y, k) == (year, kind)) for year in range(2001, 2013)] for kind in (0, 1)]
LATIN, COMMON = ("Anas crecca", "Parus major"), ("Teal", "Great Tit")
SURVEYS = {
    "Darwin Core": (
        lines(
            "gbifID,modified,occurrenceID,eventID,taxonKey,scientificName,eventDate,year,decimalLatitude,"
            "coordinateUncertaintyInMeters,individualCount,recordedBy",
            (
                (9000 + at, f"2023-0{at % 9 + 1}-1{at % 7}T10:00:00Z", f"o{at}", f"e{y}{d}", 71 + k, LATIN[k])
                + (f"{y}-05-{d:02}", y, 52.1 + at / 999, 10 * (at % 4), n, f"obs{at % 5}")
                for at, (y, d, k, n) in enumerate(SEEN)
            ),
            "\t",
        ),
        LATIN,
    ),
    "eBird": (
        lines(
            "GLOBAL UNIQUE IDENTIFIER,LAST EDITED DATE,TAXONOMIC ORDER,COMMON NAME,SCIENTIFIC NAME,OBSERVATION COUNT,"
            "LOCALITY,OBSERVATION DATE,TIME OBSERVATIONS STARTED,SAMPLING EVENT IDENTIFIER,DURATION MINUTES",
            (
                (f"URN:{at}", f"2020-01-{at % 28 + 1:02} 10:11:12", 500 + k, COMMON[k], LATIN[k], n, f"Pond {d}")
                + (f"{y}-05-{d:02}", f"0{at % 3 + 6}:15:00", f"S{y}{d}", 20 + at % 9)
                for at, (y, d, k, n) in enumerate(SEEN)
            ),
            "\t",
        ),
        COMMON,
    ),
    "a code beside the name": (
        lines(
            "Year,Visit date,species_code,common_name,n",
            ((y, f"{d}/5/{y}", f"S{k}", COMMON[k], n) for y, d, k, n in SEEN),
        ),
        COMMON,
    ),
    "numeric codes, shuffled": (
        lines("route,AOU,survey_year,total", ((d, 1390 + k, y, n) for y, d, k, n in sorted(SEEN, key=lambda r: r[3]))),
        ("1390", "1391"),
    ),
}


@pytest.mark.parametrize("kind", SURVEYS)
def test_survey_records_add_up_by_species(kind, read_text):
    text, names = SURVEYS[kind]
    assert values(read_text(text, combine="sum", step="1 year")) == dict(zip(names, TOTALS, strict=True))


def test_species_are_named_by_name_rather_than_by_code_or_event(read_text):
    rows = [(f"e{y}", y, 71 + k, LATIN[k], n) for y, d, k, n in SEEN if d == 3]
    assert list(read_text(lines("eventID,year,taxonID,scientificName,n", rows))) == list(LATIN)
    assert list(read_text(lines("trip_code,year,sp_code,Latin name,n", rows))) == list(LATIN)
    assert list(read_text(lines("RouteDataID,year,Tsn,NMFS Name,n", rows))) == list(LATIN)


def test_recorded_absences_are_not_counted(read_text):
    rows = [(1990 + i, "Teal", "absent" if i == 2 else "present") for i in range(4)]
    assert values(read_text(lines("year,species,occurrenceStatus", rows), combine="count")) == {"Teal": [1, 1, 0, 1]}


def test_ragged_numeric_species_codes_are_labels(read_text):
    rows = [
        (year, code, year % 17 + code) for year in range(1990, 2020) for code in range(10, 19) if year * code % 7 < 4
    ]
    found = read_text(lines("YEAR,SPECIES,COUNT", rows))
    assert len(found) == 9 and np.nansum(found["11"].values) == sum(n for _, code, n in rows if code == 11)


def test_rows_of_a_wide_table_are_combined_and_named_by_species(read_text):
    text = "ID,Citation,Binomial,1990,1991,1992\n7,Report A,Avis_alba,1,2,3\n"
    text += "8,Report B,Avis_alba,4,,6\n9,Report C,Avis_nigra,0,1,0\n"
    assert list(read_text(text)) == ["Avis_alba, 7", "Avis_alba, 8", "Avis_nigra, 9"]
    assert values(read_text(text, combine="sum")) == {"Avis_alba": [5, 2, 9], "Avis_nigra": [0, 1, 0]}


def daily(first, days):
    return lines("date,n", ((first + timedelta(at), at) for at in range(days)))


@pytest.mark.parametrize(
    ("step", "rule", "size", "unit"),
    [
        ("1 year", "YS", 1, "year"),
        ("12 months", "YS", 1, "year"),
        ("quarter", "QS", 3, "month"),
        ("1 Month", "MS", 1, "month"),
        ("2 weeks", "14D", 14, "day"),
        ("10d", "10D", 10, "day"),
        (timedelta(7), "7D", 7, "day"),
    ],
)
def test_periods_agree_with_pandas(step, rule, size, unit, read_text):
    expected = pd.Series(range(1000), pd.date_range("2001-02-10", periods=1000)).resample(rule).sum()
    series = read_text(daily(date(2001, 2, 10), 1000), step=step, combine="sum")["n"]
    assert (series.start, series.step, series.unit) == (expected.index[0], size, unit)
    assert list(series.values) == list(expected)


def test_days_end_at_local_midnight(read_text):
    hourly = pd.Series(1, pd.date_range("2020-03-28", periods=71, freq="h", tz="Europe/Oslo", name="time"), name="n")
    options = {"step": "1 day", "combine": "sum"}
    frames = (ts.read(source, **options) for source in (hourly, hourly.reset_index()))
    for series in (*frames, read_text(hourly.to_csv(), **options)["n"]):
        assert (series.start, list(series.values)) == (datetime(2020, 3, 28), [24, 23, 24])


def test_a_rare_spelling_is_counted_with_its_species_but_a_genotype_is_not(read_text):
    rows = [(1990 + i % 3, kind) for i in range(30) for kind in ("AA", "Aa")]
    assert values(read_text(lines("year,species", rows), combine="count")) == {"AA": [10] * 3, "Aa": [10] * 3}
    rows = [(1990 + i % 3, "Vole" if i == 4 else "vole") for i in range(30)]
    assert values(read_text(lines("year,species", rows), combine="count")) == {"vole": [10] * 3}


def test_partial_periods_are_noted(read_text):
    def partial(first, days):
        said = notes(read_text(daily(first, days), step="1 month", combine="sum")["n"])
        return [end for end in ("first", "last") if f"The {end} period is partial" in said]

    assert partial(date(2001, 1, 1), 365) == partial(date(2001, 2, 1), 393) == []
    assert partial(date(2001, 1, 9), 357) == ["first"]
    assert partial(date(2001, 1, 1), 350) == ["last"]


@pytest.mark.parametrize(
    ("head", "times", "step", "expected"),
    [
        ("year", [f"{1990 + i / 12:.2f}" for i in range(6, 30)], "1 year", ([6, 12, 6], 1, "year", 1990)),
        (
            "year",
            [f"{1990 + i / 12:.2f}" for i in range(4)],
            "1 month",
            ([1, 1, 1, 1], pytest.approx(1 / 12), "year", 1990),
        ),
        ("year", range(1991, 2001), "5 years", ([5, 5], 5, "year", 1991)),
        ("time (h)", range(0, 72, 6), "1 day", ([4, 4, 4], 1, "day", 0)),
        ("t (s)", [i / 10 for i in range(9)], "300 ms", ([3, 3, 3], 300, "millisecond", 0)),
        ("time", range(6), "2 time units", ([2, 2, 2], 2, "time unit", 0)),
        (
            "time",
            [f"2001-03-04 10:{m}" for m in range(10, 40, 5)],
            "15 min",
            ([1, 3, 2], 15, "minute", datetime(2001, 3, 4, 10)),
        ),
    ],
)
def test_spans_of_other_times(head, times, step, expected, read_text):
    series = read_text(lines(f"{head},n", ((time, 1) for time in times)), step=step, combine="sum")["n"]
    assert (list(series.values), series.step, series.unit, series.start) == expected


def test_weekly_visits_a_day_early_stay_in_their_own_week(read_text):
    rows = [(date(2001, 1, 1) + timedelta(7 * i - i % 3 % 2), i) for i in range(30)]
    assert list(read_text(lines("date,n", rows), step="7 days", combine="sum")["n"].values) == list(range(30))


def test_sites_stay_apart_when_only_the_step_is_coarsened(read_text):
    rows = [(f"{1990 + i // 12}-{i % 12 + 1:02}", site, rain) for i in range(24) for site, rain in (("A", 1), ("B", 2))]
    assert values(read_text(lines("month,station,rain", rows), step="1 year", combine="sum")) == {
        "A": [12, 12],
        "B": [24, 24],
    }


def test_years_by_months_can_be_gathered(read_text):
    text = "Year,Jan,Feb,Mar\n1990,1,2,3\n1991,4,5,6\n"
    assert values(read_text(text, step="1 year", combine="max")) == {"series": [3, 6]}


def test_a_span_labels_or_gathers_values_without_times(read_text):
    text = "n\n3\n1\n4\n1\n5\n9\n"
    series = read_text(text, step="2 days")["n"]
    assert (len(series), series.step, series.unit) == (6, 2, "day")
    assert list(read_text(text, step="3 samples", combine="sum")["n"].values) == [8, 15]


def test_a_numeric_step_only_relabels_even_times(read_text):
    for step in (7, "7"):
        series = read_text(daily(date(2001, 1, 1), 21), step=step, combine="sum")["n"]
        assert (len(series), series.step) == (21, 7) and '"7 days"' in notes(series)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (BEACHES, {"combine": "total"}, "sum, mean, median, min, max, count"),
        (BEACHES, {"step": "fortnight"}, '"7 days"'),
        (BEACHES, {"step": "0 days"}, "positive"),
        (daily(date(2001, 1, 1), 9), {"step": "0.5 months"}, "whole number of months"),
        (daily(date(2001, 1, 1), 9), {"step": "1 second"}, "longer step"),
        ("time,n\n1,4\n2,5\n3,4\n", {"step": "1 day"}, "time units"),
        ("species,n\nvole,4\nvole,5\nshrew,4\n", {"combine": "count"}, "--time"),
        ("n\n4\n5\n4\n", {"combine": "sum", "step": "1 day"}, "10 samples"),
        (lines("date,site,species", CAUGHT), {}, "--combine count"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_refusals_name_the_way_out(text, options, message, read_text):
    with pytest.raises(ts.InputError, match=message):
        read_text(text, **options)


def test_a_log_that_is_read_without_combine_says_how_to_count_it():
    rng = np.random.default_rng(0)
    animals = {"year": np.sort(rng.integers(1980, 2010, 150)), "plot": rng.choice(list("ABCDE"), 150)}
    log = pd.DataFrame(animals | {"species": rng.choice(["vole", "shrew", "mouse"], 150), "weight": rng.random(150)})
    census = pd.DataFrame({"year": np.tile(np.arange(1980, 2010), 2), "species": np.repeat(["vole", "shrew"], 30)})
    for table, is_told in ((log, True), (census.assign(weight=rng.random(60)), False)):
        series = next(iter(ts.read_all(table).values()))
        assert any("--combine count" in note for note in series.notes) == is_told
