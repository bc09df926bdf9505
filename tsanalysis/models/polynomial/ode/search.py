"""Candidates for a differential model: windows for the derivatives, dimensions, degrees, sizes and transforms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tsanalysis.core.lags import complete_before, lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.thinning import nested
from tsanalysis.core.transform import Kind, Transform, standardise
from tsanalysis.models.polynomial.acceptance import Candidate, forecast_score
from tsanalysis.models.polynomial.flows import PolynomialFlow, derivative_weights, derivatives
from tsanalysis.models.polynomial.scaling import log_stretch, permitted_range
from tsanalysis.models.polynomial.selection import jittered, rank_terms, sparse_subset
from tsanalysis.models.polynomial.terms import Polynomial, all_terms, term_values

MOST_ROWS = 1500
_DEGREES = {2: (3, 7), 3: (4, 6, 8), 4: (4, 5)}
_SIZES = (10, 20, 35, 56, 84, 120)
_JITTERS = (0.0, 1e-3, 1e-2)
_FEW_TERMS, _EXACT = 12, 1e-5
_ORIGINS, _LEADS, _PACE = 24, 8, 0.125


@dataclass(frozen=True)
class Request:
    """The settings that the user fixed. None is searched."""

    dimension: int | None
    degree: int | None
    terms: int | None
    window: int | None
    transforms: Sequence[Kind]
    seed: int


def ode_candidates(values: Floats, cycle: float, request: Request) -> list[Candidate]:
    """Every candidate that forecasts a cycle ahead better than the mean."""
    noise = _noise_level(values)
    windows = [request.window] if request.window else _windows(values, cycle, noise)
    windows = [window for window in windows if len(complete_before(values, window)) >= 30]
    if not windows:
        return []
    origins = nested(complete_before(values, max(windows)) - 1 - max(windows) // 2, _ORIGINS)
    found: list[Candidate] = []
    for transform in request.transforms:
        for window in windows:
            for dimension in [request.dimension] if request.dimension else _DEGREES:
                coordinates = partial(
                    _Coordinates, values, cycle, window, _order(window, dimension, cycle, noise), dimension, origins
                )
                if request.terms is None:
                    found += coordinates(Transform.exact(values, transform, centred=False)).sparse(request.degree)
                found += coordinates(Transform.exact(values, transform, centred=True)).ranked(request)
    return _exact_first(found)


def _exact_first(found: list[Candidate]) -> list[Candidate]:
    """A large equation can beat the true one by also fitting the bias of the derivatives, so it goes second."""
    exact = [c for c in found if not c.scaling.centre and len(c.err) <= _FEW_TERMS and 1 - c.err.sum() < _EXACT]
    if not exact:
        return found
    simplest = min(exact, key=lambda c: (len(c.err) + c.settings["dimension"], c.score))
    first = replace(simplest, score=min(c.score for c in found) - 1e-6)
    return [first if candidate is simplest else candidate for candidate in found]


def _noise_level(values: Floats) -> float:
    """White noise as a share of the standard deviation, from eighth differences, in which a smooth signal vanishes."""
    differences = np.abs(np.diff(standardise(values), 8))
    differences = differences[np.isfinite(differences)]
    return float(np.median(differences) / (0.6745 * 12870**0.5)) if len(differences) else 1.0


def _noise_gain(window: int, order: int, cycle: float) -> float:
    """How much the third derivative magnifies white noise."""
    return float(np.linalg.norm(derivative_weights(window, order, 4, cycle / (2 * np.pi))[3]))


def _windows(values: Floats, cycle: float, noise: float) -> list[int]:
    """The shortest window that quiets the noise in the third derivative, and for noisy data a longer one."""
    halves = np.unique(np.maximum(4, np.rint(cycle * 2.0 ** np.arange(-7, -1.4, 0.5)).astype(int))).tolist()
    for half in halves:
        if noise * _noise_gain(2 * half + 1, 7, cycle) < 0.02:
            if noise > 1e-6:
                return [2 * half + 1, 2 * round(1.6 * half) + 1]
            roomy = len(complete_before(values, 13)) > len(values) / 4
            return [max(2 * half + 1, 13 if roomy else 9)]
    return [2 * half + 1 for half in halves[-3:]]


def _order(window: int, dimension: int, cycle: float, noise: float) -> int:
    """The order of the local polynomial. A high one has less bias, but only clean data can bear it."""
    if window >= 13 and noise * _noise_gain(window, 11, cycle) < 1e-3:
        return 11
    return min(window - 1, max(7, dimension + 3))


class _Coordinates:
    """The series and its derivatives under one window and scaling, and the models that can be fitted to them."""

    def __init__(
        self, values: Floats, cycle: float, window: int, order: int, dimension: int, origins: Ints, scaling: Transform
    ):
        self.scaling, self.window, self.dimension = scaling, window, dimension
        scaled, half = scaling.forward(values), window // 2
        everywhere = complete_before(scaled, window) - 1 - half
        centres = nested(everywhere, MOST_ROWS)
        rough = derivatives(scaled, derivative_weights(window, order, 3, 1.0), centres)
        # In this unit of time, the first and second derivatives are of one size.
        self.time_scale = float(min(rough[:, 1].std() / (rough[:, 2].std() or 1.0), cycle)) or 1.0
        weights = derivative_weights(window, order, dimension + 1, self.time_scale)
        table = derivatives(scaled, weights, centres)
        self.weights, self.points, self.target = weights[:-1], table[:, :-1], table[:, -1]
        self.noise = float(np.std(scaled[centres] - table[:, 0]))
        self.state = derivatives(scaled, self.weights, everywhere[-1:])[0]
        self.lead = len(values) - int(everywhere[-1])
        self.bounds, self.stretch = permitted_range(values, scaling), log_stretch(scaling, values)
        self.spread, self.apart = float(np.nanstd(scaled)), max(1, round(cycle / _LEADS))
        self.starts = derivatives(scaled, self.weights, origins)
        self.future = lagged(scaled, -self.apart * np.arange(1, _LEADS + 1), origins)
        # Samples closer together than a fortieth of a cycle add little that is new.
        self.rows = max(30, round(min(len(centres), 40 * len(everywhere) / cycle)))

    def sparse(self, degree: int | None) -> Iterator[Candidate]:
        """Small equations in the data's own units."""
        for order in [degree] if degree else (1, 2, 3):
            factors = all_terms(self.dimension, order)
            values = term_values(factors, self.points)
            # The derivatives' own error is smooth, and would otherwise be fitted by many tiny terms.
            for tolerance in (1e-4, 3e-6, 1e-7):
                kept = sparse_subset(values, self.target, tolerance)
                ranking = rank_terms(values[kept], self.target, len(kept))
                if len(ranking) and (tolerance < 1e-4 or ranking.err.sum() > 0.999):
                    polynomial = Polynomial(factors[kept][ranking.chosen], ranking.coefficients(len(ranking)))
                    yield from self._scored(polynomial, ranking.err, 0.0)

    def ranked(self, request: Request) -> Iterator[Candidate]:
        """Large equations from the head of the ERR ranking."""
        sizes = [request.terms] if request.terms else [size for size in _SIZES if 5 * size <= self.rows] or [6]
        for degree in [request.degree] if request.degree else _DEGREES.get(self.dimension, (2, 3)):
            factors = all_terms(self.dimension, degree)
            for jitter in _JITTERS:
                points, target = jittered(self.points, self.target, jitter, request.seed)
                ranking = rank_terms(term_values(factors, points), target, max(sizes))
                for size in sorted({min(size, len(ranking)) for size in sizes} - {0}):
                    polynomial = Polynomial(factors[ranking.chosen[:size]], ranking.coefficients(size))
                    yield from self._scored(polynomial, ranking.err[:size], jitter)

    def _scored(self, polynomial: Polynomial, err: Floats, jitter: float) -> Iterator[Candidate]:
        flow = PolynomialFlow(
            polynomial, self.weights, self.time_scale, self._pace(polynomial), self.state, self.lead, self.bounds
        )
        ahead = np.nan_to_num(flow.forecast(self.starts, self.apart, _LEADS), nan=1e9, posinf=1e9, neginf=1e9)
        size = len(polynomial) + 3 * bool(self.scaling.centre) + (self.scaling.kind != "none")
        score = forecast_score(ahead - self.future, self.spread, size, self.rows)
        if score < 2 * np.log(self.spread):
            settings = {
                "dimension": self.dimension,
                "degree": polynomial.degree,
                "terms": len(polynomial),
                "window": self.window,
                "transform": self.scaling.kind,
                "jitter": jitter,
            }
            errors = partial(self._errors, polynomial)
            yield Candidate(flow, self.scaling, err, score + 2 * self.stretch, settings, errors)

    def _pace(self, polynomial: Polynomial) -> float:
        """A step short enough for the strongest contraction on the data."""
        points = self.points[:: 1 + len(self.points) // 150]
        contraction = np.abs(polynomial(points + 1e-6 * np.eye(self.dimension)[-1]) - polynomial(points)).max() / 1e-6
        # A small equation may conserve its amplitude, which the integrator's own damping must not wear away.
        return _PACE / int(np.clip(np.ceil(contraction * _PACE), 2 if len(polynomial) < 6 else 1, 4))

    def _errors(self, polynomial: Polynomial) -> tuple[Floats, float]:
        return self.target - polynomial(self.points), self.noise
