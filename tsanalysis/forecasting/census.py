"""Forecasts of a short series: linear, seasonal and nonlinear models, weighted by how each predicted the past."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsanalysis.core.series import Floats, Series
from tsanalysis.core.support import is_constant
from tsanalysis.forecasting import members
from tsanalysis.forecasting.backtest import FEWEST_TO_FIT, Trial, baselines
from tsanalysis.forecasting.members import Candidate
from tsanalysis.models.gp.ensemble import fit_ensemble
from tsanalysis.signal.periods.harmonics import best_cycle, calendar_season, season_of
from tsanalysis.signal.scales import Scale, best_scale, candidate_scales

# A small lead in log score counts for little, because a mixture forecasts better than the apparent winner.
_DECISIVE_BETWEEN_KINDS, _DECISIVE_WITHIN_KIND = 25.0, 4.0
# A cycle searched for in the data mimics red noise well and then fails, so it must win by this much to be used at all.
_FOUND_CYCLE_LEAD = 10.0
_MOST_PER_KIND, _LEAST_WEIGHT = 3, 0.02
_FEWEST_FOR_MAPS = 20
_MOST_ORIGINS, _ORIGINS_PER_FIT, _FURTHEST_TRIED = 24, 6, 24


@dataclass(frozen=True, eq=False)
class Combination:
    """Models with weights that sum to 1. Their quantiles are averaged on `scale`."""

    scale: Scale
    weights: dict[Candidate, float]

    def quantiles(self, history: Floats, horizon: int, seed: int) -> Floats:
        """The 5, 50 and 95 % points of what follows `history`, in the data's units, shaped (3, step)."""
        rng, scale = np.random.default_rng(seed), self.scale
        each = np.array(
            [np.quantile(model.draw(history, horizon, rng), [0.05, 0.5, 0.95], axis=0) for model in self.weights]
        )
        if scale.kind != "plain":
            each = np.maximum(each, np.nanmin(history[history >= 0]) / 100)
        each, weights = scale.forward(each), np.array(list(self.weights.values()))
        low, middle, high = np.tensordot(weights, each, axes=1)
        # Where the models disagree, that is doubt too.
        discord = 1.645**2 * weights @ (each[:, 1] - middle) ** 2
        below, above = np.sqrt((middle - low) ** 2 + discord), np.sqrt((high - middle) ** 2 + discord)
        return scale.inverse(np.array([middle - below, middle, middle + above]))

    def describe(self, step: float) -> dict[str, Any]:
        """The choices as a result's settings."""
        shares: dict[str, float] = {}
        for model, weight in self.weights.items():
            shares[model.name] = round(shares.get(model.name, 0) + weight, 3)
        seasonal = {model: weight for model, weight in self.weights.items() if model.season}
        season = max(seasonal, key=lambda model: seasonal[model]).season if sum(seasonal.values()) > 0.3 else None
        trend = sum(weight for model, weight in self.weights.items() if model.trend) > 0.3
        return {"transform": self.scale.name, "season": season and season * step, "trend": trend, "models": shares}


def combine(values: Floats, season: float | None, dimension: int | None, delay: int | None) -> Combination:
    """Fit every kind of model to these values, and to nothing else."""
    scale = best_scale(values)
    seasons = [season_of(season, harmonics) for harmonics in (1, 3)] if season else []
    kinds = [
        [model for other in candidate_scales(values) for model in members.autoregressions(values, other, None)],
        members.wandering_levels(values, scale),
        [model for cycle in seasons for model in members.autoregressions(values, scale, cycle)],
        members.autoregressions(values, scale, None, trend=True),
    ]
    if np.isfinite(values).sum() >= _FEWEST_FOR_MAPS:
        maps = fit_ensemble(values, dimension=dimension, delay=delay or 1, season=season)
        kinds.append([members.gaussian_process(member) for member in maps])
        bar = max(model.score for kind in kinds for model in kind) + _FOUND_CYCLE_LEAD
        cyclic = members.autoregressions(values, scale, best_cycle(scale.forward(values)))
        kinds.append([replace(model, score=model.score - _FOUND_CYCLE_LEAD) for model in cyclic if model.score > bar])
    kinds = [sorted(kind, key=lambda model: -model.score)[:_MOST_PER_KIND] for kind in kinds if kind]
    weights = {
        model: share * part
        for kind, share in zip(kinds, _shares([kind[0] for kind in kinds], _DECISIVE_BETWEEN_KINDS), strict=True)
        for model, part in zip(kind, _shares(kind, _DECISIVE_WITHIN_KIND), strict=True)
        if share * part >= _LEAST_WEIGHT
    }
    return Combination(scale, {model: float(weight / sum(weights.values())) for model, weight in weights.items()})


def census_forecast(
    series: Series, horizon: int, seed: int, dimension: int | None, delay: int | None
) -> tuple[Floats, Trial | None, dict[str, Any]]:
    """The quantiles, the trial from rolling origins, and the settings."""
    values, season = series.values, calendar_season(series)
    final = combine(values, season, dimension, delay)
    seen = np.flatnonzero(np.isfinite(values))
    origins = seen[max(len(seen) // 2, FEWEST_TO_FIT + 2, len(seen) - _MOST_ORIGINS) :]
    tried = min(horizon, _FURTHEST_TRIED)
    used, quantiles, rivals = [], [], []
    for group in np.array_split(origins, -(-len(origins) // _ORIGINS_PER_FIT)) if len(origins) else []:
        past = values[: group[0]]
        if not is_constant(past):
            combination = combine(past, season, dimension, delay)
            quantiles += [combination.quantiles(values[:origin], tried, seed) for origin in group]
            rivals.append(baselines(values, combination.scale, group, tried))
            used.append(group)
    trial = Trial(np.concatenate(used), np.array(quantiles), np.concatenate(rivals), final.scale) if used else None
    return final.quantiles(values, horizon, seed), trial, final.describe(series.step)


def _shares(models: list[Candidate], decisive: float) -> Floats:
    scores = np.array([model.score for model in models])
    behind = (scores.max() - scores) / decisive
    weights = np.exp(-behind / 2 - behind**2)
    return weights / weights.sum()
