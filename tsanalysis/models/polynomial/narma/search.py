"""Candidates for a NARMA model: small equations in the data's own units, and large regularised ones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tsanalysis.core.lags import complete_before
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.thinning import nested
from tsanalysis.core.transform import Transform
from tsanalysis.models.polynomial.acceptance import Candidate, forecast_score
from tsanalysis.models.polynomial.likeness import MAP_CYCLE
from tsanalysis.models.polynomial.maps import FIRST_INPUT, NOISE, OUTPUT, PolynomialMap, make_tracks, map_at_end
from tsanalysis.models.polynomial.narma.fit import Fit, Regression, Structure
from tsanalysis.models.polynomial.narma.scores import errors_and_noise, forecast_errors, innovations, run_error
from tsanalysis.models.polynomial.narma.settings import Request
from tsanalysis.models.polynomial.scaling import log_stretch, permitted_range
from tsanalysis.models.polynomial.terms import count_terms

FEWEST_ROWS = 20
# Each shape is a number of lags and a degree.
_SMALL = [(1, 1), (2, 1), (4, 1), (8, 1), (1, 2), (2, 2), (3, 2), (5, 2)]
_SMALL += [(1, 3), (2, 3), (3, 3), (4, 3), (2, 4), (1, 5)]
_LARGE_FOR_MAPS = [(1, 9), (2, 6), (3, 5), (4, 4), (6, 3)]
_LARGE_FOR_FLOWS = [(3, 6), (4, 5), (5, 4), (8, 3)]
_SIZES = (8, 14, 24, 40, 60, 90)
_JITTERS = (0.0, 1e-4, 1e-3, 1e-2)
_MOST_ROWS, _MOST_TERMS = 2000, 500
# Scores a cycle ahead are noisy: those that differ by less than this are a tie.
_TIE = 0.3
# The shares of the variance that floating point leaves unexplained, and that rounding to three digits does.
_EXACT, _ROUNDED = 1e-22, 5e-6
# On noise, the luckiest of a hundred terms gains this much over the mean, in twice the log likelihood.
_CHANCE_GAIN = 8.0


@dataclass(frozen=True)
class _Scored:
    """A candidate, its score at one step, and its mean squared one-step error as a share of the variance."""

    candidate: Candidate
    one_step: float
    unexplained: float


class Search:
    """Fits and scores candidates on one series. `inputs` are already scaled, and free runs repeat those `replayed`."""

    def __init__(self, values: Floats, inputs: Floats, replayed: Floats, cycle: float, request: Request) -> None:
        self.values, self.inputs, self.replayed, self.cycle, self.request = values, inputs, replayed, cycle, request
        self.horizon = 1 if cycle < MAP_CYCLE else round(cycle)
        self.present = values + inputs.sum(axis=0)

    def candidates(self) -> list[Candidate]:
        """Every candidate that predicts better than the mean. An exact small equation ends the search."""
        small, large_sets, origins = self._opening
        if exact := [scored for scored in small if scored.unexplained < _EXACT]:
            simplest = min(exact, key=lambda scored: _complexity(scored.candidate))
            best = replace(simplest.candidate, exact=True)
            return [best, _shrunk(best, 1e-12)]
        everything = small + list(self._large(large_sets, origins))
        if not everything:
            return []
        lowest = min(scored.candidate.score for scored in everything)
        tied = [scored for scored in everything if scored.candidate.score <= lowest + _TIE]
        sharpest = min(tied, key=lambda scored: scored.one_step)
        found = [scored.candidate for scored in everything if scored is not sharpest]
        if not any(scored is sharpest for scored in small):
            return [*found, sharpest.candidate]
        best = replace(sharpest.candidate, score=lowest - 1e-6)
        if self.horizon > 1 or sharpest.unexplained > _ROUNDED:
            return [*found, best]
        best = replace(best, exact=True)
        return [*found, best, _shrunk(best, sharpest.unexplained**0.5)]

    def prescribed(self, factors: Ints | None) -> list[Candidate]:
        """The one model of a fully given structure: ERR ranking on every sample, or the listed terms."""
        assert self.request.lags and self.request.degree and self.request.terms
        structure = self._structure(self.request.lags, self.request.degree, noise_lags=0)
        scaling = Transform.exact(self.values, self.request.transforms[0], centred=False)
        regression = Regression(self._tracks(scaling), structure, len(self.values), factors)
        if regression.rows <= self.request.terms or not len(self._origins(structure.reach)):
            return []
        return [self._candidate(fit, scaling) for fit in regression.of_size(self.request.terms, noise=True)]

    def sharper_than(self, other: Search, charge: float) -> bool:
        """Whether the best small equation predicts one step better than the other's, by `charge` in 2 log L."""
        (small, _, origins), rivals = self._opening, other._opening[0]  # noqa: SLF001  Of this class.
        own, rival = (min((scored.one_step for scored in each), default=np.inf) for each in (small, rivals))
        return own + charge / max(len(origins), 1) < rival

    def why_none(self) -> str:
        """The reason that there was no candidate."""
        if self.request.prescribed or not self._usable(self._small_structures()):
            return "too few stretches of the series are free of gaps for the lags and terms of a model"
        return "no equation predicts the next value better than the mean does, as happens for noise"

    @cached_property
    def _opening(self) -> tuple[list[_Scored], list[Structure], Ints]:
        """The small candidates, the large structures that are still to be fitted, and the origins for both."""
        small_sets, large_sets = self._usable(self._small_structures()), self._usable(self._large_structures())
        origins = self._origins(max((structure.reach for structure in small_sets + large_sets), default=0))
        return list(self._small(small_sets, origins)), large_sets, origins

    def _small(self, structures: list[Structure], origins: Ints) -> Iterator[_Scored]:
        asked = self.request
        for transform in asked.transforms:
            # The zero of a logarithm depends on the units, and a model that was searched for should not.
            scaling = Transform.exact(self.values, transform, centred=transform == "log" and len(asked.transforms) > 1)
            for structure in structures:
                regression = Regression(self._tracks(scaling), structure, 5 * _MOST_ROWS)
                fits = (
                    regression.of_size(asked.terms, noise=bool(asked.noise_lags))
                    if asked.terms
                    else regression.sparse()
                )
                yield from self._scored(fits, scaling, origins, small=True)

    def _large(self, structures: list[Structure], origins: Ints) -> Iterator[_Scored]:
        asked = self.request
        for transform in asked.transforms:
            scaling = Transform.exact(self.values, transform, centred=True)
            for structure in structures:
                regression = Regression(self._tracks(scaling), structure, _MOST_ROWS)
                sizes = [asked.terms] if asked.terms else [size for size in _SIZES if 5 * size <= regression.rows]
                error = 0.0
                for jitter in _JITTERS if sizes else ():
                    if 0 < jitter < error / 5:  # The data's own noise is already a stronger jitter.
                        continue
                    fits = list(regression.ranked(sizes, jitter, asked.seed))
                    if fits and not jitter:
                        error = min(0.04, np.sqrt(max(0, 1 - fits[-1].err.sum())) * regression.target.std())
                    yield from self._scored(fits, scaling, origins, small=False)

    def _small_structures(self) -> list[Structure]:
        lags, degree = self.request.lags, self.request.degree
        shapes = [(lags[:count] if lags else tuple(range(1, count + 1)), degree or order) for count, order in _SMALL]
        if lags:
            shapes += [(lags, degree or order) for order in (1, 2, 3)]
        if degree:
            shapes += [(own, order) for own, _ in shapes for order in (1, 2) if order < degree]
        return [self._structure(own, order, noise_lags=2) for own, order in shapes]

    def _large_structures(self) -> list[Structure]:
        lags, degree = self.request.lags, self.request.degree
        if lags:
            return [self._structure(lags, degree or order, noise_lags=0) for order in (3, 4, 5)]
        if self.cycle < MAP_CYCLE:
            shapes, delays = _LARGE_FOR_MAPS, [1]
        else:
            shapes, delays = _LARGE_FOR_FLOWS, sorted({max(1, round(self.cycle / parts)) for parts in (40, 18, 9)})
        return [
            self._structure(tuple(range(1, 1 + count * delay, delay)), degree or order, noise_lags=0)
            for count, order in shapes
            for delay in delays
        ]

    def _structure(self, lags: tuple[int, ...], degree: int, noise_lags: int) -> Structure:
        asked = self.request
        input_lags = min(len(lags), 2) if asked.input_lags is None else asked.input_lags
        inputs = [(FIRST_INPUT + i, lag) for i in range(len(self.inputs)) for lag in range(input_lags + 1)]
        variables = tuple((OUTPUT, lag) for lag in lags) + tuple(inputs)
        return Structure(variables, degree, noise_lags if asked.noise_lags is None else asked.noise_lags)

    def _usable(self, structures: list[Structure]) -> list[Structure]:
        """Without repeats, those that are of a bearable size (or were asked for) and that the gaps leave rows for."""
        least = max(FEWEST_ROWS, 0.15 * min(np.isfinite(self.present).sum(), _MOST_ROWS))
        asked = self.request.lags and self.request.degree
        bearable = [s for s in structures if asked or count_terms(len(s.variables), s.degree) <= _MOST_TERMS]
        return [s for s in dict.fromkeys(bearable) if len(complete_before(self.present, s.reach + 1)) >= least]

    def _origins(self, reach: int) -> Ints:
        """Where forecasts start: the same places for every candidate."""
        origins = complete_before(self.present, reach + 1) - 1
        return nested(origins, 5000)

    def _tracks(self, scaling: Transform) -> Floats:
        return make_tracks(scaling.forward(self.values), self.inputs)

    def _scored(self, fits: Iterable[Fit], scaling: Transform, origins: Ints, *, small: bool) -> Iterator[_Scored]:
        tracks, stretch = self._tracks(scaling), 2 * log_stretch(scaling, self.values)
        spread = float(np.nanstd(tracks[OUTPUT]))
        of_mean = tracks[OUTPUT, origins, None] - np.nanmean(tracks[OUTPUT])
        for fit in fits:
            candidate, size = self._candidate(fit, scaling), len(fit.polynomial)
            dynamics = candidate.dynamics
            assert isinstance(dynamics, PolynomialMap)
            errors = forecast_errors(dynamics, fit.tracks, origins, 1)
            gain = forecast_score(of_mean, spread, 0, fit.rows) - forecast_score(errors, spread, size, fit.rows)
            if gain * fit.rows <= _CHANCE_GAIN or not candidate.settings["degree"]:
                continue
            # A change of variable has to earn its place, as a term does.
            size += 3 * (not small) + (scaling.kind != "none")
            score = one_step = forecast_score(errors, spread, size, fit.rows)
            if self.horizon > 1:
                some = nested(origins, max(30, 5000 // self.horizon))
                score = forecast_score(
                    forecast_errors(dynamics, fit.tracks, some, self.horizon), spread, size, fit.rows
                )
            elif small and not candidate.settings["noise_lags"]:
                filtered = innovations(dynamics, tracks)[origins, None]
                score = one_step = min(score, forecast_score(filtered, spread, size, fit.rows))
            unexplained = float(np.mean(errors**2)) / spread**2
            yield _Scored(replace(candidate, score=score + stretch), one_step + stretch, unexplained)

    def _candidate(self, fit: Fit, scaling: Transform) -> Candidate:
        dynamics = map_at_end(fit.polynomial, fit.variables, fit.tracks, permitted_range(self.values, scaling))
        if len(self.inputs):
            dynamics = replace(dynamics, past_inputs=self.replayed)
        settings = {
            "lags": [lag for track, lag in dynamics.variables.tolist() if track == OUTPUT],
            "degree": fit.polynomial.degree,
            "terms": len(fit.polynomial),
            "noise_lags": max((lag for track, lag in dynamics.variables.tolist() if track == NOISE), default=0),
            "transform": scaling.kind,
            "jitter": fit.jitter,
        }
        found = Candidate(
            dynamics, scaling, fit.err, 0.0, settings, lambda: errors_and_noise(dynamics, self._tracks(scaling))
        )
        if dynamics.variables[:, 0].max(initial=0) < FIRST_INPUT:
            return found
        return replace(found, astray=lambda: run_error(dynamics, self._tracks(scaling), self._origins(dynamics.reach)))


def _complexity(candidate: Candidate) -> int:
    """Lags count too, or y(k) = y(k-4) would be the simplest account of the logistic map's cycle of four."""
    settings = candidate.settings
    return settings["terms"] + max(settings["lags"], default=0) + (settings["transform"] != "none")


def _shrunk(candidate: Candidate, share: float) -> Candidate:
    """A second choice for a map on the edge of escape, like the logistic at r = 4, which its errors can tip over."""
    polynomial = candidate.dynamics.polynomial
    smaller = replace(polynomial, coefficients=polynomial.coefficients * (1 - share))
    return replace(candidate, dynamics=replace(candidate.dynamics, polynomial=smaller), score=candidate.score + 1e-7)
