"""Get the bytes of a file or stream, and tell its format from them rather than from its name."""

import gzip
import io
import math
import os
import sys
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.reading.options import MOST_BYTES

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
ARRAY_MARK = b"\x93NUMPY"
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB ": "a MATLAB file",
    b"PAR1": "a Parquet file",
    b"SQLite format": "a database",
    b"RDX": "an R data file",
    b"{\\rtf": "a rich-text document",
    b'{"': "JSON",
    b"{\n": "JSON",
    b"[{": "JSON",
    b"<!doctype": "a web page",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"<?xml": "XML",
}


def source_name(source: Any) -> str:
    """What to call a source in messages."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    return str(getattr(source, "name", "the input")) if hasattr(source, "read") else "the table"


def source_stem(source: Any) -> str:
    """What to call a series that has no name of its own."""
    if not isinstance(source, str | os.PathLike) or source == "-":
        return "series"
    return Path(os.fspath(source).removesuffix(".gz")).stem


def load(source: Any) -> bytes:
    """The bytes of a path, of "-" for standard input or of an open file, unpacked if they are gzipped."""
    try:
        data = _read(source)
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
    except FileNotFoundError:
        hint = " Download it first." if "://" in str(source) else " Check the name and the folder."
        raise InputError(f"There is no such file.{hint}") from None
    except IsADirectoryError:
        raise InputError("This is a folder. Name one file in it.") from None
    except InputError:
        raise
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"It cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    _check_bytes(len(data))
    if not data.strip():
        raise InputError("The file is empty.")
    for mark, kind in _OTHER_FORMATS.items():
        if data[:200].lstrip().startswith(mark):
            raise InputError(f"This is {kind}, which cannot be read. Save the table as CSV, xlsx, ods or npy.")
    return data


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


def _read(source: Any) -> bytes:
    if isinstance(source, str) and source == "-":
        source = sys.stdin.buffer
    if hasattr(source, "read"):
        data = source.read(MOST_BYTES + 1)
        return data.encode("utf-8", "replace") if isinstance(data, str) else data
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Pass a file name, an open file or a DataFrame, not a {type(source).__name__}.")
    path = Path(os.path.expanduser(source))  # noqa: PTH111  Path.expanduser raises on names such as ~$book.xlsx.
    _check_bytes(path.stat().st_size)
    with path.open("rb") as file:
        return file.read(MOST_BYTES + 1)


def _check_bytes(count: int) -> None:
    if count > MOST_BYTES:
        raise InputError(f"The file is larger than the limit of {MOST_BYTES // 10**6} MB. Split it.")
