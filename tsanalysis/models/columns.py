"""Models of several columns, whose next values all follow from one state. Stepping forward is handled here for all."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Self, TypeAlias

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.lags import complete_times, lagged
from tsanalysis.core.record import Record
from tsanalysis.core.series import Coordinates, Embedding, Floats, Ints, SeriesLike, embedding_of
from tsanalysis.core.transform import is_abundance
from tsanalysis.models.base import scores_in_units
from tsanalysis.models.delay_model import LONGEST_RUN_UP, DelayModel
from tsanalysis.models.storage import Stored, expect, restored_series, restored_transform, whole, whole_table
from tsanalysis.signal.regression import shocks
from tsanalysis.space.columns import columns_named
from tsanalysis.space.reconstruction import Reconstruction
from tsanalysis.space.state_space import space_of

Step: TypeAlias = Callable[[Floats], Floats]
_ROWS_AT_ONCE = 500


def fill_columns(advance: Step, paths: Floats, lags: Coordinates, first: int, stride: int = 1) -> None:
    """From place `first` on, fill each NaN of `paths` that follows a known state with `advance(states)`.

    `paths` runs over (path, place, column). Places lie `stride` samples apart, which divides every lag.
    """
    columns, back = np.array(lags).T
    for now in first + np.flatnonzero(np.isnan(paths[:, first:]).any(axis=(0, 2))):
        points, present = paths[:, now - 1 - back // stride, columns], paths[:, now]
        if (rows := np.isnan(present).any(axis=1) & np.isfinite(points).all(axis=1)).any():
            present[rows] = np.where(np.isnan(present[rows]), advance(points[rows]), present[rows])


class ColumnMap(ABC):
    """Every column of a space, one sample after a state.

    Values come in as a row for each column. They go out with the columns along the last axis, if there are several.
    """

    def __init__(self, space: Reconstruction) -> None:
        self.space, self.last = space, np.array(space.record.sites[-1])
        self._floors = np.array([0 if is_abundance(values) else -np.inf for values in self.last])
        earliest = dict(sorted(space.lags))
        # A step hands on the values between the lags too.
        self._memory = sorted((lag, column) for column in earliest for lag in range(earliest[column] + 1))

    @abstractmethod
    def advance(self, points: Floats) -> Floats:
        """The expected columns after each state, transformed."""

    @abstractmethod
    def slopes(self, points: Floats) -> Floats:
        """Their derivatives, shaped (state, column, coordinate)."""

    @abstractmethod
    def noise(self) -> Floats:
        """The standard deviation of a step in each column."""

    def predict(self, values: Floats, horizon: int) -> Floats:
        states, predicted = self._states(values), np.full(values.T.shape, np.nan)
        for origins in _blocks(np.arange(len(predicted) - horizon + 1)):
            predicted[origins + horizon - 1] = self._paths(states, origins, horizon, self.advance)[:, -1]
        return self._in_units(predicted)

    def predict_from(self, values: Floats, origins: Ints, horizon: int) -> Floats:
        return self._run_from(values, origins, horizon, self.advance)

    def simulate(self, n: int) -> Floats:
        return _started(self.predict_from(self.last, np.array([self.last.shape[1]]), n))[0]

    def draw(self, values: Floats | None, n: int, paths: int, rng: np.random.Generator) -> Floats:
        values, noise = self.last if values is None else values, self.noise()

        def shaken(points: Floats) -> Floats:
            # Shocks come in opposite pairs, which would tie one column's to another's unless they are shuffled.
            kicks = np.column_stack([rng.permutation(shocks(rng, len(points))) for _ in noise])
            return self.advance(points) + noise * kicks

        return _started(self._run_from(values, np.full(paths, values.shape[1]), n, shaken))

    def log_scores(self, values: Floats) -> Floats:
        expected = np.full(values.shape, np.nan)
        for points, times in self._complete_rows(values):
            expected[:, times] = self.advance(points).T
        each = zip(self.space.transforms, values, expected, self.noise(), strict=True)
        return _squeezed(np.stack([scores_in_units(*column) for column in each], axis=-1))

    def jacobians(self, values: Floats) -> Floats:
        """In the data's units, on every column now, then those that are needed a sample earlier, and so on."""
        places, width = {pair: place for place, pair in enumerate(self._memory)}, self.space.width
        shift = np.zeros((len(places), len(places)))
        for lag, column in self._memory[width:]:
            shift[places[lag, column], places[lag - 1, column]] = 1
        sizes = np.array([transform.size * transform.spread for transform in self.space.transforms])
        units = sizes[:, None] / sizes[[column for column, _ in self.space.lags]]
        inputs = np.array([places[lag, column] for column, lag in self.space.lags])
        matrices = np.full((values.shape[1], *shift.shape), np.nan)
        for points, times in self._complete_rows(values):
            matrices[times] = shift
            matrices[times[:, None, None], np.arange(width)[:, None], inputs] = self.slopes(points) * units
        return matrices

    def _run_from(self, values: Floats, origins: Ints, horizon: int, advance: Step) -> Floats:
        """Gaps since the last unbroken stretch before an origin are predicted on the way."""
        states, (lags, columns) = self._states(values), np.array(self._memory).T
        unbroken = np.append(0, complete_times(states, lags, columns) + 1)
        run_up = min((origins - unbroken[np.searchsorted(unbroken, origins, "right") - 1]).max(), LONGEST_RUN_UP)
        return self._in_units(self._paths(states, origins, horizon, advance, run_up))

    def _states(self, values: Floats) -> Floats:
        return np.array([transform.forward(row) for transform, row in zip(self.space.transforms, values, strict=True)])

    def _points(self, states: Floats, origins: Ints) -> Floats:
        """The state just before each origin."""
        columns, lags = np.array(self.space.lags).T
        return lagged(states, lags + 1, origins, columns)

    def _paths(self, states: Floats, origins: Ints, horizon: int, advance: Step, run_up: int = 0) -> Floats:
        reach = self.space.span + 1
        past = np.stack([lagged(row, np.arange(reach + run_up, 0, -1), origins) for row in states], axis=-1)
        paths = np.pad(past, ((0, 0), (0, horizon), (0, 0)), constant_values=np.nan)
        fill_columns(advance, paths, self.space.lags, reach)
        return paths[:, -horizon:]

    def _complete_rows(self, values: Floats) -> Iterator[tuple[Floats, Ints]]:
        points = self._points(self._states(values), np.arange(values.shape[1]))
        return ((points[times], times) for times in _blocks(np.flatnonzero(np.isfinite(points).all(axis=1))))

    def _in_units(self, states: Floats) -> Floats:
        values = [transform.inverse(states[..., column]) for column, transform in enumerate(self.space.transforms)]
        return _squeezed(np.maximum(np.stack(values, axis=-1), self._floors))


