"""The objects of R's rds and rda files. They are parsed as data, and nothing in them is run."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.units import look_like_years
from tsanalysis.reading.formats.libraries import damage_reported, from_extra
from tsanalysis.reading.formats.variables import variable_tables
from tsanalysis.reading.notation.dates import from_unix_time
from tsanalysis.reading.options import Options, check_total
from tsanalysis.reading.table import Table

Attributes = Mapping[str, Any]

_MARK = re.compile(
    rb"(RD[XAB][23]\r?\n)?(?:X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d+\r?\n(?:131840|197888)\r?\n)"
)
# How a text in ASCII, UTF-8 or no stated encoding opens. Each becomes an object of some 500 bytes.
_TEXT_MARKS = (b"\0\x04\0\x09", b"\0\0\x80\x09", b"\0\0\0\x09\0\0\0", b"\0\0\0\x09\xff\xff\xff\xff")
_MOST_TEXTS = 4_000_000
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
_ADVICE = "Save a data frame, vector, matrix or ts with saveRDS, or use write.csv."


def is_r_file(data: bytes) -> bool:
    """Whether the unpacked bytes open as R's files do."""
    return bool(_MARK.match(data))


def r_tables(data: bytes, options: Options, stem: str) -> list[Table]:
    """The tables that the objects make. The one object of an rds file has no name, and takes the file's."""
    rdata = from_extra("rdata", "r", "R's files")
    if sum(map(data.count, _TEXT_MARKS)) > _MOST_TEXTS:
        raise InputError(
            f"It holds more than the limit of {_MOST_TEXTS:,} texts. Make factors of them, or use write.csv."
        )
    is_workspace = data.startswith(b"RD")
    with damage_reported("an R file", _ADVICE):
        parsed = rdata.parser.parse_data(
            data, extension=".rda" if is_workspace else ".rds", altrep_constructor_dict=_sequence_makers(rdata)
        )
        _drop_code(parsed.object, rdata.parser.RObjectType)
        classes = {**rdata.conversion.DEFAULT_CLASS_MAP, **_CLASSES}
        loaded = rdata.conversion.convert(parsed, classes, default_encoding=parsed.extra.encoding or "utf-8")
        objects = loaded if isinstance(loaded, dict) else {stem: loaded}
        variables = {str(name): _plain(value, str(name)) for name, value in objects.items() if name != ".Random.seed"}
    return variable_tables(variables, options, _ADVICE)


def _drop_code(first: Any, kinds: Any) -> None:
    """Turn functions and environments into NULL. A workspace is full of them, and not all can be converted."""
    waiting = [first]
    while waiting:
        part = waiting.pop()
        if part.info.type in (kinds.CLO, kinds.ENV, kinds.BCODE, kinds.LANG, kinds.PROM, kinds.EXTPTR):
            part.info, part.value, part.attributes = replace(part.info, type=kinds.NILVALUE, object=False), None, None
        elif part.info.type in (kinds.LIST, kinds.VEC):
            waiting += part.value
        if part.attributes:
            waiting.append(part.attributes)


def _sequence_makers(rdata: ModuleType) -> dict[bytes, Callable[[Any], Any]]:
    """R stores 1:1e9 in a few bytes, so the file's size says nothing of such a sequence."""
    makers, lengths = dict(rdata.parser.DEFAULT_ALTREP_MAP), []

    def expand(usual: Callable[[Any], Any], state: Any) -> tuple[Any, np.ndarray]:
        length, start, step = state.value
        lengths.append(int(length))
        check_total(sum(lengths))
        kind, first = usual(replace(state, value=np.array([1, start, 1])))
        return kind, (start + step * np.arange(int(length))).astype(first.dtype)

    return makers | {name: partial(expand, makers[name]) for name in (b"compact_intseq", b"compact_realseq")}


def _numbers(values: Any) -> np.ndarray:
    return np.ma.filled(
        np.ma.asarray(getattr(values, "data", values) if hasattr(values, "dims") else values, float), np.nan
    )


def _dates(values: Any, attributes: Attributes) -> np.ndarray:
    return from_unix_time(86400 * _numbers(values))


