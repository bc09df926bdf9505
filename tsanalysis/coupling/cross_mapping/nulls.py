"""The skill that a cause would reach by chance: that of surrogates with its memory, its trend and any season."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.threads import map_blocks
from tsanalysis.coupling.cross_mapping.settings import Settings
from tsanalysis.coupling.cross_mapping.simplex import Simplex
from tsanalysis.signal.periods.seasons import calendar_season
from tsanalysis.signal.surrogates import phase_surrogates, seasonal_surrogates, straight_trend

SIGNIFICANCE = 0.05
_VALUES_AT_ONCE, _SURROGATES_AT_ONCE = 2_000_000, 50


@dataclass(frozen=True)
class Null:
    """`count` surrogates, with a `season` of so many samples or none."""

    count: int
    season: float | None
    seed: int

    @classmethod
    def of(cls, axis: Series, settings: Settings) -> Self:
        """Seasonal wherever a season is given or the calendar has one, unless the phase null is asked for."""
        if settings.null == "phase" or not settings.surrogates:
            return cls(settings.surrogates, None, settings.seed)
        season = calendar_season(axis) if settings.period is None else settings.period / axis.step
        if season is None and settings.null == "seasonal":
            raise InputError(
                "The seasonal null needs a season, and the times do not resolve two years. Give the season's period."
            )
        if season is not None and not 2 <= season <= len(axis) / 2:
            raise InputError(f"period must span from 2 samples to half the series, not {settings.period!r}.")
        return cls(settings.surrogates, season, settings.seed)

    @property
    def name(self) -> str | None:
        return None if not self.count else "seasonal" if self.season else "phase"

    def skills(self, simplex: Simplex, cause: Floats, lag: int) -> Floats:
        """Of each surrogate. Every lag meets the same ones, which are made in blocks to bound the memory."""
        seen = np.flatnonzero(np.isfinite(cause))
        span = slice(seen[0], seen[-1] + 1)
        # Random phases would turn a trend into waves, and then any two series with trends would seem linked.
        trend = straight_trend(cause[span])
        rest = cause[span] - trend

        def score(start: int, stop: int) -> Floats:
            rng, count = np.random.default_rng([self.seed, start]), stop - start
            targets = np.full((len(cause), count), np.nan)
            if self.season:
                targets[span] = (trend + seasonal_surrogates(rest, self.season, count, rng)).T
            else:
                targets[span] = (trend + phase_surrogates(rest, count, rng)).T
            return simplex.skill(targets, lag)

        block = min(max(_VALUES_AT_ONCE // len(cause), 1), _SURROGATES_AT_ONCE)
        return np.concatenate([np.empty(0), *map_blocks(score, self.count, block)])


def p_value(skill: float, chance: Floats) -> float:
    """The rank of a skill among those of the surrogates. Ties count against it."""
    return float((1 + np.sum(~(chance < skill - 1e-9))) / (1 + len(chance)))


def level_to_beat(chance: Floats) -> float:
    """The skill above which the p-value is at most `SIGNIFICANCE`."""
    return float(np.sort(chance)[-int(SIGNIFICANCE * (1 + len(chance)) + 1e-9)])
