"""The evenly sampled series that every estimator works on."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.errors import InputError
from tsanalysis.core.frames import time_index
from tsanalysis.core.phrases import moment, time_text
from tsanalysis.core.sampling.bounds import within
from tsanalysis.core.sampling.calendar import SECONDS
from tsanalysis.core.sampling.grid import Grid, grid_for
from tsanalysis.core.sampling.index import index_times
from tsanalysis.core.sampling.units import look_like_years
from tsanalysis.core.upward import presentation, reader

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
# A Series, a list, an array of any numeric type, a pandas Series, or a DataFrame that holds one series.
SeriesLike: TypeAlias = Any
# The (column, lag) of each coordinate of a state.
Coordinates: TypeAlias = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class Series:
    """Values at equal steps of time, with NaN where none was observed.

    `start` is the time of the first value: a number in `unit`, or a date. `interpolated` is the share of the values
    that were estimated between uneven visits. A series from a stack of numbered ones has `stacked_as`: its label in
    the table, "1", and its full name, "count, set 1".
    """

    values: Floats
    step: float = 1.0
    unit: str = "sample"
    start: float | datetime = 0.0
    name: str = "series"
    notes: tuple[str, ...] = ()
    interpolated: float = 0.0
    stacked_as: tuple[str, str] | None = None

    def __post_init__(self) -> None:
        values = _as_floats(self.values)
        notes = tuple(self.notes)
        infinite = np.isinf(values)
        if np.count_nonzero(infinite):
            values[infinite] = np.nan
            notes += (f"{infinite.sum()} infinite value(s) were treated as missing.",)
        check_step(self.step, optional=False)
        values.flags.writeable = False
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "step", float(self.step))
        object.__setattr__(self, "notes", notes)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling makes an array writeable, and workers must compile the same kernels as their parent.
        self.__dict__.update(state)
        self.values.flags.writeable = False

    def __len__(self) -> int:
        return len(self.values)

    @overload
    def __getitem__(self, key: int) -> float: ...

    @overload
    def __getitem__(self, key: slice | Ints | list[int]) -> Series: ...

    def __getitem__(self, key: Any) -> Series | float:
        """One value, or the samples of a slice with their times kept. These are positions; `between` takes times."""
        if isinstance(key, Integral):
            return float(self.values[int(key)])
        first, stop, stride = _as_slice(key, len(self)).indices(len(self))
        (time,) = self.times_at([first])
        start = datetime.fromisoformat(time) if isinstance(time, str) else time
        return replace(self, values=self.values[first:stop:stride], start=start, step=self.step * stride)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=True)

    def __repr__(self) -> str:
        return f"Series({self.name!r}, {len(self)} values, {self.missing} missing, step {self.step:g} {self.unit})"

    @property
    def missing(self) -> int:
        """How many values are gaps."""
        return int(np.count_nonzero(np.isnan(self.values)))

    @property
    def observed(self) -> int:
        """How many values are not gaps."""
        return len(self) - self.missing

    @property
    def extent(self) -> str:
        """The first and the last time, in words."""
        return " to ".join(moment(time, self.unit) for time in self.times_at([0, len(self) - 1]))

    @property
    def title(self) -> str:
        """The name for a reader. It is the full one while `name` is the bare label, after any file or sheet."""
        label, full = self.stacked_as or ("", "")
        return self.name.removesuffix(label) + full if f": {self.name}".endswith(f": {label}") else self.name

    def titled(self) -> Series:
        """The same series with its `title` as its name."""
        return self if self.title == self.name else replace(self, name=self.title)

    def times_at(self, positions: Iterable[int]) -> list[float] | list[str]:
        """The time of each position, which may lie past the end: numbers, or ISO dates if the series is dated."""
        if not isinstance(self.start, datetime):
            return [self.start + self.step * int(position) for position in positions]
        from dateutil.relativedelta import relativedelta

        amount, unit = (12 * self.step, "month") if self.unit == "year" else (self.step, self.unit)
        # A series that starts on the last day of a month stays on month ends.
        day = 31 if unit == "month" and (self.start + timedelta(days=1)).day == 1 else None
        dates = [self.start + relativedelta(day=day, **{f"{unit}s": amount * int(i)}) for i in positions]  # type: ignore[arg-type]
        whole_days = all(date.time() == datetime.min.time() for date in dates)
        return [date.date().isoformat() if whole_days else date.isoformat() for date in dates]

    def between(self, start: Any = None, end: Any = None) -> Series:
        """The stretch from one time to another, with both ends. None leaves that end open.

        Times are numbers in the series' own unit. A dated series takes dates, or whole years and months ("1950-03").
        """
        part = within(time_array(self, np.arange(len(self))), self.unit, 1e-3 * self.step, start, end)
        if not np.isfinite(self.values[part]).any():
            asked = " ".join(f"{word} {time_text(at)}" for word, at in (("from", start), ("to", end)) if at is not None)
            raise InputError(f"{self.name!r} has no value {asked}. Choose times from {self.extent}, in order.")
        return self[part]

    def to_pandas(self) -> pd.Series:
        """The values, indexed by their dates, whole years or other times."""
        import pandas as pd

        index = time_index(time_array(self, np.arange(len(self))), self.unit)
        column = pd.Series(self.values, index, name=self.name, copy=True)
        column.attrs["unit"] = self.unit
        return column

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the values against time."""
        return presentation().plot_series(self, ax)


