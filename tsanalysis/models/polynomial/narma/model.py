"""Polynomial NARMA models, chosen by their free run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError, Refusal, check_whole
from tsanalysis.core.lags import companion, complete_before
from tsanalysis.core.phrases import duration
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats, Ints, SeriesLike, as_series
from tsanalysis.core.settings import check_settings
from tsanalysis.core.transform import Transform
from tsanalysis.models.base import scores_in_units
from tsanalysis.models.polynomial.maps import FIRST_INPUT, NOISE, OUTPUT, PolynomialMap, make_tracks, map_at_end
from tsanalysis.models.polynomial.model import GlobalModel
from tsanalysis.models.polynomial.narma.dead_time import DeadTime, dead_times, delayed, with_dead_times
from tsanalysis.models.polynomial.narma.inputs import named_inputs, with_inputs
from tsanalysis.models.polynomial.narma.residuals import residual_tests
from tsanalysis.models.polynomial.narma.search import Search
from tsanalysis.models.polynomial.narma.settings import Request, checked_request
from tsanalysis.models.polynomial.results import Equation
from tsanalysis.models.polynomial.scaling import definition, restored_scaling, shown_scale, stored_scaling
from tsanalysis.models.polynomial.terms import Polynomial, sum_text
from tsanalysis.models.storage import Stored, expect, numbers, whole_table
from tsanalysis.signal.periods.swings import cycle_length

_LONGEST_CYCLE = 500
# No polynomial of the search gains from more values than this.
_MOST_SEARCHED = 100_000
# What the best of some hundred lags gains by chance, in twice the log likelihood.
_DEAD_TIME_CHARGE = 12.0


class Narma(GlobalModel):
    """y(k) = F(y(k-1), ..., u(k), u(k-1), ...) + c1 e(k-1) + ... + e(k), for a polynomial F and outside inputs u.

    Terms are ranked by their error reduction ratio in orthogonal least squares (Chen, Billings and Luo 1989), and the
    moving average is estimated by Gauss-Newton steps. Each setting left at None is searched. The model kept is the
    best forecaster whose free run stays bounded and is like the data in range, spectrum and return map.

    `lags` is the longest lag, or a list of lags. `terms` is how many terms F has, or the terms themselves as tuples of
    lags: [(), (1, 1), (2,)] is the Hénon map. `noise_lags` and `input_lags` are the longest lags of e and u.
    `dead_time` is the lag from which those of u count, in samples: one for all inputs, or a dict by name. It is
    searched unless `input_lags` is given. `transform` is "none", "log" or "sqrt". Giving `lags`, `degree` and `terms`
    together fits that one model.
    """

    _dynamics: PolynomialMap
    _input_scalings: dict[str, Transform]
    _errors: Floats

    def __init__(
        self,
        *,
        lags: int | Sequence[int] | None = None,
        degree: int | None = None,
        terms: int | Sequence[Sequence[int]] | None = None,
        noise_lags: int | None = None,
        input_lags: int | None = None,
        dead_time: int | Mapping[str, int] | None = None,
        transform: str | None = None,
        seed: int = 0,
    ) -> None:
        self.lags, self.degree, self.terms = lags, degree, terms
        self.noise_lags, self.input_lags, self.dead_time = noise_lags, input_lags, dead_time
        self.transform, self.seed = transform, seed

    @property
    def dead_times_(self) -> dict[str, int]:
        """For each input that the equation uses, its shortest lag there, in samples."""
        self._require_equation()
        tracks, lags = self._dynamics.variables.T
        named = enumerate(self._input_scalings, FIRST_INPUT)
        return {name: int(lags[tracks == track].min()) for track, name in named if track in tracks}

    def fit(self, series: SeriesLike, *, step: float | None = None, inputs: Any = None) -> Self:
        """Learn from one series, or from a list of replicates. No lag crosses a gap or a join.

        `inputs` is a series, a dict of series or a DataFrame, with one value per sample; or a list of those, one per
        replicate.
        """
        return self._attempt(partial(self._fit, Record.of_replicates(series, step), inputs))

    def predict(self, series: SeriesLike = None, *, horizon: int = 1, inputs: Any = None) -> Floats:
        """Entry t predicts `series[t]` from its values up to t - `horizon` and the inputs up to t, or is NaN.

        With no series, the entries are the `horizon` values that follow the fitted data.
        """
        check_whole("horizon", horizon, required=True)
        if series is None:
            return self.simulate(horizon, inputs=inputs, noise=False)
        return self._predict(self._values_of(series), horizon, inputs)

    def simulate(self, n: int, *, inputs: Any = None, noise: bool | None = None, seed: int = 0) -> Floats:
        """A free run of `n` values from the end of the fitted data, under the `n` future values of any inputs.

        With `noise`, the run is driven by the model's own one-step errors, resampled. That is the default only for a
        noise-driven model, whose run is unlike the data without them.
        """
        check_whole("n", n, required=True)
        check_settings(seed=seed)
        self._require_valid()
        if noise is None:
            noise = self.validation_.behaviour == "noise-driven"
        errors = np.random.default_rng(seed).choice(self._errors, n) if noise else None
        future = self._scaled_inputs(inputs, n)
        if not len(future):
            return self._kept_in_range(lambda done: self._dynamics.run(n - done, 1, _from(errors, done)), n)
        if np.isnan(future).any():
            raise InputError("The future inputs have gaps. Give a value for every sample.")
        run = self._dynamics.run(n, 1, errors, future)
        if len(run) < n:
            raise InputError(f"These inputs drive the model far outside the fitted data after {len(run):,} values.")
        return self._scaling.inverse(run)

    def jacobians(self, series: SeriesLike, *, inputs: Any = None) -> Floats:
        """Entry t is the matrix that carries a small change of (y(t-1), ..., y(t-L)) to one of (y(t), ..., y(t-L+1)).

        y is the variable of the equation and L its longest lag. The first row is NaN where a lag is lacking.
        """
        self._require_equation()
        return self._jacobians(as_series(series).values, inputs)

    def to_sympy(self) -> Any:
        """The equation as a `sympy.Eq` in y(k), e(k) and u1(k), ..., with every digit of its coefficients."""
        import sympy

        self._require_equation()
        k = sympy.Symbol("k", integer=True)
        variables = [sympy.Function(_letter(track))(k - lag) for track, lag in self._dynamics.variables.tolist()]
        return sympy.Eq(sympy.Function("y")(k), self._shown().to_sympy(variables))

    @serial_blas()
    def _fit(self, record: Record, inputs: Any = None) -> None:
        record = with_inputs(record, inputs)
        request, factors = checked_request(self, record)
        cycle, longest = cycle_length(record.joined(1)), len(record.series)
        gap = min(longest, max(request.longest_lag, round(min(cycle, _LONGEST_CYCLE)), 10))
        series = replace(record.replicates[0], values=record.joined(gap))
        outside = {name: record.joined(gap, column) for column, name in enumerate(record.names[1:], 1)}
        for name, values in outside.items():
            if np.isnan(values).all():
                raise InputError(f"The input {name!r} holds no observed value. Leave it out.")
        self._input_scalings = {name: Transform.exact(values, centred=False) for name, values in outside.items()}
        # Inputs may explain a slow rise and fall, so a driven series need not recur.
        cycle = min(cycle, longest / 8, 100) if outside else cycle
        self._begin(series, cycle)
        if cycle > _LONGEST_CYCLE and not request.prescribed:
            way_out = f"keep one sample in {round(cycle / 50)}, or use GlobalOde"
            raise Refusal(f"with {cycle:,.0f} samples per cycle the series is too finely sampled for a map; {way_out}")
        scaled, clock = self._scaled_inputs(outside, len(series)), record.clock(gap)
        if not request.prescribed and series.observed > _MOST_SEARCHED:
            start = np.flatnonzero(np.isfinite(series.values))[-_MOST_SEARCHED]
            series, scaled, clock = replace(series, values=series.values[start:]), scaled[:, start:], clock[start:]
        search, delays = _search(series.values, scaled, clock, cycle, request)
        candidates = search.prescribed(factors) if request.prescribed else search.candidates()
        if not candidates:
            raise Refusal(search.why_none())
        # Noise on logarithms multiplies the peaks, and on square roots it does so far less.
        roots = Search(series.values, search.inputs, search.replayed, cycle, replace(request, transforms=["sqrt"]))
        has_choice = self.transform is None and "log" in request.transforms and not request.prescribed
        chosen = self._choose(candidates, series, cycle, roots.candidates if has_choice else list)
        self._dynamics = with_dead_times(self._dynamics, scaled, [delay.value for delay in delays])
        self.equation_, errors = self._describe(chosen.err), chosen.errors()[0]
        self.validation_ = replace(self.validation_, notes=(*self.validation_.notes, *self._input_notes(delays)))
        acting = dict(zip(outside, search.inputs, strict=True))
        tests = residual_tests(errors, self._scaling.forward(series.values), acting)
        self.residual_tests_ = replace(tests, transform=self._scaling.kind)
        observed = errors[np.isfinite(errors)]
        self._errors = np.quantile(observed - observed.mean(), (np.arange(200) + 0.5) / 200)

    def _input_notes(self, delays: list[DeadTime]) -> list[str]:
        used, notes = self.dead_times_, []
        for name, delay in zip(self._input_scalings, delays, strict=True):
            if delay.value and name in used:
                notes.append(f"The input {name!r} acts after a dead time of {duration(used[name], 'sample')}.")
                if (low := min(delay.low, used[name])) < (high := max(delay.high, used[name])):
                    notes[-1] += f" The data do not fix it exactly: {low} and {high} fit about as well."
        if dropped := [name for name in self._input_scalings if name not in used]:
            notes.append(f"Dropped as an input: {', '.join(dropped)}, which no term of the equation uses.")
        return notes

    def _predict(self, values: Floats, horizon: int, inputs: Any = None) -> Floats:
        tracks = self._tracks(values, inputs)
        self._dynamics.residuals(tracks)
        predicted = np.full(len(values), np.nan)
        origins = np.arange(self._dynamics.reach, len(values) - horizon + 1)
        for block in np.array_split(origins, 1 + len(origins) * horizon // 4_000_000):
            predicted[block + horizon - 1] = self._dynamics.forecast(tracks, block, horizon)[:, -1]
        return self._in_range(predicted)

    def _jacobians(self, values: Floats, inputs: Any = None) -> Floats:
        rows = self._dynamics.jacobian_rows(self._tracks(values, inputs))
        return companion(np.pad(rows, ((len(values) - len(rows), 0), (0, 0)), constant_values=np.nan))

    def _draw(self, values: Floats | None, n: int, paths: int, rng: np.random.Generator) -> Floats:
        """Runs driven by resampled errors. One that leaves the range of the data is NaN from there on."""
        self._require_no_inputs()
        dynamics, drawn = self._dynamics, np.full((paths, n), np.nan)
        if values is not None:
            dynamics.residuals(tracks := self._tracks(values, None))
            if not len(complete_before(tracks[OUTPUT], dynamics.reach)):
                raise InputError(f"Draws start from {dynamics.reach} values without a gap. Give a longer series.")
            dynamics = map_at_end(dynamics.polynomial, dynamics.variables, tracks, dynamics.bounds)
        for path in drawn:
            run = dynamics.run(n, 1, rng.choice(self._errors, n))
            path[: len(run)] = run
        return self._scaling.inverse(drawn)

    def _log_scores(self, values: Floats) -> Floats:
        self._require_no_inputs()
        expected = self._scaling.forward(self._predict(values, 1))
        return scores_in_units(self._scaling, values, expected, float(self._errors.std()))

    def _require_no_inputs(self) -> None:
        if self._input_scalings:
            raise InputError("A model with inputs gives neither draws nor log scores. Use simulate with noise=True.")

    def _stored(self) -> dict[str, Any]:
        dynamics, scalings = self._dynamics, self._input_scalings.items()
        return super()._stored() | {
            "map": {"variables": dynamics.variables, "history": dynamics.history, "errors": self._errors},
            "inputs": [{"name": name, "scaling": stored_scaling(scaling)} for name, scaling in scalings],
        }

    def _restore_dynamics(self, stored: Stored, polynomial: Polynomial, bounds: tuple[float, float]) -> None:
        self._input_scalings = {str(entry["name"]): restored_scaling(entry["scaling"]) for entry in stored["inputs"]}
        stored, inputs = stored["map"], len(self._input_scalings)
        variables, history = whole_table(stored["variables"]), numbers(stored["history"], 2)
        tracks, lags = variables.T
        expect(len(history) == FIRST_INPUT + inputs, "the history does not match the inputs")
        expect(tracks.min() >= 0 and tracks.max() < len(history), "a variable is unknown")
        expect(((tracks < FIRST_INPUT) <= lags).all() and lags.max() <= history.shape[1], "a lag is out of range")
        expect(polynomial.factors.min() >= -1 and polynomial.factors.max() < len(variables), "a factor is unknown")
        self._dynamics = PolynomialMap(polynomial, variables, history, bounds)
        self._errors = numbers(stored["errors"], 1)

    def _tracks(self, values: Floats, inputs: Any) -> Floats:
        return make_tracks(self._scaling.forward(values), self._scaled_inputs(inputs, len(values)))

    def _scaled_inputs(self, inputs: Any, length: int) -> Floats:
        named = named_inputs(inputs, length, list(self._input_scalings))
        return np.array([self._input_scalings[name].forward(named[name]) for name in named]).reshape(-1, length)

    def _shown(self) -> Polynomial:
        scale = shown_scale(self._scaling)
        scales = np.array([scale, scale, *(shown_scale(scaling) for scaling in self._input_scalings.values())])
        return self._dynamics.polynomial.rescaled(scales[self._dynamics.variables[:, 0]], scale)

    def _describe(self, err: Floats) -> Equation:
        variables = [f"{_letter(track)}(k{-lag or ''})" for track, lag in self._dynamics.variables.tolist()]
        shown = self._shown()
        names = shown.term_names(variables)
        meanings = [f"y = {definition(self._scaling, self._name)}"]
        meanings += [f"u{number} = {name}" for number, name in enumerate(self._input_scalings, 1)]
        return Equation(
            text=f"y(k) = {sum_text(names, shown.coefficients)}, where {', '.join(meanings)}",
            terms=tuple(names),
            coefficients=tuple(shown.coefficients.tolist()),
            err=tuple(err.tolist()),
            settings=self.settings_,
            unit=self._unit,
        )


def _search(
    values: Floats, inputs: Floats, clock: Ints, cycle: float, request: Request
) -> tuple[Search, list[DeadTime]]:
    """The search with each input moved by its dead time. Those not given must beat the search without them."""
    given = [DeadTime.exactly(samples or 0) for samples in request.dead_times]
    plain = Search(values, *delayed(inputs, clock, given), cycle, request)
    if None in request.dead_times:
        found = dead_times(values, inputs, clock, request)
        moved = Search(values, *delayed(inputs, clock, found), cycle, request)
        if found != given and moved.sharper_than(plain, _DEAD_TIME_CHARGE):
            return moved, found
    return plain, given


def _letter(track: int) -> str:
    return {OUTPUT: "y", NOISE: "e"}.get(track, f"u{track - FIRST_INPUT + 1}")


def _from(values: Floats | None, start: int) -> Floats | None:
    return None if values is None else values[start:]
