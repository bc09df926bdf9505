"""The spacing of dated visits, where months and years count as equal although their lengths differ."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.sampling.spacing import Lattice, Times, exact_lattice, jittered_lattice, whole_lattice

Dates = NDArray[np.datetime64]

SECONDS = {"day": 86400.0, "hour": 3600.0, "minute": 60.0, "second": 1.0}
YEAR_DAYS = 365.25
_MONTH_DAYS = YEAR_DAYS / 12
# Periods of so many months, and the months in which they may open. Water years open in October, many others in July.
_OPENING_MONTHS = {12: (0, 9, 6, 3, 8, 10, 11, 7, 5, 4, 2, 1), 6: (0,), 3: (0, 2)}
_A_MONDAY = np.datetime64("1970-01-05")
_FEWEST_PERIODS = 8
_FILLED = 0.7


def elapsed(moments: NDArray[np.datetime64 | np.timedelta64]) -> tuple[Times, str]:
    """The time since the first of these sorted moments, in the largest unit that their usual spacing fills."""
    seconds = (moments - moments[0]) / np.timedelta64(1, "s")
    usual = np.median(np.diff(seconds)) if len(seconds) > 1 else SECONDS["day"]
    unit = next((unit for unit, length in SECONDS.items() if usual >= 0.9 * length), "second")
    return seconds / SECONDS[unit], unit


def in_usual_unit(seconds: Times) -> tuple[Times, str]:
    """Lengths of time in the largest unit that their usual spacing fills."""
    known = np.unique(seconds[np.abs(seconds) < 1e12])
    unit = elapsed(np.rint(known * 1e6).astype("m8[us]"))[1] if len(known) else "second"
    return seconds / SECONDS[unit], unit


def calendar_lattice(dates: Dates, days: Times) -> tuple[Lattice, str] | None:
    """Monthly, quarterly or yearly visits, with their unit. The dates are sorted and distinct."""
    usual = np.median(np.diff(days))
    if usual < 26 and not is_once_a_month(dates):
        return None
    months = dates.astype("M8[M]")
    numbers = months.astype(float)
    one_a_month = np.diff(numbers).min() > 0
    day_of_month = (dates.astype("M8[D]") - months).astype(int)
    month_ends = (dates + np.timedelta64(1, "D")).astype("M8[M]") != months
    if one_a_month and np.all((day_of_month == day_of_month.max()) | month_ends):
        if not (near := jittered_lattice(numbers)) or exact_lattice(numbers) or near.step % 12:
            return _in_unit(whole_lattice(numbers))
        return _in_unit(near)
    if exact_lattice(days):
        return None
    near = jittered_lattice(days / _MONTH_DAYS)
    if near and abs(near.step / max(round(near.step), 1) - 1) < 0.015:
        return _in_unit(replace(near, step=float(round(near.step))))
    for length, openings in _OPENING_MONTHS.items():
        if (not near or abs(near.step / length - 1) < 0.1) and (once := _once_in_each(numbers, length, openings)):
            return _in_unit(once)
    years = dates.astype("M8[Y]").astype(float)
    if usual > 300 and np.mean(np.diff(years) == 0) <= 0.1 and not near:
        return _in_unit(replace(whole_lattice(years), step=12 * whole_lattice(years).step, jittered=True))
    shared = np.mean(np.diff(numbers) == 0)
    # The months of a field season may be all that were ever meant to be visited.
    season = len(np.unique(numbers % 12))
    fills_season = len(dates) >= max(_FEWEST_PERIODS, 0.4 * season * len(np.unique(years))) and usual < 300 and not near
    is_nearly = shared <= (0.1 if season <= 9 and fills_season else 0.05) and not near
    if (usual < 36 or fills_season) and (one_a_month or is_nearly):
        return _in_unit(replace(whole_lattice(numbers), jittered=True))
    return None


def is_once_a_month(dates: Dates) -> bool:
    """Whether several sorted dates each have a calendar month to themselves."""
    return len(dates) > 5 and bool(np.all(np.diff(dates.astype("M8[M]").astype(np.int64)) > 0))


def clock_lattice(dates: Dates) -> tuple[Lattice, str] | None:
    """One visit in each week, day, hour or minute, at any moment of it, with their unit."""
    seconds = (dates - _A_MONDAY) / np.timedelta64(1, "s")
    week = [day * SECONDS["day"] for day in range(7)]
    for count, unit, openings in ((7, "day", week), *((1, unit, [0.0]) for unit in ("day", "hour", "minute"))):
        if once := _once_in_each(seconds, count * SECONDS[unit], openings):
            return replace(once, step=float(count)), unit
    return None


def _once_in_each(times: Times, length: float, openings: Sequence[float]) -> Lattice | None:
    """Visits that each have a period to themselves and leave few empty. The periods may open at any of `openings`."""
    for opening in openings if len(times) >= _FEWEST_PERIODS else ():
        periods = (times - opening) // length
        if np.diff(periods).min() > 0 and np.mean(np.diff(periods) == 1) >= _FILLED:
            return Lattice(periods - periods[0], float(length), jittered=True)
    return None


def _in_unit(monthly: Lattice) -> tuple[Lattice, str]:
    return (monthly, "month") if monthly.step % 12 else (replace(monthly, step=monthly.step / 12), "year")
