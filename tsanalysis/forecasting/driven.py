"""Possible futures under a rule that several sites share, or that drivers act on."""

from collections.abc import Mapping
from typing import Self

import numpy as np

from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.core.support import is_constant
from tsanalysis.forecasting.backtest import LONGEST_CENSUS, MOST_FOR_CENSUS
from tsanalysis.forecasting.fitted import fit_models
from tsanalysis.models.base import PATHS, Model
from tsanalysis.models.company.joint import Joint
from tsanalysis.models.gp.map import DelayMap
from tsanalysis.models.gp.model import GaussianProcess
from tsanalysis.models.linear import Autoregression
from tsanalysis.signal.autoregression import best_transform
from tsanalysis.signal.influence.terms import Column
from tsanalysis.signal.periods.seasons import season_of

# The studied site's own noise is trusted over that of all sites from this many errors on.
_HALF_TRUST = 8
# The fit knows nothing of the doubt about each site's scale, nor that its inputs were picked from the data.
_WIDER = 1.12


class DriverPaths:
    """The values of the kept drivers as far as they are known, and beyond that a forecast of each for every path."""

    def __init__(self, joint: Joint) -> None:
        self.joint = joint
        self._models: dict[str, Mapping[Model, float]] = {}

    def drawn(self, drivers: Mapping[str, Floats], stop: int, seed: int) -> dict[str, tuple[Floats, Floats]]:
        """For each driver, its known values without gaps, and a row for each path of those that follow up to `stop`."""
        paths = {}
        for place, name in enumerate(self.joint.choice.names):
            rng = np.random.default_rng([seed, 1, place])
            known = drivers[name][: np.flatnonzero(np.isfinite(drivers[name]))[-1] + 1]
            lacking = stop - self.joint.choice.lags_of(name)[0] - len(known)
            future = self._future(name, known, lacking, rng) if lacking > 0 else np.empty((PATHS, 0))
            paths[name] = known if np.isfinite(known).all() else Column.of(known).filled, future
        return paths

    def _future(self, name: str, known: Floats, count: int, rng: np.random.Generator) -> Floats:
        if is_constant(known):
            return np.full((PATHS, count), known[-1])
        if name not in self._models:
            self._models[name] = self._fitted(known)
        models = self._models[name]
        each = np.array(
            [
                model.draw(count, after=known, seed=own)
                for model, own in zip(models, rng.spawn(len(models)), strict=True)
            ]
        )
        return each[rng.choice(len(models), PATHS, p=list(models.values())), rng.permutation(PATHS)]

    def _fitted(self, known: Floats) -> Mapping[Model, float]:
        season = self.joint.season
        if np.isfinite(known).sum() <= MOST_FOR_CENSUS and len(known) <= LONGEST_CENSUS:
            return {each.model: weight for each, weight in fit_models(known, season, None, None).weights.items()}
        cycle = season_of(season, 3) if season else None
        return {Autoregression(transform=best_transform(known), cycle=cycle).fit(known): 1.0}


class DrivenProcess(GaussianProcess):
    """One of a joint fit's maps, run at the studied site with one future of the drivers for each path."""

    def under(self, fitted: DelayMap, joint: Joint, paths: Mapping[str, tuple[Floats, Floats]]) -> Self:
        self._inputs, self._paths = joint.choice.inputs, paths
        squares = fitted.errors**2
        own, usual = squares[joint.stack.is_own & np.isfinite(squares)], np.nanmean(squares)
        self._widening = _WIDER * float(np.sqrt((own.sum() / usual + _HALF_TRUST) / (len(own) + _HALF_TRUST)))
        return self.adopt(fitted, Series(joint.company.own.values))

    def _predictive(self, earlier: Floats, times: Ints) -> tuple[Floats, Floats]:
        outside = self._outside(times[:1]) if self._inputs else None
        if outside is not None:
            # Paths that share their past still part where their drivers do.
            rows = len(earlier) if (outside == outside[0]).all() else PATHS
            earlier, times, outside = (
                np.resize(earlier, (rows, earlier.shape[1])),
                np.resize(times, rows),
                outside[:rows],
            )
        mean, deviation = self._map.predictive(earlier, times, outside)
        return mean, self._widening * deviation

    def _outside(self, time: Ints) -> Floats:
        terms = []
        for each in self._inputs:
            known, future = self._paths[each.name]
            ahead = int(time[0]) - each.lag - len(known)
            terms.append(each.of(future[:, ahead]) if ahead >= 0 else np.repeat(each.at(known, time), PATHS, axis=0))
        return np.hstack(terms)
