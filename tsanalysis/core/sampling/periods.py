"""Spans of time such as "1 year", and the periods into which one cuts a record."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.calendar import SECONDS, YEAR_DAYS, Dates
from tsanalysis.core.sampling.spacing import Times
from tsanalysis.core.sampling.units import UNITS, UNKNOWN_UNIT, amount

_MONTHS = {"year": 12, "quarter": 3, "month": 1}
_LENGTHS = (
    {unit: months * YEAR_DAYS / 12 * SECONDS["day"] for unit, months in _MONTHS.items()}
    | {"week": 7 * SECONDS["day"], **SECONDS}
    | {"millisecond": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9}
)
_UNITS = UNITS | {"y": "year", "w": "week", "sample": "sample", "samples": "sample", UNKNOWN_UNIT: UNKNOWN_UNIT}
_SPAN = re.compile(r"\s*([\d.]+(?:e[+-]?\d+)?)?[ -]*([^\W\d]+|time units?)\s*")


@dataclass(frozen=True)
class Span:
    """A length of time."""

    count: float
    unit: str

    def __str__(self) -> str:
        return amount(self.count, self.unit)

    @classmethod
    def parse(cls, text: str) -> Span | None:
        """The span in "7 days", "15min" or "month", or None."""
        found = _SPAN.fullmatch(text.casefold())
        try:
            span = cls(float(found[1] or 1), _UNITS[found[2].replace("units", "unit")]) if found else None
        except (KeyError, ValueError):
            return None
        return span if span and 1e-100 < span.count < 1e100 else None

    def fits(self, unit: str) -> bool:
        """Whether times in this unit can be cut into such spans."""
        return self.unit == unit or {self.unit, unit} <= _LENGTHS.keys()

    def length_in(self, unit: str) -> float:
        """The span in a unit that it `fits`."""
        if not self.fits(unit):
            raise InputError(
                f"The time is counted in {unit}s, so it cannot be cut into periods of {self}. Give a step such as "
                f'"10 {unit}s", or put a unit in the heading of the time, as in "time (d)".'
            )
        return float(f"{self.count * _LENGTHS.get(self.unit, 1) / _LENGTHS.get(unit, 1):.15g}")


@dataclass(frozen=True)
class Periods:
    """The period of each visit, counted from the first, and the share of that period that had passed by then."""

    slots: Times
    phases: Times
    step: float
    unit: str
    start: float | datetime

    def partial_ends(self) -> list[str]:
        """Which of "first" and "last" the record covers less of than it does of the other periods."""
        _, opening, visits = np.unique(self.slots, return_index=True, return_counts=True)
        if len(visits) < 2:
            return []
        slack = np.median(np.diff(self.slots + self.phases)) / 2
        unvisited = {"first": (0, self.phases[opening]), "last": (-1, 1 - self.phases[opening + visits - 1])}
        return [
            end
            for end, (at, shares) in unvisited.items()
            if shares[at] > np.percentile(np.delete(shares, at), 75) + slack
            and visits[at] < np.median(np.delete(visits, at))
        ]


def periods_of(visits: NDArray[Any], unit: str, span: Span) -> Periods:
    """The periods of sorted, distinct numbers or dates."""
    if visits.dtype.kind != "M":
        return _of_numbers(visits.astype(float), unit, span)
    if not span.fits("day"):
        raise InputError(f'The times are dates, so the step cannot be {span}. Give one such as "7 days".')
    dates = visits.astype("M8[us]")
    return _of_months(dates, span) if span.unit in _MONTHS else _of_fixed_length(dates, span)


def _of_months(dates: Dates, span: Span) -> Periods:
    length = span.length_in("month")
    if length % 1 or length > 12_000:
        raise InputError(f"A step of {span} is not a whole number of months up to 1,000 years. Give it in days.")
    months = dates.astype("M8[M]")
    numbers = months.astype(np.int64)
    # Quarters, half-years and years follow the calendar; other lengths start with the record.
    first = numbers[0] - numbers[0] % (12 if length % 12 == 0 else int(length) if 12 % length == 0 else 1)
    passed = (dates - months) / ((months + 1).astype("M8[D]") - months)
    slots, within = np.divmod(numbers - first + passed, length)
    step, unit = (length, "month") if length % 12 else (length / 12, "year")
    return Periods(slots, within / length, step, unit, np.datetime64(int(first), "M").astype("M8[us]").item())


def _of_fixed_length(dates: Dates, span: Span) -> Periods:
    length = round(span.length_in("microsecond"))
    if not 1 <= length < 1e17:
        raise InputError(f"Dates cannot be cut into periods of {span}. Give another --step.")
    width, day = np.timedelta64(length, "us"), np.timedelta64(1, "D")
    midnight = dates[0].astype("M8[D]").astype("M8[us]")
    first = midnight + (dates[0] - midnight) // width * width if width < day else midnight
    slots, within = np.divmod(dates - first, width)
    unit = span.unit if span.unit in SECONDS else "day" if span.unit == "week" else "second"
    return Periods(slots.astype(float), within / width, span.length_in(unit), unit, first.item())


def _of_numbers(times: Times, unit: str, span: Span) -> Periods:
    length = span.length_in(unit)
    # Times are written rounded: 1990.08 is February.
    slack = 0.05 * np.diff(times).min(initial=length)
    first = times[0]
    if unit == "year":
        year, fraction = divmod(first + slack, 1)
        first = year + fraction // length * length
    slots, within = np.divmod(times - first + slack, length)
    shown = unit if unit == "year" else span.unit
    return Periods(slots, within / length, span.length_in(shown), shown, float(first * Span(1, unit).length_in(shown)))
