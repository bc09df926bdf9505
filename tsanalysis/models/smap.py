"""Sugihara's S-map, and the simplex projection that chooses its dimension."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError, check_choice
from tsanalysis.core.lags import lag_table
from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.core.thinning import share_mask
from tsanalysis.kernels.distances import distances
from tsanalysis.kernels.local_fits import THETAS, simplex_predictions, smap_coefficients, smap_predictions
from tsanalysis.models.census_model import CensusModel
from tsanalysis.models.forms import Clock, Form
from tsanalysis.models.storage import Stored, expect, numbers
from tsanalysis.signal.autoregression import best_transform
from tsanalysis.signal.periods.lines import strongest_period

METHODS = ("smap", "simplex")
_HIGHEST_DIMENSION = 6
_MOST_ROWS, _MOST_TRIED = 2000, 300
# A lag, a season or a trend must earn its place by cutting the squared error by this factor.
_PER_LAG, _PER_CLOCK = 1.03, 1.2


@dataclass(frozen=True, eq=False)
class _Library:
    """Known points and the states that followed. A `theta` of None means simplex projection."""

    points: Floats
    targets: Floats
    dimension: int
    clock: Clock
    theta: float | None = None

    def predict(self, points: Floats, own: Ints | None = None) -> Floats:
        apart = distances(points, self.points, own)
        if self.theta is None:
            return simplex_predictions(apart, self.targets, self.points.shape[1])
        predicted = smap_predictions(points, self.coefficients(apart))[:, 0]
        return predicted.clip(self.targets.min() - 1, self.targets.max() + 1)

    def coefficients(self, apart: Floats) -> Floats:
        return smap_coefficients(apart, self.points, self.targets[:, None], self.theta or 0)

    def error(self) -> float:
        """The mean squared leave-one-out error."""
        tried = np.flatnonzero(share_mask(len(self.points), _MOST_TRIED / len(self.points)))
        return float(((self.predict(self.points[tried], tried) - self.targets[tried]) ** 2).mean()) + 1e-12


class SMap(CensusModel):
    """A linear fit at every point, to all other points weighted by exp(-theta × distance / mean distance).

    method="simplex" takes a weighted mean of the nearest `dimension` + 1 instead. Simplex projection chooses the
    dimension, and leave-one-out error chooses `theta_`. `skill_` is the leave-one-out R² on the transformed scale.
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
            enough = rows.sum() >= max(8, 3 * points.shape[1])
            return _Library(points[rows], states[rows], dimension, clock) if enough else None

        dimensions = [self.dimension] if self.dimension else range(1, _HIGHEST_DIMENSION + 1)
        plain = [found for dimension in dimensions if (found := library(dimension, Clock()))]
        if not plain:
            return None
        dimension = min(plain, key=lambda found: found.error() * _PER_LAG**found.dimension).dimension
        clocks = (Clock(), Clock(season or strongest_period(states, times)), Clock(span=int(times.max()) + 1))
        thetas = [None] if self.method == "simplex" else THETAS if self.theta is None else [self.theta]
        libraries = filter(None, (library(dimension, clock) for clock in dict.fromkeys(clocks)))
        tried = [replace(found, theta=theta) for found in libraries for theta in thetas]
        self._library = best = min(tried, key=lambda it: it.error() * (1 if it.clock == Clock() else _PER_CLOCK))
        self.skill_, self.theta_ = 1 - best.error(), best.theta
        return Form(transform, clock=best.clock), dimension

    @serial_blas()
    def _advance(self, earlier: Floats, times: Ints) -> Floats:
        return self._library.predict(np.column_stack([earlier, self._library.clock.inputs(times)]))

    def _slopes(self, earlier: Floats, times: Ints) -> Floats:
        library, points = self._library, np.column_stack([earlier, self._library.clock.inputs(times)])
        if library.theta is None:
            raise InputError('Simplex projection has no slopes. Use method="smap".')
        return library.coefficients(distances(points, library.points))[:, : self.dimension_, 0]

    def _settle(self, form: Form, dimension: int, delay: int, last: Series) -> None:
        super()._settle(form, dimension, delay, last)
        self._noise = float(np.sqrt(1 - self.skill_))

    def _stored(self) -> dict[str, Any]:
        return super()._stored() | {
            "points": self._library.points,
            "targets": self._library.targets,
            "theta": self.theta_,
        }

    def _restore(self, stored: Stored) -> None:
        super()._restore(stored)
        self.theta_ = None if stored["theta"] is None else float(numbers(stored["theta"], 0))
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
