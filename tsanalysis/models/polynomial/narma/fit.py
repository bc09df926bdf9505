"""Fit one NARMA structure: choose its terms, and estimate its moving-average part."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dtbtrs

from tsanalysis.core.lags import complete_times, lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.thinning import nested
from tsanalysis.kernels.polynomials import filter_residuals
from tsanalysis.models.polynomial.maps import NOISE, OUTPUT
from tsanalysis.models.polynomial.narma.scores import whitened
from tsanalysis.models.polynomial.selection import Ranking, far_better, jittered, rank_terms, sparse_subset
from tsanalysis.models.polynomial.terms import Polynomial, all_terms, term_values

_SELECTIONS, _MOST_PASSES, _HALVINGS = 4, 20, 6
# The share of a sum of squares that single-precision rounding can account for.
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Structure:
    """A candidate set: every monomial of the (track, lag) variables up to a degree, and linear terms in past errors."""

    variables: tuple[tuple[int, int], ...]
    degree: int
    noise_lags: int

    @property
    def reach(self) -> int:
        return max(self.noise_lags, *(lag for _, lag in self.variables))


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted polynomial of `variables`, and the data's `tracks` with its errors in the noise track."""

    polynomial: Polynomial
    variables: Ints
    err: Floats
    tracks: Floats
    rows: int
    jitter: float = 0.0


