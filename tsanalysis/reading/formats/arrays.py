"""NumPy's npy files, and arrays from anywhere as series or tables."""

import io
import math
from dataclasses import replace

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.reading.cells import collect, numeric_cells
from tsanalysis.reading.found import Found, make_series
from tsanalysis.reading.options import Options, check_length, check_size
from tsanalysis.reading.table import Table, named_table
from tsanalysis.reading.words import classify

MARK = b"\x93NUMPY"


def load_array(data: bytes) -> np.ndarray:
    """The array in an npy file. Pickled objects are refused, since loading them runs code."""
    stream = io.BytesIO(data)
    try:
        major, _ = np.lib.format.read_magic(stream)
        read_header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        if math.prod(max(size, 1) for size in shape) * max(dtype.itemsize, 1) > len(data):
            raise ValueError("it is cut short")
        return np.load(io.BytesIO(data), allow_pickle=False)
    # The header is parsed as Python source, which can fail in many ways.
    except Exception as error:
        raise InputError(f"The npy file cannot be read ({error}). Save an array of numbers.") from None


def array_series(array: np.ndarray, options: Options, name: str) -> Found:
    """The series in an array of one axis."""
    check_length(array.size)
    if array.dtype.kind not in "biuf":
        raise InputError(f"The array holds values of type {array.dtype}. Save real numbers.")
    values = array.ravel().astype(float)
    values[np.isin(values, [classify(code)[1] for code in options.missing or ()])] = np.nan
    return make_series(name, values, None, (), options)


def array_table(array: np.ndarray, options: Options) -> Table:
    """An array's fields or columns. A wide array is taken to hold a series in each row."""
    layout = "wrapped" if options.layout == "wrapped" else "columns"
    if array.dtype.names and array.ndim == 1:
        check_size(len(array), len(array.dtype.names))
        if len(array) == 0:
            raise InputError("The table is empty.")
        rows = zip(*(array[name].astype(str) for name in array.dtype.names), strict=True)
        return replace(
            named_table(list(array.dtype.names), collect(enumerate(rows, 1), options), options), layout=layout
        )
    if array.ndim != 2 or array.dtype.kind not in "biuf" or array.size == 0:
        raise InputError(f"The array has shape {array.shape} and type {array.dtype}. Save real numbers in 1 or 2 axes.")
    turn = options.layout == "rows" or (options.layout is None and array.shape[1] > array.shape[0])
    matrix = array.T if turn else array
    check_size(*matrix.shape)
    table = named_table([""] * matrix.shape[1], numeric_cells(matrix, options.missing or ()), options)
    return replace(table, layout=layout, notes=("Each row of the array is a series (--layout sets this).",) * turn)
