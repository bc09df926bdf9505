"""Tables from DataFrames, whose header needs no guessing."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.index import index_times, plain_dates
from tsanalysis.reading.cells import cell_text, collect, numeric_cells
from tsanalysis.reading.meanings import time_role
from tsanalysis.reading.options import Options, check_size
from tsanalysis.reading.table import IndexTimes, Table, named_table
from tsanalysis.reading.words import tidy, without_unit

# Longer whole numbers, which are identifiers, lose digits as floats.
_EXACT = 1e15


def frame_table(frame: Any, options: Options) -> Table:
    """A DataFrame's columns, led by its index unless that holds only row numbers."""
    index = frame.index
    found = _index_times(frame, options)
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    is_bare = index.nlevels == 1 and index.name is None
    if is_bare and index.dtype.kind in "iu":
        levels = [index.rename("year")] if found and found[1] == "year" else []
    elif is_bare and index.dtype.kind in "fm":
        levels = [index.rename("time")]
    columns = [*levels, *(frame.iloc[:, at] for at in range(frame.shape[1]))]
    if len(frame) == 0 or not columns:
        raise InputError("The table is empty.")
    check_size(len(frame), len(columns))
    if all(column.dtype.kind == "f" or _is_exact_whole(column) for column in columns):
        numbers = np.column_stack([column.to_numpy(float, na_value=np.nan) for column in columns])
        cells = numeric_cells(numbers, options.missing or ())
    else:
        cells = collect(enumerate(zip(*(_texts(column, options) for column in columns), strict=True), 1), options)
    table = named_table([_name(column) for column in columns], cells, options)
    if found is None:
        return table
    places = tuple(at for at, level in enumerate(levels) if len(levels) == 1 or level.nunique() > 1)
    is_sure = found[0].dtype.kind == "M" or index.dtype.kind == "m"
    return replace(table, index=IndexTimes(*found, places, is_sure))


def _index_times(frame: Any, options: Options) -> tuple[np.ndarray, str] | None:
    """The times that a Series with this index would have, unless they only number the rows."""
    index = frame.index
    try:
        found = index_times(index, wall_clock=options.follows_wall_clock) if len(index) > 1 else None
    except InputError:
        # Several levels, or missing times, are dealt with as they are in columns.
        return None
    if found is None or found[0].dtype.kind == "M":
        return found
    times, unit = found[0], frame.attrs.get("unit", found[1])
    spells_dates = time_role(str(index.name)) == "date"
    # reset_index moves the time to a column, and leaves its unit behind.
    was_reset = index.name is None and any(time_role(str(name)) for name in frame.columns)
    numbers_rows = (unit == "sample" or was_reset) and np.array_equal(times, np.arange(len(times)))
    return None if spells_dates or numbers_rows else (times, unit)


def _is_exact_whole(column: Any) -> bool:
    return column.dtype.kind in "iu" and not np.any(np.abs(column.to_numpy(float, na_value=np.nan)) > _EXACT)


def _name(column: Any) -> str:
    parts = column.name if isinstance(column.name, tuple) else () if column.name is None else (column.name,)
    name = tidy(" ".join(cell_text(getattr(part, "start_time", part)) for part in parts))
    return f"{without_unit(name)} (s)" if column.dtype.kind == "m" else name


def _texts(column: Any, options: Options) -> Iterator[str]:
    import pandas as pd

    values = column
    if isinstance(column.dtype, pd.PeriodDtype | pd.DatetimeTZDtype):
        values = pd.DatetimeIndex(plain_dates(pd.Index(column), wall_clock=options.follows_wall_clock))
    elif column.dtype.kind == "m":
        values = pd.TimedeltaIndex(column).total_seconds()
    return ("NA" if absent else cell_text(value) for value, absent in zip(values, column.isna(), strict=True))
