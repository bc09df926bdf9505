"""The series of a batch, from files, folders, a DataFrame or a collection."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import as_series
from tsanalysis.reading.found import Found, Unreadable, with_distinct_names
from tsanalysis.reading.options import Options
from tsanalysis.reading.read import find_series
from tsanalysis.reading.source import source_stem
from tsanalysis.report.batch_table import is_our_summary

_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".ods", ".npy")
_NOT_DATA = ("readme", "license", "licence", "__", ".", "~$")


class Files:
    """The series of files and folders. One file is in memory at a time, so counting them reads each once more."""

    def __init__(self, paths: Sequence[str | os.PathLike[str]], options: Options) -> None:
        self._options = options
        self._files: dict[Path, tuple[str, Path]] = {}
        for given in map(Path, paths):
            if not given.exists():
                alone = " Standard input must be the only input." if str(given) == "-" else ""
                raise InputError(f"There is no file or folder {given}.{alone}")
            for path in _data_files(given) if given.is_dir() else [given]:
                label = path.relative_to(given) if len(paths) == 1 and path != given else path
                self._files.setdefault(path.resolve(), (label.as_posix(), path))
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
                continue
            for item in found:
                yield replace(item, name=label if item.name == source_stem(path) else f"{label}: {item.name}")


def batch_inputs(data: Any, options: Options) -> list[Found] | Files:
    """Whatever `analyse_many` accepts, as series and failures with distinct names."""
    pandas = sys.modules.get("pandas")
    if isinstance(data, str | os.PathLike) and Path(data).is_dir():
        return Files([data], options)
    if isinstance(data, str | os.PathLike) or hasattr(data, "read") or (pandas and isinstance(data, pandas.DataFrame)):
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
        named = [(_own_name(item) or f"series {at}", item) for at, item in enumerate(items, 1)]
    else:
        named = []
    if not named:
        raise InputError(
            "Pass a DataFrame, files, a folder, or a dict or list of series. For one series use ts.analyse."
        )
    if replace(options, step=None) != Options():
        raise InputError("Of the reading options, only step applies to a dict or list of series.")
    return with_distinct_names(_as_found(str(name), series, options.step) for name, series in named)


def _own_name(series: Any) -> str | None:
    name = getattr(series, "name", None)
    return None if name in (None, "series") else str(name)


def _as_found(name: str, series: Any, step: float | None) -> Found:
    try:
        return replace(as_series(series, step), name=name)
    except InputError as error:
        return Unreadable(name, str(error))


def _data_files(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__")))
        for name in sorted(names):
            path, plain = Path(parent, name), name.casefold()
            is_data = plain.removesuffix(".gz").endswith(_SUFFIXES) and not plain.startswith(_NOT_DATA)
            if is_data and path.is_file() and not _is_earlier_output(path):
                yield path


def _is_earlier_output(path: Path) -> bool:
    if path.name != "summary.csv" or not os.access(path, os.R_OK):
        return False
    with path.open(encoding="utf-8", errors="replace") as file:
        return is_our_summary(file.read(200))
