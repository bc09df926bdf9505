"""One rule for all sites that share it, with the drivers that help."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.models.company.drivers import NO_HELP, Choice, choose_drivers
from tsanalysis.models.company.pooling import pool
from tsanalysis.models.company.sites import Company, Site, dropped_notes
from tsanalysis.models.company.stack import Stack
from tsanalysis.models.gp.ensemble import Member, fit_ensemble
from tsanalysis.models.gp.map import MOST_ROWS
from tsanalysis.reading.words import listed

MOST_LEARNT = 5000
_DOUBTED = 0.6


@dataclass(frozen=True, eq=False)
class Joint:
    """What was kept of the company that was `offered`, judged from its time `first` on.

    `sites` are those pooled, of which `stack` holds as much as a fit can learn from. `trust` in their rule is 0 to 1.
    """

    offered: Company
    first: int
    sites: tuple[Site, ...]
    trust: float
    stack: Stack
    choice: Choice
    dropped: dict[str, str]
    season: float | None
    within_step: Collection[str]
    dimension: int | None
    delay: int | None

    @classmethod
    def of(
        cls,
        offered: Company,
        season: float | None,
        within_step: Collection[str],
        dimension: int | None,
        delay: int | None,
    ) -> Self:
        """The drivers `within_step` may act with no lag."""
        first = max(int(np.flatnonzero(np.isfinite(offered.own.values))[-1]) + 1 - MOST_LEARNT, 0)
        company = offered.since(first)
        pooled, own = pool(company, season), company.own
        others = pooled.within(max(MOST_ROWS - int(np.isfinite(own.values).sum()), MOST_ROWS // 2))
        stack = Stack.of(own, others, season, own.drivers)
        choice = choose_drivers(stack, season, within_step)
        dropped = {**company.dropped, **choice.dropped, **pooled.dropped}
        return cls(
            offered, first, pooled.sites, pooled.trust, stack, choice, dropped, season, within_step, dimension, delay
        )

    @property
    def company(self) -> Company:
        """On the clock of the fit."""
        return self.offered.since(self.first)

    def without_drivers(self, why: str = NO_HELP) -> Self:
        dropped = self.dropped | dict.fromkeys(self.choice.names, why)
        return replace(self, choice=Choice((), 0.0, {}), dropped=dropped)

    def without_sites(self, why: str) -> Self:
        dropped = {**self.offered.dropped, **self.dropped, **{site.name: why for site in self.sites}}
        alone = replace(
            self.offered.without({name: dropped[name] for name in self.offered.own.drivers if name in dropped}),
            others=(),
            dropped=dropped,
        )
        return self.of(alone, self.season, self.within_step, self.dimension, self.delay)

    @property
    def is_alone(self) -> bool:
        """Whether nothing was kept."""
        return not (self.sites or self.choice.inputs)

    @cached_property
    def outside(self) -> Floats | None:
        """The drivers' terms at each place of the stack."""
        return self.choice.terms()

    @cached_property
    def members(self) -> list[Member]:
        """The Gaussian-process maps of the stack, best first."""
        lags: dict[str, Any] = {"dimension": self.dimension, "delay": self.delay or 1}
        return fit_ensemble(self.stack.values, self.stack.times, season=self.season, outside=self.outside, **lags)

    def account(self) -> dict[str, Any]:
        """The fields of a result that say what was used: `drivers`, `pooled`, `dropped` and `notes`."""
        pooled, notes = tuple(site.name for site in self.sites), []
        if self.choice.inputs:
            kept = [f"{name} (lag {' and '.join(map(str, self.choice.lags_of(name)))})" for name in self.choice.names]
            notes.append(
                f"Kept as drivers: {listed(kept)}. That cut the squared error of left-out values by "
                f"{100 * self.choice.gain:.0f} %."
            )
        if pooled:
            notes.append(f"Pooled with {listed(list(pooled))}: one rule, and a scale for each site.")
        if pooled and self.trust < _DOUBTED:
            notes.append("The other sites may not follow quite the same rule, so they count for less.")
        notes = [*self.offered.notes, *notes, *dropped_notes(self.dropped)]
        return {"drivers": self.choice.names, "pooled": pooled, "dropped": self.dropped, "notes": tuple(notes)}
