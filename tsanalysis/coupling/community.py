"""Several species' series, from any accepted source, as columns on one time axis."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats, as_series, is_pandas
from tsanalysis.core.support import is_constant
from tsanalysis.reading.several import fault_of

_ENOUGH_TIMES = 100


def read_community(source: Any, step: float | None) -> tuple[Record, tuple[str, ...]]:
    """Read the source, leave out what is not a species, and line the rest up in time. Notes say what was left out."""
    species, notes = {}, []
    for name, column in _columns(source).items():
        if fault := fault_of(column):
            notes.append(f"{name} was left out: {fault}.")
        else:
            species[str(name)] = as_series(column, step)
    if len(species) < 2:
        found = f"only {next(iter(species))}" if species else "none"
        raise InputError(" ".join([f"A ranking needs at least two species that vary, but found {found}.", *notes]))
    (columns,) = Record.of_columns(species).sites
    values = np.column_stack([column.values for column in columns])
    for name, column in zip(species, values.T, strict=True):
        if np.isnan(column).all() or is_constant(column):
            raise InputError(f"{name} does not vary in the time that all species share. Leave it out.")
    kept = _often_counted(values)
    if dropped := [name for column, name in enumerate(species) if column not in kept]:
        notes.append(f"Left out, because their gaps leave too few times to compare all species: {', '.join(dropped)}.")
    return Record([[columns[column] for column in kept]]), tuple(notes)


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
    if is_pandas(source, "DataFrame"):
        if source.columns.has_duplicates:
            raise InputError("Two columns have the same name. Give each species a name of its own.")
        return {name: source[name] for name in source.columns}
    raise InputError(
        f"Pass the species as a file name, a DataFrame or a dict of name to series, not a {type(source).__name__}."
    )
