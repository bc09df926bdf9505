"""The drivers and replicates that a user passed, lined up with the series."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsanalysis.core.alignment import alignment_note, on_axis, positions_on, relative_step
from tsanalysis.core.errors import InputError, Refusal
from tsanalysis.core.sampling.units import amount
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.transform import is_abundance
from tsanalysis.reading.several import Several, holds_several
from tsanalysis.reading.words import listed
from tsanalysis.signal.influence.arithmetic import is_copy

# Enough future values of a driver for the longest forecast.
_MOST_AHEAD = 10_000
_MOST_SITES = 40
_ITSELF = "it is the series itself"


@dataclass(frozen=True, eq=False)
class Site:
    """`start` is its first time, in samples of the studied series. Its `drivers` start there too, and may run on."""

    name: str
    values: Floats
    start: int
    drivers: Mapping[str, Floats]

    def between(self, first: int, stop: int) -> Site:
        """At these times of the studied series, with time counted from the first of them."""
        skipped, end = max(first - self.start, 0) if first else 0, max(stop - self.start, 0)
        drivers = {
            name: values[skipped : max(min(end, len(self.values)) + len(values) - len(self.values), 0)]
            for name, values in self.drivers.items()
        }
        return Site(self.name, self.values[skipped:end], self.start + skipped - first, drivers)


@dataclass(frozen=True, eq=False)
class Company:
    """The studied series at its `own` site, and its replicates. `dropped` says why a series was of no use."""

    own: Site
    others: tuple[Site, ...]
    dropped: Mapping[str, str]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, series: Series, drivers: Any, replicates: Any, step: float | None = None) -> Company | None:
        """None if there are neither. `drivers` is one table for all sites, or a list with a table for each.

        It may also be a Company that was already made for this series.
        """
        if isinstance(drivers, Company):
            return drivers
        if _is_nothing(drivers) and _is_nothing(replicates):
            return None
        sites = _several(replicates, step, "replicates", "replicate")
        given = _per_site(drivers, 1 + len(sites.names))
        read = {key: _several(table, step, "drivers", "driver") for key, table in {id(t): t for t in given}.items()}
        tables = [read[id(table)] for table in given]
        notes: list[str] = []
        others: list[Site] = []
        dropped = tables[0].unusable | sites.unusable
        own = _drivers_at(series, tables[0], dropped, notes)
        for name, table in zip(sites.names, tables[1:], strict=True):
            if name in sites.series and len(others) == _MOST_SITES:
                dropped[name] = f"{_MOST_SITES} other sites are enough"
            elif name in sites.series:
                try:
                    site = sites.series[name]
                    start, found = _start_of(series, site), _drivers_at(site, table, {}, [])
                    others.append(Site(name, site.values, start, {key: found[key] for key in own if key in found}))
                except Refusal as refusal:
                    dropped[name] = str(refusal)
        return cls(Site(series.name, series.values, 0, own), tuple(others), dropped, tuple(dict.fromkeys(notes)))

    def before(self, stop: int) -> Company:
        """What was known at that time. A driver that runs past the series' end runs as far past this one."""
        if stop == len(self.own.values):
            return self
        return replace(self, own=self.own.between(0, stop), others=tuple(s.between(0, stop) for s in self.others))

    def ending(self, stop: int) -> Company:
        """With the studied series cut short, and nothing else."""
        return replace(self, own=replace(self.own, values=self.own.values[:stop]))

    def since(self, first: int) -> Company:
        """Without the first values of the studied series."""
        if not first:
            return self
        others = tuple(replace(site, start=site.start - first) for site in self.others)
        return replace(self, own=self.own.between(first, len(self.own.values)), others=others)

    def without(self, drivers: Mapping[str, str]) -> Company:
        """With these drivers dropped, each for its reason."""
        kept = {name: values for name, values in self.own.drivers.items() if name not in drivers}
        return replace(self, own=replace(self.own, drivers=kept), dropped={**self.dropped, **drivers})

    def unused(self, why: str) -> dict[str, Any]:
        """The fields of a result that could use none of it."""
        dropped = {**self.dropped, **dict.fromkeys([*self.own.drivers, *(site.name for site in self.others)], why)}
        return {"dropped": dropped, "notes": dropped_notes(dropped)}


def dropped_notes(dropped: Mapping[str, str]) -> tuple[str, ...]:
    """A sentence for each reason."""
    groups = {why: [name for name in dropped if dropped[name] == why] for why in dropped.values()}
    return tuple(f"Dropped {listed(names)}: {why[0].lower()}{why[1:]}." for why, names in groups.items())


def _is_nothing(given: Any) -> bool:
    return given is None or (isinstance(given, list | tuple | Mapping) and not given)


def _several(given: Any, step: float | None, argument: str, each: str) -> Several:
    if _is_nothing(given):
        return Several({}, {}, ())
    if isinstance(given, list | tuple) and any(isinstance(part, str) for part in given):
        raise InputError(f"{argument} takes the series themselves, as a table, a dict or a list, and not their names.")
    try:
        return Several.of(given, step, each)
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None


def _per_site(drivers: Any, count: int) -> list[Any]:
    if not (isinstance(drivers, list | tuple) and drivers and all(map(_is_table, drivers))):
        return [drivers] * count
    if len(drivers) != count:
        raise InputError(
            f"There are {len(drivers)} tables of drivers for {count} site{'s' * (count > 1)}. Give one table for all, "
            "or a list with the series' own first and then one for each replicate."
        )
    return list(drivers)


def _is_table(given: Any) -> bool:
    return holds_several(given) and not isinstance(given, str)


def _drivers_at(series: Series, table: Several, dropped: dict[str, str], notes: list[str]) -> dict[str, Floats]:
    found = {}
    for name, driver in table.series.items():
        try:
            values = on_axis(series, driver, len(series) + min(len(driver), _MOST_AHEAD)).values
            if not np.isfinite(values[: len(series)]).any():
                raise Refusal("it shares no time with the series")
            if is_copy(series.values, values[: len(series)]):
                raise Refusal(_ITSELF)
        except Refusal as refusal:
            dropped[name] = str(refusal)
        else:
            found[name] = values[: np.flatnonzero(np.isfinite(values))[-1] + 1]
            notes += alignment_note(series, driver)
    return found


def _start_of(series: Series, site: Series) -> int:
    """Sites need not overlap to share a rule. Where their clocks cannot be matched, they count as starting together."""
    try:
        ratio = relative_step(series, site)
        start = round(float(positions_on(series, site, ratio)[0]))
    except Refusal:
        ratio, start = site.step / series.step if site.unit == series.unit else np.inf, 0
    if abs(ratio - 1) > 1e-3:
        raise Refusal(f"its step is {amount(site.step, site.unit)}, and not {amount(series.step, series.unit)}")
    if is_abundance(series.values) and not is_abundance(site.values):
        raise Refusal("it has negative values, and the series has none")
    shared = np.arange(max(start, 0), min(start + len(site), len(series)))
    if is_copy(series.values[shared], site.values[shared - start]):
        raise Refusal(_ITSELF)
    return start