def _date_times(values: Any, attributes: Attributes) -> Any:
    import pandas as pd

    zone = str(attributes.get("tzone", [""])[0]) or "UTC"
    return pd.DatetimeIndex(from_unix_time(_numbers(values)), tz="UTC").tz_convert(zone).array


def _durations(values: Any, attributes: Attributes) -> np.ndarray:
    return from_unix_time(_numbers(values) * _SECONDS[str(attributes["units"][0])]) - np.datetime64(0, "us")


def _regular_series(values: Any, attributes: Attributes) -> Any:
    """A ts, whose time is counted in cycles: years as a rule, with months or quarters within them."""
    import pandas as pd

    start, _, frequency = attributes["tsp"]
    times = start + np.arange(len(values)) / frequency
    if not look_like_years(times):
        return _framed(values, pd.Index(times, name="time"))
    return _framed(values, _months(times, attributes) if frequency in (4, 12) else pd.Index(times, name="year"))


def _months(values: Any, attributes: Attributes) -> np.ndarray:
    return np.rint((_numbers(values) - 1970) * 12).astype("M8[M]").astype("M8[us]")


def _indexed_series(values: Any, attributes: Attributes) -> Any:
    """A zoo or xts object."""
    import pandas as pd

    index = attributes["index"]
    if "xts" in attributes["class"] and index.dtype.kind in "if":
        index = _date_times(index, attributes)
    return _framed(values, pd.Index(index, name="time"))


def _framed(values: Any, index: Any) -> Any:
    import pandas as pd

    numbers = _numbers(values).reshape(len(index), -1)
    named = hasattr(values, "dims") and values.ndim == 2 and values.dims[1] in values.coords
    return pd.DataFrame(
        numbers, index, list(values.coords[values.dims[1]].data) if named else [None] * numbers.shape[1]
    )


def _data_frame(columns: Mapping[str, Any], attributes: Attributes) -> Any:
    import pandas as pd

    parts = []
    for name, values in columns.items():
        if isinstance(values, pd.DataFrame):
            values = values.to_numpy()
        if (isinstance(values, np.ma.MaskedArray) and values.dtype.kind != "b") or hasattr(values, "dims"):
            values = _numbers(values)
        if isinstance(values, np.ndarray) and values.ndim == 2:
            parts += [pd.Series(column, name=name) for column in values.T]
        elif not isinstance(values, list | dict):
            parts.append(pd.Series(values, name=name))
    frame, rows = pd.concat(parts, axis=1) if parts else pd.DataFrame(), attributes["row.names"]
    # Row names that only count the rows are stored as NA and their number.
    is_named = len(rows) == len(frame) > 0 and not np.ma.is_masked(rows)
    return frame.set_axis(_row_index(rows)) if is_named else frame


def _row_index(names: np.ndarray) -> Any:
    import pandas as pd

    numbers = pd.to_numeric(pd.Index(names), errors="coerce")
    if numbers.hasnans or names.dtype.kind != "U":
        return pd.Index(names)
    return numbers.rename("year") if look_like_years(numbers.to_numpy(float)) else pd.RangeIndex(len(names))


def _plain(value: Any, name: str) -> Any:
    """Named vectors and matrices as data frames, and R's missing whole numbers as NaN."""
    import pandas as pd

    if isinstance(value, dict):
        return {str(key): _plain(item, str(key)) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item, name) for item in value]
    if hasattr(value, "dims") and value.ndim <= 2:
        rows = value.coords[value.dims[0]].data if value.dims[0] in value.coords else np.arange(len(value))
        value = _framed(value, _row_index(rows))
    if isinstance(value, pd.DataFrame) and list(value.columns) == [None]:
        return value.set_axis([name], axis=1)
    return _numbers(value) if isinstance(value, np.ma.MaskedArray) else value


_CLASSES = {
    "data.frame": _data_frame,
    "Date": _dates,
    "POSIXct": _date_times,
    "difftime": _durations,
    "ts": _regular_series,
    "yearmon": _months,
    "yearqtr": _months,
    "zoo": _indexed_series,
}
