"""Least squares and leave-one-out scores, with gaps skipped."""

import math

import numpy as np

from tsanalysis.core.series import Floats

# Errors are scored by Student's t, so that one freak value cannot decide between two models.
DEGREES = 8.0
_T_CONSTANT = math.lgamma((DEGREES + 1) / 2) - math.lgamma(DEGREES / 2) - 0.5 * math.log((DEGREES - 1) * math.pi)
# No model is credited with errors of less than this variance, on a scale where the series has variance 1.
LEAST_VARIANCE = 1e-6
# A fit needs this many more rows than terms to show its own error.
FEWEST_SPARE = 4


def log_density(errors: Floats, variances: Floats | float) -> Floats:
    """The log predictive density of each error."""
    squares = errors**2 / (variances * (DEGREES - 1))
    return _T_CONSTANT - 0.5 * np.log(variances) - (DEGREES + 1) / 2 * np.log1p(squares)


def shocks(rng: np.random.Generator, count: int) -> Floats:
    """Draws from the same distribution, with variance 1, in pairs of opposite sign so that their median is 0."""
    half = rng.standard_t(DEGREES, -(-count // 2)) * np.sqrt(1 - 2 / DEGREES)
    return np.concatenate([half, -half])[:count]


def least_squares(design: Floats, target: Floats) -> Floats:
    """Coefficients by the normal equations, with a ridge just large enough to survive repeated columns."""
    return np.asarray(np.linalg.solve(_gram(design), design.T @ target), dtype=float)


def left_out_scores(design: Floats, target: Floats) -> Floats:
    """The log density of each target under a linear fit to all the others; NaN for rows with a gap."""
    scores = np.full(len(target), np.nan)
    rows = np.isfinite(target) & np.isfinite(design).all(axis=1)
    design, target = design[rows], target[rows]
    spare = len(target) - design.shape[1]
    if spare < FEWEST_SPARE:
        return scores
    solver = np.linalg.solve(_gram(design), design.T)
    residuals = target - design @ (solver @ target)
    freedom = np.maximum(1 - np.einsum("ij,ji->i", design, solver), 1e-6)
    variances = np.maximum((residuals @ residuals - residuals**2 / freedom) / (spare - 1), LEAST_VARIANCE)
    scores[rows] = log_density(residuals / freedom, variances / freedom)
    return scores


def backed_off(scores: Floats, simpler: Floats) -> Floats:
    """Scores, with a simpler model's wherever a gap silenced this one, so that both are judged on the same values."""
    return np.where(np.isnan(scores), simpler, scores)


def _gram(design: Floats) -> Floats:
    gram = design.T @ design
    gram.flat[:: len(gram) + 1] += 1e-10 * max(len(design), 1)
    return gram
