"""Find the columns that hold the time."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.units import look_like_years
from tsanalysis.reading.column import Column
from tsanalysis.reading.meanings import names_a_group, time_role
from tsanalysis.reading.options import Options
from tsanalysis.reading.timing.columns import (
    TimeAxis,
    clock_times,
    from_column,
    from_day_and_month,
    from_year_and_parts,
    lacks_years,
    month_numbers,
    with_clock,
)
from tsanalysis.reading.timing.trends import advances, is_counter, is_lattice, rises
from tsanalysis.reading.words import DATE, NUMBER, TEXT, quoted

# Names that are as likely to head measurements: T for temperature, S for salinity, "min" for a minimum.
_DOUBTFUL = re.compile(
    r"[a-z]|min|sec|second|gen|generation|ar|an|mo|ms|ns|us|tag|step|period|hours|days|minutes|seconds|times"
)


def with_calendar_names(columns: list[Column], notes: list[str]) -> list[Column]:
    """Name the year, month and day columns that open a table without a header."""
    if (
        len(columns) < 3
        or len(columns[0].codes) < 3
        or any(column.heading or column.kind != NUMBER for column in columns[:2])
    ):
        return columns
    year, month, day = (column.rough for column in columns[:3])
    names = ["year", "month"]
    if not (look_like_years(year) and np.isin(month, range(1, 13)).all() and np.mean(np.diff(year) == 0) > 0.5):
        return columns
    if len(columns) > 3 and np.isin(day, range(1, 32)).all() and rises(372 * year + 31 * month + day):
        names += ["day"] * bool(np.any(np.diff(12 * year + month) == 0) or np.ptp(day) == 0)
    if not rises(12 * year + month) or (np.mean(np.diff(12 * year + month) == 0) > 0.5 and len(names) == 2):
        return columns
    notes.append(f"The first columns were taken as {', '.join(names)} (--time sets this).")
    return [replace(column, heading=name) for column, name in zip(columns, names, strict=False)] + columns[len(names) :]


def is_time_column(column: Column) -> bool:
    """Whether a column tells the time, be it the one in use or not."""
    if column.kind == DATE:
        return True
    role = time_role(column.heading)
    if role is None or column.kind is None:
        return False
    if column.kind == TEXT:
        if role == "date":
            return lacks_years(column, has_year_column=True)
        return role == "month" and np.isfinite(month_numbers(column)).mean() > 0.5
    if _DOUBTFUL.fullmatch(" ".join(column.words)) or role == "time":
        return rises(column.rough) or is_lattice(column.rough)
    return True


def find_time(columns: list[Column], options: Options) -> TimeAxis | None:
    """The finest time that the columns give, or None."""
    timed = [column for column in columns if is_time_column(column)]
    best = None
    for axis in _candidates(timed, options):
        if axis.known.any() and (best is None or _is_better(axis, best)):
            best = axis
    return best or _unnamed_time(columns)


def time_from(chosen: list[Column], options: Options) -> TimeAxis:
    """The time in the columns that the user named."""
    axis = next(_candidates(chosen, options), None) if len(chosen) > 1 else from_column(chosen[0], options)
    if axis is None or not axis.known.any():
        cited = chosen[0].cite(np.arange(min(len(chosen[0].codes), 2)))
        raise InputError(f"{quoted(chosen[0].name)} holds neither numbers nor dates ({cited}). Give another --time.")
    return axis


def _is_better(axis: TimeAxis, best: TimeAxis) -> bool:
    if axis.known.sum() < 0.9 * best.known.sum():
        return False
    finer = len(np.unique(axis.times)) >= 1.5 * len(np.unique(best.times))
    return bool(axis.known.sum() > 1.5 * best.known.sum() or (finer and rises(axis.times.astype(float))))


def _candidates(timed: list[Column], options: Options) -> Iterator[TimeAxis]:
    """Ways to tell the time, the most trusted first."""
    parts: dict[str | None, Column] = {}
    for column in timed:
        if column.kind != DATE or time_role(column.heading) == "year":
            parts.setdefault(time_role(column.heading), column)
    clocks = [column for column in timed if column.kind == DATE and clock_times(column) is not None]
    dated = [c for c in timed if (c.kind == DATE or time_role(c.heading) == "date") and c not in clocks]
    combined = from_year_and_parts(parts, options)
    if combined and len(combined.columns) > 2:
        yield with_clock(combined, clocks, parts)
        dated = []
    dated.sort(key=lambda column: time_role(column.heading) is None)
    for column in dated[:1]:
        if axis := from_day_and_month(column, parts.get("year"), options) or from_column(column, options):
            yield with_clock(axis, clocks, parts)
    if combined:
        yield with_clock(combined, clocks, parts)
    others = [column for column in timed if column not in dated and not (combined and column in combined.columns)]
    for column in sorted(others, key=lambda column: time_role(column.heading) not in ("time", "year"))[:8]:
        if axis := from_column(column, options):
            yield axis


def _unnamed_time(columns: list[Column]) -> TimeAxis | None:
    """A column of years or an evenly rising first column, under a name that says nothing."""
    numeric = [column for column in columns if column.kind == NUMBER]
    if len(numeric) < 2:
        return None
    for column in numeric:
        if column.words == ["time"]:
            return from_column(column, Options())
    for column in numeric[:3] + numeric[3:][-1:]:
        known = column.rough[np.isfinite(column.rough)]
        if len(known) > 2 and look_like_years(known) and known.min() > 1700 and (is_lattice(known) or rises(known, 1)):
            return from_column(column, Options())
    for column in numeric[:2]:
        known = column.rough[np.isfinite(column.rough)]
        steps = np.diff(known)
        if len(steps) < 2 or names_a_group(column.words):
            continue
        even = np.mean(np.isclose(steps, np.median(steps), rtol=0.02, atol=0)) >= 0.6 and np.median(steps) > 0
        is_first = column is numeric[0]
        if (
            even
            and not column.heading
            and is_first
            and len(numeric) > 2
            and is_counter(known)
            and advances(numeric[1].rough)
        ):
            continue
        if (even and (is_first or not column.heading)) or (not column.heading and advances(known)):
            axis = from_column(column, Options())
            if axis and is_counter(known):
                return TimeAxis(axis.times, "sample", axis.columns)
            return axis
        if not (is_first and len(np.unique(known)) <= len(known) / 3):
            break
    return None
