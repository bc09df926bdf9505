"""Sites end to end on one scale, as a single series with gaps that no lag crosses."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.support import spread
from tsanalysis.core.transform import is_abundance, standardise
from tsanalysis.models.company.sites import Site

_GAP = 6


@dataclass(frozen=True, eq=False)
class Stack:
    """The studied site comes last. `times` are its samples, and `sites` count from 0, or are -1."""

    values: Floats
    times: Ints
    sites: Ints
    drivers: dict[str, Floats]

    @classmethod
    def of(cls, own: Site, others: Sequence[Site], season: float | None = None, drivers: Iterable[str] = ()) -> Self:
        """The `others` are in its units already. Each gap is as long as keeps the `season` in step."""
        sites, firsts, length = [*others, own], [], 0
        for site in sites:
            gap = _GAP + round((site.start - sites[0].start - length - _GAP) % (season or 1)) if length else 0
            firsts.append(length + gap)
            length += gap + len(site.values)
        values, times, numbers = np.full(length, np.nan), np.zeros(length, dtype=np.int64), np.full(length, -1)
        columns = {name: values.copy() for name in drivers}
        for number, (first, site) in enumerate(zip(firsts, sites, strict=True)):
            here = slice(first, first + len(site.values))
            values[here] = site.values
            times[here], numbers[here] = site.start + np.arange(len(site.values)), number
            for name in columns.keys() & site.drivers.keys():
                known = site.drivers[name][: len(site.values)]
                columns[name][first : first + len(known)] = known
        return cls(values, times, numbers, columns)

    @property
    def is_own(self) -> np.ndarray:
        return np.asarray(self.sites == self.sites[-1])


def in_units_of(own: Site, site: Site) -> Site:
    """Amounts differ between sites by a factor. Anything else may differ in level and in size."""
    like, values = own.values, site.values
    size = np.nanmax(np.abs(like))
    mean = size * np.nanmean(like / size)
    if is_abundance(like):
        shares = values / np.nanmax(values)
        return replace(site, values=shares / np.nanmean(shares) * mean)
    return replace(site, values=standardise(values) * spread(like) + mean)
