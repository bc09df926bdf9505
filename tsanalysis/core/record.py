"""The data of one study: aligned columns, at one site or several."""

from __future__ import annotations

import inspect
import threading
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Coordinates, Embedding, Floats, Ints, Series, SeriesLike, as_series, embedding_of
from tsanalysis.core.settings import MOST_DIMENSIONS

Arguments = ParamSpec("Arguments")
Output = TypeVar("Output")


class Record:
    """For each site, the same columns on one time axis. All share one step. The first column is the one studied.

    With `coordinates`, all columns are studied together, and every state opens with those (column, lag) pairs.
    A record also keeps whatever `once` has computed from it, for as long as the record lives.
    """

    def __init__(self, sites: Iterable[Iterable[Series]], coordinates: Coordinates | None = None) -> None:
        self.sites, self.coordinates = tuple(map(tuple, sites)), coordinates
        steps = sorted({site[0].step for site in self.sites})
        if not np.isclose(steps[0], steps[-1], atol=0):
            raise InputError(f"Replicates must share one step, but these have steps {steps}. Fit them separately.")
        self._kept: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, threading.Lock] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Record, (self.sites, self.coordinates)

    @classmethod
    def of_replicates(cls, series: SeriesLike, step: float | None = None) -> Record:
        """One series, or a list or dict with a series for each site."""
        if isinstance(series, Record):
            return series
        if isinstance(series, dict):
            series = list(series.values())
        several = isinstance(series, list | tuple) and len(series) > 0 and all(np.ndim(part) > 0 for part in series)
        return cls([as_series(part, step)] for part in (series if several else [series]))

    @classmethod
    def of_embedding(cls, embedding: Embedding, step: float | None = None) -> Record:
        """All the columns of a reconstruction."""
        return cls([[as_series(column, step) for column in embedding.columns]], embedding.coordinates)

    @classmethod
    def of_columns(cls, columns: Mapping[str, Series]) -> Record:
        """Series of one site, over the time that they all cover."""
        (first_name, first), *_ = columns.items()
        for name, series in columns.items():
            if not np.isclose(series.step, first.step, rtol=1e-6, atol=0) or series.unit != first.unit:
                raise InputError(
                    f"The series must be counted at the same times, but {first_name} has a step of {first.step:g} "
                    f"{first.unit} and {name} of {series.step:g} {series.unit}. Resample them to one step."
                )
        if len({isinstance(series.start, datetime) for series in columns.values()}) > 1:
            raise InputError("Some series are dated and others are not. Give them all the same kind of time.")
        axis = max(columns.values(), key=lambda series: series.start)  # type: ignore[arg-type,return-value]
        length, aligned = len(axis), []
        for name, series in columns.items():
            places = _places(series, axis)
            if places[0] < 0:
                raise InputError(f"{name} shares no time of counting with the other series. Pass series that overlap.")
            length = min(length, len(series) - places[0])
            aligned.append(replace(series, values=series.values[places[0] :], start=axis.start, name=name))
        return cls([aligned]).stretch(0, length)

    @property
    def series(self) -> Series:
        """The first column, at the site where it is longest."""
        return max(self.replicates, key=len)

    @property
    def replicates(self) -> list[Series]:
        """The first column at each site."""
        return [site[0] for site in self.sites]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.sites[0])

    @property
    def studied(self) -> list[Record]:
        """A record for each column that is studied, in which that column comes first."""
        if self.coordinates is None:
            return [self]
        columns = range(len(self.names))
        return self.keep(Record, lambda: [Record([site[column]] for site in self.sites) for column in columns])

    def joined(self, gap: int = 0, column: int = 0) -> Floats:
        """A column with its sites end to end, and `gap` missing values between them for no lag to cross."""
        return _end_to_end([site[column].values for site in self.sites], gap, np.nan)

    def clock(self, gap: int = 0) -> Ints:
        """For each place in `joined`, the samples since its site's first."""
        return _end_to_end([np.arange(len(series)) for series in self.replicates], gap, 0)

    def stretch(self, start: int, stop: int | None = None) -> Record:
        """These samples of every column, with their times kept."""
        return Record(([column[start:stop] for column in site] for site in self.sites), self.coordinates)

    def keep(self, key: Hashable, compute: Callable[[], Output]) -> Output:
        """What was kept under this key, computed now if nothing was. A second thread waits for the first."""
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._kept:
                self._kept[key] = compute()
        return self._kept[key]


