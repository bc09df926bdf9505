"""The series of a batch, from files, folders, a DataFrame or a collection."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from tsanalysis.core.errors import InputError
from tsanalysis.core.files import is_absent, is_folder, real_path, user_path
from tsanalysis.core.series import is_pandas
from tsanalysis.reading.found import Found, Unreadable, in_stretch, series_as_asked, with_distinct_names
from tsanalysis.reading.options import Options
from tsanalysis.reading.read import find_series
from tsanalysis.reading.several import own_name
from tsanalysis.reading.source import source_stem, unpacked_name
from tsanalysis.report.batch_table import is_our_summary

_SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".rdb", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".npy", ".mat", ".wav", ".rds", ".rda", ".rdata", ".parquet"),
)
_NOT_DATA = ("readme", "license", "licence", "__", ".", "~$")


class Files:
    """The series of files and folders. One file is in memory at a time, so counting them reads each once more."""

    def __init__(self, paths: Sequence[str | os.PathLike[str]], options: Options) -> None:
        self._options = options
        self._files: dict[Path, tuple[str, Path]] = {}
        for given in map(user_path, paths):
            if is_absent(given):
                alone = " Standard input must be the only input." if str(given) == "-" else ""
                raise InputError(f"There is no file or folder {given}.{alone}")
            for path in _data_files(given) if is_folder(given) else [given]:
                label = path.relative_to(given) if len(paths) == 1 and path != given else path
                self._files.setdefault(real_path(path), (label.as_posix(), path))
        if not self._files:
            raise InputError(f"{paths[0]} holds no data file. These are read: {', '.join(_SUFFIXES)}.")

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __iter__(self) -> Iterator[Found]:
        for label, path in self._files.values():
            try:
                found = find_series(path, self._options)
            except InputError as error:
                yield Unreadable(label, str(error).removeprefix(f"{path}: "))
            # Nor may a lack of memory, or a fault of the reader, cost the other files their results.
            except Exception as error:
                yield Unreadable(label, f"It could not be read. {type(error).__name__}: {error}")
            else:
                for item in found:
                    yield replace(item, name=label if item.name == source_stem(path) else f"{label}: {item.name}")


def is_one_table(data: Any) -> bool:
    """Whether this is one file or DataFrame."""
    if isinstance(data, str | os.PathLike):
        return not is_folder(data)
    return hasattr(data, "read") or is_pandas(data, "DataFrame")


def contents(found: Iterable[Found]) -> list[Any]:
    """All that a result may depend on, for a fingerprint."""
    return [getattr(item, part.name) for item in found for part in fields(item)]


def batch_inputs(data: Any, options: Options) -> list[Found] | Files:
    """Whatever `analyse_many` accepts, as series and failures with distinct names."""
    if isinstance(data, str | os.PathLike) and is_folder(data):
        return Files([data], options)
    if is_one_table(data):
        return find_series(data, options)
    if isinstance(data, Mapping):
        named = list(data.items())
    elif (
        isinstance(data, Iterable)
        and (items := list(data))
        and all(hasattr(item, "__len__") or isinstance(item, os.PathLike) for item in items)
    ):
        if all(isinstance(item, str | os.PathLike) for item in items):
            return Files(items, options)
        named = [(own_name(item) or f"series {at}", item) for at, item in enumerate(items, 1)]
    else:
        named = []
    if not named:
        raise InputError(
            "Pass a DataFrame, files, a folder, or a dict or list of series. For one series use ts.analyse."
        )
    if replace(options, step=None, combine=None, between=None) != Options():
        raise InputError("Of the reading options, only step, combine and between apply to a dict or list of series.")
    return with_distinct_names(_as_found(str(name), series, options) for name, series in named)


def _as_found(name: str, series: Any, options: Options) -> Found:
    try:
        return in_stretch(replace(series_as_asked(series, options), name=name), options)
    except InputError as error:
        return Unreadable(name, str(error))


def _data_files(folder: Path) -> Iterator[Path]:
    """What cannot be listed or looked at is among them, so that reading it gives a row with the cause."""
    unlisted: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=lambda error: unlisted.append(Path(error.filename))):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__")))
        for name in sorted(names):
            path, plain = Path(parent, name), name.casefold()
            if unpacked_name(plain).endswith(_SUFFIXES) and not plain.startswith(_NOT_DATA) and _may_be_data(path):
                yield path
    yield from unlisted


def _may_be_data(path: Path) -> bool:
    """False for an earlier summary, and for a pipe, which would wait for ever."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            return False
        if path.name != "summary.csv":
            return True
        with path.open(encoding="utf-8", errors="replace") as file:
            return not is_our_summary(file.read(200))
    except OSError:
        return True
