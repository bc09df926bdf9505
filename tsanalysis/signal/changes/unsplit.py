"""One small rule for a whole census, and runs of it in which nothing changes."""

from collections.abc import Callable

import numpy as np

from tsanalysis.core.lags import lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.transform import Transform, standardise, usual_transforms
from tsanalysis.signal.influence.stepwise import Stepwise
from tsanalysis.signal.influence.terms import Column, Terms, season_terms, trend_terms
from tsanalysis.signal.periods.lines import strongest_frequency
from tsanalysis.signal.regression import least_squares, left_out_scores

_LAGS, _BENT_LAGS = 6, 3
# From the last values and their bends, latest first along the last axis.
_OWN: dict[str, Callable[[Floats, Floats], Floats]] = {
    **{f"lag {lag + 1}": lambda past, _, lag=lag: past[..., lag] for lag in range(_LAGS)},  # type: ignore[misc]
    **{f"bend {lag + 1}": lambda _, bent, lag=lag: bent[..., lag] for lag in range(_BENT_LAGS)},  # type: ignore[misc]
    "second bend": lambda past, bent: past[..., 0] * bent[..., 0],
    "product": lambda past, _: past[..., 0] * past[..., 1],
}
_ALWAYS = ("lag 1", "lag 2", "bend 1")
# What a term must gain beyond the corrected AIC. A period that was searched for must gain more than the calendar's.
_CHARGES: dict[object, float] = {"own": 3.0, "trend": 5.0, "calendar": 2.0, "period": 8.0}
# Errors are shuffled in runs of this length, which keeps an outbreak in one piece.
_RUN = 4
# Populations grow by factors, so the logarithm is given this head start in the score of each value.
_HEAD_START, _MOST_JUDGED = 0.1, 3000


def fitting_scale(values: Floats) -> Transform:
    """That on which two lags and their bends best predict the series."""
    first = np.flatnonzero(np.isfinite(values))[0]
    judged = values[first : first + _MOST_JUDGED]

    def score(transform: Transform) -> float:
        states, logarithmic = transform.forward(judged), transform.kind == "log"
        bent = standardise(judged) if logarithmic else states**2
        design = np.column_stack([np.ones(len(states)), lagged(states, [1, 2]), lagged(bent, [1, 2])])
        return float(
            np.nansum(left_out_scores(design, states) + transform.log_slope(judged) + logarithmic * _HEAD_START)
        )

    return max(usual_transforms(values), key=score)


def predictable_times(states: Floats) -> Ints:
    """Those whose value and the one before it were seen. Earlier lags may be filled in."""
    return 2 + np.flatnonzero(np.isfinite(states[2:] + states[1:-1]))


