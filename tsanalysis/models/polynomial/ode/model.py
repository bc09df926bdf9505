"""A differential equation for one measured variable, chosen by its free run."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError, Refusal, check_whole
from tsanalysis.core.lags import complete_before
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats
from tsanalysis.models.polynomial.flows import PolynomialFlow, derivatives
from tsanalysis.models.polynomial.model import GlobalModel
from tsanalysis.models.polynomial.ode.search import MOST_ROWS, Request, ode_candidates
from tsanalysis.models.polynomial.results import Equation
from tsanalysis.models.polynomial.scaling import definition, shown_scale, transforms_to_try
from tsanalysis.models.polynomial.terms import Polynomial, check_memory, sum_text
from tsanalysis.models.storage import Stored, expect, numbers, positive
from tsanalysis.signal.periods.swings import cycle_length

_SHORTEST_CYCLE = 10


class GlobalOde(GlobalModel):
    """y''' = F(y, y', y'') for a polynomial F, or the same in another dimension (Gouesbet and Letellier 1994).

    The derivatives come from local polynomial fits over `window` samples, and the terms of F from orthogonal least
    squares. Each setting left at None is searched. The model kept is the best forecaster whose free run stays bounded
    and is like the data in range, spectrum and return map. `transform` is "none", "log" or "sqrt".
    """

    _dynamics: PolynomialFlow

    def __init__(
        self,
        *,
        dimension: int | None = None,
        degree: int | None = None,
        terms: int | None = None,
        window: int | None = None,
        transform: str | None = None,
        seed: int = 0,
    ) -> None:
        self.dimension, self.degree, self.terms = dimension, degree, terms
        self.window, self.transform, self.seed = window, transform, seed

    def to_sympy(self) -> Any:
        """The equation as a `sympy.Eq` in y(t) and its derivatives, with every digit of its coefficients."""
        import sympy

        self._require_equation()
        t = sympy.Symbol("t", real=True)
        *variables, highest = (sympy.Function("y")(t).diff(t, j) for j in range(len(self._dynamics.state) + 1))
        return sympy.Eq(highest, self._shown().to_sympy(variables))

    @serial_blas()
    def _fit(self, record: Record) -> None:
        values = record.joined(1)
        request, cycle = self._request(values), cycle_length(values)
        series = replace(record.replicates[0], values=record.joined(round(min(1.5 * cycle, len(record.series)))))
        self._begin(series, cycle)
        if cycle < _SHORTEST_CYCLE:
            raise Refusal(
                f"the series rises and falls every {cycle:.1f} samples, as noise or a map does, and derivatives need "
                f"at least {_SHORTEST_CYCLE} samples per cycle; try Narma"
            )
        if not (candidates := ode_candidates(series.values, cycle, request)):
            raise Refusal(
                "no equation forecasts a cycle ahead better than the mean; the series is too noisy or too broken by "
                "gaps for its derivatives, so try Narma"
            )
        self._choose(candidates, series, cycle)

    def _request(self, values: Floats) -> Request:
        check_whole("dimension", self.dimension, least=2, most=6)
        check_whole("degree", self.degree, most=100)
        check_whole("terms", self.terms)
        check_whole("window", self.window, least=7 if self.dimension else 5)
        check_whole("seed", self.seed, least=0, required=True)
        if self.window is not None and (self.window % 2 == 0 or self.window > len(values)):
            raise InputError(f"window must be an odd number of samples, at most {len(values):,}, not {self.window}.")
        check_memory(2 * min(len(values), MOST_ROWS), self.dimension or 4, self.degree or 1)
        transforms = transforms_to_try(values, self.transform)
        return Request(self.dimension, self.degree, self.terms, self.window, transforms, self.seed)

    def _predict(self, values: Floats, horizon: int) -> Floats:
        """The state is known only at the middle of a window, so each prediction starts half a window back."""
        flow, scaled = self._dynamics, self._scaling.forward(values)
        half = flow.weights.shape[1] // 2
        last_seen = complete_before(scaled, 2 * half + 1) - 1
        last_seen = last_seen[last_seen + horizon < len(values)]
        predicted = np.full(len(values), np.nan)
        if len(last_seen):
            states = derivatives(scaled, flow.weights, last_seen - half)
            predicted[last_seen + horizon] = flow.forecast(states, half + horizon, 1)[:, 0]
        return self._in_range(predicted)

    def _jacobians(self, values: Floats) -> Floats:
        """Those of the vector field in (y, y', ...), per unit of time, at the middle of each window."""
        flow, scaled, size = self._dynamics, self._scaling.forward(values), len(self._dynamics.state)
        centres = complete_before(scaled, flow.weights.shape[1]) - 1 - flow.weights.shape[1] // 2
        matrices, powers = np.full((len(values), size, size), np.nan), np.arange(size) - np.arange(size)[:, None] - 1.0
        if len(centres):
            matrices[centres] = flow.jacobians(derivatives(scaled, flow.weights, centres))
        return matrices * (flow.time_scale * self._step) ** powers

    def _draw(self, values: Floats | None, n: int, paths: int, rng: np.random.Generator) -> Floats:
        raise InputError("A GlobalOde has no noise to draw. Use simulate, or Narma.")

    def _log_scores(self, values: Floats) -> Floats:
        raise InputError("A GlobalOde has no noise to score its errors by. Compare those of predict, or use Narma.")

    def _stored(self) -> dict[str, Any]:
        flow = {name: getattr(self._dynamics, name) for name in ("weights", "time_scale", "pace", "state", "lead")}
        return super()._stored() | {"flow": flow}

    def _restore_dynamics(self, stored: Stored, polynomial: Polynomial, bounds: tuple[float, float]) -> None:
        stored = stored["flow"]
        weights, state = numbers(stored["weights"], 2), numbers(stored["state"], 1)
        expect(len(weights) == len(state) >= 2 and weights.shape[1] % 2 == 1, "the weights do not match the state")
        expect(polynomial.factors.min() >= -1 and polynomial.factors.max() < len(state), "a factor is unknown")
        time_scale, pace, lead = (positive(stored[name]) for name in ("time_scale", "pace", "lead"))
        expect((lead + 2000) / (time_scale * pace) < 1e8, "the integrator's step is out of range")
        self._dynamics = PolynomialFlow(polynomial, weights, time_scale, pace, state, int(lead), bounds)

    def _shown(self) -> Polynomial:
        orders = np.arange(len(self._dynamics.state) + 1.0)
        scales = shown_scale(self._scaling) * (self._dynamics.time_scale * self._step) ** -orders
        return self._dynamics.polynomial.rescaled(scales[:-1], scales[-1])

    def _describe(self, err: Floats) -> Equation:
        *variables, highest = ("y" + "'" * order for order in range(len(self._dynamics.state) + 1))
        shown = self._shown()
        names = shown.term_names(variables)
        meanings = f"y = {definition(self._scaling, self._name)} and ' is the change per {self._unit}"
        return Equation(
            text=f"{highest} = {sum_text(names, shown.coefficients)}, where {meanings}",
            terms=tuple(names),
            coefficients=tuple(shown.coefficients.tolist()),
            err=tuple(err.tolist()),
            settings=self.settings_,
            unit=self._unit,
        )
