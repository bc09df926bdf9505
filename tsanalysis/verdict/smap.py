"""The S-map test for chaos of Rogers, Johnson and Munch (2022)."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

from tsanalysis.core.lags import lag_table
from tsanalysis.core.phrases import number
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.support import is_constant, runs_of, spread
from tsanalysis.core.transform import zero_lift
from tsanalysis.kernels.distances import distances
from tsanalysis.kernels.local_fits import THETAS, smap_coefficients, smap_predictions
from tsanalysis.kernels.products import carry_tangents

FORMS = ("difference on abundance", "log growth on abundance", "log growth on log abundance")
# The published test asks for this one-sided confidence that the exponent is above this threshold.
_THRESHOLD, _CONFIDENCE = 0.01, 0.95
_SHORTER_BY = (3, 4, 5, 6)
_MOST_VALUES = 400
# It takes a predicted crash at its word, however flat that makes the map.
_FLATTEST = 1e-300


@dataclass(frozen=True, eq=False)
class _Fit:
    """`slopes` and `predicted` have a row per time, NaN where a lag is missing. `skill` is the R² of abundance."""

    form: int
    dimension: int
    delay: int
    theta: float
    skill: float
    slopes: Floats
    predicted: Floats


def smap_findings(series: Series, dimension: int | None, delay: int | None) -> dict[str, Any]:
    """The fields of the verdict. The test knows only chaos and its absence, which is labelled "stochastic"."""
    first = _fullest_stretch(series.values)
    values = series.values[first : first + _MOST_VALUES]
    abundance = None if is_constant(values) else (values + zero_lift(values, counts_by_one=True)) / spread(values)
    fit = None if abundance is None else _best_fit(abundance, dimension, delay)
    jacobians = _jacobians(fit, abundance) if fit and abundance is not None else np.empty((0, 1, 1))
    segments = [found for short in _SHORTER_BY if fit and len(found := _segment_exponents(jacobians, fit.delay, short))]
    if not fit or not segments or not all(np.isfinite(found).all() for found in segments):
        reason = "No unbroken run is long and varied enough for the S-map test."
        return {"label": "undetermined", "p_chaos": 0.5, "reason": reason}
    counts, means = np.array([len(found) for found in segments]), np.array([found.mean() for found in segments])
    errors = np.array([found.std(ddof=1) for found in segments]) / np.sqrt(counts) + 1e-12
    margins = errors * stdtrit(counts - 1, _CONFIDENCE)
    low = float((means - margins).min())
    chaotic = low > _THRESHOLD
    # The test's own confidence, squeezed so that it crosses one half where the label does.
    confidence = stdtr(counts - 1, (means - _THRESHOLD) / errors).min()
    return {
        "label": "chaotic" if chaotic else "stochastic",
        "p_chaos": float(np.interp(confidence, [0, _CONFIDENCE, 1], [0.1, 0.5, 0.9])),
        "reason": (
            f"The S-map test finds {'chaos' if chaotic else 'no chaos, and does not tell cycles from noise'}: "
            f"the lower bound of its exponent is {number(low)} per sample, against a threshold of {_THRESHOLD}."
        ),
        "value": float(means.min()) / series.step,
        "low": low / series.step,
        "high": float((means + margins).min()) / series.step,
        "local": _local_exponents(jacobians, fit.delay) / series.step,
        "positions": first + np.arange(len(values), dtype=float),
        "settings": {
            "dimension": fit.dimension,
            "delay": fit.delay,
            "theta": fit.theta,
            "form": FORMS[fit.form],
            "r_squared": fit.skill,
        },
        "notes": (
            "The S-map test's interval leaves out doubt about the model, and its probability is not calibrated.",
            *([f"The test used {len(values)} of the {len(series):,} samples."] if len(values) < len(series) else []),
        ),
    }


def _fullest_stretch(values: Floats) -> int:
    seen = np.concatenate([[0], np.cumsum(np.isfinite(values))])
    return int((seen[_MOST_VALUES:] - seen[:-_MOST_VALUES]).argmax()) if len(values) > _MOST_VALUES else 0


def _best_fit(abundance: Floats, dimension: int | None, delay: int | None) -> _Fit | None:
    """Within a form, the simplest of the fits whose skill rounds highest; then the most skilful form."""
    run = runs_of(np.isfinite(abundance))[1].max()
    fits = [
        fit
        for lags, lag in product([dimension] if dimension else range(1, 7), [delay] if delay else range(1, 7))
        if lags**2 <= run and lags * lag <= (run - 8 if dimension or delay else run / 5)
        for fit in _fits(abundance, lags, lag)
        if np.isfinite(fit.skill)
    ]
    fits.sort(key=lambda fit: (-round(fit.skill, 2), fit.delay, fit.theta, fit.dimension))
    finalists = [next((fit for fit in fits if fit.form == form), None) for form in range(len(FORMS))]
    return max((fit for fit in finalists if fit), key=lambda fit: fit.skill, default=None)


def _fits(abundance: Floats, dimension: int, delay: int) -> list[_Fit]:
    lags = lag_table(abundance, dimension, delay)
    rows = np.flatnonzero(np.isfinite(lags).all(axis=1))
    lags, outcome = lags[rows], abundance[rows]
    known = np.isfinite(outcome)
    if known.sum() < dimension + 3 or not np.ptp(outcome[known]):
        return []
    problems = [(lags, {0: outcome - lags[:, 0]})]
    if np.nanmin(abundance) > 0:
        problems[0][1][1] = growth = np.log(outcome / lags[:, 0])
        problems.append((np.log(lags), {2: growth}))
    fits = []
    for inputs, responses in problems:
        apart = distances(inputs, inputs[known], np.where(known, np.cumsum(known) - 1, -1))
        targets = np.column_stack(list(responses.values()))[known]
        for theta in THETAS:
            coefficients = smap_coefficients(apart, inputs[known], targets, theta)
            for column, (form, response) in enumerate(
                zip(responses, smap_predictions(inputs, coefficients).T, strict=True)
            ):
                expected = lags[:, 0] * np.exp(np.minimum(response, 100)) if form else lags[:, 0] + response
                skill = 1 - ((expected - outcome)[known] ** 2).mean() / outcome[known].var()
                slopes, predicted = np.full((len(abundance), dimension), np.nan), np.full(len(abundance), np.nan)
                slopes[rows], predicted[rows] = coefficients[:, :-1, column], expected
                fits.append(_Fit(form, dimension, delay, theta, float(skill), slopes, predicted))
    return fits


def _jacobians(fit: _Fit, abundance: Floats) -> Floats:
    """The first rows of the companion matrices of abundance, by the chain rule through the form."""
    lags, first = lag_table(abundance, fit.dimension, fit.delay), np.eye(fit.dimension)[0]
    if fit.form == 0:
        top = fit.slopes + first
    elif fit.form == 1:
        top = fit.predicted[:, None] * (fit.slopes + first / lags)
    else:
        top = fit.predicted[:, None] * (fit.slopes + first) / lags
    return top[:, None]


def _segment_exponents(jacobians: Floats, delay: int, shorter_by: int) -> Floats:
    """The exponent per sample over every unbroken segment that is this much shorter than the longest."""
    starts, lengths = runs_of(np.isfinite(jacobians.sum(axis=(1, 2))))
    length = lengths.max() - shorter_by
    if length < delay:
        return np.empty(0)
    firsts = np.concatenate(
        [np.arange(start, start + run - length + 1) for start, run in zip(starts, lengths, strict=True)]
    )
    chains = [jacobians[firsts[:, None] + np.arange(offset, length, delay)] for offset in range(delay)]
    return (
        np.mean([carry_tangents(chain, least=_FLATTEST).stretches.mean(axis=1).max(axis=1) for chain in chains], axis=0)
        / delay
    )


def _local_exponents(jacobians: Floats, delay: int) -> Floats:
    local = np.full(len(jacobians), np.nan)
    for start, run in zip(*runs_of(np.isfinite(jacobians.sum(axis=(1, 2)))), strict=True):
        for offset in range(min(delay, run)):
            chain = np.arange(start + offset, start + run, delay)
            local[chain] = carry_tangents(jacobians[chain], least=_FLATTEST).stretches[:, 0] / delay
    return local
