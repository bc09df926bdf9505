"""Forecasts that lean on drivers and on other sites, mixed with those from the series alone."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsanalysis.core.lags import following
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.transform import Transform
from tsanalysis.forecasting.backtest import Outcome, Trial
from tsanalysis.forecasting.blend import Blend
from tsanalysis.forecasting.census import census_forecast, combine
from tsanalysis.forecasting.driven import DrivenProcess, DriverPaths
from tsanalysis.forecasting.fitted import Candidate, Combination, averaged
from tsanalysis.forecasting.long import long_forecast, share_by_horizon
from tsanalysis.models.company.joint import MOST_LEARNT, Joint
from tsanalysis.models.company.sites import Company
from tsanalysis.models.company.stack import Stack
from tsanalysis.models.gp.ensemble import weights_of
from tsanalysis.signal.influence.terms import usual_lags

_MOST_MAPS, _LEAST_WEIGHT = 4, 0.01
# The share of a forecast that is withheld from a pooled rule that explains nothing.
_HEDGE = 0.3
# The gain in log-likelihood from drivers at which they get half of it.
_EVEN_LEAD = 3.0
# Of a long series: how many steps are tried with drivers, and how many times its own length other sites may lend.
_FURTHEST_TRIED, _LIBRARY = 20, 4
# Its drivers must earn their place in these first steps, whatever the horizon.
_DECIDING = 5
_JOINT = "joint Gaussian process"


def prepared(company: Company, season: float | None, dimension: int | None, delay: int | None) -> Joint:
    """A driver may act within the step only if its next value is given, and not at all if it stopped long ago."""
    own = company.own
    ahead = {name: len(values) - len(own.values) for name, values in own.drivers.items()}
    stale = {
        name: f"it ends {-steps:,} steps before the series, too early to bear on a forecast"
        for name, steps in ahead.items()
        if -steps >= usual_lags(own.values[-MOST_LEARNT:])[-1]
    }
    given = [name for name, steps in ahead.items() if steps > 0]
    return Joint.of(company.without(stale), season, given, dimension, delay)


def future_notes(joint: Joint, horizon: int) -> tuple[str, ...]:
    """Where each kept driver's future came from."""
    own, notes = joint.company.own, []
    for name in joint.choice.names:
        given = len(own.drivers[name]) - len(own.values)
        needed = horizon - joint.choice.lags_of(name)[0]
        if given > 0:
            notes.append(f"The future values given for {name} are taken as exact, in the measured skill too.")
        if needed > given:
            notes.append(f"Later values of {name} were forecast, and the interval allows for their doubt.")
    return tuple(notes)


@dataclass(frozen=True, eq=False)
class Mixture:
    """A joint fit's best `count` maps with the `share` of the say. The rest goes to the series `alone`."""

    company: Company
    paths: DriverPaths
    transform: Transform
    alone: Blend | None = None
    share: float = 1.0
    count: int = _MOST_MAPS

    def quantiles(self, history: Floats, horizon: int, seed: int) -> Floats:
        first = self.paths.joint.first
        drivers = self.company.before(len(history)).since(first).own.drivers
        maps = self._maps(self.paths.drawn(drivers, len(history) - first + horizon, seed))
        each = maps.each(history[first:], horizon, seed)
        weights = [self.share * weight for weight in maps.weights.values()]
        if self.alone:
            each, weights = [*each, self.alone.quantiles(history, horizon, seed)], [*weights, 1 - self.share]
        return averaged(each, weights, self.transform, history)

    def describe(self, step: float) -> dict[str, Any]:
        joint = self._maps({}).describe(step)
        alone = self.alone.describe(step) if self.alone else joint
        models = {name: round((1 - self.share) * part, 3) for name, part in alone["models"].items()}
        return {**(joint if self.share > 0.5 else alone), "models": {**models, _JOINT: round(self.share, 3)}}

    def _maps(self, paths: dict[str, tuple[Floats, Floats]]) -> Combination:
        joint, weights = self.paths.joint, {}
        members = joint.members[: self.count]
        for member, weight in zip(members, weights_of(members), strict=True):
            model, clock = DrivenProcess().under(member.map, joint, paths), member.map.form.clock
            if weight >= _LEAST_WEIGHT:
                weights[Candidate(_JOINT, model, member.score, clock.period, bool(clock.span))] = weight
        return Combination(
            self.transform, {each: float(part / sum(weights.values())) for each, part in weights.items()}
        )