class Unsplit:
    """A few lags with their bends, and perhaps a wave and a trend, fitted to the `states` at `times`.

    The columns of a `design` open with `kept` that no change may touch. The first harmonic of any wave follows, then
    the constant, and from `first_lag` on the series' own past.
    """

    def __init__(self, states: Floats, transform: Transform, season: float | None) -> None:
        self.times = predictable_times(states)
        self.states = Column(standardise(states), Transform()).states
        self._curvature = min(transform.spread * np.nanstd(states), 1.5) if transform.kind == "log" else 0.0
        self._range = self.states.min(), self.states.max()
        self._choose_terms(_clock_terms(standardise(states), season))
        design, target = self.design(self.states), self.states[self.times]
        self._weights = least_squares(design, target)
        fitted = design @ self._weights
        errors = (target - fitted) * np.sqrt(len(target) / (len(target) - design.shape[1]))
        sizes = np.abs(errors) + 1e-12
        self._sizing = least_squares(np.column_stack([np.ones(len(errors)), fitted]), sizes / sizes.mean())
        shocks = errors / self.error_size(fitted)
        self.shocks = shocks - shocks.mean()

    def design(self, runs: Floats) -> Floats:
        past = self._past(runs)
        clock = np.broadcast_to(self._clock[self.times], (*past.shape[:-1], self.first_lag))
        return np.concatenate([clock, self._terms(past)], axis=-1)

    def error_size(self, expected: Floats) -> Floats:
        """How large the errors are at this height, against their mean. Small counts are the least sure."""
        return np.asarray(np.maximum(self._sizing[0] + self._sizing[1] * expected, 0.4))

    def runs(self, count: int, rng: np.random.Generator) -> Floats:
        """Series made by the rule from its own shuffled errors, a row each."""
        length, (low, high) = len(self.states), self._range
        pace, slopes = self._clock @ self._weights[: self.first_lag], self._weights[self.first_lag :]
        # Tied lowest values are zeros, which nothing falls below.
        low, high = low - (np.sum(self.states == low) < 3), high + 1
        picks = rng.integers(len(self.shocks), size=(length // _RUN + 1, 1, count)) + np.arange(_RUN)[:, None]
        shocks, runs = self.shocks[picks.reshape(-1, count) % len(self.shocks)], np.zeros((_LAGS + length, count))
        runs[_LAGS : _LAGS + 2] = self.states[:2, None]
        for now in range(2, length):
            expected = pace[now] + self._terms(runs[now : now + _LAGS][::-1].T) @ slopes
            runs[now + _LAGS] = np.minimum(np.maximum(expected + shocks[now] * self.error_size(expected), low), high)
        return runs[_LAGS:].T

    def _choose_terms(self, clocks: Terms) -> None:
        past, length = self._past(self.states), len(self.states)
        own: Terms = {("own", name): term(past, self._bends(past))[:, None] for name, term in _OWN.items()}
        first = np.column_stack([np.ones(len(past)), *(own.pop(("own", name)) for name in _ALWAYS)])
        optional = own | {name: terms[self.times] for name, terms in clocks.items()}
        chosen = Stepwise.of(first, self.states[self.times]).grown(optional, _CHARGES, len(past) * 2 // 3).chosen
        self._own = [*_ALWAYS, *(str(name[1]) for name in chosen if name[0] == "own")]
        # Each group of a kind holds the ones before it.
        widest = {name[0]: terms for name, terms in clocks.items() if name in chosen}
        kept = [widest.pop("trend", np.empty((length, 0))), *(wave[:, 2:] for wave in widest.values())]
        self._clock = np.hstack([*kept, *(wave[:, :2] for wave in widest.values()), np.ones((length, 1))])
        self.kept, self.first_lag = sum(terms.shape[1] for terms in kept), self._clock.shape[1]

    def _past(self, runs: Floats) -> Floats:
        padded = np.concatenate([np.zeros((*runs.shape[:-1], _LAGS)), runs], axis=-1)
        return padded[..., self.times[:, None] + np.arange(_LAGS)[::-1]]

    def _bends(self, past: Floats) -> Floats:
        """Crowding acts through abundance, where the state is its logarithm. A faint curve becomes a parabola.

        Nothing is known of a bend beyond the range of the data, and to go on with it would blow a run up.
        """
        recent = np.minimum(np.maximum(past[..., :_BENT_LAGS], self._range[0]), self._range[1])
        curvature = self._curvature
        return recent**2 / 2 if curvature < 0.05 else (np.expm1(curvature * recent) / curvature - recent) / curvature

    def _terms(self, past: Floats) -> Floats:
        bent = self._bends(past)
        return np.stack([_OWN[name](past, bent) for name in self._own], axis=-1)


def _clock_terms(states: Floats, season: float | None) -> Terms:
    """A line, a parabola, and the calendar's season or else the strongest wave."""
    terms = {name: curves for name, curves in trend_terms(len(states)).items() if curves.shape[1] <= 2}
    if season:
        return terms | season_terms(len(states), season, "calendar")
    times = np.flatnonzero(np.isfinite(states))
    seen = states[times] - np.polynomial.Polynomial.fit(times, states[times], 2)(times)
    frequency = strongest_frequency(times.astype(float), seen)
    if not 4 / len(states) < frequency < 0.45:
        return terms
    # A frequency that is slightly off would pass for a change of phase.
    for _ in range(2):
        angles = 2 * np.pi * frequency * times
        waves = np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(times))])
        cosine, sine, _ = least_squares(waves, seen)
        slope = 2 * np.pi * times * (sine * waves[:, 0] - cosine * waves[:, 1])
        frequency += float(np.clip(least_squares(np.c_[waves, slope], seen)[-1], -0.1 / times[-1], 0.1 / times[-1]))
    return terms | season_terms(len(states), 1 / frequency, "period")
