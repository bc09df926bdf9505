"""The ends of a stretch of time, as a user writes them."""

import re
from contextlib import suppress
from datetime import date, datetime
from numbers import Real
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError

_ISO = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d\d(:\d\d(:\d\d(\.\d+)?)?)?)?)?)?")
_FORMS = "a number such as 1950, or a date such as 1950-03 or 1950-03-31"


def as_bound(time: Any) -> float | np.datetime64:
    """A number, or a date that keeps its precision, so that "1950-03" stands for the whole month."""
    if isinstance(time, str):
        with suppress(ValueError):
            return as_bound(float(time))
        with suppress(ValueError):
            if _ISO.fullmatch(time.strip()):
                return np.datetime64(time.strip())
    elif isinstance(time, Real) and not isinstance(time, bool) and np.isfinite(float(time)):
        return float(time)
    elif isinstance(time, date | np.datetime64) and time == time:
        return np.datetime64(time.replace(tzinfo=None) if isinstance(time, datetime) else time)
    raise InputError(f"{time!r} is no time. Give {_FORMS}.")


def within(times: np.ndarray, unit: str, slack: float, start: Any, end: Any) -> slice:
    """Of sorted numbers or dates, those from `start` to `end` inclusive. None leaves that end open."""
    first = 0 if start is None else np.searchsorted(times, _edges(as_bound(start), times, unit, slack)[0])
    stop = len(times) if end is None else np.searchsorted(times, _edges(as_bound(end), times, unit, slack)[1])
    return slice(int(first), int(stop))


def _edges(bound: float | np.datetime64, times: np.ndarray, unit: str, slack: float) -> tuple[Any, Any]:
    """The first moment that the bound stands for, and the first after it, on the scale of `times`."""
    if times.dtype.kind == "M":
        if isinstance(bound, float):
            if bound % 1 or not 1 <= bound <= 9999:
                raise InputError(f"The series is dated, and {bound:g} is no year. Give a year or a date (1950-03-31).")
            bound = np.datetime64(int(bound) - 1970, "Y")
        return bound.astype(times.dtype), max((bound + 1).astype(times.dtype), bound.astype(times.dtype) + 1)
    if isinstance(bound, float):
        return bound - slack, bound + slack
    if unit != "year":
        raise InputError(f"The series is timed in {unit}s and has no dates. Give a number in place of {bound}.")
    # A yearly count stands for its whole year.
    if not np.any(times % 1):
        return _in_years(bound.astype("M8[Y]")) - slack, _in_years(bound.astype("M8[Y]")) + slack
    return _in_years(bound) - slack, _in_years(bound + 1) - slack


def _in_years(moment: np.datetime64) -> float:
    month = moment.astype("M8[M]")
    days = (moment.astype("M8[s]") - month) / np.timedelta64(1, "D")
    return float(1970 + (month.astype(int) + days / 31) / 12)
