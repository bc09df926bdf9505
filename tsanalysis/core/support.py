"""What any estimator asks of a series first: its scale, its resolution, its runs, and whether there is enough."""

from datetime import datetime

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.series import Floats, Ints, Series

# Differences this far below the values' own size are rounding, not signal.
_ROUNDING = 1e-14


def is_constant(values: Floats) -> bool:
    """Whether the observed values differ by no more than rounding."""
    low, high = np.nanmin(values), np.nanmax(values)
    return bool(high / 2 - low / 2 <= _ROUNDING * max(abs(low), abs(high)))


def spread(values: Floats) -> float:
    """The standard deviation, without overflow for very large values."""
    size = np.nanmax(np.abs(values))
    return float(size * np.nanstd(values / size)) if size else 0.0


def resolution(values: Floats) -> float:
    """The smallest difference between two unequal values: one count, for counts."""
    levels = np.unique(values[np.isfinite(values)])
    return float(np.diff(levels).min()) if len(levels) > 1 else 0.0


def bridged(values: Floats) -> Floats:
    """The values with straight lines across their gaps."""
    seen = np.flatnonzero(np.isfinite(values))
    return values if len(seen) == len(values) else np.interp(np.arange(len(values)), seen, values[seen])


def shortfall(series: Series, needed: int) -> str | None:
    """Why a tool that needs this many values cannot run, or None if it can."""
    if series.observed < needed:
        return f"this needs at least {needed:,} values, and the series has {series.observed:,}"
    return "the series is constant" if is_constant(series.values) else None


def require(series: Series, needed: int) -> None:
    """Refuse a series that has a `shortfall`."""
    if reason := shortfall(series, needed):
        raise Refusal(reason)


def time_axis(series: Series) -> tuple[float, str | None]:
    """The time of the first sample as a number, and the date that it is counted from, if the series is dated."""
    return (0.0, str(series.times_at([0])[0])) if isinstance(series.start, datetime) else (series.start, None)


def runs_of(mask: np.ndarray) -> tuple[Ints, Ints]:
    """The start and the length of every run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def middle_of(values: np.ndarray, most: int) -> np.ndarray:
    """The values, or if there are more than `most`, that many from the middle."""
    return values[max(len(values) - most, 0) // 2 :][:most]


def extremes(values: Floats, stretches: int) -> np.ndarray:
    """The positions of the lowest and highest value of each stretch, or its start if it is all gap."""
    width = -(-len(values) // stretches)
    rows = np.pad(values, (0, -len(values) % width), constant_values=np.nan).reshape(-1, width)
    lowest, highest = np.nan_to_num(rows, nan=np.inf).argmin(axis=1), np.nan_to_num(rows, nan=-np.inf).argmax(axis=1)
    return np.unique(np.column_stack([lowest, highest]) + width * np.arange(len(rows))[:, None])
