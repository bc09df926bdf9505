"""A polynomial map of lagged values, and the state from which it runs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.lags import complete_before, lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.support import bridged
from tsanalysis.kernels.polynomials import filter_residuals, forecast_map, iterate_map
from tsanalysis.kernels.products import mean_growth
from tsanalysis.models.polynomial.terms import Polynomial

# The rows of a table of tracks. Outside inputs follow these two.
OUTPUT, NOISE, FIRST_INPUT = 0, 1, 2
_MOST_EXPONENTS = 6


@dataclass(frozen=True, eq=False)
class PolynomialMap:
    """y(k) = F(variables) + e(k), where each row of `variables` is a track and a lag.

    `history` holds the tracks' last values, and `past_inputs` the inputs that drive a run when none are given.
    """

    polynomial: Polynomial
    variables: Ints
    history: Floats
    bounds: tuple[float, float]
    past_inputs: Floats | None = None

    # Samples in the run that a model must survive.
    long_run = 1_000_000

    @property
    def reach(self) -> int:
        """The longest lag."""
        return self.history.shape[1]

    def run(self, n: int, stride: int = 1, noise: Floats | None = None, inputs: Floats | None = None) -> Floats:
        """Every `stride`th value of a free run, `n` in all, or fewer if it leaves its bounds."""
        return self._tracks(n * stride, noise, inputs)[OUTPUT, self.reach :: stride]

    def later(self, n: int) -> tuple[PolynomialMap | None, int]:
        """The map after `n` samples of its free run, or None if it left its bounds; and the samples that it lasted."""
        tracks = self._tracks(n, None, None)
        lasted = tracks.shape[1] - self.reach
        return replace(self, history=tracks[:, -self.reach :].copy()) if lasted == n else None, lasted

    def exponents(self, n: int, noise: Floats | None = None, count: int = _MOST_EXPONENTS) -> Floats:
        """The leading Lyapunov exponents per sample, over `n` samples of the free run."""
        rows = self.jacobian_rows(self._tracks(n, noise, None))
        if rows.size == 0:
            return np.empty(0)
        return mean_growth(rows[:, None], min(count, rows.shape[1]))

    def jacobian_rows(self, tracks: Floats) -> Floats:
        """dy(k) / dy(k - lag) for each k from `reach` on (rows) and each lag from 1 (columns)."""
        columns, lags = self.variables.T
        slopes = self.polynomial.gradient(lagged(tracks, lags, np.arange(self.reach, tracks.shape[1]), columns))
        own = columns == OUTPUT
        rows = np.zeros((len(slopes), lags[own].max(initial=0)))
        rows[:, lags[own] - 1] = slopes[:, own]
        return rows

    def residuals(self, tracks: Floats) -> Floats:
        """One-step errors on the data. They also fill the noise track."""
        tracks[NOISE] = 0.0
        return filter_residuals(*self._arrays(), tracks, self.reach)

    def forecast(self, tracks: Floats, origins: Ints, horizon: int) -> Floats:
        """For each origin (rows), the values from that position on (columns)."""
        return forecast_map(*self._arrays(), tracks, origins, horizon)

    def _tracks(self, n: int, noise: Floats | None, inputs: Floats | None) -> Floats:
        tracks = np.zeros((len(self.history), self.reach + n))
        tracks[:, : self.reach] = self.history
        low, high = self.bounds
        if noise is not None:
            tracks[NOISE, self.reach :] = np.resize(noise, n)
        inputs = self.past_inputs if inputs is None else inputs
        if inputs is not None:
            tracks[FIRST_INPUT:, self.reach :] = [np.resize(track, n) for track in inputs]
        if noise is not None or inputs is not None:  # What drives a run may carry it further than the data went.
            low, high = low - (high - low) / 2, high + (high - low) / 2
        return tracks[:, : iterate_map(*self._arrays(), tracks, self.reach, low, high)]

    def _arrays(self) -> tuple[Ints, Floats, Ints]:
        return self.polynomial.factors, self.polynomial.coefficients, self.variables


def map_at_end(polynomial: Polynomial, variables: Ints, tracks: Floats, bounds: tuple[float, float]) -> PolynomialMap:
    """The map, without the variables that it does not use, ready to run from the end of the tracks.

    The map's own predictions stand in for any gaps since the last complete state.
    """
    used = np.unique(polynomial.factors[polynomial.factors >= 0])
    factors = np.where(polynomial.factors < 0, -1, np.searchsorted(used, polynomial.factors))
    polynomial, variables = Polynomial(factors, polynomial.coefficients), variables[used]
    reach = int(variables[:, 1].max(initial=1))
    inputs = np.array([bridged(track) for track in tracks[FIRST_INPUT:]]) if len(tracks) > FIRST_INPUT else None
    complete = np.isfinite(tracks[OUTPUT, -reach:]).all()
    start = tracks.shape[1] if complete else int(complete_before(tracks[OUTPUT], reach)[-1])
    tail = tracks[:, start - reach :].copy()
    if inputs is not None:
        tail[FIRST_INPUT:] = inputs[:, start - reach :]
    for gap in np.flatnonzero(np.isnan(tail[OUTPUT])):
        tail[OUTPUT, gap] = forecast_map(factors, polynomial.coefficients, variables, tail, np.array([gap]), 1)[0, 0]
    return PolynomialMap(polynomial, variables, tail[:, -reach:].copy(), bounds, inputs)


def make_tracks(output: Floats, inputs: Floats | None = None) -> Floats:
    """The table of output, noise (zero as yet) and inputs."""
    return np.vstack([output, np.zeros(len(output)), *([] if inputs is None else inputs)])
