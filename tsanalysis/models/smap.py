"""Sugihara's S-map, and the simplex projection that chooses its dimension."""

from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats, Ints
from tsanalysis.models.delay_model import DelayModel
from tsanalysis.models.gp.map import Clock, Form
from tsanalysis.models.smap_fits import THETAS, distances, simplex_predictions, smap_coefficients, smap_predictions
from tsanalysis.signal.periods.harmonics import strongest_period
from tsanalysis.signal.regression import lag_table, spread_sample
from tsanalysis.signal.scales import best_scale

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
        coefficients = smap_coefficients(apart, self.points, self.targets[:, None], self.theta)
        return smap_predictions(points, coefficients)[:, 0].clip(self.targets.min() - 1, self.targets.max() + 1)

    def error(self) -> float:
        """The mean squared leave-one-out error."""
        tried = np.flatnonzero(spread_sample(len(self.points), _MOST_TRIED / len(self.points)))
        return float(((self.predict(self.points[tried], tried) - self.targets[tried]) ** 2).mean()) + 1e-12


class SMap(DelayModel):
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

    def _learn(self, values: Floats, times: Ints, season: float | None) -> bool:
        self._check_settings()
        scale = best_scale(values)
        states = scale.forward(values)
        sample = spread_sample(len(values), _MOST_ROWS / np.isfinite(values).sum())

        def library(dimension: int, clock: Clock) -> _Library | None:
            if dimension * self.delay_ >= len(states):
                return None
            points = np.column_stack([lag_table(states, dimension, self.delay_), clock.inputs(times)])
            rows = sample & np.isfinite(states) & np.isfinite(points).all(axis=1)
            enough = rows.sum() >= max(8, 3 * points.shape[1])
            return _Library(points[rows], states[rows], dimension, clock) if enough else None

        dimensions = [self.dimension] if self.dimension else range(1, _HIGHEST_DIMENSION + 1)
        plain = [found for dimension in dimensions if (found := library(dimension, Clock()))]
        if not plain:
            return False
        with serial_blas():
            dimension = min(plain, key=lambda found: found.error() * _PER_LAG**found.dimension).dimension
            clocks = (Clock(), Clock(season or strongest_period(states, times)), Clock(span=int(times.max()) + 1))
            thetas = [None] if self.method == "simplex" else THETAS if self.theta is None else [self.theta]
            tried = [
                replace(found, theta=theta)
                for clock in dict.fromkeys(clocks)
                if (found := library(dimension, clock))
                for theta in thetas
            ]
            self._library = best = min(tried, key=lambda it: it.error() * (1 if it.clock == Clock() else _PER_CLOCK))
            self.skill_ = 1 - best.error()
        self._form, self.dimension_, self.theta_ = Form(scale, clock=best.clock), dimension, best.theta
        return True

    def _advance(self, lags: Floats, times: Ints) -> Floats:
        with serial_blas():
            return self._library.predict(np.column_stack([lags, self._library.clock.inputs(times)]))

    def _check_settings(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"method must be one of {', '.join(METHODS)}, not {self.method!r}.")
        if self.theta is not None and not (isinstance(self.theta, Real) and 0 <= self.theta <= 50):
            raise InputError(f"theta must be a number from 0 to 50, not {self.theta!r}.")
        if self.theta is not None and self.method == "simplex":
            raise InputError('Simplex projection has no theta. Leave it out, or use method="smap".')
