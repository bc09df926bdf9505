"""The horizontal axis of time, with dates where the series has them."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from tsanalysis.core.sampling.calendar import SECONDS, YEAR_DAYS
from tsanalysis.core.sampling.units import UNKNOWN_UNIT, look_like_years
from tsanalysis.report.style import Axes, floats, literal

# Months count as equal here, which misplaces a point by a day or two.
_SECONDS = SECONDS | {"month": YEAR_DAYS / 12 * SECONDS["day"], "year": YEAR_DAYS * SECONDS["day"]}


def time_values(data: Mapping[str, Any], times: Sequence[Any] | np.ndarray) -> np.ndarray:
    """Dates or numbers, from ISO dates or from numbers that may count from the result's `origin`."""
    if len(times) and isinstance(times[0], str):
        return np.array([_wall_clock(time) for time in times], "M8[us]")
    if not data.get("origin") or data["unit"] not in _SECONDS:
        return floats(times)
    return _wall_clock(data["origin"]) + (floats(times) * _SECONDS[data["unit"]] * 1e6).astype("m8[us]")


def on_time_axis(ax: Axes, data: Mapping[str, Any], times: Sequence[Any] | np.ndarray) -> np.ndarray:
    """The `time_values` to plot. The axis gets its label and its ticks."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.ticker import MaxNLocator

    values, unit = time_values(data, times), data["unit"]
    if values.dtype.kind == "M":
        locator = AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        ax.set_xlabel("date")
    elif unit == "year" and look_like_years(values):
        ax.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
        ax.set_xlabel("year")
    else:
        since = f" since {data['origin']}" if data.get("origin") else ""
        ax.set_xlabel("time" if unit == UNKNOWN_UNIT else literal(f"time ({unit}s{since})"))
    return values


def _wall_clock(time: str) -> np.datetime64:
    return np.datetime64(datetime.fromisoformat(time).replace(tzinfo=None), "us")


def from_first_sample(ax: Axes, unit: str, clock: Mapping[str, Any], times: Any) -> np.ndarray:
    """`on_time_axis` for times that count from the first sample, whose own is the `start` or `origin` of `clock`."""
    return on_time_axis(ax, {"unit": unit, "origin": clock.get("origin")}, floats(times) + clock.get("start", 0))