class Regression:
    """One structure on the rows of the data that have no gap."""

    def __init__(self, tracks: Floats, structure: Structure, most_rows: int, factors: Ints | None = None) -> None:
        self.tracks, self.reach, self.own = tracks, structure.reach, len(structure.variables)
        noise = [(NOISE, lag) for lag in range(1, structure.noise_lags + 1)]
        self.variables = np.array([*structure.variables, *noise], dtype=np.int64)
        self.factors = all_terms(self.own, structure.degree) if factors is None else factors
        self.noise_factors = np.full((len(noise), self.factors.shape[1]), -1)
        self.noise_factors[:, 0] = self.own + np.arange(len(noise))
        columns, lags = np.array([(OUTPUT, 0), *structure.variables]).T
        positions = complete_times(tracks, lags, columns)
        positions = positions[positions >= self.reach]
        # A moving average ties each row to those before it, so its rows cannot be thinned.
        self.positions = positions[-most_rows:] if noise else nested(positions, most_rows)
        self.rows, self.target = len(self.positions), tracks[OUTPUT, self.positions]

    def ranked(self, sizes: Sequence[int], jitter: float, seed: int) -> Iterator[Fit]:
        """A model of each size from the head of the ERR ranking, with every moving-average term of the structure."""
        points, target = jittered(self._points(self.tracks), self.target, jitter, seed)
        ranking = rank_terms(term_values(self.factors, points), target, max(sizes))
        for size in sorted({min(size, len(ranking)) for size in sizes} - {0}):
            yield self._with_noise_terms(self._head(self.factors, ranking, size, jitter), seed)

    def of_size(self, size: int, *, noise: bool) -> Iterator[Fit]:
        """The head of the ERR ranking, unless other terms fit far better: a greedy choice misses even Hénon's three."""
        factors, points = self.factors, self._points(self.tracks)
        ranking = rank_terms(term_values(factors, points), self.target, size)
        some = nested(np.arange(self.rows), max(500, 10 * size))
        better = far_better(term_values(factors, points[some]), self.target[some], ranking.chosen)
        if better is not None:
            factors = factors[better]
            ranking = rank_terms(term_values(factors, points), self.target, size)
        if len(ranking):
            fit = self._head(factors, ranking, len(ranking))
            yield self._with_noise_terms(fit) if noise else fit

    def sparse(self) -> Iterator[Fit]:
        """Models whose every term is significant: under white errors, observation noise, and a moving average."""
        values = term_values(self.factors, self._points(self.tracks))
        kept = sparse_subset(values, self.target, _ROUNDING)
        ranking = rank_terms(values[kept], self.target, len(kept))
        if not len(ranking):
            return
        fit = self._head(self.factors[kept], ranking, len(ranking))
        yield fit
        if not _is_exact(fit):
            yield from self._under_observation_noise(fit, values)
            if len(self.noise_factors):
                yield from self._under_moving_average(fit)

    def _under_observation_noise(self, fit: Fit, values: Floats) -> Iterator[Fit]:
        """Generalised least squares, if the errors look like those of noisy observations."""
        points, table = self._points(self.tracks), np.vstack([values, self.target])
        own = np.flatnonzero(self.variables[:, 0] == OUTPUT)
        slopes = np.zeros((self.rows, self.reach))
        for _ in range(2):
            slopes[:, self.variables[own, 1] - 1] = fit.polynomial.gradient(points)[:, own]
            errors = (self.target - fit.polynomial(points))[None]
            if (whitened(errors, slopes, self.positions) ** 2).sum() > 0.95 * (errors**2).sum():
                return
            filtered = whitened(table, slopes, self.positions)
            kept = sparse_subset(filtered[:-1], filtered[-1])
            ranking = rank_terms(filtered[kept], filtered[-1], len(kept))
            fit = self._head(self.factors[kept], ranking, len(ranking))
        yield self._in_err_order(fit)

    def _under_moving_average(self, fit: Fit) -> Iterator[Fit]:
        both, factors = np.vstack([self.factors, self.noise_factors]), fit.polynomial.factors
        fit = replace(fit, tracks=self._with_errors(fit.polynomial))
        for _ in range(_SELECTIONS):
            # The errors depend on the terms and the terms on the errors, so choose again until both settle.
            earlier, factors = factors, both[sparse_subset(*self._linearised(both, fit))]
            if not (factors >= self.own).any():
                return
            if np.array_equal(earlier, factors):
                break
            fit = self._converged(factors, fit)
        yield fit

    def _head(self, factors: Ints, ranking: Ranking, size: int, jitter: float = 0.0) -> Fit:
        polynomial = Polynomial(factors[ranking.chosen[:size]], ranking.coefficients(size))
        return Fit(polynomial, self.variables, ranking.err[:size], self.tracks, self.rows, jitter)

    def _with_noise_terms(self, fit: Fit, seed: int = 0) -> Fit:
        if not len(self.noise_factors) or _is_exact(fit):
            return fit
        return self._converged(np.vstack([fit.polynomial.factors, self.noise_factors]), fit, seed)

    def _converged(self, factors: Ints, fit: Fit, seed: int = 0) -> Fit:
        """Gauss-Newton steps on the sum of squared errors. Plain extended least squares can oscillate for ever."""
        fit = replace(fit, tracks=self._with_errors(fit.polynomial))
        known = dict(zip(map(tuple, fit.polynomial.factors.tolist()), fit.polynomial.coefficients, strict=True))
        coefficients = np.array([known.get(tuple(row), 0.0) for row in factors.tolist()])
        squares = np.inf
        for _ in range(_MOST_PASSES):
            ranking = rank_terms(*self._linearised(factors, fit, seed), len(factors))
            proposed = np.zeros(len(factors))
            proposed[ranking.chosen] = ranking.coefficients(len(ranking))
            for share in 0.5 ** np.arange(_HALVINGS):
                polynomial = Polynomial(factors, coefficients + share * (proposed - coefficients))
                # Outside the unit circle, a root would magnify the errors without end.
                if np.abs(np.roots(self._moving_average(polynomial))).max(initial=0) < 1:
                    tracks = self._with_errors(polynomial)
                    if (lower := float((tracks[NOISE, self.positions] ** 2).sum())) < squares:
                        break
            else:
                break
            fit, coefficients = replace(fit, polynomial=polynomial, tracks=tracks), polynomial.coefficients
            settled, squares = lower > squares * (1 - 0.01 / self.rows), lower
            if settled:
                break
        return self._in_err_order(fit)

    def _linearised(self, factors: Ints, fit: Fit, seed: int = 0) -> tuple[Floats, Floats]:
        """The regression whose solution is a Gauss-Newton step: terms and prediction, divided by the moving average."""
        errors, weights = fit.tracks[NOISE, self.positions], self._moving_average(fit.polynomial)
        points, predicted = jittered(self._points(fit.tracks), self.target - errors, fit.jitter, seed, self.own)
        table = np.vstack([term_values(factors, points), predicted])
        band = np.zeros((len(weights), self.rows))
        for lag, weight in enumerate(weights[: self.rows]):
            band[lag, : self.rows - lag] = weight * (self.positions[lag:] - self.positions[: self.rows - lag] == lag)
        divided = dtbtrs(band, table.reshape(-1, self.rows).T, uplo="L", overwrite_b=True)[0].T.reshape(table.shape)
        return divided[:-1], divided[-1] + np.resize(errors, len(predicted))

    def _in_err_order(self, fit: Fit) -> Fit:
        factors, coefficients = fit.polynomial.factors, fit.polynomial.coefficients
        ranking = rank_terms(term_values(factors, self._points(fit.tracks)), self.target, len(factors))
        order = np.concatenate([ranking.chosen, np.setdiff1d(np.flatnonzero(coefficients), ranking.chosen)])
        err = np.pad(ranking.err, (0, len(order) - len(ranking)))
        return replace(fit, polynomial=Polynomial(factors[order], coefficients[order]), err=err)

    def _moving_average(self, polynomial: Polynomial) -> Floats:
        """The weights of e(k), e(k-1), ..."""
        weights = np.eye(1, 1 + len(self.noise_factors))[0]
        of_noise = polynomial.factors[:, 0] >= self.own
        weights[1 + polynomial.factors[of_noise, 0] - self.own] = polynomial.coefficients[of_noise]
        return weights

    def _with_errors(self, polynomial: Polynomial) -> Floats:
        tracks = self.tracks.copy()
        filter_residuals(polynomial.factors, polynomial.coefficients, self.variables, tracks, self.reach)
        return tracks

    def _points(self, tracks: Floats) -> Floats:
        return lagged(tracks, self.variables[:, 1], self.positions, self.variables[:, 0])


def _is_exact(fit: Fit) -> bool:
    return bool(fit.err.sum() > 1 - _ROUNDING)
