"""Forecasts of a long series: what followed the most similar past states, blended with an autoregression."""

from itertools import product
from typing import Any

import numpy as np

from tsanalysis.core.intervals import TAILS, Z
from tsanalysis.core.lags import following
from tsanalysis.core.record import Record, as_record
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.transform import Transform
from tsanalysis.forecasting.backtest import Outcome, Trial, backtest
from tsanalysis.kernels.local_fits import bell
from tsanalysis.models.linear import Autoregression
from tsanalysis.models.local.map import Fitting, LocalMap
from tsanalysis.models.local.model import LocalPolynomial
from tsanalysis.signal.autoregression import best_transform
from tsanalysis.signal.correlation import memory_of
from tsanalysis.space.reconstruction import Reconstruction

_MOST_VALUES = 200_000
_ORIGINS, _FEWEST_MISSES = 100, 10
_FURTHEST, _HORIZONS_COMPARED = 400, 8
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
    trial = Trial(trial.origins + shift, trial.quantiles[:, :, :horizon], trial.rivals[:, :, :horizon], trial.transform)
    return quantiles[:, -horizon:], trial, settings


def share_by_horizon(misses: Floats, rival_misses: Floats) -> Floats:
    """The say of one forecast beside a rival, from their misses at each (origin, step)."""
    return 1 / (1 + (_by_horizon(misses**2) / _by_horizon(rival_misses**2)) ** 2)


def _from_last_value(
    values: Floats, start: int, horizon: int, dimension: int | None, delay: int | None
) -> tuple[Floats, Trial, dict[str, Any]]:
    seen = start + np.flatnonzero(np.isfinite(values[start:]))
    reach = min(horizon, len(seen) // 20, _FURTHEST)
    first, second = len(seen) * 3 // 5, len(seen) * 4 // 5
    choosing, testing = (
        np.unique(seen[np.linspace(start, stop - reach, _ORIGINS).astype(int)])
        for start, stop in ((first, second), (second, len(seen)))
    )
    choosing = choosing[choosing + reach <= testing[0]]
    transform = best_transform(values[: choosing[0]], like=values)
    states, end = transform.forward(values), np.array([len(values)])
    truth = following(states, choosing, reach)
    space, count = _best_analogues(states, choosing, truth, dimension, delay)

    def guesses(known: Floats, origins: Ints, linear: Autoregression | None = None) -> tuple[Floats, Floats]:
        """The local and the linear forecast, learnt from the states before the first origin."""
        linear = linear or Autoregression().fit(known[: origins[0]])
        straight = linear.predict_from(known, origins, reach)
        if len(space.followed(reach, origins[0])) <= count:
            return straight, straight
        analogues = LocalPolynomial(strategy="direct").adopt(space, count, _FITTING, origins[0])
        local = analogues.predict_from(known, origins, reach)
        return np.where(np.isnan(local), straight, local), straight

    tried = guesses(states, choosing)
    share = share_by_horizon(tried[0] - truth, tried[1] - truth)

    def blend(local: Floats, straight: Floats) -> Floats:
        return share * local + (1 - share) * straight

    misses = truth - blend(*tried)

    def forecaster(known: Floats, origins: Ints, _: int) -> tuple[Floats, Transform]:
        centres = blend(*guesses(transform.forward(known), origins))
        return transform.inverse(centres[:, None] + _offsets(misses)), transform

    trial = backtest(forecaster, values, [testing], reach, transform)
    linear = Autoregression().fit(states)
    centre, offsets = linear.predict_from(states, end, horizon)[0], np.outer([-Z, 0, Z], linear.deviations(horizon))
    if len(states) - 1 in space.times and len(space.followed(reach)) > count:
        centre[:reach] = blend(*guesses(states, end, linear))[0]
        later_misses = following(states, testing, reach) - transform.forward(trial.quantiles[:, 1])
        offsets[:, :reach] = _offsets(np.vstack([misses, later_misses]))
    else:
        share = 0 * share
    shares = {"analogues": round(float(share.mean()), 3), "autoregression": round(float(1 - share.mean()), 3)}
    settings = {"transform": transform.name, "dimension": space.dimension, "delay": space.delay, "neighbours": count}
    return transform.inverse(centre + offsets), trial, {**settings, "models": shares}


def _best_analogues(
    states: Floats, origins: Ints, truth: Floats, dimension: int | None, delay: int | None
) -> tuple[Reconstruction, int]:
    """The reconstruction and the number of neighbours that forecast best from these origins."""
    reach, before, whole = truth.shape[1], int(origins[0]), Reconstruction.of(states, scanned=True)
    horizons = np.arange(1, reach + 1, -(-reach // _HORIZONS_COMPARED))
    memory = min(memory_of(as_record(states[:before])), before // 40 + 1)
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
    checked = np.isfinite(misses).sum(axis=0) >= _FEWEST_MISSES
    low, high = np.outer([-Z, Z], np.ones(len(checked)))  # As wide as the series itself.
    if checked.any():
        low[checked], high[checked] = np.nanquantile(misses[:, checked], TAILS, axis=0, method="weibull")
    return np.array([np.minimum(low, 0), np.zeros_like(low), np.maximum(high, 0)])


def _by_horizon(errors: Floats) -> Floats:
    """The mean of each column's known errors, kept above zero."""
    return np.nansum(errors, axis=0) / np.maximum(np.isfinite(errors).sum(axis=0), 1) + 1e-12
