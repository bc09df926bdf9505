"""A known table in random dialects and layouts, and bytes that are no table at all."""

import contextlib
import csv
import io
import random
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tsanalysis as ts
from tsanalysis.core.sampling.calendar import SECONDS
from tsanalysis.core.sampling.combining import COMBINED

NAMES = ["hare", "Lynx", "Mésange bleue", "C. finmarchicus", "vole_2", "Ross's Goose", "fox, red"]


def random_times(draw, count):
    """A heading, the times as written, and the step."""
    kind = draw.choice(["year", "day", "date"])
    if kind == "year":
        first = draw.randint(1750, 1980)
        return draw.choice(["year", "Year", "YR"]), [str(first + i) for i in range(count)], 1
    if kind == "day":
        return draw.choice(["day", "time (d)"]), [str(2 * i) for i in range(count)], 2
    pattern = draw.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%Y"])
    first = date(1985, 1, 1) + timedelta(draw.randint(0, 9000))
    return "date", [(first + timedelta(weeks=i)).strftime(pattern) for i in range(count)], 7


def random_file(seed):
    """The bytes of a file, the values of its series and their step."""
    draw = random.Random(seed)
    separator, count, digits = draw.choice(",;\t| "), draw.randint(12, 40), draw.choice([0, 0, 1, 2, 4])
    truth = {
        name: [draw.choice([0, np.nan, *[round(draw.lognormvariate(4, 2), digits)] * 10]) for _ in range(count)]
        for name in draw.sample(NAMES, draw.randint(2, 4))
    }
    marks = draw.choice([{44: ""}, {44: ""}, {}, {44: "", 46: ","}, *([{44: ".", 46: ","}] if digits else [])])
    missing = draw.choice(["", "NA", "N/A", "ND", "NaN", "-"])
    cells = {name: [missing if v != v else f"{v:,.{digits}f}".translate(marks) for v in truth[name]] for name in truth}
    heading, times, step = random_times(draw, count)
    layout = draw.choice(["columns", "long", "across"])
    if layout == "columns":
        rows = [[heading, *truth], *map(list, zip(times, *cells.values(), strict=True))]
    elif layout == "long":
        rows = [
            ["species", heading, "count"],
            *([name, *pair] for name in truth for pair in zip(times, cells[name], strict=True)),
        ]
    else:
        rows = [["species" if step != 2 else heading, *times], *([name, *cells[name]] for name in truth)]
    if layout != "across":
        order = draw.sample(range(len(rows[0])), len(rows[0]))
        body = draw.choice([rows[1:], rows[:0:-1], draw.sample(rows[1:], len(rows) - 1)])
        rows = [[row[at] for at in order] for row in [rows[0], *body]]
        if draw.random() < 0.3:
            rows = [[str(number or "No"), *row] for number, row in enumerate(rows)]
        if draw.random() < 0.3:
            rows.append(["Total" if name == heading else "12" if name in (*truth, "count") else "" for name in rows[0]])
    above = draw.choice(["", "", "Census of 1990, north shore\n\n", "# by us; v. 2\n# 12 plots\n", "Counts\n"])
    text = (above + written(rows, separator, draw)).replace("\n", draw.choice(["\n", "\r\n", "\r"]))
    return text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])), truth, step


def written(rows, separator, draw):
    if separator == " ":
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        align = draw.choice([str.rjust, str.ljust])
        return "".join("  ".join(map(align, row, widths)) + "\n" for row in rows)
    text = io.StringIO()
    quoting = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("batch", range(4))
def test_a_known_table_reads_back(batch):
    for seed in range(60 * batch, 60 * (batch + 1)):
        data, truth, step = random_file(seed)
        found = ts.read_all(io.BytesIO(data))
        np.testing.assert_equal({name: list(series.values) for name, series in found.items()}, truth, f"seed {seed}")
        assert {series.step for series in found.values()} == {step}


def random_records(seed):
    """A row for each sighting in random order, the options to read it with, and what pandas makes of them."""
    draw = random.Random(seed)
    first, species = date(1985, 1, 1) + timedelta(draw.randint(0, 9000)), draw.sample(NAMES, draw.randint(2, 4))
    days = [first + timedelta(at) for at in draw.sample(range(2500), draw.randint(40, 90))]
    seen = [(day, draw.choice(species), draw.randint(1, 60)) for day in days for _ in range(draw.randint(1, 4))]
    frame = pd.DataFrame(draw.sample(seen, len(seen)), columns=["day", "species", "n"]).astype({"day": "M8[s]"})
    step, rule = draw.choice([("1 year", "Y"), ("1 quarter", "Q"), ("1 month", "M")])
    how, periods = draw.choice(list(COMBINED)), frame["day"].dt.to_period(rule)
    truth = frame.groupby([periods, "species"])["n"].agg(how).unstack(fill_value=0 if how == "count" else None)
    truth = truth.reindex(pd.period_range(periods.min(), periods.max())).astype(float)
    times = draw.choice([{"eventDate": "%Y-%m-%d"}, {"Date": "%d %b %Y"}, {"year": "%Y", "month": "%m", "day": "%d"}])
    columns = {name: frame["day"].dt.strftime(pattern) for name, pattern in times.items()}
    columns |= {draw.choice(["species", "scientificName", "COMMON NAME"]): frame["species"], "count": frame["n"]}
    extras = {
        "occurrenceID": [f"occ-{at}" for at in frame.index],
        "modified": [f"2023-0{draw.randint(1, 9)}-1{draw.randint(0, 9)} 10:11:12" for _ in seen],
        "site": [draw.choice(["fen", "wood"]) for _ in seen],
    }
    columns |= {name: extras[name] for name in draw.sample(list(extras), draw.randint(0, 3))}
    table = pd.DataFrame(columns)[draw.sample(list(columns), len(columns))]
    return table.to_csv(index=False, sep=draw.choice(",;\t")).encode(), {"step": step, "combine": how}, truth


