"""Exponents from global models, which share no error with the ladder's local fits.

A neighbourhood in a short or many-dimensional record is wide, and its curvature passes for growth. A global model
borrows from the whole attractor, but its slopes across the attractor are its own invention. The penalty on those is
varied, so that what the data decide can be told from what they leave open.
"""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.lags import complete_times, lagged
from tsanalysis.core.series import Floats
from tsanalysis.core.thinning import stratified
from tsanalysis.invariants.lyapunov.ladder import sampling_error
from tsanalysis.invariants.lyapunov.tangents import walk
from tsanalysis.kernels.products import aslant, carry_tangents
from tsanalysis.kernels.ridge import SlopeRidge
from tsanalysis.space.reconstruction import leading_shapes

PENALTIES = (0.1, 0.7, 5.0, 35.0)
_EXPONENTS = 3
_MOST_STEPS, _STRETCHES = 4000, 4
_ROWS_PER_CENTRE = 10
_FEWEST_ROWS, _FEWEST_STEPS = 200, 80
# One block in this many, each about as long as the window, is kept from the fit to test it.
_TESTED = 14
_TINY = 1e-24


@dataclass(frozen=True)
class Design:
    """The next value, from up to `taps` means that span `window` samples, by up to this many `centres`."""

    window: float
    taps: int
    centres: int


@dataclass(frozen=True)
class Testimony:
    """What one model says under each of `PENALTIES`. `exponents` are per sample, and errors are mean squares.

    `robust_errors` and `test_errors` are the median and the mean on rows that were not fitted. `linear_error` is the
    median of a linear model on those.
    """

    window: int
    stride: int
    centres: int
    exponents: Floats
    sampling_errors: Floats
    swings: Floats
    fit_errors: Floats
    robust_errors: Floats
    test_errors: Floats
    linear_error: float


def testify(values: Floats, design: Design) -> Testimony | None:
    """From standardised values. None if gaps or the window leave too few rows."""
    stride = max(round(design.window / design.taps), 1)
    lags = stride * np.arange(1, np.clip(round(design.window / stride) + 1, 2, design.taps) + 1)
    means = np.convolve(values, np.full(stride, 1 / stride), "valid")
    times = complete_times(means, (0, *lags))
    tested = times // lags[-1] % _TESTED == _TESTED // 2
    rows = stratified(times[~tested], _ROWS_PER_CENTRE * design.centres)
    tests, steps = stratified(times[tested], 600), walk(times, stride, _MOST_STEPS, _STRETCHES)
    if len(rows) < _FEWEST_ROWS or len(tests) < 10 or len(steps) < _FEWEST_STEPS:
        return None
    pasts = lagged(means, lags, rows)
    basis = _basis(pasts)
    model = SlopeRidge(pasts @ basis, means[rows], min(design.centres, len(rows) // 4))
    fits = np.array([model.coefficients(penalty) for penalty in PENALTIES])

    slopes = model.slopes(lagged(means, lags, steps) @ basis, fits) @ basis.T
    count = min(_EXPONENTS, len(lags))
    growth = carry_tangents(slopes[:, :, None], aslant(count, len(lags))).stretches[:, len(lags) :] / stride
    exponents = np.pad(-np.sort(-growth.mean(axis=1)), ((0, 0), (0, _EXPONENTS - count)), mode="edge")

    unseen = lagged(means, lags, tests)
    squares = (model.predict(unseen @ basis, fits.T) - means[tests, None]) ** 2 + _TINY
    line = np.linalg.lstsq(pasts * model.weights[:, None], means[rows] * model.weights, rcond=None)[0]
    return Testimony(
        window=int(lags[-1]),
        stride=stride,
        centres=min(design.centres, len(rows) // 4),
        exponents=exponents,
        sampling_errors=np.array([sampling_error(rates) for rates in growth[..., 0]]),
        swings=growth[..., 0].std(axis=1) * stride,
        fit_errors=model.weights @ (model.terms @ fits.T - means[rows, None]) ** 2 / len(rows) + _TINY,
        robust_errors=np.median(squares, axis=0),
        test_errors=squares.mean(axis=0),
        linear_error=float(np.median((unseen @ line - means[tests]) ** 2) + _TINY),
    )


def _basis(pasts: Floats) -> Floats:
    """Recent values count for more, and thin directions are widened a little, as they tell the sheets apart."""
    fading = np.exp(-2 * np.arange(pasts.shape[1]) / pasts.shape[1])
    variances, shapes = leading_shapes(pasts * fading, pasts.shape[1])
    gains = (variances / (variances[0] + _TINY) + 1e-3) ** -0.15
    return fading[:, None] * shapes * gains / (0.8 * np.sqrt(variances @ gains**2 + _TINY))
