"""Linear, seasonal and nonlinear models fitted to a short series, and weighted by how each predicted its past."""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from tsanalysis.core.intervals import QUANTILES, Z
from tsanalysis.core.record import Record, as_record
from tsanalysis.core.series import Floats
from tsanalysis.core.transform import Transform, usual_transforms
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
_MOST_MAPS, _LEAST_WEIGHT = 3, 0.02
_FEWEST_FOR_MAPS, _MOST_LAGS = 20, 12
GAUSSIAN_PROCESS = "Gaussian process"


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
        return averaged(self.each(history, horizon, seed), list(self.weights.values()), self.transform, history)

    def each(self, history: Floats, horizon: int, seed: int) -> list[Floats]:
        """The quantiles of each model. With a random stream for each, no step depends on how many follow it."""
        streams = zip(self.weights, np.random.default_rng(seed).spawn(len(self.weights)), strict=True)
        draws = (candidate.model.draw(horizon, after=history, seed=rng) for candidate, rng in streams)
        return [np.quantile(paths, QUANTILES, axis=0) for paths in draws]

    def describe(self, step: float) -> dict[str, Any]:
        """The choices as a result's settings."""
        shares: dict[str, float] = {}
        for model, weight in self.weights.items():
            shares[model.name] = round(shares.get(model.name, 0) + weight, 3)
        seasonal = {model: weight for model, weight in self.weights.items() if model.season}
        season = max(seasonal, key=lambda model: seasonal[model]).season if sum(seasonal.values()) > 0.3 else None
        trend = sum(weight for model, weight in self.weights.items() if model.trend) > 0.3
        return {"transform": self.transform.name, "season": season and season * step, "trend": trend, "models": shares}


def averaged(each: list[Floats], weights: list[float], transform: Transform, history: Floats) -> Floats:
    """One set of quantiles from several, in the data's units."""
    states, shares = states_of(np.array(each), transform, history), np.array(weights) / sum(weights)
    # Python's sum adds in the same order whatever the horizon, as a matrix product does not.
    low, middle, high = np.asarray(sum(shares[:, None, None] * states))
    # Where the models disagree, that is doubt too.
    discord = Z**2 * sum(shares[:, None] * (states[:, 1] - middle) ** 2)
    below, above = np.sqrt((middle - low) ** 2 + discord), np.sqrt((high - middle) ** 2 + discord)
    return transform.inverse(np.array([middle - below, middle, middle + above]))


def states_of(quantiles: Floats, transform: Transform, history: Floats) -> Floats:
    """Transformed, with any that lie beyond the transform's reach brought within it."""
    if transform.kind == "none":
        return transform.forward(quantiles)
    # The first zero may have come since the transform was made.
    return transform.forward(np.maximum(quantiles, 0 if transform.lift else history[history > 0].min() / 100))


def fit_models(values: Floats, season: float | None, dimension: int | None, delay: int | None) -> Combination:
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
    kinds = [sorted(kind, key=lambda model: -model.score) for kind in kinds if kind]
    kinds = [kind[: _MOST_MAPS if kind[0].name == GAUSSIAN_PROCESS else 1] for kind in kinds]
    weights = {
        model: share * part
        for kind, share in zip(kinds, _shares([kind[0] for kind in kinds], _DECISIVE_BETWEEN_KINDS), strict=True)
        for model, part in zip(kind, _shares(kind, _DECISIVE_WITHIN_KIND), strict=True)
        if share * part >= _LEAST_WEIGHT
    }
    return Combination(transform, {model: float(weight / sum(weights.values())) for model, weight in weights.items()})


def _autoregressions(
    record: Record, transform: Transform, cycle: Cycle | None = None, trend: bool = False
) -> list[Candidate]:
    """The best among the numbers of lags that the gaps leave rows for, if there is one."""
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
    return list(islice(valid, 1))


def _gaussian_process(member: Member, record: Record) -> Candidate:
    model, clock = GaussianProcess().adopt(member.map, record.series), member.map.form.clock
    return Candidate(GAUSSIAN_PROCESS, model, member.score - 1 - model.dimension_, clock.period, bool(clock.span))


def _shares(models: list[Candidate], decisive: float) -> Floats:
    scores = np.array([model.score for model in models])
    behind = (scores.max() - scores) / decisive
    weights = np.exp(-behind / 2 - behind**2)
    return weights / weights.sum()
