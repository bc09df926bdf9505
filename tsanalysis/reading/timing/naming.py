"""What a column's heading, seen with its values, claims about time."""

from __future__ import annotations

import re
from dataclasses import replace
from enum import IntEnum

import numpy as np

from tsanalysis.core.sampling.units import UNITS, look_like_years, unit_in
from tsanalysis.core.series import Floats
from tsanalysis.reading.cells import numeric_cells
from tsanalysis.reading.column import Column
from tsanalysis.reading.meanings import mentions_a_date, names_a_record_stamp
from tsanalysis.reading.notation.dates import from_numbers
from tsanalysis.reading.timing.columns import elapsed_seconds, lacks_years, month_numbers
from tsanalysis.reading.timing.trends import is_lattice, rises
from tsanalysis.reading.words import DATE, NUMBER, TEXT, without_unit

# Names that are as likely to head measurements: T for temperature, S for salinity, "min" for a minimum.
_DOUBTFUL = re.compile(
    r"[a-z]|min|sec|second|gen|generation|ar|an|mo|ms|ns|us|tag|step|period|hours|days|minutes|seconds|times"
    r"|mes|mon|dia|hr|hrs"
)
_GREATEST = {"month": 12, "day": 31, "quarter": 4, "week": 53, "hour": 24, "minute": 60, "second": 61}
# The parts of a date in order, as loggers and weather services abbreviate them.
_LOGGED = {
    "year": "yy yyyy yr year",
    "month": "mm mo mon month",
    "day": "dd dy day",
    "hour": "hh hr hour",
    "minute": "mm mn mi min minute",
    "second": "ss sec second",
}


class Claim(IntEnum):
    """How strongly a heading says that its column is the time of the values."""

    CLERICAL = 0  # when a record was edited
    DOUBTFUL = 1  # T, S, min
    PLAIN = 2  # time, LANDING_YEAR, dates under an unknown name
    CLEAR = 3  # date, year, day


def claim_of(column: Column) -> Claim | None:
    """None if the column cannot be the time, or its heading does not suggest it."""
    role = column.time_role
    if column.kind == DATE:
        if names_a_record_stamp(column.words):
            return Claim.CLERICAL
        return Claim.CLEAR if role or mentions_a_date(column.words) or not column.heading else Claim.PLAIN
    if role is None or column.kind is None:
        return None
    if role in ("time", *_GREATEST) and elapsed_seconds(column, []) is not None:
        return Claim.CLEAR
    if column.kind == TEXT:
        if role == "date":
            return Claim.CLEAR if lacks_years(column, has_year_column=True) else None
        return Claim.CLEAR if role == "month" and np.isfinite(month_numbers(column)).mean() > 0.5 else None
    if column.taken_as:
        return Claim.PLAIN
    is_doubtful = _DOUBTFUL.fullmatch(" ".join(column.words))
    if not is_doubtful and role != "time":
        return Claim.CLEAR
    is_part = len(column.heading) > 1 and role in ("month", "day", "hour") and column.words[0] not in ("days", "hours")
    if not (rises(column.rough) or is_lattice(column.rough) or (is_part and _fits(column, role))):
        return Claim.PLAIN if column.words == ["time"] else None
    bracket = column.heading.removeprefix(without_unit(column.heading))
    if not is_doubtful or unit_in(bracket):
        return Claim.PLAIN
    # T (°C) and d (mm) have named their quantity.
    return None if bracket and len(column.words[0]) == 1 and column.words != ["t"] or "°" in bracket else Claim.DOUBTFUL


def with_calendar_parts(columns: list[Column], notes: list[str]) -> list[Column]:
    """Mark the years, months and so on whose headings do not say it outright, or that have none."""
    headed = any(column.heading for column in columns[:2])
    roles = _logged_parts(columns) or _qualified_parts(columns) if headed else _unheaded_parts(columns)
    roles |= {column: "date" for column in columns if headed and _spells_dates(column)}
    if roles and not headed:
        notes.append(f"The first columns were taken as {', '.join(roles.values())} (--time sets this).")
        return [replace(column, heading=roles[column]) if column in roles else column for column in columns]
    return [replace(c, taken_as=roles[c]) if c in roles else c for c in columns]


