"""A small nonlinear autoregression of stacked sites, quick enough to match their scales and compare their rules."""

from collections.abc import Sequence

import numpy as np
from scipy.special import fdtrc

from tsanalysis.core.lags import complete_times
from tsanalysis.core.series import Floats
from tsanalysis.core.support import spread
from tsanalysis.core.transform import is_abundance
from tsanalysis.models.company.stack import Stack
from tsanalysis.signal.influence.stepwise import Stepwise
from tsanalysis.signal.influence.terms import Column, season_terms

# A difference of rules counts only if it costs this share of the squared error, and this share of the variance.
_COSTLY, _VISIBLE = 0.25, 0.004
# How far a site's mean may misjudge its scale, in standard errors of the mean of independent values.
_MISJUDGED = 1.5
_NUDGE = 1e-4


class Rule:
    """For each site, its `swings`, and the `noises` of a step, with what is too small to matter at the studied one."""

    def __init__(self, stack: Stack, season: float | None) -> None:
        self._stack, self._column, self._rows = stack, Column.of(stack.values), complete_times(stack.values, (0, 1))
        seasons = season_terms(len(stack.values), season, "calendar") if season else {}
        self._fixed = [np.ones((len(stack.values), 1)), *list(seasons.values())[:1]]
        self._sites = stack.sites[self._rows]
        self._design, self._target = self._terms(self._column.filled)
        self.swings = np.array([self._target[self._sites == site].std() for site in range(stack.sites[-1] + 1)])
        unseen = np.sqrt(_VISIBLE) * self.swings[-1]
        self.noises = np.hypot([self._noise(site) for site in range(stack.sites[-1] + 1)], unseen)

    def rescaled(self) -> list[Floats]:
        """The values of each other site, moved towards where one rule fits them and the studied site best.

        This is a Gauss-Newton step, held back by how well each site's mean is known.
        """
        count, values = len(self.noises), self._stack.values
        slopes = np.linalg.lstsq(self._design, self._target)[0]
        design, target = self._terms(self._moved(self._column.filled, _NUDGE))
        pull = ((design - self._design) @ slopes - (target - self._target)) / _NUDGE
        by_site = pull[:, None] * (self._sites[:, None] == np.arange(count))
        variation = spread(values) / np.nanmean(values) if is_abundance(values) else 1.0
        doubt = _MISJUDGED * variation / np.sqrt(np.bincount(self._sites, minlength=count) + 1)
        prior = np.hstack([np.zeros((count, len(slopes))), np.diag(np.median(self.noises) / doubt)])
        rows = np.vstack([np.hstack([self._design, by_site]), prior])
        found = np.linalg.lstsq(rows, np.append(self._target, np.zeros(count)))[0][-count:]
        moves = np.clip(found, -2 * doubt, 2 * doubt)
        return [self._moved(values[self._stack.sites == site], moves[site] - moves[-1]) for site in range(count - 1)]

    def difference(self, one: list[int], other: list[int]) -> float:
        """Chow's p-value for one rule at both groups of sites, or 1 where it would cost little to assume so."""
        weights = 1 / self.noises[self._sites]
        apart, together = [self._fit(group, weights) for group in (one, other)], self._fit(one + other, weights)
        spare, squares = sum(fit.spare for fit in apart), sum(fit.squares for fit in apart)
        extra, loss = together.spare - spare, together.squares - squares
        if spare < 4 or extra < 1:
            return 1.0
        # These weights bring the noise to 1.
        noise = max(squares / spare, 1.0)
        if loss < _COSTLY * noise * min(len(fit.residuals) for fit in apart):
            return 1.0
        return float(fdtrc(extra, spare, loss / extra / noise))

    def _moved(self, values: Floats, by: float) -> Floats:
        whole = self._stack.values
        return np.asarray(values * np.exp(by) if is_abundance(whole) else values + by * spread(whole))

    def _terms(self, values: Floats) -> tuple[Floats, Floats]:
        column = self._column
        states = column.transform.forward(values)
        bent = states**2 if column.transform.kind == "none" else column.own_scale.forward(values)
        design = np.hstack([*self._fixed, column.past(states, 1, 2), column.past(bent, 1)])
        return design[self._rows], states[self._rows]

    def _fit(self, sites: Sequence[int], weights: Floats | None = None) -> Stepwise:
        rows = np.isin(self._sites, sites)
        scale = np.ones(rows.sum()) if weights is None else weights[rows]
        return Stepwise.of(self._design[rows] * scale[:, None], self._target[rows] * scale)

    def _noise(self, site: int) -> float:
        """A site too short to show its own has that of all."""
        fit = self._fit([site])
        fit = fit if fit.spare >= 8 else self._fit(np.unique(self._sites).tolist())
        return float(np.sqrt(fit.squares / max(fit.spare, 1)))
