"""The spacing of dated visits, where months and years count as equal although their lengths differ."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.sampling.spacing import Lattice, Times, exact_lattice, jittered_lattice, whole_lattice

Dates = NDArray[np.datetime64]

SECONDS = {"day": 86400.0, "hour": 3600.0, "minute": 60.0, "second": 1.0}
_MONTH_DAYS = 365.25 / 12


def elapsed(moments: NDArray[np.datetime64 | np.timedelta64]) -> tuple[Times, str]:
    """The time since the first of these sorted moments, in the largest unit that their usual spacing fills."""
    seconds = (moments - moments[0]) / np.timedelta64(1, "s")
    usual = np.median(np.diff(seconds)) if len(seconds) > 1 else SECONDS["day"]
    unit = next((unit for unit, length in SECONDS.items() if usual >= 0.9 * length), "second")
    return seconds / SECONDS[unit], unit


def calendar_lattice(dates: Dates, days: Times) -> tuple[Lattice, str] | None:
    """Monthly, quarterly or yearly visits, with their unit. The dates are sorted and distinct."""
    usual = np.median(np.diff(days))
    if usual < 26:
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
    years = dates.astype("M8[Y]").astype(float)
    if usual > 300 and np.mean(np.diff(years) == 0) <= 0.1 and not near:
        return _in_unit(replace(whole_lattice(years), step=12 * whole_lattice(years).step, jittered=True))
    if usual < 36 and (one_a_month or (np.mean(np.diff(numbers) == 0) <= 0.05 and not near)):
        return _in_unit(replace(whole_lattice(numbers), jittered=True))
    return None


def _in_unit(monthly: Lattice) -> tuple[Lattice, str]:
    return (monthly, "month") if monthly.step % 12 else (replace(monthly, step=monthly.step / 12), "year")