def as_record(series: SeriesLike, step: float | None = None) -> Record:
    """A record as it is, or any accepted form of one series as a new record."""
    return series if isinstance(series, Record) else Record([[as_series(series, step)]])


def studied_series(series: SeriesLike, step: float | None = None) -> Series:
    """`as_record(...).series`, without the cost of a record that nothing would be kept in."""
    return series.series if isinstance(series, Record) else as_series(series, step)


def once(function: Callable[Arguments, Output]) -> Callable[Arguments, Output]:
    """Where the first argument is a Record, run the function only once for it and the same settings.

    What it returns must not refer to that record, or the memory of both would wait for the garbage collector.
    """

    @wraps(function)
    def shared(*arguments: Arguments.args, **settings: Arguments.kwargs) -> Output:
        if not arguments or not isinstance(arguments[0], Record):
            return function(*arguments, **settings)
        given = frozenset((name, value) for name, value in settings.items() if value is not None)
        return arguments[0].keep((function, arguments[1:], given), lambda: function(*arguments, **settings))

    return shared


def takes_reconstruction(
    *, several: bool = False, dimension: bool = False
) -> Callable[[Callable[Arguments, Output]], Callable[Arguments, Output]]:
    """Handed a result of `ts.reconstruct`, the tool runs with the settings given there, unless the call has its own.

    It gets all the columns if it can use `several`. A delay or Theiler window that was chosen from the data is not
    handed on: the tool comes to the same by the same rule, and keeps its right to refuse. A chosen dimension is, if the
    tool's `dimension` counts coordinates. If it does not, it never gets that of several columns, whose spare
    coordinates would pass for degrees of freedom.
    """

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        parameters = inspect.signature(function).parameters

        @wraps(function)
        def tool(series: SeriesLike, *arguments: Any, **settings: Any) -> Any:
            if embedding := embedding_of(series):
                handed = dict(embedding.given)
                if dimension and "dimension" in embedding.chosen:
                    # A state that opens with more coordinates than may be asked for keeps them all even so.
                    handed["dimension"] = min(embedding.chosen["dimension"], MOST_DIMENSIONS)
                elif not dimension and embedding.coordinates:
                    handed.pop("dimension", None)
                for name, value in handed.items():
                    if name in parameters and settings.get(name) is None:
                        settings[name] = value
                series = Record.of_embedding(embedding, settings.pop("step", None)) if several else embedding.series
            return function(series, *arguments, **settings)

        return tool

    return decorate


def at_times_of(axis: Series, series: Series) -> Floats:
    """The values of a series at the times of another, and NaN where it has none."""
    return np.append(series.values, np.nan)[_places(series, axis)]


def _places(series: Series, axis: Series) -> Ints:
    """For each time of the axis, the sample of the series at that time, or -1."""
    if (series.start, series.step) == (axis.start, axis.step):
        return np.where(np.arange(len(axis)) < len(series), np.arange(len(axis)), -1)

    def times(of: Series) -> list[Any]:
        if isinstance(of.start, datetime):
            return [datetime.fromisoformat(str(time)) for time in of.times_at(range(len(of)))]
        origin = 0.0 if isinstance(axis.start, datetime) else axis.start
        return ((of.start - origin + of.step * np.arange(len(of))) / axis.step).round(3).tolist()

    known = {time: place for place, time in enumerate(times(series))}
    return np.array([known.get(time, -1) for time in times(axis)])


def _end_to_end(parts: list[np.ndarray], gap: int, filler: float) -> np.ndarray:
    return np.concatenate([piece for part in parts for piece in (np.full(gap, filler), part)][1:])