def accompanied_census(series: Series, final: Joint, horizon: int, seed: int) -> Outcome:
    """At each past origin, drivers and sites are chosen afresh from what was known then."""
    company, season, lags = final.offered, final.season, (final.dimension, final.delay)

    def fit(values: Floats) -> Blend | Mixture:
        joint = final if len(values) == len(series) else prepared(company.before(len(values)), season, *lags)
        return fitted_census(company, joint, combine(values, season, *lags))

    return census_forecast(series, horizon, seed, fit)


def fitted_census(company: Company, joint: Joint, alone: Blend) -> Blend | Mixture:
    """The models of the series alone, joined by those of the joint fit if it kept anything."""
    if joint.is_alone or not joint.members:
        return alone
    return Mixture(company, DriverPaths(joint), alone.transform, alone, _share(joint))


def _share(joint: Joint) -> float:
    lead = -np.isfinite(joint.stack.values).sum() / 2 * np.log1p(-joint.choice.gain)
    driven = lead**2 / (lead**2 + _EVEN_LEAD**2)
    if not joint.sites:
        return float(driven)
    # The more a pooled rule explains, the more a rougher forecast would spoil it.
    unexplained = min(float(np.nanmean(joint.members[0].map.errors ** 2)), 1)
    return float(max(joint.trust * (1 - _HEDGE * unexplained), driven))


def accompanied_long(final: Joint, horizon: int, seed: int) -> tuple[Outcome, Joint]:
    """Other sites lend their states as analogues. Drivers get the say that they earn at each horizon, if any."""
    company = final.offered
    values = company.own.values
    steps = max(horizon, _DECIDING)
    quantiles, trial, settings = long_forecast(values, steps, final.dimension, final.delay, _lent(final))
    assert trial is not None
    alone = quantiles[:, :horizon], trial.up_to(horizon), settings
    if not final.choice.inputs:
        return alone, final
    reach, transform = min(trial.quantiles.shape[2], _FURTHEST_TRIED), trial.transform
    trial = Trial(trial.origins[::2], trial.quantiles[::2, :, :reach], trial.rivals[::2, :, :reach], transform)
    earlier = prepared(company.before(trial.origins[0]), final.season, final.dimension, final.delay)
    if not (earlier.choice.inputs and earlier.members and final.members):
        return alone, final.without_drivers()
    past, present = (Mixture(company, DriverPaths(each), transform, count=1) for each in (earlier, final))
    plain = transform.forward(trial.quantiles)
    driven = transform.forward(np.array([past.quantiles(values[:origin], reach, seed) for origin in trial.origins]))
    truth = following(transform.forward(values), trial.origins, reach)

    def share(rows: slice) -> Floats:
        return share_by_horizon(driven[rows, 1] - truth[rows], plain[rows, 1] - truth[rows])

    if (overall := share(slice(None)))[:_DECIDING].max() <= 0.5:
        return alone, final.without_drivers()
    # Each half of the trial is mixed by the shares that the other half earned.
    halves, tried = (slice(len(truth) // 2), slice(len(truth) // 2, None)), plain.copy()
    for rows, other in zip(halves, halves[::-1], strict=True):
        tried[rows] += share(other) * (driven[rows] - plain[rows])
    shares = np.pad(overall, (0, steps - reach), mode="edge")
    ahead = shares * transform.forward(present.quantiles(values, steps, seed))
    ahead += (1 - shares) * transform.forward(quantiles)
    models = {name: round(part * float(1 - shares.mean()), 3) for name, part in settings["models"].items()}
    settings = {**settings, "models": {**models, _JOINT: round(float(shares.mean()), 3)}, "seed": seed}
    trial = replace(trial, quantiles=transform.inverse(tried)).up_to(horizon)
    return (transform.inverse(ahead)[:, :horizon], trial, settings), final


def _lent(joint: Joint) -> Floats | None:
    """The pooled sites end to end. Their values during the trial are hidden, as they would betray its shocks."""
    own = joint.offered.own
    if not joint.sites:
        return None
    seen, sites = np.flatnonzero(np.isfinite(own.values)), []
    for site in joint.sites:
        times = joint.first + site.start + np.arange(len(site.values))
        hidden = np.where((times >= seen[len(seen) * 3 // 5]) & (times < len(own.values)), np.nan, site.values)
        sites += [replace(site, values=hidden)] if np.isfinite(hidden).sum() > 1 else []
    return Stack.of(own, sites).values[: -len(own.values)][-_LIBRARY * len(own.values) :]
