"""Forecasts from past origins, and how they fared beside persistence, the mean and an autoregression."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

import numpy as np

from tsanalysis.core.lags import following
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.transform import Transform
from tsanalysis.models.linear import Autoregression

# (values, origins, horizon) -> quantiles from each origin, learnt from those before the first, and their transform.
Forecaster: TypeAlias = Callable[[Floats, Ints, int], tuple[Floats, Transform]]

BASELINES = ("persistence", "mean", "ar")
FEWEST_TO_FIT = 8
# The most observed values of a census, and the most samples of it that are used.
MOST_FOR_CENSUS, LONGEST_CENSUS = 500, 1500
_FEWEST_OUTCOMES = 5


@dataclass(frozen=True, eq=False)
class Trial:
    """Forecasts of the values from each origin on, in the data's units, to be judged under `transform`.

    `quantiles` is shaped (origin, low/middle/high, step) and `rivals` (origin, baseline, step).
    """

    origins: Ints
    quantiles: Floats
    rivals: Floats
    transform: Transform

    def up_to(self, horizon: int) -> Self:
        return replace(self, quantiles=self.quantiles[:, :, :horizon], rivals=self.rivals[:, :, :horizon])


# A forecast's quantiles, its trial from past origins, and its settings.
Outcome: TypeAlias = tuple[Floats, Trial | None, dict[str, Any]]


def backtest(forecaster: Forecaster, values: Floats, groups: list[Ints], horizon: int, transform: Transform) -> Trial:
    """Fit afresh for each group of origins, and show the forecaster nothing after the last of them."""
    quantiles, rivals = [], []
    for origins in groups:
        found, own = forecaster(values[: origins[-1]], origins, horizon)
        quantiles.append(found)
        rivals.append(baselines(values, own, origins, horizon))
    return Trial(np.concatenate(groups), np.concatenate(quantiles), np.concatenate(rivals), transform)


def baselines(values: Floats, transform: Transform, origins: Ints, horizon: int) -> Floats:
    """Each of `BASELINES` from each origin, fitted to the values before the first."""
    states = transform.forward(_floored(values, transform))
    linear = Autoregression().fit(states[: origins[0]]).predict_from(states, origins, horizon)
    seen = np.flatnonzero(np.isfinite(states))
    counts = np.searchsorted(seen, origins)
    flat = [states[seen[counts - 1]], np.cumsum(states[seen])[counts - 1] / counts]
    rows = [*(np.repeat(level[:, None], horizon, axis=1) for level in flat), linear]
    return transform.inverse(np.stack(rows, axis=1))


def judge(trial: Trial, values: Floats) -> dict[str, Any]:
    """The fields of a Forecast that describe its skill; none if too few forecasts could be checked."""
    truth = following(values, trial.origins, trial.quantiles.shape[2])
    steps = int(np.logical_and.accumulate(np.isfinite(truth).sum(axis=0) >= _FEWEST_OUTCOMES).sum())
    states = trial.transform.forward(values)
    unit = np.abs(np.diff(states[np.isfinite(states)])).mean()
    if not steps or not unit:
        return {}
    truth, quantiles = truth[:, :steps], trial.quantiles[:, :, :steps]
    guesses = np.concatenate([quantiles[:, 1:2], trial.rivals[:, :, :steps]], axis=1)
    guesses = trial.transform.forward(_floored(guesses, trial.transform, np.nanmin(values) / 100))
    errors = np.abs(guesses - trial.transform.forward(truth)[:, None]) / unit
    leads = errors[:, 1:] - errors[:, :1]
    slack = 1e-9 * np.nanmax(np.abs(values))
    inside = (np.minimum(quantiles[:, 0], quantiles[:, 1]) - slack <= truth) & (truth <= quantiles[:, 2] + slack)
    # Forecasts whose horizons overlap share their errors.
    spacing = np.ptp(trial.origins) / (len(trial.origins) - 1)
    overlaps = np.maximum(np.arange(1, steps + 1) / spacing / 2, 1)
    overall = np.nanmean(leads[np.isfinite(truth).any(axis=1)], axis=2)
    return {
        "errors": dict(zip(("forecast", *BASELINES), np.nanmean(errors, axis=0), strict=True)),
        "coverage": float(inside.sum() / np.isfinite(truth).sum()),
        "origins": len(trial.origins),
        "as_good": tuple(
            name for name, won in zip(BASELINES, _clear(overall, overlaps.mean()), strict=True) if not won
        ),
        "predictable_steps": int(np.logical_and.accumulate(_clear(leads[:, 1], overlaps)).sum()),
    }


def _clear(leads: Floats, overlap: Floats | float) -> np.ndarray:
    """Whether each column's mean is more than its standard error above zero."""
    error = np.nanstd(leads, axis=0) * np.sqrt(overlap / np.isfinite(leads).sum(axis=0))
    return np.nanmean(leads, axis=0) > error + 0.01


def _floored(values: Floats, transform: Transform, floor: float | None = None) -> Floats:
    """Values kept within the reach of a scale that was made before they were seen."""
    if transform.kind == "none":
        return values
    return np.maximum(values, 0 if transform.lift else floor or transform.inverse(np.array(-8.0)))
