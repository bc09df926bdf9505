"""Which sites share the rule of the studied one, as far as the data can tell."""

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.lags import complete_times
from tsanalysis.core.support import is_constant
from tsanalysis.models.company.rule import Rule
from tsanalysis.models.company.sites import Company, Site
from tsanalysis.models.company.stack import Stack, in_units_of

_FEWEST_ROWS = 3
_ROUNDS = 2
# The p-value at which a site is unlike the studied one.
_CLEAR = 0.01
# Once one is known to differ, less is asked of the evidence against the rest.
_SUSPECT = 0.15
# The p-value at which a shared rule gets half of the say.
_EVEN = 0.07
_NOISIER, _STEADIER = 3.0, 6.0
_OTHER_RULE = "the rule there is not that of the series"


@dataclass(frozen=True, eq=False)
class Pool:
    """The `sites` to learn from, in the studied one's units, the `trust` in their rule, and why any were `dropped`."""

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
    if _is_short(company.own):
        return Pool(
            (), {site.name: "the series has too few varied values in a row to compare" for site in company.others}
        )
    sites = [in_units_of(company.own, site) for site in company.others if site.name not in short]
    if not sites:
        return Pool((), short)
    sites = _on_one_scale(company.own, sites, season)
    fits = Rule(Stack.of(company.own, sites, season), season)
    own, kept = len(sites), list(range(len(sites)))
    unlike = {at: "far noisier than the series" for at in kept if fits.noises[at] > _NOISIER * fits.noises[own]}
    unlike |= {at: "far steadier than the series" for at in kept if _STEADIER * fits.swings[at] < fits.swings[own]}
    p_values = {at: fits.difference([own], [at]) for at in kept if at not in unlike}
    kept = sorted(p_values, key=lambda at: -p_values[at])
    if kept and (min(p_values.values()) < _CLEAR / len(kept) or fits.difference([own], kept) < _CLEAR):
        kept = [at for at in kept if p_values[at] > _SUSPECT / 3]
        while kept and fits.difference([own], kept) < _SUSPECT:
            kept.pop()
        # Those that only happen to resemble the series are still of a kind with the ones that do not.
        if kept and (rest := [at for at in p_values if at not in kept]) and fits.difference(kept, rest) > _CLEAR:
            kept = []
    p_value = fits.difference([own], kept) if kept else 1.0
    dropped = {site.name: unlike.get(at, _OTHER_RULE) for at, site in enumerate(sites) if at not in kept}
    return Pool(tuple(sites[at] for at in sorted(kept)), short | dropped, p_value / (p_value + _EVEN) * (1 + _EVEN))


def _on_one_scale(own: Site, sites: list[Site], season: float | None) -> list[Site]:
    """A short record's mean is a rough measure of its scale, which a calm rule would show up as a difference."""
    for _ in range(_ROUNDS):
        moved = Rule(Stack.of(own, sites, season), season).rescaled()
        sites = [replace(site, values=values) for site, values in zip(sites, moved, strict=True)]
    return sites


def _is_short(site: Site) -> bool:
    return len(site.values) < 2 or len(complete_times(site.values, (0, 1))) < _FEWEST_ROWS or is_constant(site.values)


def _last(site: Site, count: int) -> Site:
    skipped = max(int(np.flatnonzero(np.isfinite(site.values))[-1]) + 1 - count, 0)
    drivers = {name: values[skipped:] for name, values in site.drivers.items()}
    return replace(site, values=site.values[skipped : skipped + count], start=site.start + skipped, drivers=drivers)
