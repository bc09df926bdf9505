"""The columns of a table that go into a state: those asked for, lined up, without any that the others already fix."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from tsanalysis.core.alignment import clock_of, lined_up
from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.series import Floats, Series, as_series, embedding_of, is_pandas
from tsanalysis.core.settings import RANGES
from tsanalysis.core.support import is_constant, resolution
from tsanalysis.core.transform import standardise
from tsanalysis.reading.several import Several, holds_several
from tsanalysis.reading.words import listed
from tsanalysis.signal.regression import least_squares

# What the other columns leave of one, in its standard deviations, is nothing below the first, and may be rounding
# below the second.
_NOTHING, _MOST_ROUNDING = 1e-5, 0.1
# With fewer rows to spare, columns fit each other by chance.
_SPARE_ROWS = 5
_LAGS_HINT = 'Give lags as {"x": [0, 5], "y": [0]}, as [("x", 0), ("y", 2)] or, for one series, as [0, 5, 12].'


def table_of(source: Any, step: float | None) -> Several:
    """A table, the columns of a reconstruction, or one series, which is taken whatever its values."""
    if embedding := embedding_of(source):
        columns = [as_series(column, step) for column in embedding.columns]
    elif holds_several(source) and not (isinstance(source, np.ndarray) and 1 in source.shape):
        return Several.of(source, step)
    else:
        columns = [as_series(source, step)]
    return table_of_columns(columns)


def table_of_columns(columns: Sequence[Series]) -> Several:
    """These series under their own names, whatever their values."""
    return Several({column.name: column for column in columns}, {}, tuple(column.name for column in columns))


def columns_named(source: Any, names: Sequence[str]) -> list[Series]:
    """The columns that a model was fitted to, from any table. Those of a bare array of that width go by position."""
    if isinstance(source, np.ndarray) and source.ndim == 2 and source.shape[1] == len(names):
        return [Series(values, name=name) for name, values in zip(names, source.T, strict=True)]
    table = table_of(source, None)
    if len(table.names) == 1 < len(names):
        raise InputError(f"This model was fitted to {listed(list(names), 20)}. Pass a table with all of them.")
    found = table.names if len(table.names) == 1 else [table.named(name, "this model") for name in names]
    if not (unusable := [name for name in found if name in table.unusable]):
        columns = [table.series[name] for name in found]
    elif (isinstance(source, Mapping) or is_pandas(source, "DataFrame")) and all(name in source for name in found):
        # A stretch that does not vary teaches nothing, but a prediction may start from it.
        columns = [as_series(source[name]) for name in found]
    else:
        raise InputError(f"{unusable[0]} cannot be used: {table.unusable[unusable[0]]}. Pass a longer stretch.")
    named = {name: replace(column, name=name) for name, column in zip(names, columns, strict=True)}
    # Rows that need no aligning keep their places, even if the first or the last has a gap.
    if len(set(map(clock_of, columns))) == 1:
        return list(named.values())
    return _aligned(named)[0]


def named_lags(table: Several, lags: Any) -> list[tuple[str, int]]:
    """The (column, lag) pairs that a user wrote in any accepted form, under the table's own names."""
    if isinstance(lags, Mapping):
        lags = [(name, lag) for name, some in lags.items() for lag in (some if isinstance(some, Iterable) else [some])]
    if isinstance(lags, str) or not isinstance(lags, Iterable) or not (entries := list(lags)):
        raise InputError(f"{lags!r} names no coordinate. {_LAGS_HINT}")
    pairs: list[tuple[str, int]] = []
    for entry in entries:
        if isinstance(entry, Integral) and len(table.names) == 1:
            entry = (table.names[0], entry)
        if not isinstance(entry, list | tuple) or len(entry) != 2:
            raise InputError(f"{entry!r} is not a column with a lag. {_LAGS_HINT}")
        check_whole("A lag", entry[1], least=0, most=RANGES["delay"][1], required=True)
        if (pair := (table.named(entry[0], "lags"), int(entry[1]))) in pairs:
            raise InputError(f"lags has {pair[0]!r} at lag {pair[1]} twice. Name each coordinate once.")
        pairs.append(pair)
    return pairs


def usable_columns(table: Several, names: Sequence[str]) -> tuple[list[Series], tuple[str, ...]]:
    """These columns on one time axis, and notes on what was changed or left out."""
    faults = {name: table.unusable[name] for name in names if name in table.unusable}
    kept = {name: table.series[name] for name in names if name not in faults}
    columns, notes = _aligned(kept)
    if surplus := _surplus(columns):
        # A column that is left out must not shorten the others.
        faults |= surplus
        columns, notes = _aligned({name: series for name, series in kept.items() if name not in faults})
    left_out = tuple(f"{name} was left out: {fault}." for name, fault in faults.items())
    if not columns:
        raise InputError(" ".join(["No column can be used.", *left_out[:5], "Pass measurements that vary."]))
    return columns, left_out + notes


def _aligned(columns: Mapping[str, Series]) -> tuple[list[Series], tuple[str, ...]]:
    if len(columns) < 2:
        return list(columns.values()), ()
    record, notes = lined_up(columns)
    aligned = list(record.sites[0])
    if len(record.series) < max(len(each) for each in columns.values()) / 2 and not notes:
        notes = (f"The columns share only {len(record.series):,} samples. Leave out the short ones to use more.",)
    return aligned, notes


def _surplus(columns: list[Series]) -> dict[str, str]:
    """Why each column that tells nothing new does not. Of columns that fix each other, the last gives way."""
    if len(columns) < 2:
        return {}
    values = np.array(columns)
    values = values[:, np.isfinite(values).all(axis=0)]
    if values.shape[1] < len(columns) + _SPARE_ROWS:
        return {}
    kept: dict[str, Floats] = {}
    faults = {}
    for column, row in zip(columns, values, strict=True):
        if is_constant(row):
            faults[column.name] = "it does not vary while the others are measured"
        elif not (sources := _fixed_by(states := standardise(row), kept)):
            kept[column.name] = states
        elif len(sources) == 1:
            faults[column.name] = f"it repeats {sources[0]}"
        else:
            faults[column.name] = f"it follows from {listed(sources, 6)}, as a total or the last of some shares does"
    return faults


def _fixed_by(states: Floats, others: Mapping[str, Floats]) -> list[str]:
    """The columns of which this one is a weighted sum, to within their rounding; none if it is not."""
    if not others:
        return []
    design = np.column_stack(list(others.values()))
    weights = least_squares(design, states)
    left = float((states - design @ weights).std())
    if left > _MOST_ROUNDING:
        return []
    # Rounding to steps of q has the variance q² / 12.
    steps = np.r_[resolution(states), weights * [resolution(other) for other in others.values()]]
    if left > max(_NOTHING, 1.5 * np.sqrt(steps @ steps / 12)):
        return []
    return [name for name, weight in zip(others, weights, strict=True) if abs(weight) > max(left, _NOTHING)]
