"""Forecasters scored on what really followed: each sees a series up to several cuts, and nothing after."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from tsanalysis.benchmark import forecast_peers
from tsanalysis.core.blas import serial_blas
from tsanalysis.core.lags import following
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.transform import is_abundance, usual_transforms
from tsanalysis.forecasting.census import combine
from tsanalysis.signal.periods.seasons import calendar_season

# (pasts, horizon) -> the low end, the middle and the high end, shaped (past, 3, step).
Forecaster: TypeAlias = Callable[[Sequence[Series], int], Floats]
CUTS = (0.6, 0.7, 0.8, 0.9)


@dataclass(frozen=True, eq=False)
class Scores:
    """For each (series, cut, step), NaN where nothing was observed: the absolute `errors`, whether the interval `held`,
    and its `widths`. Sizes are on the log scale, where there is one, in standard deviations of the past."""

    errors: Floats
    held: Floats
    widths: Floats

    @property
    def by_series(self) -> Floats:
        """The mean error of each series that has any outcome."""
        return np.nanmean(self.errors[np.isfinite(self.errors).any(axis=(1, 2))], axis=(1, 2))


def pasts_of(series: Sequence[Series], cuts: Sequence[float] = CUTS) -> list[Series]:
    """Each series up to each share of its length."""
    return [Series(each.values[: round(cut * len(each))], each.step, each.unit) for each in series for cut in cuts]


def score(series: Sequence[Series], forecasts: Floats, cuts: Sequence[float] = CUTS) -> Scores:
    """Of the `forecasts` that were made from `pasts_of(series, cuts)`."""
    rows = []
    for each, made in zip(series, forecasts.reshape(len(series), len(cuts), 3, -1), strict=True):
        values, scale = each.values, usual_transforms(each.values)[0]
        floor = -np.inf if not is_abundance(values) else 0 if scale.lift else np.nanmin(values) / 100
        origins, states = np.array([len(past) for past in pasts_of([each], cuts)]), scale.forward(values)
        truth, spreads = following(states, origins, made.shape[2]), [[np.nanstd(states[:end])] for end in origins]
        low, middle, high = scale.forward(np.maximum(made, floor)).swapaxes(0, 1)
        held = np.where(np.isnan(truth), np.nan, (low - 1e-9 <= truth) & (truth <= high + 1e-9))
        rows.append([np.abs(middle - truth) / spreads, held, (high - low + 0 * truth) / spreads])
    return Scores(*np.array(rows).swapaxes(0, 1))


@serial_blas()
def own(pasts: Sequence[Series], horizon: int) -> Floats:
    """What `ts.forecast` gives for a census, without the cost of its own trial from past origins."""
    fits = (combine(past.values, calendar_season(past), None, None) for past in pasts)
    return np.array([fit.quantiles(past.values, horizon, 0) for fit, past in zip(fits, pasts, strict=True)])


def last_value(pasts: Sequence[Series], horizon: int) -> Floats:
    """With an interval of no width."""
    return np.array([np.full((3, horizon), past.values[np.isfinite(past.values)][-1]) for past in pasts])


FORECASTERS: dict[str, Forecaster] = {
    "tsanalysis": own,
    "Chronos-2": forecast_peers.chronos,
    **{name: partial(forecast_peers.statsforecast, model=name) for name in ("AutoETS", "AutoTheta", "AutoARIMA")},
    "last value": last_value,
}
