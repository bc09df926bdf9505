"""Read series from a file, a stream or a DataFrame."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Series, is_pandas
from tsanalysis.reading.formats import arrays, matlab, parquet, rfiles, sound, workbook
from tsanalysis.reading.formats.decoding import decode
from tsanalysis.reading.formats.delimited import split_text
from tsanalysis.reading.formats.frames import frame_table
from tsanalysis.reading.found import Found, Unreadable, in_stretch, without_empty
from tsanalysis.reading.gather import chosen_channels, gather
from tsanalysis.reading.options import Options
from tsanalysis.reading.source import load, source_name, source_stem
from tsanalysis.reading.table import find_tables
from tsanalysis.reading.words import listed, quoted

# A name or a number from 1, or several.
Names = str | int | Sequence[str | int]


class _ByName(dict[str, Series]):
    """A stacked series stands under its label, "1", and is found by its full name too."""

    def __missing__(self, name: str) -> Series:
        return {series.name: series for series in self.values()}[name]

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or any(getattr(series, "name", None) == name for series in self.values())

    def get(self, name: str, default: Any = None) -> Any:  # type: ignore[override]
        return self[name] if name in self else default  # noqa: SIM401


def read(
    source: Any,
    *,
    column: Names | None = None,
    time: Names | None = None,
    by: Names | None = None,
    sheet: Names | None = None,
    step: float | str | None = None,
    combine: str | None = None,
    layout: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    encoding: str | None = None,
    between: tuple[Any, Any] | None = None,
) -> Series:
    """The one series in a file, an open file, "-" (standard input), or a pandas DataFrame or Series.

    Text tables, workbooks, npy, mat, wav, rds, rda and Parquet are read.
    Every guess is in the series' `notes`, and these options overrule the guesses:

    column      the column, or the name of the series, to read; `read_all` takes several
    time        the column that holds the time, several joined by commas, or "none"
    by          the column or columns that tell stacked series apart
    sheet       a workbook's sheet or a table of a MATLAB or R file, by name or by number from 1
    step        the time between values; for uneven visits, the step of their grid.
                A span such as "1 year" or "7 days" gathers the rows into such periods
    combine     "sum", "mean", "median", "min", "max" or "count", for the rows that share a time or a period
    layout      "columns", "rows" or "wrapped"
    date_order  "dmy", "mdy" or "ymd"
    decimal     "point" or "comma"
    missing     codes for a missing value, such as -999
    encoding    the encoding of a text file
    between     the first and the last time to keep, as `Series.between` takes them
    """
    found = without_empty(find_series(source, Options.checked(**_options(locals()))))
    if len(found) > 1:
        raise InputError(
            f"{source_name(source)} holds {len(found):,} series: {listed([quoted(item.name) for item in found])}. "
            "Choose one with --column (column= in Python), or read them all with ts.read_all."
        )
    return usable(found, source)[0].titled()


def read_all(
    source: Any,
    *,
    column: Names | None = None,
    time: Names | None = None,
    by: Names | None = None,
    sheet: Names | None = None,
    step: float | str | None = None,
    combine: str | None = None,
    layout: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    encoding: str | None = None,
    between: tuple[Any, Any] | None = None,
) -> dict[str, Series]:
    """Every series of a source by name, with the options of `read`. An unusable one is left out with a warning."""
    return by_name(without_empty(find_series(source, Options.checked(**_options(locals())))), source)


def only_series(frame: Any, step: float | None) -> Series:
    """The series of a DataFrame whose other columns hold its time."""
    found = without_empty(find_series(frame, Options.checked(step=step))) if frame.size else []
    if len(found) != 1:
        names = f": it holds {listed([quoted(item.name) for item in found])}" if found else ""
        raise InputError(
            f"A table of {frame.shape[1]} columns is not one series{names}. Pass one column of it with its time, or "
            "ts.reconstruct(table) to a tool that can use several."
        )
    return usable(found, frame)[0].titled()


def by_name(found: list[Found], source: Any) -> dict[str, Series]:
    """Those that can be used, with a warning about the others."""
    kept = usable(found, source)
    if failed := [f"{quoted(item.name)}: {item.reason}" for item in found if isinstance(item, Unreadable)]:
        warnings.warn(f"Left out of {source_name(source)}: {listed(failed, 3)}", stacklevel=3)
    return _ByName({series.name: series.titled() for series in kept})


def find_series(source: Any, options: Options) -> list[Found]:
    """Every series of a source, or why it cannot be used, under distinct names."""
    try:
        # Cells hold any number at all, and what overflows is refused by name further on.
        with np.errstate(all="ignore"):
            return [in_stretch(item, options) for item in _find(source, replace(options, between=None))]
    except InputError as error:
        raise InputError(f"{source_name(source)}: {error}") from None


def _options(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name != "source"}


def usable(found: list[Found], source: Any) -> list[Series]:
    """The series among what was found, or an InputError if there is none."""
    kept = [item for item in found if isinstance(item, Series)]
    if not kept and isinstance(first := found[0], Unreadable):
        raise InputError(f"{source_name(source)}, series {quoted(first.name)}: {first.reason}")
    return kept


def _find(source: Any, options: Options) -> list[Found]:
    stem = source_stem(source)
    if is_pandas(source, "Series"):
        source = source.to_frame(stem if source.name is None else source.name)
    if is_pandas(source, "DataFrame"):
        return gather([frame_table(source, options)], options, stem)
    data = load(source)
    if data.startswith(workbook.MARKS):
        return gather(list(workbook.sheet_tables(data, options)), options, stem)
    if matlab.is_matlab(data):
        return gather(matlab.matlab_tables(data, options), options, stem)
    if rfiles.is_r_file(data):
        return gather(rfiles.r_tables(data, options, stem), options, stem)
    if options.sheet:
        raise InputError("This is not a workbook, so it has no sheets. Leave out --sheet.")
    if parquet.is_parquet(data):
        return gather([parquet.parquet_table(data, options)], options, stem)
    if sound.is_wav(data):
        return chosen_channels(sound.channels(data, options, stem), options)
    if data.startswith(arrays.MARK):
        array = arrays.load_array(data).squeeze()
        if array.ndim <= 1 and not array.dtype.names:
            return [arrays.array_series(array, options, stem)]
        return gather([arrays.array_table(array, options)], options, stem)
    notes: list[str] = []
    tables = find_tables(split_text(decode(data, options.encoding, notes), options), options)
    return gather([replace(table, notes=(*notes, *table.notes)) for table in tables], options, stem)
