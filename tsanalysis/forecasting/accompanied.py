"""Forecasts that lean on drivers and on other sites, mixed with those from the series alone."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsanalysis.core.series import Floats, Series
from tsanalysis.core.transform import Transform
from tsanalysis.forecasting.backtest import Trial
from tsanalysis.forecasting.census import Candidate, Combination, census_forecast, combine
from tsanalysis.forecasting.driven import DrivenProcess, DriverPaths
from tsanalysis.models.company.joint import Joint
from tsanalysis.models.company.sites import Company
from tsanalysis.models.gp.ensemble import weights_of
from tsanalysis.signal.influence.terms import usual_lags
from tsanalysis.signal.periods.seasons import calendar_season

_MOST_MAPS, _LEAST_WEIGHT = 4, 0.05
# The share of a forecast that goes to a pooled rule.
_POOLED = 0.9
# The gain in log-likelihood from drivers at which they get half of it.
_EVEN_LEAD = 3.0
_MOST_LEARNT, _LIBRARY = 5000, 4
_JOINT = "joint Gaussian process"
Outcome = tuple[Floats, Trial | None, dict[str, Any]]


def prepared(company: Company, season: float | None, dimension: int | None, delay: int | None) -> Joint:
    """A driver may act within the step only if its next value is given, and not at all if it stopped long ago."""
    own = company.own
    ahead = {name: len(values) - len(own.values) for name, values in own.drivers.items()}
    stale = {
        name: f"it ends {-steps:,} steps before the series, too early to bear on a forecast"
        for name, steps in ahead.items()
        if -steps >= usual_lags(own.values)[-1]
    }
    own = replace(own, drivers={name: values for name, values in own.drivers.items() if name not in stale})
    company = replace(company, own=own, dropped={**company.dropped, **stale})
    return Joint.of(company, season, [name for name, steps in ahead.items() if steps > 0], dimension, delay)


@dataclass(frozen=True, eq=False)
class Mixture:
    """A joint fit with the `share` of the say, and a combination for the series `alone` with the rest."""

    company: Company
    joint: Joint
    alone: Combination
    share: float
    paths: DriverPaths

    @property
    def transform(self) -> Transform:
        return self.alone.transform

    def quantiles(self, history: Floats, horizon: int, seed: int) -> Floats:
        drivers = self.company.before(len(history)).own.drivers
        paths = self.paths.drawn(drivers, len(history) + horizon, np.random.default_rng([seed, 1]))
        return self._combination(paths).quantiles(history, horizon, seed)

    def describe(self, step: float) -> dict[str, Any]:
        return self._combination({}).describe(step)

    def _combination(self, paths: Any) -> Combination:
        members = self.joint.members[:_MOST_MAPS]
        weights = {each: (1 - self.share) * weight for each, weight in self.alone.weights.items()}
        for member, weight in zip(members, weights_of(members), strict=True):
            model, clock = DrivenProcess().under(member.map, self.joint, paths), member.map.form.clock
            weights[Candidate(_JOINT, model, member.score, clock.period, bool(clock.span))] = self.share * weight
        kept = {each: weight for each, weight in weights.items() if weight >= _LEAST_WEIGHT / 5}
        return Combination(self.transform, {each: float(weight / sum(kept.values())) for each, weight in kept.items()})


def accompanied_census(series: Series, final: Joint, horizon: int, seed: int) -> Outcome:
    """At each past origin, drivers and sites are chosen afresh from what was known then."""
    company, season, lags = final.company, calendar_season(series), (final.dimension, final.delay)

    def fit(values: Floats) -> Combination | Mixture:
        joint = final if len(values) == len(series) else prepared(company.before(len(values)), season, *lags)
        alone = combine(values, season, *lags)
        if joint.is_alone or not joint.members:
            return alone
        return Mixture(company, joint, alone, _share(joint), DriverPaths(joint))

    return census_forecast(series, horizon, seed, fit)


def _share(joint: Joint) -> float:
    lead = -np.isfinite(joint.stack.values).sum() / 2 * np.log1p(-joint.choice.gain)
    return float(max(_POOLED * bool(joint.sites), lead**2 / (lead**2 + _EVEN_LEAD**2)))
