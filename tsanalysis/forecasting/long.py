"""Forecasts of a long series: what followed the most similar past states, an autoregression and the recent level.

Each has the say that its latest errors have earned. Nothing that is chosen depends on the horizon asked for.
"""

from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import numpy as np

from tsanalysis.core.intervals import TAILS, Z
from tsanalysis.core.lags import following, lagged
from tsanalysis.core.record import Record, as_record
from tsanalysis.core.series import Floats, Ints
from tsanalysis.forecasting.backtest import Outcome, Trial, baselines
from tsanalysis.kernels.local_fits import bell
from tsanalysis.models.linear import Autoregression
from tsanalysis.models.local.map import Fitting, LocalMap
from tsanalysis.signal.autoregression import best_transform
from tsanalysis.signal.correlation import memory_of
from tsanalysis.space.reconstruction import Reconstruction

_MOST_VALUES = 200_000
_ORIGINS, _ORIGINS_PER_REVIEW, _FEWEST_MISSES = 100, 10, 10
# Analogues are found for whole blocks of steps, which end here.
_BLOCKS, _HORIZONS_COMPARED = (40, 200, 400), 8
_MEMBERS = ("analogues", "autoregression", "last value", "recent level")
_RECENT = 0.75 ** np.arange(16)
# A member's say goes as its error to minus this power. An error counts less by one of these factors with each later
# origin: the long memory is the surer, and the short one is quick to notice a change.
_SHARPNESS, _MEMORIES = 7, (0.99, 0.88)
_DIMENSIONS, _NEIGHBOURS = (2, 4, 8), (16, 48, 160)
# A fixed ridge keeps the fit for one horizon apart from those for the others.
_FITTING = Fitting(weights=bell, ridge=0.01)


