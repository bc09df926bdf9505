"""Forecasts of a long series: what followed the most similar past states, blended with an autoregression."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.forecasting.backtest import Trial, baselines, outcomes
from tsanalysis.signal.autoregression import fit_autoregression
from tsanalysis.signal.memory import memory_of
from tsanalysis.signal.scales import best_scale

MOST_VALUES, _MOST_ROWS = 200_000, 16_000
_ORIGINS, _FEWEST_MISSES = 100, 10
_FURTHEST, _HORIZONS_COMPARED = 400, 8
_DIMENSIONS, _NEIGHBOURS = (2, 4, 8), (16, 48, 160)
_NORMAL_95 = 1.645


@dataclass(frozen=True)
class _Analogues:
    """Local linear fits from a delay vector straight to each later value."""

    dimension: int
    delay: int

    def ahead(
        self, states: Floats, origins: Ints, horizon: int, neighbours: tuple[int, ...], every: int = 1
    ) -> list[Floats]:
        """For each count of neighbours, forecasts that learn from the states before the first origin; NaN at gaps."""
        steps = np.arange(0, horizon, every)
        if self.delay * self.dimension >= origins[0]:
            return [np.full((len(origins), len(steps)), np.nan) for _ in neighbours]
        offsets = 1 + self.delay * np.arange(self.dimension)
        rows = np.arange(offsets[-1], origins[0] - horizon + 1)
        rows = rows[:: len(rows) // _MOST_ROWS + 1]
        library, points = states[rows[:, None] - offsets], states[np.maximum(origins[:, None] - offsets, 0)]
        usable = np.isfinite(library).all(axis=1)
        library, rows = library[usable], rows[usable]
        if len(rows) <= max(neighbours):
            return [np.full((len(origins), len(steps)), np.nan) for _ in neighbours]
        apart = (library**2).sum(axis=1) - 2 * np.nan_to_num(points) @ library.T
        nearest = np.sort(np.argpartition(apart, max(neighbours), axis=1)[:, : max(neighbours)], axis=1)
        order = np.argsort(np.take_along_axis(apart, nearest, axis=1), axis=1, kind="stable")
        nearest = np.take_along_axis(nearest, order, axis=1)
        shifts = library[nearest] - np.nan_to_num(points)[:, None]
        futures = states[rows[nearest][:, :, None] + steps]
        blank = np.where(np.isfinite(points).all(axis=1), 0, np.nan)[:, None]
        return [_intercepts(shifts[:, :count], futures[:, :count]) + blank for count in neighbours]


def natural_horizon(values: Floats) -> int:
    """Ten times the lag over which the series forgets its past."""
    return int(min(10 * memory_of(values), len(values) // 40, 200))


def long_forecast(
    values: Floats, horizon: int, dimension: int | None, delay: int | None
) -> tuple[Floats, Trial, dict[str, Any]]:
    """The quantiles, the trial on the last fifth of the series, and the settings, chosen on the fifth before it."""
    seen = np.flatnonzero(np.isfinite(values))
    reach = min(horizon, len(seen) // 20, _FURTHEST)
    first, second = len(seen) * 3 // 5, len(seen) * 4 // 5
    choosing, testing = (
        np.unique(seen[np.linspace(start, stop - reach, _ORIGINS).astype(int)])
        for start, stop in ((first, second), (second, len(seen)))
    )
    choosing = choosing[choosing + reach <= testing[0]]
    scale = best_scale(values[: choosing[0]], like=values)
    states, end = scale.forward(values), np.array([len(values)])
    truth = outcomes(states, choosing, reach)
    model, count = _best_analogues(states, choosing, truth, dimension, delay)
    local = model.ahead(states, choosing, reach, (count,))[0]
    linear = fit_autoregression(states[: choosing[0]]).ahead(states, choosing, reach)
    squares = [_by_horizon((guess - truth) ** 2) for guess in (_either(local, linear), linear)]
    share = 1 / (1 + (squares[0] / squares[1]) ** 2)

    def blend(nonlinear: Floats, fallback: Floats) -> Floats:
        return share * _either(nonlinear, fallback) + (1 - share) * fallback

    misses = truth - blend(local, linear)
    ar = fit_autoregression(states[: testing[0]])
    tested = blend(model.ahead(states, testing, reach, (count,))[0], ar.ahead(states, testing, reach))
    bands = scale.inverse(tested[:, None] + _offsets(misses))
    trial = Trial(testing, bands, baselines(values, scale, testing, reach, ar), scale)

    ar = fit_autoregression(states)
    centre, spreads = ar.ahead(states, end, horizon)[0], ar.spreads(horizon)
    offsets = np.outer([-_NORMAL_95, 0, _NORMAL_95], spreads)
    local = model.ahead(states, end, reach, (count,))[0]
    if np.isfinite(local).all():
        centre[:reach] = blend(local, centre[None, :reach])[0]
        offsets[:, :reach] = _offsets(np.vstack([misses, outcomes(states, testing, reach) - tested]))
    else:
        share = 0 * share
    shares = {"analogues": round(float(share.mean()), 3), "autoregression": round(float(1 - share.mean()), 3)}
    settings = {"transform": scale.name, "dimension": model.dimension, "delay": model.delay, "neighbours": count}
    return scale.inverse(centre + offsets), trial, {**settings, "models": shares}


def _best_analogues(
    states: Floats, origins: Ints, truth: Floats, dimension: int | None, delay: int | None
) -> tuple[_Analogues, int]:
    horizon, every = truth.shape[1], -(-truth.shape[1] // _HORIZONS_COMPARED)
    truth = truth[:, ::every]
    memory = min(memory_of(states[: origins[0]]), int(origins[0]) // 40 + 1)
    delays = [delay] if delay else sorted({max(memory // 8, 1), max(memory // 3, 1), memory})
    tried = [
        (model, count, guess)
        for model in (_Analogues(*pair) for pair in product([dimension] if dimension else _DIMENSIONS, delays))
        for count, guess in zip(_NEIGHBOURS, model.ahead(states, origins, horizon, _NEIGHBOURS, every), strict=True)
    ]
    # The mean log error gives near and far horizons an equal say. A gap in the lags counts as a guess of the mean.
    return min(tried, key=lambda each: np.log(_by_horizon(abs(np.nan_to_num(each[2]) - truth))).mean())[:2]


def _intercepts(shifts: Floats, futures: Floats) -> Floats:
    """The value at no shift of a weighted ridge fit. A missing future counts as the mean of its neighbours'."""
    known = np.isfinite(futures)
    means = np.where(known, futures, 0).sum(axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
    squares = (shifts**2).sum(axis=2)
    size = squares.mean(axis=1, keepdims=True) + 1e-18
    design = np.concatenate([np.ones((*squares.shape, 1)), shifts / np.sqrt(size)[:, :, None]], axis=2)
    weighted = (design * np.exp(-squares / size)[:, :, None]).transpose(0, 2, 1)
    gram = weighted @ design + np.diag([0, *[0.01] * shifts.shape[2]])
    return means[:, 0] + (np.linalg.solve(gram, weighted)[:, :1] @ np.where(known, futures - means, 0))[:, 0]


def _offsets(misses: Floats) -> Floats:
    """From the centre to the 5 and 95 % points of past errors. The ranks allow for how few there are."""
    checked = np.isfinite(misses).sum(axis=0) >= _FEWEST_MISSES
    low, high = np.outer([-_NORMAL_95, _NORMAL_95], np.ones(len(checked)))  # As wide as the series itself.
    if checked.any():
        low[checked], high[checked] = np.nanquantile(misses[:, checked], [0.05, 0.95], axis=0, method="weibull")
    return np.array([np.minimum(low, 0), np.zeros_like(low), np.maximum(high, 0)])


def _by_horizon(errors: Floats) -> Floats:
    """The mean of each column's known errors, kept above zero."""
    return np.nansum(errors, axis=0) / np.maximum(np.isfinite(errors).sum(axis=0), 1) + 1e-12


def _either(first: Floats, second: Floats) -> Floats:
    return np.where(np.isnan(first), second, first)
