"""Tables from the named variables of a MATLAB or R file."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.reading.choosing import sheet_named
from tsanalysis.reading.formats.arrays import array_table
from tsanalysis.reading.formats.frames import frame_table
from tsanalysis.reading.instrument import StatedStep, stated_step
from tsanalysis.reading.meanings import time_role
from tsanalysis.reading.options import Options, check_total
from tsanalysis.reading.table import Table
from tsanalysis.reading.words import listed, quoted


@dataclass(frozen=True)
class _Group:
    """The variables of the file, or the fields of one structure in it, by their shape."""

    path: str
    vectors: dict[str, Any]
    tables: dict[str, Any]
    stated: StatedStep | None


def variable_tables(variables: Mapping[str, Any], options: Options, advice: str) -> list[Table]:
    """A table for each matrix or data frame, and one for the vectors that have the same length."""
    import pandas as pd

    skipped: list[str] = []
    groups = list(_groups(variables, "", None, skipped))
    check_total(sum(np.size(part) for group in groups for part in (*group.vectors.values(), *group.tables.values())))
    parts: list[tuple[str, Any, StatedStep | None]] = []
    for group in groups:
        by_length: dict[int, dict[str, Any]] = defaultdict(dict)
        for name, vector in group.vectors.items():
            by_length[len(vector)][name] = vector
        parts += [(group.path, pd.DataFrame(vectors), group.stated) for vectors in by_length.values()]
        parts += [(name, _with_time(table, group.vectors), group.stated) for name, table in group.tables.items()]
    if options.sheet:
        names = list(dict.fromkeys(name for name, _, _ in parts if name))
        if not names:
            raise InputError("It holds only vectors, which --column chooses among. Leave out --sheet.")
        chosen = [sheet_named(names, wanted, "table") for wanted in options.sheet]
        parts = [part for part in parts if part[0] in chosen]
    if not parts:
        raise InputError(
            f"It holds no vector or table of numbers{': only ' * bool(skipped)}{listed(skipped)}. {advice}"
        )
    notes = (f"Variables that are no table of real numbers were left out: {listed(skipped)}.",) * bool(skipped)
    tables = []
    for name, part, stated in parts:
        table = array_table(part, options) if isinstance(part, np.ndarray) else frame_table(part, options)
        layout = table.layout or ("columns" if len(table.columns) == 1 else None)
        tables.append(replace(table, sheet=name, stated=stated, layout=layout, notes=(*table.notes, *notes)))
    return tables


def _with_time(table: Any, vectors: dict[str, Any]) -> Any:
    """A matrix with the vector of times that was saved beside it, as solvers return them."""
    import pandas as pd

    times = (pd.Index(vector, name=name) for name, vector in vectors.items() if time_role(name))
    index = next((each for each in times if len(each) in table.shape and each.is_monotonic_increasing), None)
    if index is None or not isinstance(table, np.ndarray):
        return table
    matrix = table if len(table) == len(index) else table.T
    return pd.DataFrame(matrix, index, [f"column {number + 1}" for number in range(matrix.shape[1])])


def _groups(variables: Mapping[str, Any], path: str, stated: StatedStep | None, skipped: list[str]) -> Iterator[_Group]:
    import pandas as pd

    vectors, tables, nested = {}, {}, {}
    for name, value in variables.items():
        full = f"{path}.{name}" if path else str(name)
        array = np.squeeze(value) if isinstance(value, np.ndarray | np.number | int | float) else None
        if isinstance(value, Mapping):
            nested[full] = value
        elif isinstance(value, list):
            nested[full] = {f"{name} {number}": item for number, item in enumerate(value, 1)}
        elif isinstance(value, pd.DataFrame) and value.size:
            tables[full] = value
        elif isinstance(value, pd.api.extensions.ExtensionArray):
            vectors[name] = value
        elif array is not None and array.size <= 1:
            is_number = array.size and array.dtype.kind in "iuf"
            stated = (stated_step(str(name), repr(float(array))) if is_number else None) or stated
        elif array is not None and array.ndim == 1 and array.dtype.kind in "biufMmU":
            vectors[name] = array.astype(float) if array.dtype.kind == "b" else array
        elif array is not None and array.ndim == 2 and array.dtype.kind in "biuf":
            tables[full] = array
        elif not isinstance(value, str):
            skipped.append(quoted(full))
    # Texts are of use only as the labels or dates of numbers.
    lengths = {len(vector) for vector in vectors.values() if vector.dtype.kind in "iuf"}
    yield _Group(path, {name: each for name, each in vectors.items() if len(each) in lengths}, tables, stated)
    for full, fields in nested.items():
        yield from _groups(fields, full, stated, skipped)
