"""A polynomial differential equation in derivative coordinates, and the state from which it runs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre

from tsanalysis.core.lags import lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.polynomials import forecast_flow, integrate_flow
from tsanalysis.kernels.products import mean_growth
from tsanalysis.models.polynomial.terms import Polynomial

# In units of the time scale, of which a cycle has about eight.
_LONG_RUN = 50_000


def derivative_weights(window: int, order: int, count: int, time_scale: float) -> Floats:
    """Row j, applied to `window` samples, gives the jth derivative at their middle (Savitzky and Golay 1964).

    The derivatives are those of the least-squares polynomial of this order, with time in units of `time_scale` samples.
    """
    fit = np.linalg.pinv(legendre.legvander(np.linspace(-1, 1, window), order))
    stretch = time_scale / (window // 2)
    return np.array([legendre.legval(0.0, legendre.legder(fit, j, scl=stretch)) for j in range(count)])


def derivatives(values: Floats, weights: Floats, centres: Ints) -> Floats:
    """The weights' estimates (columns) at each centre (rows), NaN where the window holds a gap."""
    lags = weights.shape[1] // 2 - np.arange(weights.shape[1])
    blocks = np.array_split(centres, 1 + len(centres) * len(lags) // 2_000_000)
    return np.concatenate([lagged(values, lags, block) @ weights.T for block in blocks])


@dataclass(frozen=True, eq=False)
class PolynomialFlow:
    """Each coordinate is the derivative of the one before, and the polynomial is the derivative of the last.

    Time runs in units of `time_scale` samples, and the integrator takes steps of `pace` such units whatever the
    sampling, so that the run that was validated is the run that is simulated. `state` lies `lead` samples before the
    first value of a run. `weights` turn a window of samples into a state.
    """

    polynomial: Polynomial
    weights: Floats
    time_scale: float
    pace: float
    state: Floats
    lead: int
    bounds: tuple[float, float]

    @property
    def long_run(self) -> int:
        """Samples in the run that a model must survive."""
        return round(_LONG_RUN * self.time_scale)

    def run(self, n: int, stride: int = 1, noise: Floats | None = None) -> Floats:
        """Every `stride`th value of a free run, `n` in all, or fewer if it leaves its bounds."""
        steps = (self.lead + stride * np.arange(n)) / (self.time_scale * self.pace)
        states = self.states(int(steps[-1]) + 2, noise)
        steps = steps[steps < len(states) - 1]
        before = steps.astype(np.int64)
        part, rest = steps - before, 1 - (steps - before)
        # Cubic Hermite interpolation: the state holds the slope as well as the value.
        left = states[before, 0] * (1 + 2 * part) + states[before, 1] * self.pace * part
        right = states[before + 1, 0] * (1 + 2 * rest) - states[before + 1, 1] * self.pace * rest
        return left * (rest * rest) + right * (part * part)

    def later(self, n: int) -> tuple[PolynomialFlow | None, int]:
        """The flow after `n` samples of its free run, or None if it left its bounds; and the samples that it lasted."""
        steps = int((self.lead + n) / (self.time_scale * self.pace)) + 2
        states = self.states(steps)
        if len(states) < steps:
            return None, int(n * len(states) / steps)
        return replace(self, state=states[-1].copy()), n

    def states(self, steps: int, noise: Floats | None = None) -> Floats:
        """The state at each of the integrator's steps. `noise` is added to the polynomial."""
        states = np.empty((steps, len(self.state)))
        states[0] = self.state
        kicks = np.empty(0) if noise is None else self.pace * np.resize(noise, steps)
        arrays = self.polynomial.factors, self.polynomial.coefficients
        return states[: integrate_flow(*arrays, states, kicks, self.pace, *self.bounds)]

    def exponents(self, n: int, noise: Floats | None = None, count: int | None = None) -> Floats:
        """The Lyapunov exponents per sample, over `n` samples of the free run."""
        states = self.states(round(n / (self.time_scale * self.pace)), noise)
        rates = np.column_stack([states[:, 1:], self.polynomial(states)])
        midway = (states[:-1] + states[1:]) / 2 + self.pace / 8 * (rates[:-1] - rates[1:])
        # A fourth-order Runge-Kutta step of the tangent flow.
        ends, middle = self.pace * self.jacobians(states), self.pace * self.jacobians(midway)
        first, last = ends[:-1], ends[1:]
        second = middle + middle @ first / 2
        third = middle + middle @ second / 2
        steps = np.eye(len(self.state)) + (first + 2 * (second + third) + last + last @ third) / 6
        return mean_growth(steps, len(self.state))[:count] / (self.pace * self.time_scale)

    def jacobians(self, states: Floats) -> Floats:
        """The vector field's Jacobian matrix at each state."""
        matrices = np.tile(np.eye(len(self.state), k=1), (len(states), 1, 1))
        matrices[:, -1] = self.polynomial.gradient(states)
        return matrices

    def forecast(self, states: Floats, samples: int, count: int) -> Floats:
        """From each state (rows), `count` values (columns) that lie `samples` apart."""
        span = samples / self.time_scale
        substeps = int(np.ceil(span / self.pace))
        arrays = self.polynomial.factors, self.polynomial.coefficients
        return forecast_flow(*arrays, np.ascontiguousarray(states), span / substeps, substeps, count)