def test_records_are_combined_as_pandas_combines_them():
    for seed in range(40):
        data, options, truth = random_records(seed)
        found = ts.read_all(io.BytesIO(data), **options)
        assert set(found) == set(truth), f"seed {seed}"
        for name, series in found.items():
            # Only a count is known outside the periods in which a species was seen.
            expected = truth[name].loc[truth[name].first_valid_index() : truth[name].last_valid_index()]
            np.testing.assert_allclose(series.values, expected, err_msg=f"seed {seed}")
            assert series.start == expected.index[0].start_time


def random_instrument_file(seed):
    """The bytes of a file, the values of its channels and their step in seconds."""
    draw = random.Random(seed)
    count, kind = draw.randint(30, 80), draw.choice(["increment", "side", "above", "logger", "elapsed"])
    truth = [[round(draw.gauss(0, 2), 2) for _ in range(count)] for _ in range(draw.randint(1, 3))]
    names = [f"CH{at + 1}" for at in range(len(truth))]
    step = draw.choice([600, 3600, 21600] if kind in ("logger", "elapsed") else [2e-9, 5e-5, 0.004, 0.1])
    first = datetime(draw.randint(2005, 2024), draw.randint(1, 12), draw.randint(1, 25), 22)
    settings = [["Record Length", count, ""], ["Sample Interval", step, ""], ["Horizontal Units", "s", ""]]
    head, opening = {
        "increment": (
            [["X", *names, "Start", "Increment"], ["Sequence", *["Volt"] * len(names), 0, step]],
            lambda i: [i],
        ),
        "side": ([], lambda i: [*(settings[i] if i < 3 else [""] * 3), f"{(i - 9) * step:.6e}"]),
        "above": ([*(row[:2] for row in settings), names], lambda i: []),
        "logger": ([["Date Time", *names]], lambda i: [f"{first + timedelta(seconds=i * step):%y/%m/%d %H:%M}"]),
        "elapsed": ([["Time", *names]], lambda i: [f"{i * step // 3600:.0f}:{i * step // 60 % 60:02.0f}:00"]),
    }[kind]
    rows = [*head, *([*opening(i), *values] for i, values in enumerate(zip(*truth, strict=True)))]
    return written(rows, draw.choice(",;\t"), draw).replace("\n", draw.choice(["\n", "\r\n"])).encode(), truth, step


def test_an_instrument_file_reads_back():
    for seed in range(100):
        data, truth, step = random_instrument_file(seed)
        found = ts.read_all(io.BytesIO(data)).values()
        assert [list(series.values) for series in found] == truth, f"seed {seed}"
        assert [each.step * SECONDS[each.unit] for each in found] == pytest.approx([step] * len(truth), rel=1e-6, abs=0)


def gives_series_or_input_error(data, **options):
    with contextlib.suppress(ts.InputError):
        found = ts.read_all(io.BytesIO(data), **options)
        assert found and all(series.observed > 0 and 0 < series.step < np.inf for series in found.values())


PIECES = [
    *[
        "year",
        "month",
        "day",
        "date",
        "time",
        "site",
        "n",
        "total",
        "NA",
        "#",
        '"',
        "-",
        "0",
        "1",
        "2",
        "3",
        "1990",
        "1991",
        "1992",
        "1e308",
        "-1e308",
        "inf",
        "1e-320",
        "1,5",
        "1.234",
    ],
    *["2001-03-04", "3/4/05", "31/12/9999", "0/0/0", "12:30", "1990/91", "Jan", "Q1", "5g", "138:00:00", "***", "dt=2"],
    *",,,,;\t \n\n\n\n",
]


@pytest.mark.filterwarnings("ignore:Left out", "error::RuntimeWarning")
@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([b"", b"", b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x93NUMPY", b"\x1f\x8b", b"\xff\xfe"]),
    st.binary(max_size=200) | st.lists(st.sampled_from(PIECES), max_size=80).map(lambda parts: "".join(parts).encode()),
)
def test_any_bytes_give_series_or_an_input_error(mark, data):
    gives_series_or_input_error(mark + data)


def damaged(data, seed):
    draw, data = random.Random(seed), bytearray(data)
    for _ in range(draw.randint(1, 12)):
        at = draw.randrange(len(data) + 1)
        data[at : at + draw.choice([0, 1, 5, 300])] = draw.choice(PIECES).encode()
    return bytes(data)


@pytest.mark.filterwarnings("ignore:Left out", "error::RuntimeWarning")
def test_a_damaged_table_gives_series_or_an_input_error():
    for seed in range(150):
        gives_series_or_input_error(damaged(random_file(seed)[0], seed))
    for seed in range(50):
        data, options, _ = random_records(seed)
        gives_series_or_input_error(damaged(data, seed), **options)
        gives_series_or_input_error(damaged(random_instrument_file(seed)[0], seed))
