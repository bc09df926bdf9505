"""Several named series, from any form in which a user may hold them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.units import look_like_years
from tsanalysis.core.series import Series, as_series, check_step, is_pandas
from tsanalysis.core.support import is_constant
from tsanalysis.reading.choosing import matching, offered
from tsanalysis.reading.found import Unreadable, with_distinct_names, without_empty
from tsanalysis.reading.meanings import time_role
from tsanalysis.reading.words import quoted

DOES_NOT_VARY = "it does not vary"
RISES_EVENLY = "it rises evenly, as time does"


@dataclass(frozen=True)
class Several:
    """The `series` that vary, each on its own times, and why each of the others is `unusable`. `names` has both."""

    series: dict[str, Series]
    unusable: dict[str, str]
    names: tuple[str, ...]

    @classmethod
    def of(cls, source: Any, step: float | None = None, each: str = "series") -> Several:
        """From a file, a DataFrame, a dict or list of series, an array with a column for each, or one series.

        One without a name is called `each`, with its number.
        """
        if isinstance(source, Several):
            return source
        check_step(step)
        series, unusable, columns = {}, {}, _columns(source, each)
        for name, column in columns.items():
            if fault := column.reason.rstrip(".") if isinstance(column, Unreadable) else fault_of(column):
                unusable[name] = fault
            else:
                series[name] = replace(as_series(column, step), name=name)
        return cls(series, unusable, tuple(columns))

    @classmethod
    def read(cls, source: Any, **options: Any) -> Several:
        """From a file, with the options of `read`."""
        return cls.of(_found(source, options))

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(f"{name} was left out: {fault}." for name, fault in self.unusable.items())

    def named(self, wanted: Any, role: str) -> str:
        """The name that a user means, whatever its case, spacing and unit. `role` is the argument that gave it."""
        if found := matching([Unreadable(name) for name in self.names], str(wanted)):
            return found[0].name
        raise InputError(f"There is no series {quoted(str(wanted))} for {role}. {offered(str(wanted), self.names)}")


def holds_several(source: Any) -> bool:
    """Whether this is a table or a collection of series, as opposed to the values of one."""
    if isinstance(source, list | tuple):
        return len(source) > 0 and all(np.ndim(part) > 0 for part in source)
    return isinstance(source, Mapping | Several | str | os.PathLike) or getattr(source, "ndim", 1) == 2


def fault_of(column: Any) -> str | None:
    """Why a column is no measured series, or None if it is one."""
    if getattr(getattr(column, "dtype", None), "kind", "f") in "mM":
        return "it holds times"
    try:
        values = (column if isinstance(column, Series) else Series(_bare(column))).values
    except InputError:
        return "it is not a series of numbers"
    if np.isnan(values).all() or is_constant(values):
        return DOES_NOT_VARY
    rises = np.diff(values)
    if len(rises) > 1 and rises[0] > 0 and np.allclose(rises, rises[0], rtol=1e-6, atol=0):
        return RISES_EVENLY
    return None


def _columns(source: Any, each: str) -> dict[str, Any]:
    if isinstance(source, str | os.PathLike) or (is_pandas(source, "DataFrame") and _needs_reading(source)):
        return _found(source, {})
    if isinstance(source, Mapping):
        pairs = [(str(name), column) for name, column in source.items()]
    elif is_pandas(source, "DataFrame"):
        pairs = [(str(name), source.iloc[:, at]) for at, name in enumerate(source.columns)]
    elif holds_several(source):
        parts = source if isinstance(source, list | tuple) else np.asarray(source).T
        pairs = [(own_name(part) or f"{each} {number}", part) for number, part in enumerate(parts, start=1)]
    elif np.ndim(source) == 1:
        pairs = [(own_name(source) or each, source)]
    else:
        raise InputError(
            f"Pass the series as a file name, a DataFrame or a dict of name to series, not a {type(source).__name__}."
        )
    pairs = [(name, as_series(part) if is_pandas(part, "DataFrame") else part) for name, part in pairs]
    names = with_distinct_names(Unreadable(name) for name, _ in pairs)
    return {item.name: column for item, (_, column) in zip(names, pairs, strict=True)}


def _found(source: Any, options: dict[str, Any]) -> dict[str, Any]:
    from tsanalysis.reading.options import Options
    from tsanalysis.reading.read import find_series

    return {item.name: item for item in without_empty(find_series(source, Options.checked(**options)))}


def _needs_reading(frame: Any) -> bool:
    """Whether the times, or the labels of stacked series, are among the columns or in several levels of the index."""

    def is_time(name: Any, column: Any) -> bool:
        if column.dtype.kind == "M" or not (role := time_role(str(name))):
            return column.dtype.kind == "M"
        if column.dtype.kind not in "iuf":
            return True
        return column.is_monotonic_increasing or (role == "year" and look_like_years(column.dropna().to_numpy(float)))

    index = frame.index
    return index.nlevels > 1 or not index.is_unique or any(is_time(*each) for each in frame.items())


def own_name(column: Any) -> str | None:
    """The name that a series carries, unless that is the default."""
    name = getattr(column, "name", None)
    return None if name in (None, "series") else str(name)


def _bare(column: Any) -> Any:
    return column.astype(object).where(column.notna(), np.nan) if hasattr(column, "notna") else column