@dataclass(frozen=True, eq=False)
class Embedding:
    """What tools take from a result of `ts.reconstruct`: its aligned columns, and the settings `given` or `chosen`.

    Every state opens with the `coordinates`. They are None where delay and dimension say all, as for one plain series.
    """

    columns: tuple[Series, ...]
    coordinates: Coordinates | None
    given: Mapping[str, int]
    chosen: Mapping[str, int]

    @property
    def series(self) -> Series:
        """The only column."""
        if len(self.columns) > 1:
            raise InputError(
                f"This takes one series, and the reconstruction has {len(self.columns)} columns. Pass one of them, "
                f"such as {self.columns[0].name!r}. Several at once go to lyapunov, correlation_dimension, divergence, "
                "prediction, LocalPolynomial and SMap."
            )
        return self.columns[0]


def embedding_of(source: Any) -> Embedding | None:
    """That of a result of `ts.reconstruct`, and None for anything else."""
    workings = getattr(source, "workings", None)
    return workings if isinstance(workings, Embedding) else None


def as_series(series: SeriesLike, step: float | None = None) -> Series:
    """Any accepted form as a Series.

    `step` replaces the step that the input carries. For an uneven pandas index it is the step of the grid.
    """
    check_step(step)
    if embedding := embedding_of(series):
        series = embedding.series
    if is_pandas(series, "DataFrame"):
        series = series.iloc[:, 0] if series.shape[1] == 1 else reader().only_series(series, step)
    if is_pandas(series, "Series"):
        series = _from_pandas(series, step)
    elif not isinstance(series, Series):
        series = Series(series)
    if series.observed == 0:
        raise InputError(f"{series.name!r} holds no observed value.")
    if step is None or step == series.step:
        return series
    start = 0.0 if isinstance(series.start, datetime) else series.start
    return replace(series, step=step, start=start, unit="time unit" if series.unit == "sample" else series.unit)


def time_array(series: Series, positions: Ints) -> np.ndarray:
    """`Series.times_at` as an array, of numbers or of dates, and quick for many positions."""
    if not isinstance(series.start, datetime):
        return series.start + series.step * positions
    if series.unit not in SECONDS:
        return np.array(series.times_at(positions), dtype="M8[us]")
    elapsed = np.rint(positions * series.step * SECONDS[series.unit] * 1e6).astype("m8[us]")
    return np.asarray(np.datetime64(series.start.replace(tzinfo=None), "us") + elapsed)


def is_pandas(value: Any, kind: str) -> bool:
    """Whether it is a pandas "Series" or "DataFrame", told without the cost of importing pandas."""
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def on_grid(grid: Grid, values: Floats, name: str, notes: Iterable[str] = ()) -> Series:
    """The series of these values, one for each of the grid's visits."""
    filled, interpolated = grid.fill(values)
    return Series(filled, grid.step, grid.unit, grid.start, name, (*notes, *grid.notes), interpolated)


def check_step(step: Any, *, optional: bool = True) -> None:
    """Refuse a step that is not a positive number."""
    if not (step is None and optional) and (not isinstance(step, Real) or not 0 < float(step) < np.inf):
        hint = " ts.read takes a span of time, also for a pandas Series." if isinstance(step, str) else ""
        raise InputError(f"step must be a positive number, not {step!r}.{hint}")


def _as_slice(key: Any, length: int) -> slice:
    """A forward slice, also from evenly spaced positions, as cross-validation hands them."""
    if isinstance(key, slice):
        whole = all(part is None or isinstance(part, Integral) for part in (key.start, key.stop, key.step))
        if whole and (key.step is None or key.step > 0):
            if length < (key.start or 0) and look_like_years(np.array([key.start])):
                raise InputError(f"A slice counts samples, and there are {length:,}. For years, use .between().")
            return key
    elif (at := np.asarray(key)).ndim == 1 and at.dtype.kind in "iu" and len(at) and 0 <= at[0] <= at[-1] < length:
        strides = np.unique(np.diff(at))
        if len(strides) <= 1 and strides.all():
            return slice(int(at[0]), int(at[-1]) + 1, int(strides.max(initial=1)))
    raise InputError(
        "A series keeps even steps, so it takes a position or a forward slice, such as [:50]. Use .between() for "
        "times, and .values or .to_pandas() for any other selection."
    )


def _as_floats(values: Any) -> Floats:
    if isinstance(values, str | bytes) or hasattr(values, "__fspath__"):
        raise InputError(f"{values!r} is not a series of numbers. Read a file with ts.read() first.")
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        array = np.array(np.ma.filled(values.astype(float), np.nan) if np.ma.isMA(values) else values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The values must be real numbers, with NaN or None for gaps: {error}.") from None
    if array.ndim == 2 and 1 in array.shape:
        array = array.ravel()
    if array.ndim != 1:
        raise InputError(f"A series has one dimension, but these values have shape {array.shape}. Pass one column.")
    return array


def _from_pandas(column: Any, step: float | None) -> Series:
    name = "series" if column.name is None else str(column.name)
    if column.dtype.kind in "mM":
        raise InputError(f"{name!r} holds times, not values. Make it the index of the column to analyse.")
    values = column.astype(object).where(column.notna(), np.nan) if column.dtype.kind != "f" else column
    series = Series(values.to_numpy(na_value=np.nan), name=name)
    if len(series) < 2:
        return series
    found = index_times(column.index)
    if found is None:
        return replace(series, notes=(*series.notes, "The index holds no times, so the values were taken in order."))
    times, unit = found
    if times.dtype.kind != "M":
        unit = column.attrs.get("unit", unit)
    return on_grid(grid_for(times, unit, step), series.values, name, series.notes)
