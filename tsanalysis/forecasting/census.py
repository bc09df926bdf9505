"""Forecasts of a short series: linear, seasonal and nonlinear models, weighted by how each predicted the past."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Protocol

import numpy as np

from tsanalysis.core.intervals import QUANTILES, Z
from tsanalysis.core.record import Record, as_record
from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.core.support import is_constant
from tsanalysis.core.transform import Transform, usual_transforms
from tsanalysis.forecasting.backtest import FEWEST_TO_FIT, Outcome, backtest
from tsanalysis.models.base import Model
from tsanalysis.models.gp.ensemble import Member, fit_ensemble
from tsanalysis.models.gp.model import GaussianProcess
from tsanalysis.models.level import WanderingLevel
from tsanalysis.models.linear import Autoregression, clock_terms
from tsanalysis.signal.autoregression import best_transform, scores_by_order
from tsanalysis.signal.periods.harmonics import Cycle, best_cycle
from tsanalysis.signal.periods.seasons import season_of

# A small lead in log score counts for little, because a mixture forecasts better than the apparent winner.
_DECISIVE_BETWEEN_KINDS, _DECISIVE_WITHIN_KIND = 25.0, 4.0
# A cycle searched for in the data mimics red noise well and then fails, so it must win by this much to be used at all.
_FOUND_CYCLE_LEAD = 10.0
_MOST_PER_KIND, _LEAST_WEIGHT = 3, 0.02
_FEWEST_FOR_MAPS, _MOST_LAGS = 20, 12
_MOST_ORIGINS, _ORIGINS_PER_FIT, _FURTHEST_TRIED = 24, 6, 24


class Predictor(Protocol):
    """What a forecast asks of a `Combination`."""

    @property
    def transform(self) -> Transform: ...

    def quantiles(self, history: Floats, horizon: int, seed: int) -> Floats: ...

    def describe(self, step: float) -> dict[str, Any]: ...


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fitted model and its log `score`, less a charge for what was picked from the data. `season` is in samples."""

    name: str
    model: Model
    score: float
    season: float | None = None
    trend: bool = False


@dataclass(frozen=True, eq=False)
class Combination:
    """Models with weights that sum to 1. Their quantiles are averaged under `transform`."""

    transform: Transform
    weights: dict[Candidate, float]

    def quantiles(self, history: Floats, horizon: int, seed: int) -> Floats:
        """The ends and the middle of the interval of what follows `history`, in the data's units, shaped (3, step)."""
        rng, transform = np.random.default_rng(seed), self.transform
        draws = (candidate.model.draw(horizon, after=history, seed=rng) for candidate in self.weights)
        each = np.array([np.quantile(paths, QUANTILES, axis=0) for paths in draws])
        if transform.kind != "none":
            each = np.maximum(each, np.nanmin(history[history >= 0]) / 100)
        each, weights = transform.forward(each), np.array(list(self.weights.values()))
        low, middle, high = np.tensordot(weights, each, axes=1)
        # Where the models disagree, that is doubt too.
        discord = Z**2 * weights @ (each[:, 1] - middle) ** 2
        below, above = np.sqrt((middle - low) ** 2 + discord), np.sqrt((high - middle) ** 2 + discord)
        return transform.inverse(np.array([middle - below, middle, middle + above]))

    def describe(self, step: float) -> dict[str, Any]:
        """The choices as a result's settings."""
        shares: dict[str, float] = {}
        for model, weight in self.weights.items():
            shares[model.name] = round(shares.get(model.name, 0) + weight, 3)
        seasonal = {model: weight for model, weight in self.weights.items() if model.season}
        season = max(seasonal, key=lambda model: seasonal[model]).season if sum(seasonal.values()) > 0.3 else None
        trend = sum(weight for model, weight in self.weights.items() if model.trend) > 0.3
        return {"transform": self.transform.name, "season": season and season * step, "trend": trend, "models": shares}


def combine(values: Floats, season: float | None, dimension: int | None, delay: int | None) -> Combination:
    """Fit every kind of model to these values, and to nothing else."""
    record, transform = as_record(values), best_transform(values)
    seasons = [season_of(season, harmonics) for harmonics in (1, 3)] if season else []
    level = WanderingLevel(transform=transform).fit(record)
    kinds = [
        [model for other in usual_transforms(values) for model in _autoregressions(record, other)],
        [Candidate("wandering level", level, level.score_ - 2)],
        [model for cycle in seasons for model in _autoregressions(record, transform, cycle)],
        _autoregressions(record, transform, trend=True),
    ]
    if record.series.observed >= _FEWEST_FOR_MAPS:
        members = fit_ensemble(values, dimension=dimension, delay=delay or 1, season=season)
        kinds.append([_gaussian_process(member, record) for member in members])
        bar = max(model.score for kind in kinds for model in kind) + _FOUND_CYCLE_LEAD
        cyclic = _autoregressions(record, transform, best_cycle(transform.forward(values)))
        kinds.append([replace(model, score=model.score - _FOUND_CYCLE_LEAD) for model in cyclic if model.score > bar])
    kinds = [sorted(kind, key=lambda model: -model.score)[:_MOST_PER_KIND] for kind in kinds if kind]
    weights = {
        model: share * part
        for kind, share in zip(kinds, _shares([kind[0] for kind in kinds], _DECISIVE_BETWEEN_KINDS), strict=True)
        for model, part in zip(kind, _shares(kind, _DECISIVE_WITHIN_KIND), strict=True)
        if share * part >= _LEAST_WEIGHT
    }
    return Combination(transform, {model: float(weight / sum(weights.values())) for model, weight in weights.items()})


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


def _autoregressions(
    record: Record, transform: Transform, cycle: Cycle | None = None, trend: bool = False
) -> list[Candidate]:
    """The best few among the numbers of lags that the gaps leave rows for."""
    values, name = record.series.values, "cycle" if cycle else "trend" if trend else "autoregression"
    most = min(record.series.observed // 6, 3 if cycle or trend else _MOST_LAGS)
    fixed = clock_terms(record.clock(), cycle, len(values) if trend else None)
    # What was picked from the data flatters a leave-one-out score.
    charge = 2.0 * trend + (3.0 + 2 * cycle.searched + len(cycle.orders) / 2 if cycle else 0)
    slope, period = transform.log_slope(values), cycle.period if cycle else None
    each = enumerate(scores_by_order(transform.forward(values), most, fixed))
    scores = {order: np.nansum(own + slope) - charge - order / 2 for order, own in each}
    models = (
        (Autoregression(order=order, transform=transform, cycle=cycle, trend=trend).fit(record), score)
        for order, score in sorted(scores.items(), key=lambda pair: -pair[1])
    )
    valid = (Candidate(name, model, score, period, trend) for model, score in models if model.valid_)
    return list(islice(valid, _MOST_PER_KIND))


def _gaussian_process(member: Member, record: Record) -> Candidate:
    model, clock = GaussianProcess().adopt(member.map, record.series), member.map.form.clock
    return Candidate("Gaussian process", model, member.score - 1 - model.dimension_, clock.period, bool(clock.span))


def _shares(models: list[Candidate], decisive: float) -> Floats:
    scores = np.array([model.score for model in models])
    behind = (scores.max() - scores) / decisive
    weights = np.exp(-behind / 2 - behind**2)
    return weights / weights.sum()
