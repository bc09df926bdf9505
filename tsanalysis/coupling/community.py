"""Several species' series, from any accepted source, as columns on one time axis."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats, Series, as_series
from tsanalysis.core.support import is_constant

_ENOUGH_TIMES = 100


@dataclass(frozen=True, eq=False)
class SpeciesTable:
    """One column of `values` per name, with NaN where a species was not counted."""

    names: tuple[str, ...]
    values: Floats
    step: float
    unit: str
    notes: tuple[str, ...]


def species_table(source: Any, step: float | None) -> SpeciesTable:
    """Read the source, leave out what is not a species, and line the rest up in time."""
    species, notes = {}, []
    for name, column in _columns(source).items():
        if fault := _fault(column):
            notes.append(f"{name} was left out: {fault}.")
        else:
            species[str(name)] = as_series(column, step)
    if len(species) < 2:
        found = f"only {next(iter(species))}" if species else "none"
        raise InputError(" ".join([f"A ranking needs at least two species that vary, but found {found}.", *notes]))
    first = next(iter(species.values()))
    values = _aligned(species)
    for name, column in zip(species, values.T, strict=True):
        if np.isnan(column).all() or is_constant(column):
            raise InputError(f"{name} does not vary in the time that all species share. Leave it out.")
    kept = _often_counted(values)
    if dropped := [name for column, name in enumerate(species) if column not in kept]:
        notes.append(f"Left out, because their gaps leave too few times to compare all species: {', '.join(dropped)}.")
    names = tuple(list(species)[column] for column in kept)
    return SpeciesTable(names, values[:, kept], first.step, first.unit, tuple(notes))


def _often_counted(values: Floats) -> list[int]:
    """The columns to keep. Species are compared at the same times, so one with many gaps can leave none."""
    counted = np.isfinite(values)
    thrice = counted[2:] & counted[1:-1] & counted[:-2]
    order = np.argsort(-thrice.sum(axis=0), kind="stable")
    shared = np.logical_and.accumulate(thrice[:, order], axis=1).sum(axis=0)
    return sorted(order[shared >= min(_ENOUGH_TIMES, shared[1] / 2)].tolist())


def _columns(source: Any) -> Mapping[Any, Any]:
    if isinstance(source, str | os.PathLike):
        from tsanalysis.reading.read import read_all

        return read_all(source)
    if isinstance(source, Mapping):
        return source
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(source, pandas.DataFrame):
        if source.columns.has_duplicates:
            raise InputError("Two columns have the same name. Give each species a name of its own.")
        return {name: source[name] for name in source.columns}
    raise InputError(
        f"Pass the species as a file name, a DataFrame or a dict of name to series, not a {type(source).__name__}."
    )


def _fault(column: Any) -> str | None:
    if getattr(getattr(column, "dtype", None), "kind", "f") in "mM":
        return "it holds times"
    try:
        values = (column if isinstance(column, Series) else Series(_bare(column))).values
    except InputError:
        return "it is not a series of numbers"
    if np.isnan(values).all() or is_constant(values):
        return "it does not vary"
    rises = np.diff(values)
    if len(rises) > 1 and rises[0] > 0 and np.allclose(rises, rises[0], rtol=1e-6, atol=0):
        return "it rises evenly, as time does"
    return None


def _bare(column: Any) -> Any:
    return column.astype(object).where(column.notna(), np.nan) if hasattr(column, "notna") else column


def _aligned(species: Mapping[str, Series]) -> Floats:
    (first_name, first), *_ = species.items()
    for name, series in species.items():
        if not np.isclose(series.step, first.step, rtol=1e-6, atol=0) or series.unit != first.unit:
            raise InputError(
                f"The species must be counted at the same times, but {first_name} has a step of {first.step:g} "
                f"{first.unit} and {name} of {series.step:g} {series.unit}. Resample them to one step."
            )
    try:
        latest = max(species.values(), key=lambda series: series.start)  # type: ignore[arg-type,return-value]
    except TypeError:
        raise InputError("Some species are dated and others are not. Give them all the same kind of time.") from None
    columns = [series.values[_position(name, series, latest) :] for name, series in species.items()]
    length = min(map(len, columns))
    return np.column_stack([column[:length] for column in columns])


def _position(name: str, series: Series, latest: Series) -> int:
    """Where in `series` the species that starts last begins."""
    if series.start == latest.start:
        return 0
    (start,), times = latest.times_at([0]), series.times_at(range(len(series)))
    if isinstance(start, str):
        matches = np.flatnonzero([str(time).removesuffix("T00:00:00") == start for time in times])
    else:
        matches = np.flatnonzero(np.abs(np.array(times) - start) < 1e-3 * series.step)
    if len(matches) == 0:
        raise InputError(f"{name} shares no time of counting with the other species. Pass series that overlap.")
    return int(matches[0])
