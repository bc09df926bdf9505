"""Results saved as they finish, so that an interrupted run can go on where it stopped."""

from __future__ import annotations

import hashlib
import json
import os
import sqlite3
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import tsanalysis
from tsanalysis.core.errors import InputError
from tsanalysis.core.files import user_path

# "TSAN": SQLite keeps this number in the file's header, where it marks the file as ours.
_APPLICATION = 0x5453414E
_BUSY_SECONDS = 60


class ResultStore:
    """JSON values in one SQLite file, each under a name and the fingerprint of what it was computed from."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = user_path(path)
        try:
            if self.path.exists() and not _is_store(self.path):
                raise InputError(f"{self.path} exists and tsanalysis did not write it. Move it, or give another name.")
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(self.path, timeout=_BUSY_SECONDS, isolation_level=None)
        except (OSError, sqlite3.Error) as error:
            raise self._unusable(error) from None
        self._run(f"PRAGMA application_id = {_APPLICATION}")
        self._run("CREATE TABLE IF NOT EXISTS results (name TEXT PRIMARY KEY, fingerprint TEXT, value BLOB)")

    def get(self, name: str, fingerprint: str) -> Any:
        """The saved value, or None if there is none or it was computed from something else."""
        rows = self._run("SELECT value FROM results WHERE name = ? AND fingerprint = ?", ascii(name), fingerprint)
        return json.loads(zlib.decompress(rows[0][0])) if rows else None

    def put(self, name: str, fingerprint: str, value: Any) -> None:
        """Save a value whole or not at all, in place of any earlier one of that name."""
        packed = zlib.compress(json.dumps(value, allow_nan=False).encode(), 1)
        self._run("INSERT OR REPLACE INTO results VALUES (?, ?, ?)", ascii(name), fingerprint, packed)

    def discard(self, name: str) -> None:
        """Forget the value of that name, if there is one."""
        self._run("DELETE FROM results WHERE name = ?", ascii(name))

    def __enter__(self) -> ResultStore:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def _run(self, statement: str, *values: Any) -> list[Any]:
        try:
            return self._database.execute(statement, values).fetchall()
        except sqlite3.Error as error:
            raise self._unusable(error) from None

    def _unusable(self, error: Exception) -> InputError:
        return InputError(
            f"Cannot keep results in {self.path}: {error}. Give another place (--output), or delete a damaged file."
        )


def fingerprint(*parts: Any) -> str:
    """A digest of arrays and JSON-like values, and of this package's code, since a new version gives new results."""
    digest = hashlib.sha256(_code_digest())
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(f"{part.dtype}{part.shape}".encode() + part.tobytes())
        else:
            digest.update(json.dumps([part], sort_keys=True, default=str).encode())
    return digest.hexdigest()


@cache
def _code_digest() -> bytes:
    files = sorted(Path(tsanalysis.__file__).parent.rglob("*"))
    kept = (file for file in files if file.suffix in (".py", ".json", ".html", ".css", ".js"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in kept)).digest()


def _is_store(path: Path) -> bool:
    with path.open("rb") as file:
        header = file.read(72)
    # A run that was killed at once leaves an empty file.
    return not header or (header.startswith(b"SQLite format 3") and header[68:] == _APPLICATION.to_bytes(4, "big"))
