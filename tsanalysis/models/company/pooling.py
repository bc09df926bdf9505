"""Which sites share the rule of the studied one, as far as the data can tell."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import fdtrc

from tsanalysis.core.lags import complete_times
from tsanalysis.core.series import Floats
from tsanalysis.core.support import is_constant
from tsanalysis.models.company.sites import Company, Site
from tsanalysis.models.company.stack import Stack
from tsanalysis.signal.influence.stepwise import Stepwise
from tsanalysis.signal.influence.terms import Column, season_terms

_FEWEST_ROWS = 3
# A site is unlike the studied one if that is both this clear, and this costly as a share of the squared error.
_CLEAR, _COSTLY = 0.01, 0.25
# Once one is known to differ, less is asked of the evidence against the rest.
_SUSPECT = 0.15
# The p-value at which a shared rule gets half of the say.
_EVEN = 0.07
_NOISIER = 3.0
_OTHER_RULE = "the rule there is not that of the series"


@dataclass(frozen=True, eq=False)
class Pool:
    """The `sites` to learn from, how far to `trust` that they share the rule, and why the others were `dropped`."""

    sites: tuple[Site, ...]
    dropped: dict[str, str]
    trust: float = 1.0

    def within(self, room: int) -> tuple[Site, ...]:
        """With the end of each, so that together they hold about this many values."""
        lengths = np.array([len(site.values) for site in self.sites])
        most = max((each for each in range(1, room + 1) if np.minimum(lengths, each).sum() <= room), default=1)
        return tuple(_last(site, max(most, 8)) for site in self.sites)


def pool(company: Company, season: float | None) -> Pool:
    """Chow's test of a small nonlinear autoregression, for each site and then for all that remain."""
    short = {site.name: "too few values in a row" for site in company.others if _is_short(site)}
    sites = [site for site in company.others if site.name not in short]
    if not sites or _is_short(company.own):
        return Pool(tuple(sites), short)
    fits = _Fits(Stack.of(company.own, sites, season), season)
    own, kept = len(sites), list(range(len(sites)))
    noisy = [at for at in kept if fits.noises[at] > _NOISIER * fits.noises[own] + 0.05]
    p_values = {at: fits.difference([own], [at]) for at in kept if at not in noisy}
    kept = sorted(p_values, key=lambda at: -p_values[at])
    if kept and (min(p_values.values()) < _CLEAR / len(kept) or fits.difference([own], kept) < _CLEAR):
        kept = [at for at in kept if p_values[at] > _SUSPECT / 3]
        while kept and fits.difference([own], kept) < _SUSPECT:
            kept.pop()
        # Those that only happen to resemble the series are still of a kind with the ones that do not.
        if kept and (rest := [at for at in p_values if at not in kept]) and fits.difference(kept, rest) > _CLEAR:
            kept = []
    p_value = fits.difference([own], kept) if kept else 1.0
    unlike = {site.name: _OTHER_RULE for at, site in enumerate(sites) if at not in kept}
    unlike |= {sites[at].name: "far noisier than the series" for at in noisy}
    return Pool(tuple(sites[at] for at in sorted(kept)), short | unlike, p_value / (p_value + _EVEN) * (1 + _EVEN))


class _Fits:
    def __init__(self, stack: Stack, season: float | None) -> None:
        column, rows = Column.of(stack.values), complete_times(stack.values, (0, 1))
        terms = [np.ones((len(stack.values), 1)), column.past(column.states, 1, 2), column.past(column.bent, 1)]
        terms += list(season_terms(len(stack.values), season, "calendar").values())[:1] if season else []
        self.design, self.target, self.sites = np.hstack(terms)[rows], column.states[rows], stack.sites[rows]
        self.noises = np.array([self._noise(site) for site in range(stack.sites[-1] + 1)])

    def _fit(self, sites: Sequence[int], weights: Floats | None = None) -> Stepwise:
        rows = np.isin(self.sites, sites)
        scale = np.ones(rows.sum()) if weights is None else weights[rows]
        return Stepwise.of(self.design[rows] * scale[:, None], self.target[rows] * scale)

    def _noise(self, site: int) -> float:
        """Of one step. A site too short to show its own has that of all."""
        fit = self._fit([site])
        fit = fit if fit.spare >= 8 else self._fit(np.unique(self.sites).tolist())
        return float(np.sqrt(fit.squares / max(fit.spare, 1)))

    def difference(self, one: list[int], other: list[int]) -> float:
        """The p-value for one rule at both groups of sites, or 1 where it would cost little to assume so."""
        weights = 1 / self.noises[self.sites]
        apart, together = [self._fit(group, weights) for group in (one, other)], self._fit(one + other, weights)
        spare, squares = sum(fit.spare for fit in apart), sum(fit.squares for fit in apart)
        extra, loss = together.spare - spare, together.squares - squares
        if spare < 4 or extra < 1 or loss < _COSTLY * squares / spare * min(len(fit.residuals) for fit in apart):
            return 1.0
        return float(fdtrc(extra, spare, loss / extra / (squares / spare)))


def _is_short(site: Site) -> bool:
    return len(site.values) < 2 or len(complete_times(site.values, (0, 1))) < _FEWEST_ROWS or is_constant(site.values)


def _last(site: Site, count: int) -> Site:
    skipped = max(int(np.flatnonzero(np.isfinite(site.values))[-1]) + 1 - count, 0)
    drivers = {name: values[skipped:] for name, values in site.drivers.items()}
    return replace(site, values=site.values[skipped : skipped + count], start=site.start + skipped, drivers=drivers)
