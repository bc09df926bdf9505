"""Models of the next value as a function of earlier ones. Stepping forward, gaps and noise are handled here for all."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import Self, TypeAlias

import numpy as np

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.lags import companion, complete_before, fill_forward, following, lagged
from tsanalysis.core.series import Floats, Ints, SeriesLike, embedding_of
from tsanalysis.core.transform import Transform
from tsanalysis.models.base import Model, scores_in_units
from tsanalysis.signal.regression import shocks

# Gaps before an origin are predicted on the way from at most this far back.
LONGEST_RUN_UP = 300
Advance: TypeAlias = Callable[[Floats, Ints], Floats]


class DelayModel(Model):
    """x[t] follows from x[t - lag] for each of `_lags`, and from t, under `_transform`.

    `_noise` is the standard deviation of a step, and `_last` the fitted data that a run goes on from. Time counts from
    the first value of each replicate, and of any series given later.
    """

    _lags: Ints
    _transform: Transform
    _last: Floats
    _noise: float
    _never_negative = False
    _ROWS_AT_ONCE = 500
    _FROM_RECONSTRUCTION = ("dimension", "delay", "theiler")

    @abstractmethod
    def _advance(self, earlier: Floats, times: Ints) -> Floats:
        """The expected state after each row of complete lags."""

    @abstractmethod
    def _slopes(self, earlier: Floats, times: Ints) -> Floats:
        """Its derivative by each lag."""

    def _predictive(self, earlier: Floats, times: Ints) -> tuple[Floats, Floats | float]:
        """The mean and the standard deviation of that state."""
        return self._advance(earlier, times), self._noise

    def _shaken(self, horizon: int, paths: int, rng: np.random.Generator) -> Advance:
        """`_advance` with noise, for one draw of all the paths."""
        return lambda earlier, times: self._advance(earlier, times) + self._noise * shocks(rng, len(earlier))

    def fit(self, series: SeriesLike, *, step: float | None = None) -> Self:
        """Learn from one series, or from a list of replicates. No lag crosses a gap or a join.

        A result of `reconstruct` supplies the settings that were left at None.
        """
        embedding = embedding_of(series)
        offered = {**embedding.chosen, **embedding.given} if embedding else {}
        lent = [name for name in self._FROM_RECONSTRUCTION if name in offered and getattr(self, name, 0) is None]
        vars(self).update({name: offered[name] for name in lent})
        try:
            return super().fit(series, step=step)
        finally:  # As in scikit-learn, fitting leaves the settings as they were given.
            vars(self).update(dict.fromkeys(lent))

    def predict_from(self, series: SeriesLike, origins: Ints, horizon: int) -> Floats:
        """For each origin (rows), the `horizon` values from that position on, given only the values before it."""
        check_whole("horizon", horizon)
        return self._predict_from(self._values_of(series), np.asarray(origins), horizon)

    def _predict_from(self, values: Floats, origins: Ints, horizon: int) -> Floats:
        return self._run_from(values, origins, horizon, self._advance)

    def _predict(self, values: Floats, horizon: int) -> Floats:
        stride, states = self._stride, self._transform.forward(values)
        steps, predicted = -(-horizon // stride), np.full(len(values), np.nan)
        lead, back = (steps - 1) * stride, np.arange(self._reach, 0, -stride)
        for firsts in self._blocks(np.arange(len(values) - lead)):
            paths = np.pad(lagged(states, back, firsts), ((0, 0), (0, steps)), constant_values=np.nan)
            fill_forward(self._advance, paths, self._lags, firsts - self._reach, stride)
            predicted[firsts + lead] = paths[:, -1]
        return self._in_units(predicted)

    def _simulate(self, n: int) -> Floats:
        """Gaps near the end are predicted on the way. Samples that no lag connects run side by side."""
        stride, states = self._stride, self._transform.forward(self._last)
        first = complete_before(states, self._reach or 1).max(initial=self._reach) - self._reach
        length = len(states) - first + n
        paths = np.append(states[first:], np.full(n + -length % stride, np.nan)).reshape(-1, stride).T
        fill_forward(self._advance, paths, self._lags, first + np.arange(stride), stride)
        if np.isnan(run := paths.T.ravel()[length - n : length]).any():
            raise InputError(
                "The last replicate has no unbroken run to start from. Put a longer one last, or give a smaller delay."
            )
        return self._in_units(run)

    def _draw(self, values: Floats | None, n: int, paths: int, rng: np.random.Generator) -> Floats:
        """Gaps near the end are drawn too, so they add to the doubt."""
        if values is not None and len(values) < self._reach:
            raise InputError(
                f"Draws start from {self._reach} values, and there are {len(values)}. Give a longer series."
            )
        values = self._last if values is None else values
        return self._run_from(values, np.full(paths, len(values)), n, self._shaken(n, paths, rng))

    def _log_scores(self, values: Floats) -> Floats:
        expected, deviations = np.full((2, len(values)), np.nan)
        for earlier, times in self._complete_rows(values):
            expected[times], deviations[times] = self._predictive(earlier, times)
        return scores_in_units(self._transform, values, expected, deviations)

    def _jacobians(self, values: Floats) -> Floats:
        rows = np.full((len(values), self._reach // self._stride), np.nan)
        for earlier, times in self._complete_rows(values):
            rows[times] = 0
            rows[times[:, None], self._lags // self._stride - 1] = self._slopes(earlier, times)
        return companion(rows)

    @property
    def _reach(self) -> int:
        return int(self._lags.max(initial=0))

    @property
    def _stride(self) -> int:
        return int(np.gcd.reduce(self._lags)) or 1

    def _run_from(self, values: Floats, origins: Ints, horizon: int, advance: Advance) -> Floats:
        """Runs begin at the last unbroken stretch before the origins. Failing one, the first gaps count as average."""
        states, reach = self._transform.forward(values), self._reach
        unbroken = np.append(0, complete_before(states, reach)) if reach else np.sort(origins)
        run_up = reach + min(
            (origins - unbroken[np.searchsorted(unbroken, origins, "right") - 1]).max(), LONGEST_RUN_UP
        )
        paths = np.pad(following(states, origins - run_up, run_up), ((0, 0), (0, horizon)), constant_values=np.nan)
        np.nan_to_num(paths[:, :reach], copy=False)
        fill_forward(advance, paths, self._lags, origins - run_up)
        return self._in_units(paths[:, run_up:])

    def _complete_rows(self, values: Floats) -> Iterator[tuple[Floats, Ints]]:
        earlier = lagged(self._transform.forward(values), self._lags)
        return ((earlier[times], times) for times in self._blocks(np.flatnonzero(np.isfinite(earlier).all(axis=1))))

    def _blocks(self, times: Ints) -> list[Ints]:
        return [times[first : first + self._ROWS_AT_ONCE] for first in range(0, len(times), self._ROWS_AT_ONCE)]

    def _in_units(self, states: Floats) -> Floats:
        values = self._transform.inverse(states)
        return np.maximum(values, 0) if self._never_negative else values
