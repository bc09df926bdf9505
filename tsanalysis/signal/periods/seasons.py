"""Periods that are known beforehand."""

import numpy as np

from tsanalysis.core.sampling.calendar import YEAR_DAYS
from tsanalysis.core.series import Series
from tsanalysis.signal.periods.harmonics import Cycle

_YEAR_IN = {"year": 1.0, "quarter": 4.0, "month": 12.0, "week": YEAR_DAYS / 7, "day": YEAR_DAYS}


def calendar_season(series: Series, stride: int = 1) -> float | None:
    """The length of a year in steps of `stride` samples, if the series resolves it and spans at least two."""
    year = _YEAR_IN.get(series.unit, 0) / series.step
    return round(year / stride, 6) if 2.5 * stride < year <= len(series) / 2 else None


def season_of(period: float, harmonics: int) -> Cycle:
    """A cycle of known period."""
    orders = np.arange(1.0, max(min(harmonics, int((period - 0.5) / 2)), 1) + 1)[:, None]
    return Cycle(np.array([1 / period]), orders, whole=round(period) if period == round(period) else None)
