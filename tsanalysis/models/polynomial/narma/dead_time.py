"""The samples that pass before an input first moves the series."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri

from tsanalysis.core.lags import lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.support import bridged, is_constant
from tsanalysis.core.thinning import nested
from tsanalysis.core.transform import Transform, standardise
from tsanalysis.models.polynomial.maps import FIRST_INPUT, OUTPUT, PolynomialMap, make_tracks, map_at_end
from tsanalysis.models.polynomial.narma.fit import Regression, Structure
from tsanalysis.models.polynomial.narma.search import FEWEST_ROWS
from tsanalysis.models.polynomial.narma.settings import Request
from tsanalysis.models.polynomial.terms import all_terms, term_values

_LONGEST, _MOST_ROWS, _MOST_VALUES = 500, 3000, 20_000
# The usual search already tries this lag and the next.
_WITHIN_REACH = 1
# The lags of an input that act together, and those of the series that the scan allows for.
_SPAN, _OWN_LAGS = 3, 6
# The chance that an unrelated input gets a dead time.
_FALSE_ALARM = 0.001
# In twice the log likelihood: a fit within the first of the best is as good, and one beyond the second ends the walk.
_AS_GOOD, _FAR_WORSE = 6.0, 25.0
_LONGEST_WALK = 30
_ROUNDING = 1e-20
_STRUCTURE = Structure(((OUTPUT, 1), (OUTPUT, 2), *((FIRST_INPUT, lag) for lag in range(_SPAN))), 2, noise_lags=2)


@dataclass(frozen=True)
class DeadTime:
    """In samples. `low` and `high` are the furthest that fit about as well."""

    value: int
    low: int
    high: int

    @classmethod
    def exactly(cls, samples: int) -> DeadTime:
        return cls(samples, samples, samples)


def dead_times(values: Floats, inputs: Floats, clock: Ints, request: Request) -> list[DeadTime]:
    """For each input (row), the one that was given or else the likeliest. `clock` counts the samples of each site."""
    found = [DeadTime.exactly(samples or 0) for samples in request.dead_times]
    longest = min(int(clock.max() + 1) // 4, _LONGEST)
    recent = slice(np.flatnonzero(np.isfinite(values))[-_MOST_VALUES:][0], None)
    values, inputs, clock = values[recent], inputs[:, recent], clock[recent]
    if is_constant(values):
        return found
    # Sites are set far enough apart for no lag to cross.
    places = np.flatnonzero(np.isfinite(values) | (clock > 0))
    spaced = places + (longest + _SPAN) * np.cumsum(np.diff(clock[places], prepend=clock[places[0]] - 1) != 1)
    table = np.full((1 + len(inputs), spaced[-1] + 1), np.nan)
    table[:, spaced] = np.vstack([values, inputs])[:, places]
    values = Transform.standardising(table[0], request.transforms[0]).forward(table[0])
    tracks = {i: standardise(u) for i, u in enumerate(table[1:]) if np.isfinite(u).any() and not is_constant(u)}
    rough = {i: (found[i].value, 0) for i in tracks if request.dead_times[i] is not None}
    sought = [i for i in tracks if i not in rough]

    def others(own: int) -> Floats:
        windows = [_window(tracks[i], first) for i, (first, _) in rough.items() if i != own]
        return np.column_stack([np.empty((len(values), 0)), *windows])

    # A weak input shows only once the strong ones are allowed for, so several inputs get a second turn.
    for i in sought * min(len(sought), 2):
        rough.pop(i, None)
        if ties := _scan(values, tracks[i], others(i), longest):
            rough[i] = ties
    for i in (i for i in sought if i in rough):
        near = _refined(values, tracks[i], others(i), rough[i][0], longest)
        if near.value > _WITHIN_REACH:
            found[i] = replace(near, high=max(near.high, rough[i][1]))
    return found


def delayed(inputs: Floats, clock: Ints, delays: list[DeadTime]) -> tuple[Floats, Floats]:
    """Each input moved later by its dead time: for fits, unknown for that long at each site; for runs, in a circle."""
    known, circular = inputs.copy(), inputs.copy()
    for row, delay in enumerate(delays):
        known[row] = np.where(clock < delay.value, np.nan, np.roll(inputs[row], delay.value))
        circular[row] = np.roll(bridged(inputs[row]), delay.value) if np.isfinite(inputs[row]).any() else np.nan
    return known, circular


def with_dead_times(dynamics: PolynomialMap, inputs: Floats, shifts: list[int]) -> PolynomialMap:
    """A map that was fitted to delayed inputs, as one of the inputs as they were measured."""
    if not any(shifts):
        return dynamics
    variables = dynamics.variables.copy()
    variables[:, 1] += np.array([0] * FIRST_INPUT + shifts)[variables[:, 0]]
    reach = int(variables[:, 1].max(initial=1))
    # No term reads the series that far back, so its padding is only to fill the table.
    history = np.pad(dynamics.history, ((0, 0), (reach - dynamics.reach, 0)), mode="edge")
    history[FIRST_INPUT:] = [bridged(track)[-reach:] for track in inputs]
    return replace(dynamics, variables=variables, history=history, past_inputs=None)


def _window(track: Floats, first: int) -> Floats:
    return _held(track, range(first, first + _SPAN))


def _held(track: Floats, lags: range, times: Ints | None = None) -> Floats:
    """Lags of an input that stood at its first value before the record began."""
    track = bridged(track)
    return np.nan_to_num(lagged(track, lags, times), nan=track[0])


def _scan(values: Floats, track: Floats, others: Floats, longest: int) -> tuple[int, int] | None:
    """The window of the input's lags that adds most to the series' own past, and the last that adds about as much."""
    own = lagged(values, range(1, _OWN_LAGS + 1))
    # Where gaps are many, a long past would leave no rows.
    while own.shape[1] > 1 and np.isfinite(values + own.sum(axis=1)).sum() < np.isfinite(values).sum() / 2:
        own = own[:, :-1]
    times = nested(np.flatnonzero(np.isfinite(values + own.sum(axis=1))), _MOST_ROWS)
    near = own[times, :2]
    known = np.column_stack([term_values(all_terms(near.shape[1], 3), near).T, own[times, 2:], others[times]])
    if (spare := len(times) - known.shape[1] - _SPAN - 2) < FEWEST_ROWS:
        return None
    vectors, sizes, _ = np.linalg.svd(known, full_matrices=False)
    basis = vectors[:, sizes > 1e-10 * sizes[0]]

    def rest(table: Floats) -> Floats:
        return np.asarray(table - basis @ (basis.T @ table))

    pushes = _held(track, range(longest + _SPAN), times)
    target, lines, squares, products = map(rest, (values[times], pushes, pushes**2, pushes * near[:, :1]))
    floor, left = _ROUNDING * len(times), np.empty(longest + 1)
    for lag in range(longest + 1):
        table = np.column_stack([lines[:, lag : lag + _SPAN], squares[:, lag], products[:, lag]])
        left[lag] = ((target - table @ np.linalg.lstsq(table, target, rcond=1e-9)[0]) ** 2).sum()
    gains = spare * np.log((target @ target + floor) / (left + floor))
    if gains.max() < chdtri(_SPAN + 2, _FALSE_ALARM / len(gains)):
        return None
    # An input that repeats itself fits again a period later, and the shortest account is then taken.
    ties = np.flatnonzero(gains >= gains.max() - 2 * _AS_GOOD)
    runs = np.split(ties, np.flatnonzero(np.diff(ties) > _LONGEST_WALK // 3) + 1)
    first = int(runs[0][gains[runs[0]].argmax()])
    return first, int(ties[-1]) if ties[-1] > first + _LONGEST_WALK // 3 else 0


def _refined(values: Floats, track: Floats, others: Floats, rough: int, longest: int) -> DeadTime:
    """Noise on the series makes the scan late, so equations with a moving average are fitted at the lags around it."""
    # Every lag is judged on the same rows.
    known = np.where(np.isnan(lagged(track, [rough + _SPAN - 1])[:, 0]), np.nan, values)
    extra = tuple((FIRST_INPUT + 1 + column, 0) for column in range(others.shape[1]))
    structure = replace(_STRUCTURE, variables=_STRUCTURE.variables + extra)
    scores: dict[int, float] = {}

    def tried(shift: int) -> float:
        tracks = make_tracks(known, np.vstack([_held(track, range(shift, shift + 1)).T, others.T]))
        regression, least = Regression(tracks, structure, _MOST_ROWS), np.inf
        for fit in regression.sparse() if regression.rows > 2 * FEWEST_ROWS else ():
            dynamics = map_at_end(fit.polynomial, fit.variables, tracks, (-np.inf, np.inf))
            if lags := [lag for source, lag in dynamics.variables.tolist() if source == FIRST_INPUT]:
                errors = dynamics.residuals(tracks.copy())[regression.positions]
                score = fit.rows * np.log(np.mean(errors**2) + _ROUNDING) + len(fit.polynomial) * np.log(fit.rows)
                scores[shift + min(lags)] = min(score, scores.get(shift + min(lags), np.inf))
                least = min(least, score)
        return least

    for way in (range(rough, -1, -1), range(rough + 1, longest + 1)):
        misses = 0
        for shift in way[:_LONGEST_WALK]:
            misses = misses + 1 if tried(shift) > min(scores.values(), default=0) + _FAR_WORSE else 0
            if misses == _SPAN:
                break
    if not scores:
        return DeadTime(rough, 0, rough + _SPAN - 1)
    best = min(scores, key=scores.__getitem__)
    alike = [lag for lag, score in scores.items() if score <= scores[best] + _AS_GOOD]
    return DeadTime(best, min(alike), max(alike))