def natural_horizon(record: Record) -> int:
    """Ten times the lag over which the series forgets its past."""
    return int(min(10 * memory_of(record), len(record.series) // 40, 200))


def long_forecast(
    values: Floats, horizon: int, dimension: int | None, delay: int | None, lent: Floats | None = None
) -> Outcome:
    """The trial is on the last fifth of the series, and the settings are chosen on the fifth before it.

    `lent` values, which end in a gap, are learnt from and never tried on.
    """
    missed, lent = len(values) - 1 - np.flatnonzero(np.isfinite(values))[-1], np.empty(0) if lent is None else lent
    used = np.concatenate([lent, values[: len(values) - missed]])[-_MOST_VALUES:]
    shift = len(values) - missed - len(used)
    quantiles, trial, settings = _from_last_value(used, max(-shift, 0), missed + horizon, dimension, delay)
    return quantiles[:, -horizon:], replace(trial, origins=trial.origins + shift).up_to(horizon), settings


def share_by_horizon(misses: Floats, rival_misses: Floats) -> Floats:
    """The say of one forecast beside a rival, from their misses at each (origin, step)."""
    return 1 / (1 + (_by_horizon(misses**2) / _by_horizon(rival_misses**2)) ** 2)


def _from_last_value(
    values: Floats, start: int, horizon: int, dimension: int | None, delay: int | None
) -> tuple[Floats, Trial, dict[str, Any]]:
    seen = start + np.flatnonzero(np.isfinite(values[start:]))
    ends = np.unique(np.minimum((0, *_BLOCKS), len(seen) // 20))
    ends = ends[: np.searchsorted(ends, horizon) + 1]
    reach, first, second = int(ends[-1]), len(seen) * 3 // 5, len(seen) * 4 // 5
    choosing, testing = (
        np.unique(seen[np.linspace(start, stop - 1, _ORIGINS).astype(int)])
        for start, stop in ((first, second), (second, len(seen)))
    )
    transform = best_transform(values[: choosing[0]], like=values)
    states, end = transform.forward(values), np.array([len(values)])
    space, count = _best_analogues(states, choosing, int(testing[0]), len(seen) // 40, dimension, delay)

    def guesses(origins: Ints, linear: Autoregression, steps: int) -> Floats:
        """Each member's, shaped (member, origin, step), learnt from the states before the first origin."""
        straight = linear.predict_from(states, origins, steps)
        local, points = np.full(straight.shape, np.nan), space.at(origins - 1)
        for near, far in pairwise(ends):
            if len((local_map := LocalMap(space, far, _FITTING, origins[0])).times) > count:
                local[:, near:far] = local_map.predict(points, np.arange(near, far) + 1, count)
        levels = (np.repeat(level[:, None], steps, axis=1) for level in _levels(states, origins))
        return np.array([np.where(np.isnan(local), straight, local), straight, *levels])

    past, origins = (choosing, testing), np.concatenate([choosing, testing])
    tried = np.hstack([guesses(each, Autoregression().fit(states[: each[0]]), reach) for each in past])
    misses, quantiles = following(states, origins, reach) - tried, []
    for rows in np.array_split(np.arange(len(choosing), len(origins)), len(testing) // _ORIGINS_PER_REVIEW):
        known = origins[: rows[0], None] + np.arange(reach) < origins[rows[0]]
        shares, offsets = _review(np.where(known, misses[:, : rows[0]], np.nan))
        quantiles.append((shares[:, None] * tried[:, rows]).sum(axis=0)[:, None] + offsets)
    rivals = baselines(values[: testing[-1]], transform, testing, reach)
    trial = Trial(testing, transform.inverse(np.concatenate(quantiles)), rivals, transform)

    linear, steps = Autoregression().fit(states), max(horizon, reach)
    lost = not np.isfinite(space.at(end - 1)).all() or len(space.followed(int(ends[1]))) <= count
    shares, offsets = _review(misses[[1, 1, 2, 3]] if lost else misses)
    shares = np.pad(shares, ((0, 0), (0, steps - reach)), mode="edge")
    offsets = np.hstack([offsets, np.outer([-Z, 0, Z], linear.deviations(steps)[reach:])])
    centre = (shares * guesses(end, linear, steps)[:, 0]).sum(axis=0)
    # Where there were no analogues, the autoregression stood in for them.
    alone = slice(0 if lost else reach, None)
    shares[1, alone], shares[0, alone] = shares[:2, alone].sum(axis=0), 0
    models = dict(zip(_MEMBERS, shares[:, :horizon].mean(axis=1).round(3).tolist(), strict=True))
    settings = {"transform": transform.name, "dimension": space.dimension, "delay": space.delay, "neighbours": count}
    return transform.inverse(centre + offsets)[:, :horizon], trial, {**settings, "models": models}


def _levels(states: Floats, origins: Ints) -> tuple[Floats, Floats]:
    """The last state observed before each origin, and a fading mean of the last few."""
    seen = np.flatnonzero(np.isfinite(states))
    recent = lagged(states[seen], range(len(_RECENT)), np.searchsorted(seen, origins) - 1)
    return recent[:, 0], recent @ _RECENT / _RECENT.sum()


def _review(misses: Floats) -> tuple[Floats, Floats]:
    """Each member's share at each step, and the interval's offsets, from their misses at each (origin, step)."""
    ages = np.arange(misses.shape[1])[::-1, None]
    slow, fast = (np.nansum(memory**ages * np.abs(misses), axis=1) + 1e-12 for memory in _MEMORIES)
    errors = np.sqrt(slow * fast)
    shares = (errors.min(axis=0) / errors) ** _SHARPNESS
    shares /= shares.sum(axis=0)
    return shares, _offsets((shares[:, None] * misses[:, -_ORIGINS * 3 // 2 :]).sum(axis=0))


def _best_analogues(
    states: Floats, origins: Ints, stop: int, furthest: int, dimension: int | None, delay: int | None
) -> tuple[Reconstruction, int]:
    """The reconstruction and the number of neighbours that forecast best from these origins, up to `stop`."""
    before, whole = int(origins[0]), Reconstruction.of(states, scanned=True)
    memory = min(memory_of(as_record(states[:before])), before // 40 + 1)
    reach = min(10 * memory, furthest, _BLOCKS[1])
    horizons = np.unique(np.geomspace(1, reach, _HORIZONS_COMPARED).round().astype(int))
    truth = following(states[:stop], origins, reach)
    delays = [delay] if delay else sorted({max(memory // 8, 1), max(memory // 3, 1), memory})
    errors = {}
    for space in (whole.embedded(*pair) for pair in product([dimension] if dimension else _DIMENSIONS, delays)):
        local_map, points = LocalMap(space, reach, _FITTING, before), space.at(origins - 1)
        # A gap in the lags counts as a guess of the mean.
        rows = np.isfinite(points).all(axis=1) & (len(local_map.times) > max(_NEIGHBOURS))
        guess, found = np.zeros((len(origins), len(horizons))), None
        for count in reversed(_NEIGHBOURS):
            if rows.any():
                found = local_map.nearest(points[rows], count) if found is None else found[:, :count]
                guess[rows] = local_map.fitted(points[rows], found, horizons)
            # The mean log error gives near and far horizons an equal say.
            errors[space, count] = np.log(_by_horizon(abs(guess - truth[:, horizons - 1]))).mean()
    return min(errors, key=lambda size: (errors[size], size[1]))


def _offsets(misses: Floats) -> Floats:
    """From the centre to the ends of the interval of past errors. The ranks allow for how few there are."""
    counts, ordered = np.isfinite(misses).sum(axis=0), np.sort(misses, axis=0)
    # NumPy's nanquantile would loop over the steps in Python.
    ranks = (np.outer(TAILS, counts + 1) - 1).clip(0, np.maximum(counts - 1, 0))
    below, above = (np.take_along_axis(ordered, rounded(ranks).astype(int), axis=0) for rounded in (np.floor, np.ceil))
    # With too few misses, it is as wide as the series itself.
    low, high = np.where(counts >= _FEWEST_MISSES, below + ranks % 1 * (above - below), [[-Z], [Z]])
    return np.array([np.minimum(low, 0), np.zeros_like(low), np.maximum(high, 0)])


def _by_horizon(errors: Floats) -> Floats:
    """The mean of each column's known errors, kept above zero."""
    return np.nansum(errors, axis=0) / np.maximum(np.isfinite(errors).sum(axis=0), 1) + 1e-12
