"""How well a fitted map forecasts the data, at one step and at a cycle, and how much observation noise it implies."""

from __future__ import annotations

import numpy as np
from scipy.linalg.lapack import dpbtrf, dtbtrs

from tsanalysis.core.lags import following
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.thinning import stratified
from tsanalysis.models.polynomial.maps import FIRST_INPUT, NOISE, OUTPUT, PolynomialMap

_RUNAWAY = 1e9
_MOST_ROWS, _RUNS = 2000, 30


def forecast_errors(dynamics: PolynomialMap, tracks: Floats, origins: Ints, horizon: int) -> Floats:
    """From each origin (rows), the error at each lead (columns). NaN where a value or an input is missing."""
    padded = np.pad(tracks, ((0, 0), (0, horizon)), constant_values=np.nan)
    leads = origins[:, None] + np.arange(horizon)
    ahead = np.nan_to_num(dynamics.forecast(padded, origins, horizon), nan=_RUNAWAY, posinf=_RUNAWAY, neginf=_RUNAWAY)
    errors = ahead - padded[OUTPUT, leads]
    if len(tracks) > FIRST_INPUT:
        errors[np.isnan(np.cumsum(padded[FIRST_INPUT:].sum(axis=0)[leads], axis=1))] = np.nan
    return errors


def run_error(dynamics: PolynomialMap, tracks: Floats, origins: Ints) -> float:
    """Of free runs under the observed inputs, for half the record or to a gap in them, in standard deviations.

    Runs that gaps cut short would flatter any model, so the error of holding the first value is the unit if it is less.
    """
    horizon = min(int(origins[-1] - origins[0]) // 2 + 1, _MOST_ROWS)
    origins = stratified(origins[origins <= origins[-1] + 1 - horizon], _RUNS)
    errors = forecast_errors(dynamics, tracks, origins, horizon).clip(-_RUNAWAY, _RUNAWAY)
    seen, output = np.isfinite(errors), tracks[OUTPUT]
    moves = following(output, origins, horizon) - output[origins - 1, None]
    unit = min(np.nanvar(output), np.mean(moves[seen] ** 2))
    return float(np.sqrt(np.mean(errors[seen] ** 2) / unit)) if unit else np.inf


def whitened(table: Floats, slopes: Floats, positions: Ints) -> Floats:
    """The table's rows, filtered so that the errors of an exact map on noisy observations would become white.

    Observation noise n leaves the error n(k) - Σ slopes[k, l - 1] n(k-l), whose covariance is banded. The filter has
    determinant 1, so that sums of squares compare with unfiltered ones as likelihoods do.
    """
    weights = np.column_stack([np.ones(len(slopes)), -slopes])
    rows, width = weights.shape
    band = np.zeros((width, rows))
    # The small excess allows for the map's own error, which the filter would magnify near a fold.
    band[0] = 1.02 * (weights**2).sum(axis=1)
    for lag in range(1, min(width, rows)):
        unbroken = positions[lag:] - positions[:-lag] == lag
        band[lag, :-lag] = (weights[:-lag, :-lag] * weights[lag:, lag:]).sum(axis=1) * unbroken
    factor, failed = dpbtrf(band, lower=True)
    return table if failed else dtbtrs(factor, table.T, uplo="L")[0].T * np.exp(np.log(factor[0]).mean())


def innovations(dynamics: PolynomialMap, tracks: Floats) -> Floats:
    """The one-step errors, whitened. A larger equation filters observation noise, and would beat the true one."""
    errors = dynamics.residuals(tracks.copy())
    positions = np.flatnonzero(np.isfinite(errors))
    slopes = dynamics.jacobian_rows(tracks)[positions - dynamics.reach]
    errors[positions] = whitened(errors[None, positions], slopes, positions)[0]
    return errors


def errors_and_noise(dynamics: PolynomialMap, tracks: Floats) -> tuple[Floats, float]:
    """The one-step errors, and the observation noise that would leave them: once directly and once through each lag."""
    errors = dynamics.residuals(tracks)
    first = max(0, int(np.isfinite(errors).argmax()) - dynamics.reach)
    gains = 1 + (dynamics.jacobian_rows(tracks[:, first : first + _MOST_ROWS]) ** 2).sum(axis=1)
    positions = np.flatnonzero(np.isfinite(errors))[:_MOST_ROWS]
    tracks[NOISE] = 0.0
    unfiltered = forecast_errors(dynamics, tracks, positions, 1)
    return errors, float(np.sqrt(np.mean(unfiltered**2) / np.nanmean(gains)))