class ColumnsModel(DelayModel):
    """A DelayModel that hands its work to a ColumnMap once it is fitted to several columns, or to uneven lags.

    `columns_` then names the columns.
    """

    columns_: tuple[str, ...] | None = None
    _joint: ColumnMap | None = None

    def fit(self, series: SeriesLike, *, step: float | None = None) -> Self:
        """Learn from one series, a list of replicates or a result of `reconstruct`. No lag crosses a gap or a join."""
        self._joint = self.columns_ = None
        if (embedding := embedding_of(series)) and embedding.coordinates:
            return self._attempt(partial(self._fit_embedding, embedding, step))
        return super().fit(series, step=step)

    @abstractmethod
    def _fit_columns(self, space: Reconstruction) -> None:
        """Learn a ColumnMap and `_join` it, or raise a Refusal."""

    def _fit_embedding(self, embedding: Embedding, step: float | None) -> None:
        own = {name: getattr(self, name, None) for name in self._FROM_RECONSTRUCTION}
        self._fit_columns(space_of(embedding, step, **own))

    def _join(self, joint: ColumnMap) -> None:
        self._joint, self.columns_ = joint, joint.space.record.names
        self.dimension_, self.delay_ = joint.space.dimension, joint.space.delay

    def _values_of(self, series: SeriesLike) -> Floats:
        return np.array(columns_named(series, self.columns_)) if self.columns_ else super()._values_of(series)

    def _predict(self, values: Floats, horizon: int) -> Floats:
        return self._joint.predict(values, horizon) if self._joint else super()._predict(values, horizon)

    def _predict_from(self, values: Floats, origins: Ints, horizon: int) -> Floats:
        return (self._joint.predict_from if self._joint else super()._predict_from)(values, origins, horizon)

    def _simulate(self, n: int) -> Floats:
        return self._joint.simulate(n) if self._joint else super()._simulate(n)

    def _draw(self, values: Floats | None, n: int, paths: int, rng: np.random.Generator) -> Floats:
        return (self._joint.draw if self._joint else super()._draw)(values, n, paths, rng)

    def _log_scores(self, values: Floats) -> Floats:
        return self._joint.log_scores(values) if self._joint else super()._log_scores(values)

    def _jacobians(self, values: Floats) -> Floats:
        return self._joint.jacobians(values) if self._joint else super()._jacobians(values)


def stored_space(space: Reconstruction) -> dict[str, Any]:
    """The data and the coordinates. "columns" tells such a file from that of one plain series."""
    return space.settings | {"columns": space.record.sites[0], "transforms": space.transforms, "lags": space.lags}


def restored_space(stored: Stored) -> Reconstruction:
    columns = [restored_series(column) for column in stored["columns"]]
    transforms, lags = tuple(map(restored_transform, stored["transforms"])), whole_table(stored["lags"])
    expect(len(transforms) == len(columns) and len(set(map(len, columns))) == 1, "a column is incomplete")
    expect(set(lags[:, 0]) == set(range(len(columns))), "the lags belong to other columns")
    expect(0 <= lags.min() <= lags[:, 1].max() < len(columns[0]), "a lag is out of range")
    pairs = tuple((column, lag) for column, lag in lags.tolist())
    space = Reconstruction(Record([columns], pairs), transforms, pairs, whole(stored["delay"]), int(stored["theiler"]))
    expect(len(space.followed(1)) > space.dimension, "too few states are complete")
    return space


def _started(runs: Floats) -> Floats:
    if np.isnan(runs).any():
        raise InputError(
            "The data have no unbroken run near their end to start from. Cut off the gaps at the end, or use shorter "
            "lags."
        )
    return runs


def _blocks(times: Ints) -> list[Ints]:
    return [times[first : first + _ROWS_AT_ONCE] for first in range(0, len(times), _ROWS_AT_ONCE)]


def _squeezed(values: Floats) -> Floats:
    return values[..., 0] if values.shape[-1] == 1 else values
