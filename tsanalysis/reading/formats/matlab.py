"""The variables of a MATLAB file."""

import io
import math
import struct
import zlib
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.reading.formats.libraries import damage_reported
from tsanalysis.reading.formats.variables import variable_tables
from tsanalysis.reading.options import MOST_BYTES, Options, check_total
from tsanalysis.reading.table import Table

_HEADER_BYTES = 128
_COMPRESSED = 15
_BLOCK = 1 << 14
_ADVICE = "Save plain vectors or matrices with save(name, '-v7'), or a table with writetable."


def is_matlab(data: bytes) -> bool:
    """Whether the bytes open as a MAT-file does. Version 4 has no mark, only a header of small numbers."""
    if data[124:_HEADER_BYTES] in (b"\x00\x01IM", b"\x01\x00MI", b"\x00\x02IM", b"\x02\x00MI"):
        return True
    if len(data) < 22:
        return False
    return any(
        kind <= 1052 and imaginary <= 1 and 1 < letters < 65 and data[19 + letters : 20 + letters] == b"\0"
        for kind, _, _, imaginary, letters in (struct.unpack_from(f"{order}5I", data) for order in "<>")
    )


def matlab_tables(data: bytes, options: Options) -> list[Table]:
    """The tables that the variables make."""
    from scipy.io import matlab

    with damage_reported("a MATLAB file", _ADVICE):
        version, _ = matlab.matfile_version(io.BytesIO(data))
        if version == 2:
            raise InputError(f"MATLAB's format 7.3 cannot be read. {_ADVICE}")
        if version == 1:
            _check_unpacked(data)
        shapes = [shape for _, shape, kind in matlab.whosmat(io.BytesIO(data)) if kind != "sparse"]
        check_total(sum(map(math.prod, shapes)))
        loaded = matlab.loadmat(io.BytesIO(data), simplify_cells=True)
        variables = {name: _plain(value) for name, value in loaded.items() if not name.startswith("__")}
    return variable_tables(variables, options, _ADVICE)


def _check_unpacked(data: bytes) -> None:
    """The shapes in the file's index say nothing of what structures and cells hold."""
    order, at, total = "<" if data[126:_HEADER_BYTES] == b"IM" else ">", _HEADER_BYTES, 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        unpacker, start, at = zlib.decompressobj(), at + 8, min(at + 8 + size, len(data))
        for block in range(start, at, _BLOCK) if kind == _COMPRESSED else ():
            total += len(unpacker.decompress(data[block : min(block + _BLOCK, at)]))
            if total > MOST_BYTES:
                raise InputError(f"The file unpacks to more than the limit of {MOST_BYTES // 10**6} MB. Split it.")


def _plain(value: Any) -> Any:
    """A cell array as a vector of texts or numbers if it is one, and otherwise as a list."""
    if isinstance(value, dict):
        return {name: _plain(field) for name, field in value.items()}
    if isinstance(value, np.ndarray) and value.dtype == object and value.ndim == 1:
        value = list(value)
    if not isinstance(value, list):
        return value
    if all(isinstance(item, str) for item in value) or all(isinstance(item, int | float) for item in value):
        return np.array(value)
    # A structure array with a number in each field is a table.
    if all(isinstance(item, dict) and all(map(np.isscalar, item.values())) for item in value):
        return {name: _plain([item[name] for item in value]) for name in value[0]}
    return list(map(_plain, value))
