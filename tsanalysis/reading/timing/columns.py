"""Read the time from one column, or from several that each hold a part of it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.errors import InputError
from tsanalysis.core.lags import last_known
from tsanalysis.core.sampling.calendar import SECONDS, in_usual_unit
from tsanalysis.core.sampling.grid import Grid
from tsanalysis.core.sampling.units import UNKNOWN_UNIT, look_like_years, unit_in
from tsanalysis.core.series import Floats
from tsanalysis.reading.column import Column
from tsanalysis.reading.found import grid_as_asked
from tsanalysis.reading.meanings import names_a_counter
from tsanalysis.reading.notation import dates, durations
from tsanalysis.reading.options import Options
from tsanalysis.reading.words import DATE, EMPTY, NUMBER, TEXT, quoted

_CLOCK_PARTS = ("hour", "minute", "second")
_MINUTES_FIRST = re.compile(r"(?<![:\w])m+(?:in)?:s|[(\[_]min(?:ute)?s?\b", re.I)
_SAMPLE = 10


@dataclass(frozen=True)
class TimeAxis:
    """A number or a datetime64 for each row, NaN or NaT where it has none, and the columns that they come from."""

    times: NDArray[Any]
    unit: str
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()

    @property
    def known(self) -> NDArray[np.bool_]:
        """Which rows have a time."""
        return np.isfinite(self.times)

    def grid(self, rows: NDArray[np.intp], options: Options) -> Grid | str:
        """The grid of some of the rows, or why they have none."""
        try:
            return grid_as_asked(self.times[rows], self.unit, options)
        except InputError as error:
            return str(error)

    def is_repeated_by(self, column: Column) -> bool:
        """Whether a column holds the same times again: as they are, as years, or as the months or days of dates."""
        dated = self.times.dtype.kind == "M"
        if column.kind != NUMBER or len(self.times) < 5:
            return False
        if not dated and not column.heading and np.array_equal(column.rough, self.times):
            return True
        if dated and column.time_role in ("month", "day"):
            months = self.times.astype("M8[M]")
            part = months.astype(int) % 12 if column.time_role == "month" else self.times.astype("M8[D]") - months
            return bool(np.mean(column.rough == part.astype(int) + 1) > 0.9)
        if not (dated or self.unit == "year"):
            return False
        years = self.times.astype("M8[Y]").astype(float) + 1970 if dated else self.times
        return bool(years.min() > 1000 and np.mean(np.abs(column.rough - years - 0.5) <= 0.5) > 0.9)


def from_column(column: Column, options: Options, clock: Floats | None = None) -> TimeAxis | None:
    """The time in one column of dates, durations, numbers or month names.

    `clock` is the time of day in another column, which can show how the dates are meant.
    """
    notes: list[str] = []
    role = column.time_role
    unit = unit_in(column.unit) or column.taken_as or unit_in(column.heading)
    if (seconds := elapsed_seconds(column, notes)) is not None:
        # What a clock of two-digit hours could show is counted in seconds, whether or not it runs past 24:00.
        texts, which = column.distinct()
        on_clock = dates.clock_seconds(texts)
        is_clock = on_clock is not None and np.array_equal(on_clock[which], seconds, equal_nan=True)
        elapsed, unit = (seconds, "second") if is_clock else in_usual_unit(seconds)
        return TimeAxis(elapsed, unit, (column,), tuple(notes))
    if column.kind == DATE:
        texts, which = column.distinct()
        if (years := dates.season_years(texts)) is not None:
            return TimeAxis(years[which], "year", (column,), ("A season such as 1990/91 counts as its first year.",))
        if (seconds := clock_times(column)) is not None:
            return TimeAxis(_unwrapped(seconds, 86400), "second", (column,))
        texts = list(map(dates.without_zone, texts)) if options.follows_wall_clock else texts
        times = dates.parse_dates(texts, options.date_order, notes, which, clock)
        return TimeAxis(times, "day", (column,), tuple(notes))
    if column.kind != NUMBER:
        months = month_numbers(column)
        return TimeAxis(_unwrapped(months, 12), "month", (column,)) if np.isfinite(months).any() else None
    values = _years(column, notes) if role == "year" else column.numbers(notes)
    known = values[np.isfinite(values)]
    if len(known) == 0:
        return None
    if role == "date" or (role in ("time", "month", "day") and np.median(known) > 1500_00 and unit in (None, role)):
        found = dates.from_numbers(values, said := list(notes))
        if found is not None and np.isfinite(found).sum() > 0.9 * len(known):
            return TimeAxis(found, "day", (column,), tuple(said))
    if "bp" in re.findall("[a-z]+", column.heading.casefold()):
        return TimeAxis(
            -values, unit or "year", (column,), ("Ages before present were turned into times by a minus sign.",)
        )
    if unit is None and len(known) > 1 and look_like_years(np.percentile(known, [5, 95])) and known.min() > 1000:
        unit = "year"
        notes.append(f"The numbers in {quoted(column.name)} were taken as years.")
    counts_samples = column.heading and names_a_counter(column.words) and not np.any(known % 1)
    return TimeAxis(values, unit or ("sample" if counts_samples else UNKNOWN_UNIT), (column,), tuple(notes))


def lacks_years(column: Column, *, has_year_column: bool) -> bool:
    """Whether a column gives only days and months."""
    return dates.lack_years([column.text(row) for row in range(min(len(column.codes), 200))], has_year_column)


def from_day_and_month(column: Column, year: Column | None, options: Options) -> TimeAxis | None:
    """Dates such as 11-Apr, whose year is in another column or nowhere."""
    if column.kind == NUMBER or not lacks_years(column, has_year_column=year is not None):
        return None
    notes: list[str] = []
    years = _years(year, notes) if year else np.full(len(column.codes), 2000)
    texts = [dates.with_year(column.text(row), number) for row, number in enumerate(years)]
    times = dates.parse_dates(texts, options.date_order, notes)
    if year:
        return TimeAxis(times, "day", (year, column), tuple(notes))
    days = (times - np.datetime64("2000")) / np.timedelta64(1, "D")
    note = "The dates have no year, and were taken to follow one another as in a leap year."
    return TimeAxis(_unwrapped(days, 366), "day", (column,), (note,))


def from_year_and_parts(parts: dict[str | None, Column], options: Options) -> TimeAxis | None:
    """Dates from a year column with a month and day, a day of the year, a week or a quarter."""
    if "year" not in parts or parts["year"].kind != NUMBER:
        return None
    notes: list[str] = []
    years = _years(parts["year"], notes)
    if np.nanmax(years % 1, initial=0) > 0:
        return None
    ones = np.ones(len(years))
    within = {"month": 12, "day": 366, "week": 53, "quarter": 4}
    found = {
        role: month_numbers(parts[role]) if role == "month" else parts[role].rough for role in within if role in parts
    }
    found = {
        role: values
        for role, values in found.items()
        if np.mean(values > within[role]) < 0.1 and np.isfinite(values).any()
    }
    used: tuple[str, ...]
    if "month" in found and "day" in found and np.nanmedian(found["day"]) <= 31 and np.mean(found["day"] > 31) < 0.1:
        used, times = ("month", "day"), dates.from_parts(years, found["month"], found["day"])
    elif "day" in found:
        used, times = ("day",), dates.from_parts(years, ones, ones) + _span(found["day"] - 1, 86400e6)
    elif "week" in found:
        used, times = ("week",), _week_starts(years, found["week"])
    elif "month" in found or "quarter" in found:
        used = ("month",) if "month" in found else ("quarter",)
        times = dates.from_parts(years, found["month"] if "month" in found else 3 * found["quarter"] - 2, ones)
    else:
        return None
    return TimeAxis(times, "day", (parts["year"], *(parts[role] for role in used)), tuple(notes))


def _week_starts(years: Floats, weeks: Floats) -> NDArray[np.datetime64]:
    ones = np.ones(len(years))
    if np.nanmax(weeks) < 53:
        # Every year has 52 weeks here, so ISO weeks would invent gaps.
        return dates.from_parts(years, ones, ones) + _span(7 * (weeks - 1), 86400e6)
    fourth = dates.from_parts(years, ones, 4 * ones)
    weekday = (fourth.astype("M8[D]").astype(np.int64) % 7 + 3) % 7
    return fourth + _span(7 * (weeks - 1) - weekday, 86400e6)


def with_clock(axis: TimeAxis, clocks: list[Column], parts: dict[str | None, Column]) -> TimeAxis:
    """Add the time of day, if it is needed to tell the rows apart."""
    if axis.times.dtype.kind != "M":
        return axis
    used, seconds = _time_of_day(clocks, parts)
    times = axis.times + _span(seconds, 1e6)
    # Sites that are counted at different hours of one morning still share their day.
    frequent = used and len(np.unique(times)) >= 1.5 * len(np.unique(axis.times))
    if not frequent or np.median(np.diff(np.unique(axis.times)).astype(float).tolist() or [0]) > 86400e6:
        return axis
    return TimeAxis(times, axis.unit, (*axis.columns, *used), axis.notes)


def from_day_and_clock(clocks: list[Column], parts: dict[str | None, Column]) -> TimeAxis | None:
    """Numbered days with a time of day, where the two together run on from row to row."""
    used, seconds = _time_of_day(clocks, parts)
    if not used or "day" not in parts or parts["day"].kind != NUMBER or not np.nanmax(seconds) <= 86400:
        return None
    days = parts["day"].rough
    times = 86400 * days + seconds
    steps = np.diff(days)
    follows = len(steps) > 0 and 0 < np.sum(steps == 1) >= 0.8 * np.count_nonzero(steps) and not np.any(days % 1)
    # A time that goes on rising as the day changes is not read off a clock.
    restarts = follows and np.mean(np.diff(seconds)[steps == 1] < 0) >= 0.8
    if not (restarts and np.mean(np.diff(times) > 0) >= 0.9):
        return None
    return TimeAxis(*in_usual_unit(times), (parts["day"], *used))


def _time_of_day(clocks: list[Column], parts: dict[str | None, Column]) -> tuple[list[Column], Floats]:
    """The columns that give it as 13:45, as 1345 or in parts, and the seconds since midnight."""
    if clocks:
        return clocks[:1], np.nan_to_num(clock_times(clocks[0]))  # type: ignore[arg-type]
    for role in ("hour", "time"):
        hhmm = parts[role].rough if role in parts else np.zeros(1)
        is_clock = role == "hour" or not np.any((hhmm % 100 >= 60) | (hhmm % 1 > 0))
        if is_clock and 100 <= np.nanmax(hhmm, initial=0) <= 2400:
            return [parts[role]], 3600 * (hhmm // 100) + 60 * (hhmm % 100)
    roles = [role for role in _CLOCK_PARTS if role in parts and "hour" in parts and np.nanmax(parts[role].rough) <= 60]
    return [parts[role] for role in roles], sum((parts[r].rough * SECONDS[r] for r in roles), np.zeros(1))


def _years(column: Column, notes: list[str]) -> Floats:
    """Years that may carry a footnote mark, be written only when they change, or lack their century."""
    years = column.numbers(notes)
    for row in np.flatnonzero((column.kinds >= TEXT) & np.isnan(years)):
        if marked := re.fullmatch(r"([12][0-9]{3}) ?(?:[*†‡?]+|[a-z]|\^\d|\(\w\)|\[\w\])", column.text(row)):
            years[row] = int(marked[1])
    blank = column.kinds == EMPTY
    if blank.mean() >= 0.5 and not blank[0]:
        notes.append("A blank year was taken to repeat the one above.")
        years = years[last_known(blank)]
    levels = np.unique(years[np.isfinite(years)])
    if len(levels) > 2 and 0 <= levels[0] < 5 and 95 < levels[-1] < 100 and np.diff(levels).max() > 20:
        notes.append("The two-digit years were taken to run across the year 2000.")
        return dates.with_century(years)
    return years


def month_numbers(column: Column) -> Floats:
    """The months of a column of numbers or names."""
    if column.kind == NUMBER:
        return column.rough
    texts, which = column.distinct()
    return np.array([dates.month_number(text) for text in texts], dtype=float)[which]


def clock_times(column: Column) -> Floats | None:
    """The seconds since midnight, if the column holds only times of day."""
    if dates.clock_seconds([column.text(row) for row in np.flatnonzero(column.kinds == DATE)[:20]]) is None:
        return None
    if elapsed_seconds(column, []) is not None:
        return None
    texts, which = column.distinct()
    seconds = dates.clock_seconds(texts)
    return None if seconds is None else seconds[which]


def elapsed_seconds(column: Column, notes: list[str]) -> Floats | None:
    """The seconds in a column of durations. Times of day, and numbers that all have one unit, are left to others."""
    worded = np.flatnonzero((column.kinds >= TEXT) & (column.kinds != NUMBER))
    if 2 * len(worded) <= np.sum(column.kinds >= TEXT) or (column.unit and np.isfinite(column.rough[worded]).all()):
        return None
    sample = [column.text(row) for row in (*worded[:_SAMPLE], *worded[-_SAMPLE:])]
    if np.isfinite(durations.duration_seconds(sample)).mean() < 0.8:
        return None
    texts, which = column.distinct()
    minutes_first = bool(_MINUTES_FIRST.search(column.heading))
    seconds = durations.duration_seconds(texts, minutes_first=minutes_first)
    read = [text for text, value in zip(texts, seconds, strict=True) if np.isfinite(value) and text != "0"]
    two_parts = any(map(durations.has_two_parts, read))
    if all(map(durations.is_time_of_day, read)) and not (two_parts and minutes_first):
        return None
    if two_parts and not minutes_first:
        notes.append(f"Times such as {read[-1]} were read as hours and minutes; a heading with (mm:ss) changes that.")
    # A spreadsheet's mm:ss starts again after an hour.
    wraps = 3000 < np.nanmax(seconds) < 3600 and all(text.count(":") == 1 for text in read)
    return _unwrapped(seconds[which], 3600) if wraps else seconds[which]


def _unwrapped(values: Floats, period: float) -> Floats:
    """Months or times of day that carry on past the end of their year or day."""
    known = np.isfinite(values)
    carried = values.copy()
    carried[known] += period * np.cumsum(np.diff(values[known], prepend=values[known][:1]) < -period / 2)
    return carried


def _span(amounts: Floats, microseconds: float) -> NDArray[np.timedelta64]:
    usable = np.abs(amounts) < 1e6
    return np.where(
        usable, np.rint(np.where(usable, amounts, 0) * microseconds).astype("m8[us]"), np.timedelta64("NaT", "us")
    )