def with_measured_durations(columns: list[Column]) -> list[Column]:
    """Durations that do not run on as time does are measurements, such as the length of a dive. They become seconds."""

    def measured(column: Column) -> Column:
        seconds = elapsed_seconds(column, []) if column.kind == DATE and not column.time_role else None
        if seconds is None or rises(seconds) or is_lattice(seconds):
            return column
        cells = numeric_cells(seconds[:, None])
        return replace(column, codes=cells.codes[:, 0], vocabulary=cells.vocabulary)

    return list(map(measured, columns))


def _unheaded_parts(columns: list[Column]) -> dict[Column, str]:
    """The year, month, day and time of day that open a table without a header."""
    if len(columns) < 3 or len(columns[0].codes) < 3 or any(column.kind != NUMBER for column in columns[:2]):
        return {}
    if not (look_like_years(columns[0].rough) and np.mean(np.diff(columns[0].rough) == 0) > 0.5):
        return {}
    moment, roles = columns[0].rough, {columns[0]: "year"}
    for column, role in zip(columns[1:-1], list(_LOGGED)[1:], strict=False):
        finer = (_GREATEST[role] + 1) * moment + column.rough
        is_needed = role in ("month", "day") and np.ptp(column.rough) == 0 or np.any(np.diff(moment) == 0)
        if not (is_needed and _fits(column, role) and (rises(finer) or np.ptp(finer) == 0)):
            break
        moment, roles[column] = finer, role
    return roles if len(roles) > 2 or (len(roles) == 2 and np.mean(np.diff(moment) == 0) <= 0.5) else {}


def _logged_parts(columns: list[Column]) -> dict[Column, str]:
    """YY MM DD hh mm, where only their order tells the month from the minute."""
    names = [" ".join(column.words) for column in columns]
    first = next((at for at, name in enumerate(names) if name in _LOGGED["year"].split()), len(names))
    roles = {}
    for column, name, (role, spellings) in zip(columns[first:], names[first:], _LOGGED.items(), strict=False):
        if name not in spellings.split() or column.kind != NUMBER or (role != "year" and not _fits(column, role)):
            break
        roles[column] = role
    unclear = {column: role for column, role in roles.items() if claim_of(column) is not Claim.CLEAR}
    return unclear if len(roles) > 1 else {}


def _qualified_parts(columns: list[Column]) -> dict[Column, str]:
    """LANDING_YEAR where it holds years and no column is plainly the year, with LANDING_MONTH and the like."""
    if any(column.time_role == "year" for column in columns):
        return {}
    named = {c: split for c in columns if c.kind == NUMBER and not c.time_role and (split := _unit_and_rest(c.words))}
    years = {column: rest for column, (unit, rest) in named.items() if unit == "year" and _holds_years(column.rough)}
    return dict.fromkeys(years, "year") | {
        column: unit
        for column, (unit, rest) in named.items()
        if unit in _GREATEST and rest in years.values() and _fits(column, unit)
    }


def _spells_dates(column: Column) -> bool:
    """Whether a heading such as MESS_DATUM stands over numbers such as 20010315."""
    if column.kind != NUMBER or column.time_role or not mentions_a_date(column.words):
        return False
    if names_a_record_stamp(column.words) or not np.nanmin(column.rough) > 1500_00_00:
        return False
    dates = from_numbers(column.rough, [])
    return dates is not None and bool(np.isfinite(dates).mean() > 0.9)


def _unit_and_rest(words: list[str]) -> tuple[str, list[str]] | None:
    words = re.sub(r"(?<=\w{3})(year|month|day|jahr|monat)$", r" \1", " ".join(words)).split()
    units = [word for word in words if word in UNITS and len(word) > 1]
    if len(units) != 1 or "per" in words:
        return None
    return UNITS[units[0]], [word for word in words if word != units[0]]


def _holds_years(values: Floats) -> bool:
    levels = np.unique(values[np.isfinite(values)])
    return len(levels) > 1 and look_like_years(levels) and bool(np.median(np.diff(levels)) <= 2 or rises(values, 1))


def _fits(column: Column, role: str) -> bool:
    """Whether the values could be that part of a date."""
    known = column.rough[np.isfinite(column.rough)]
    inside = (
        (known >= (role in ("month", "day"))) & (known <= _GREATEST[role]) & ((known % 1 == 0) | (role == "second"))
    )
    return len(known) > 0 and bool(inside.mean() > 0.95)
