"""Sugihara's S-map, and the simplex projection that chooses its dimension."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError, check_choice
from tsanalysis.core.lags import lag_table
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats, Ints, Series, SeriesLike, as_series, time_array
from tsanalysis.core.thinning import share_mask
from tsanalysis.kernels.distances import distances
from tsanalysis.kernels.local_fits import THETAS, simplex_predictions, smap_coefficients, smap_predictions
from tsanalysis.models.census_model import CensusModel
from tsanalysis.models.columns import ColumnMap, ColumnsModel, restored_space, stored_space
from tsanalysis.models.forms import Clock, Form
from tsanalysis.models.storage import Stored, expect, numbers, restored_series
from tsanalysis.signal.autoregression import best_transform
from tsanalysis.signal.periods.lines import strongest_period
from tsanalysis.space.columns import columns_named, table_of_columns
from tsanalysis.space.reconstruction import Reconstruction, require_states
from tsanalysis.space.state_space import coordinate_name

if TYPE_CHECKING:
    import pandas as pd

METHODS = ("smap", "simplex")
_HIGHEST_DIMENSION = 6
_MOST_ROWS, _MOST_TRIED = 2000, 300
_FEWEST_ROWS, _ROWS_PER_INPUT = 8, 3
# In a wide fit, the bend of a strong effect leaks into the slope of a weak one. Clean columns can afford these.
_SHARPER_THETAS = (12, 16, 24, 32)
# What a saved series is taken to have where its file does not say, as none from the first release does.
_BARE = {"name": "series", "start": 0.0, "unit": "sample"}
# A lag, a season or a trend must earn its place by cutting the squared error by this factor.
_PER_LAG, _PER_CLOCK = 1.03, 1.2


@dataclass(frozen=True, eq=False)
class _Library:
    """Known points and the states that followed, of one column or a row of several.

    A `theta` of None means simplex projection.
    """

    points: Floats
    targets: Floats
    dimension: int
    clock: Clock
    theta: float | None = None

    def predict(self, points: Floats, own: Ints | None = None) -> Floats:
        apart = distances(points, self.points, own)
        if self.theta is None:
            predicted = np.column_stack([simplex_predictions(apart, each, points.shape[1]) for each in self.columns.T])
        else:
            predicted = self.fitted(points, self.coefficients(apart))
        return predicted.reshape(len(points), *self.targets.shape[1:])

    @property
    def columns(self) -> Floats:
        """The targets as a table, even if there is one."""
        return self.targets.reshape(len(self.targets), -1)

    def fitted(self, points: Floats, coefficients: Floats) -> Floats:
        return smap_predictions(points, coefficients).clip(self.columns.min(axis=0) - 1, self.columns.max(axis=0) + 1)

    def coefficients(self, apart: Floats) -> Floats:
        if self.theta is None:
            raise InputError('Simplex projection has no slopes. Use method="smap".')
        return smap_coefficients(apart, self.points, self.columns, self.theta)

    def left_out_coefficients(self, points: Floats, targets: Floats) -> Floats:
        """A point that was learnt from is left out of its own fit. Equal rows are alike, so any one of them will do."""
        apart = distances(points, self.points)
        rows, twins = np.nonzero(apart == 0)
        same = (targets[rows] == self.columns[twins]).all(axis=1)
        rows, first = np.unique(rows[same], return_index=True)
        apart[rows, twins[same][first]] = np.inf
        return self.coefficients(apart)

    def errors(self) -> Floats:
        """The mean squared leave-one-out error of each column."""
        tried = np.flatnonzero(share_mask(len(self.points), _MOST_TRIED / len(self.points)))
        return np.atleast_1d(
            ((self.predict(self.points[tried], tried) - self.targets[tried]) ** 2).mean(axis=0) + 1e-12
        )

    def error(self) -> float:
        """Their geometric mean, in which a column of mere noise does not drown the others."""
        errors = self.errors()
        return float(np.prod(errors ** (1 / len(errors))))


class _Columns(ColumnMap):
    """The library of a space, at the best of these thetas."""

    def __init__(self, space: Reconstruction, thetas: Sequence[float | None]) -> None:
        super().__init__(space)
        times = require_states(space.followed(1), max(_FEWEST_ROWS, _ROWS_PER_INPUT * space.dimension))
        times = times[share_mask(len(times), _MOST_ROWS / len(times))]
        library = _Library(space.at(times), space.ahead(times, [1]), space.dimension, Clock())
        self.library = min((replace(library, theta=theta) for theta in thetas), key=_Library.error)
        self.errors = self.library.errors()

    @serial_blas()
    def advance(self, points: Floats) -> Floats:
        return self.library.predict(points)

    @serial_blas()
    def slopes(self, points: Floats) -> Floats:
        return self.library.coefficients(distances(points, self.library.points))[:, :-1].mT

    def noise(self) -> Floats:
        return np.sqrt(self.errors)


class SMap(ColumnsModel, CensusModel):
    """A linear fit at every point, to all other points weighted by exp(-theta × distance / mean distance).

    method="simplex" takes a weighted mean of the nearest `dimension` + 1 instead. Simplex projection chooses the
    dimension, and leave-one-out error chooses `theta_`. `skill_` is the leave-one-out R² on the transformed scale.

    Fitted to a reconstruction of several columns, it predicts them all, along a last axis in the order of `columns_`.
    """

    def __init__(
        self,
        *,
        dimension: int | None = None,
        delay: int | None = None,
        theta: float | None = None,
        method: str = "smap",
    ) -> None:
        self.dimension, self.delay, self.theta, self.method = dimension, delay, theta, method

    @serial_blas()
    def coefficients(self, series: SeriesLike = None, *, target: str | None = None) -> pd.DataFrame:
        """Interaction strengths: how much the next value of `target` changes with each coordinate, in the data's units.

        There is a row for the time of each state of `series`, by default the fitted data (their last replicate).
        The target is by default the first column. The next value of one plain series lies `delay_` samples on.
        """
        import pandas as pd

        space, lead = self._space_of(series)
        columns, library = space.record.sites[0], self._library
        name = columns[0].name if target is None else table_of_columns(columns).named(target, "target")
        own, times = space.record.names.index(name), space.times
        slopes, expected = np.empty((len(times), space.dimension)), np.empty(len(times))
        for rows in self._blocks(np.arange(len(times))):
            points = np.column_stack([space.at(times[rows]), library.clock.inputs(times[rows] + lead)])
            fits = library.left_out_coefficients(points, space.ahead(times[rows], [lead]))
            slopes[rows], expected[rows] = fits[:, : space.dimension, own], library.fitted(points, fits)[:, own]
        outer = space.transforms[own]
        for place, (column, lag) in enumerate(space.lags):
            inner = space.transforms[column]
            logs = inner.log_slope(columns[column].values[times - lag]) - outer.log_slope(outer.inverse(expected))
            slopes[:, place] *= np.exp(logs) * (outer.size / inner.size)
        names = pd.Index([coordinate_name(columns[column].name, lag) for column, lag in space.lags])
        return pd.DataFrame(slopes, pd.Index(time_array(columns[0], times), name="time"), names)

    def _space_of(self, series: SeriesLike) -> tuple[Reconstruction, int]:
        """The model's states in these data, and the samples from a state to the values that it predicts."""
        self._require_valid()
        if not self._joint:
            record = Record([[self._series if series is None else as_series(series)]])
            return Reconstruction(record, (self._transform,)).embedded(self.dimension_, self.delay_), self.delay_
        if series is None:
            return self._joint.space, 1
        return replace(self._joint.space, record=Record([columns_named(series, self._joint.space.record.names)])), 1

    def _thetas(self, choices: Sequence[float]) -> Sequence[float | None]:
        return [None] if self.method == "simplex" else choices if self.theta is None else [self.theta]

    def _fit_columns(self, space: Reconstruction) -> None:
        self._check_settings()
        self._adopt_columns(space, self._thetas(THETAS + _SHARPER_THETAS))

    @serial_blas()
    def _adopt_columns(self, space: Reconstruction, thetas: Sequence[float | None]) -> None:
        self._join(joint := _Columns(space, thetas))
        self._library, self.theta_, self.skill_ = joint.library, joint.library.theta, float(1 - joint.errors.mean())
        self.transform_, self.season_, self.trend_ = space.transforms[0].name, None, False

    def _learn(self, values: Floats, times: Ints, delay: int, season: float | None) -> tuple[Form, int] | None:
        self._check_settings()
        transform = best_transform(values)
        states = transform.forward(values)
        sample = share_mask(len(values), _MOST_ROWS / np.isfinite(values).sum())

        def library(dimension: int, clock: Clock) -> _Library | None:
            if dimension * delay >= len(states):
                return None
            points = np.column_stack([lag_table(states, dimension, delay), clock.inputs(times)])
            rows = sample & np.isfinite(states) & np.isfinite(points).all(axis=1)
            enough = rows.sum() >= max(_FEWEST_ROWS, _ROWS_PER_INPUT * points.shape[1])
            return _Library(points[rows], states[rows], dimension, clock) if enough else None

        dimensions = [self.dimension] if self.dimension else range(1, _HIGHEST_DIMENSION + 1)
        plain = [found for dimension in dimensions if (found := library(dimension, Clock()))]
        if not plain:
            return None
        dimension = min(plain, key=lambda found: found.error() * _PER_LAG**found.dimension).dimension
        clocks = (Clock(), Clock(season or strongest_period(states, times)), Clock(span=int(times.max()) + 1))
        libraries = filter(None, (library(dimension, clock) for clock in dict.fromkeys(clocks)))
        tried = [replace(found, theta=theta) for found in libraries for theta in self._thetas(THETAS)]
        self._library = best = min(tried, key=lambda it: it.error() * (1 if it.clock == Clock() else _PER_CLOCK))
        self.skill_, self.theta_ = 1 - best.error(), best.theta
        return Form(transform, clock=best.clock), dimension

    @serial_blas()
    def _advance(self, earlier: Floats, times: Ints) -> Floats:
        return self._library.predict(np.column_stack([earlier, self._library.clock.inputs(times)]))

    def _slopes(self, earlier: Floats, times: Ints) -> Floats:
        library, points = self._library, np.column_stack([earlier, self._library.clock.inputs(times)])
        return library.coefficients(distances(points, library.points))[:, : self.dimension_, 0]

    def _settle(self, form: Form, dimension: int, delay: int, last: Series) -> None:
        super()._settle(form, dimension, delay, last)
        self._series, self._noise = last, float(np.sqrt(1 - self.skill_))

    def _stored(self) -> dict[str, Any]:
        if self._joint:
            return {"theta": self.theta_, **stored_space(self._joint.space)}
        labels = {name: getattr(self._series, name) for name in _BARE}
        return super()._stored() | {
            **({} if labels == _BARE else {"series": labels}),
            "points": self._library.points,
            "targets": self._library.targets,
            "theta": self.theta_,
        }

    def _restore(self, stored: Stored) -> None:
        self.theta_ = None if stored["theta"] is None else float(numbers(stored["theta"], 0))
        if "columns" in stored:
            self._adopt_columns(restored_space(stored), [self.theta_])
            return
        super()._restore(stored)
        self._series = restored_series({**stored.get("series", _BARE), "values": self._last, "step": self._step})
        points, targets = numbers(stored["points"], 2), numbers(stored["targets"], 1)
        width = self.dimension_ + self._form.clock.inputs(np.zeros(1)).size
        expect(points.shape == (len(targets), width), "the library is incomplete")
        self._library = _Library(points, targets, self.dimension_, self._form.clock, self.theta_)

    def _check_settings(self) -> None:
        check_choice("method", self.method, METHODS)
        if self.theta is not None and not (isinstance(self.theta, Real) and 0 <= self.theta <= 50):
            raise InputError(f"theta must be a number from 0 to 50, not {self.theta!r}.")
        if self.theta is not None and self.method == "simplex":
            raise InputError('Simplex projection has no theta. Leave it out, or use method="smap".')
