"""Tables from DataFrames and arrays, whose header needs no guessing."""

from dataclasses import replace
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.grid import MOST_VALUES
from tsanalysis.core.sampling.index import index_times
from tsanalysis.reading.cells import collect
from tsanalysis.reading.formats.workbook import cell_text
from tsanalysis.reading.found import Found, make_series
from tsanalysis.reading.options import Options, check_size
from tsanalysis.reading.table import Table, named_table
from tsanalysis.reading.words import classify, tidy


def frame_table(frame: Any, options: Options) -> Table:
    """A DataFrame's columns, led by its index unless that holds only row numbers."""
    index = frame.index
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    if index.nlevels == 1 and index.name is None:
        if index.dtype.kind in "iu":
            found = index_times(index) if len(index) > 1 else None
            levels = [index.rename("year")] if found and found[1] == "year" else []
        elif index.dtype.kind in "fm":
            levels = [index.rename("time")]
    columns = [*levels, *(frame.iloc[:, at] for at in range(frame.shape[1]))]
    names = [_name(column) for column in columns]
    return _table(names, [_texts(column) for column in columns], options)


def array_series(array: np.ndarray, options: Options, name: str) -> Found:
    """The series in an array of one axis."""
    if array.size > MOST_VALUES:
        raise InputError(f"The array has {array.size:,} values, and the limit is {MOST_VALUES:,}. Save a part of it.")
    if array.dtype.kind not in "biuf":
        raise InputError(f"The array holds values of type {array.dtype}. Save real numbers.")
    values = array.ravel().astype(float)
    values[np.isin(values, [classify(code)[1] for code in options.missing or ()])] = np.nan
    return make_series(name, values, None, (), options)


def array_table(array: np.ndarray, options: Options) -> Table:
    """An array's fields or columns. A wide array is taken to hold a series in each row."""
    if array.dtype.names and array.ndim == 1:
        return _table(list(array.dtype.names), [array[name].astype(str) for name in array.dtype.names], options)
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise InputError(f"The array has shape {array.shape} and type {array.dtype}. Save real numbers in 1 or 2 axes.")
    turn = options.layout == "rows" or (options.layout is None and array.shape[1] > array.shape[0])
    columns = array if turn else array.T
    check_size(*columns.T.shape)
    table = _table([""] * len(columns), [map(repr, map(float, column)) for column in columns], options)
    return replace(table, notes=("Each row of the array is a series (--layout sets this).",) if turn else ())


def _name(column: Any) -> str:
    parts = column.name if isinstance(column.name, tuple) else () if column.name is None else (column.name,)
    return tidy(" ".join(map(cell_text, parts))) + (" (s)" if column.dtype.kind == "m" else "")


def _texts(column: Any) -> Any:
    return ("NA" if absent else cell_text(value) for value, absent in zip(column, column.isna(), strict=True))


def _table(names: list[str], columns: list[Any], options: Options) -> Table:
    cells = collect(enumerate(zip(*columns, strict=True), 1), options)
    if len(cells.lines) == 0:
        raise InputError("The table is empty.")
    return named_table(names, cells, options)
