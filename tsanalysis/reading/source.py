"""Get the bytes of a file or stream, and tell its format from them rather than from its name."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tsanalysis.core.errors import InputError
from tsanalysis.core.files import user_path
from tsanalysis.reading.options import MOST_BYTES

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
_UNPACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x89HDF": "an HDF5 file",
    b"SQLite format": "a database",
    b"ID3\x03": "compressed sound",
    b"ID3\x04": "compressed sound",
    b"fLaC": "compressed sound",
    b"OggS": "compressed sound",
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
    return Path(unpacked_name(os.fspath(source))).stem


def unpacked_name(name: str) -> str:
    """A file's name without the ending that compression gave it."""
    return name.rpartition(".")[0] if name.endswith(PACKED_SUFFIXES) else name


def load(source: Any) -> bytes:
    """The `contents` of a file of data."""
    data = contents(source, MOST_BYTES)
    for mark, kind in _OTHER_FORMATS.items():
        if data[:200].lstrip().startswith(mark):
            if data.startswith(b'{"schema": '):
                raise InputError("This is a stored result, which `tsanalysis report` and ts.load open.")
            raise InputError(f"This is {kind}, which cannot be read. Save it as CSV, xlsx, ods, npy or wav.")
    return data


def contents(source: Any, most: int | None = None) -> bytes:
    """The bytes of a path, of "-" for standard input or of an open file, unpacked if they are compressed."""
    try:
        data = _read(source, most)
        if unpack := next((unpack for mark, unpack in _UNPACKERS.items() if re.match(mark, data)), None):
            data = unpack(io.BytesIO(data)).read(most + 1 if most else -1)
    except FileNotFoundError:
        hint = " Download it first." if "://" in str(source) else " Check the name and the folder."
        raise InputError(f"There is no such file.{hint}") from None
    except IsADirectoryError:
        raise InputError("This is a folder. Name one file in it.") from None
    except PermissionError:
        raise InputError("It cannot be read: permission denied. Check your rights to it and to its folders.") from None
    except InputError:
        raise
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"It cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    _check_bytes(len(data), most)
    if not data.strip():
        raise InputError("The file is empty.")
    return data


def _read(source: Any, most: int | None) -> bytes:
    if isinstance(source, str) and source == "-":
        source = sys.stdin.buffer
    if hasattr(source, "read"):
        data = source.read(most + 1 if most else -1)
        return data.encode("utf-8", "replace") if isinstance(data, str) else data
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Pass a file name, an open file or a DataFrame, not a {type(source).__name__}.")
    path = user_path(source)
    _check_bytes(path.stat().st_size, most)
    with path.open("rb") as file:
        return file.read(most + 1 if most else -1)


def _check_bytes(count: int, most: int | None) -> None:
    if most and count > most:
        raise InputError(f"The file is larger than the limit of {most // 10**6} MB. Split it.")
