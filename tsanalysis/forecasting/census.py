"""Forecasts of a short series, and their trial from rolling origins."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.core.support import is_constant
from tsanalysis.core.transform import Transform
from tsanalysis.forecasting.backtest import FEWEST_TO_FIT, Outcome, backtest
from tsanalysis.forecasting.blend import Blend
from tsanalysis.forecasting.fitted import fit_models

_MOST_ORIGINS, _ORIGINS_PER_FIT, _FURTHEST_TRIED = 24, 6, 24


class Predictor(Protocol):
    """What a forecast asks of a fit."""

    @property
    def transform(self) -> Transform: ...

    def quantiles(self, history: Floats, horizon: int, seed: int) -> Floats: ...

    def describe(self, step: float) -> dict[str, Any]: ...


def combine(values: Floats, season: float | None, dimension: int | None, delay: int | None) -> Blend:
    """The models fitted to these values, and to nothing else, beside the network."""
    return Blend(fit_models(values, season, dimension, delay), values, season)


def census_forecast(series: Series, horizon: int, seed: int, fit: Callable[[Floats], Predictor]) -> Outcome:
    """By what `fit` makes of the values so far, at the end and at rolling origins."""
    values = series.values

    def forecaster(known: Floats, origins: Ints, steps: int) -> tuple[Floats, Transform]:
        combination = fit(known[: origins[0]])
        quantiles = [combination.quantiles(known[:origin], steps, seed) for origin in origins]
        return np.array(quantiles), combination.transform

    final, seen = fit(values), np.flatnonzero(np.isfinite(values))
    origins = seen[max(len(seen) // 2, FEWEST_TO_FIT + 2, len(seen) - _MOST_ORIGINS) :]
    groups = np.array_split(origins, -(-len(origins) // _ORIGINS_PER_FIT)) if len(origins) else []
    groups = [group for group in groups if not is_constant(values[: group[0]])]
    trial = backtest(forecaster, values, groups, min(horizon, _FURTHEST_TRIED), final.transform) if groups else None
    return final.quantiles(values, horizon, seed), trial, final.describe(series.step)
