"""Which of the series that were read are studied, which drive them, and which are the same thing at other sites."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Series
from tsanalysis.reading.choosing import matching, offered
from tsanalysis.reading.found import Found, Unreadable
from tsanalysis.reading.words import quoted


@dataclass(frozen=True)
class _Driver:
    """A driver by its `name`, as measured where the series' names hold these `labels`."""

    name: str
    labels: frozenset[str]
    found: Found


@dataclass(frozen=True)
class Roles:
    """The `studied` series, and the `sites` that each may be pooled with."""

    studied: list[Found]
    sites: list[Series]
    drivers: list[_Driver]

    @classmethod
    def of(cls, chosen: list[Found], everything: list[Found], drivers: Sequence[str], pool: bool) -> Roles:
        """A series that was `chosen` alone is pooled with all the others. Several are pooled among themselves."""
        found = [each for name in drivers for each in _drivers_named(everything, name)]
        studied, rest = (
            [s for s in items if not any(_same(s, d.found) for d in found)] for items in (chosen, everything)
        )
        if not studied:
            raise InputError("Every chosen series is a driver, so none is left to study. Name another with --column.")
        if len(studied) == 1:
            rest = [item for item in rest if not _same(studied[0], item)]
        sites = [item for item in (studied if len(studied) > 1 else rest) if isinstance(item, Series)]
        if pool and not sites:
            raise InputError(f"--pool needs several series, and there is only {quoted(studied[0].name)}.")
        return cls(studied, sites if pool else [], found)

    @property
    def outside(self) -> list[Found]:
        """Every series that is a driver."""
        return list({each.found.name: each.found for each in self.drivers}.values())

    def company(self, series: Series) -> dict[str, Any]:
        """The `drivers` and `replicates` of this series. Where names have parts, the last says what was counted."""
        others = [site for site in self.sites if site.name != series.name]
        others = [site for site in others if _parts(site.name)[-1] == _parts(series.name)[-1]] or others
        tables = [self._drivers_of(site) for site in (series, *others)]
        return {"drivers": tables if self.drivers else None, "replicates": {site.name: site for site in others}}

    def _drivers_of(self, series: Series) -> dict[str, Found]:
        labels = set(_parts(series.name))
        lacking: dict[str, Found] = {
            d.name: Unreadable(d.name, "it was not measured at this site") for d in self.drivers
        }
        return lacking | {each.name: each.found for each in self.drivers if each.labels <= labels}


def _drivers_named(everything: list[Found], wanted: str) -> list[_Driver]:
    if whole := matching(everything, wanted):
        return [_Driver(whole[0].name, frozenset(), whole[0])]
    parts = [Unreadable(part) for item in everything for part in _parts(item.name)]
    if not (found := matching(parts, wanted)):
        names = [item.name for item in everything]
        raise InputError(f"There is no series {quoted(wanted)} for --driver. {offered(wanted, names)}")
    name = found[0].name
    items = [item for item in everything if name in _parts(item.name)]
    return [_Driver(name, frozenset(_parts(item.name) if len(items) > 1 else ()) - {name}, item) for item in items]


def _parts(name: str) -> list[str]:
    """The reader joins a series' file, its labels and its column."""
    return re.split("[,:] ", name)


def _same(one: Found, other: Found) -> bool:
    """A series' name depends on what else was read, so its values must tell."""
    if isinstance(one, Series) and isinstance(other, Series):
        return set(_parts(one.name)) <= set(_parts(other.name)) and np.array_equal(one.values, other.values, True)
    return one.name == other.name
