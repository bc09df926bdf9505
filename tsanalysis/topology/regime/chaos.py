"""Evidence of chaos in the crossings of a section: a nonlinear rule that predicts them, and stretches."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.intervals import standard_error
from tsanalysis.core.lags import complete_times, lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.support import spread
from tsanalysis.core.transform import standardise
from tsanalysis.kernels.local_fits import WeightedFit, polynomial_terms
from tsanalysis.kernels.products import carry_tangents
from tsanalysis.signal.autoregression import fit_lags
from tsanalysis.space.reconstruction import Reconstruction
from tsanalysis.topology.regime.loops import loop_sequences, rotation
from tsanalysis.topology.section.poincare import Section

FEWEST_CROSSINGS = 40
_MOST_CROSSINGS = 1500
_MOST_TESTED = 500
_MOST_DIMENSIONS = 4
# So few crossings do not repay the loading of a tree.
_MOST_SCANNED = 300
_LINEAR_LAGS = 8
BLOCKS = 10
# A rule this good is not worth improving on.
_SHARP = 0.06


@dataclass(frozen=True)
class Rule:
    """Local linear maps from `dimension` crossings to the next.

    `error` is their leave-one-out error as a share of that of the best linear or periodic forecast. `exponent` is their
    mean log stretching per sample, and `doubt` its standard error.
    """

    error: float
    exponent: float
    doubt: float
    dimension: int
    crossings: int

    @property
    def is_chaotic(self) -> bool:
        """Whether the rule predicts far better than noise would allow, and clearly stretches."""
        certainty = 1.5 if self.error < 0.25 else 3
        return self.error < 0.62 - 2 / math.sqrt(self.crossings) and self.exponent > certainty * self.doubt

    @property
    def is_suspect(self) -> bool:
        """Whether there is a hint of chaos, so that the scatter cannot be put down to noise."""
        return self.error < 0.5 or (self.error < 0.8 and self.exponent > -2 * self.doubt)


def find_rule(section: Section) -> Rule | None:
    """The most telling rule over the best few sections, or None if all have too few crossings."""
    rules, between_samples = [], []
    for sequence, return_time in loop_sequences(section, FEWEST_CROSSINGS):
        rule = _best_rule(sequence, return_time)
        if rule is None:
            continue
        # From one point of a cycle to the next, even noise is passed on by a rule. Only whole rounds tell.
        rules.append(rule if rule.is_chaotic or rotation(sequence) == 1 else replace(rule, error=max(rule.error, 0.9)))
        between_samples.append(return_time == 1 and section.kind != "samples")
        hopeless = len(rules) >= 3 and min(rule.error for rule in rules) > 0.95
        if hopeless or any(rule.is_chaotic and rule.error < 0.1 * len(rules) for rule in rules):
            break
    # A few samples of a flow do not fix its state, so a rule between them predicts well but stretches far too much.
    ranks = [
        (not rule.is_chaotic, flawed and rule.is_chaotic, rule.error)
        for rule, flawed in zip(rules, between_samples, strict=True)
    ]
    return rules[ranks.index(min(ranks))] if rules else None


def _best_rule(sequence: Floats, return_time: float) -> Rule | None:
    sequence = sequence[-_MOST_CROSSINGS:]
    if np.isfinite(sequence).sum() < FEWEST_CROSSINGS or not spread(sequence) > 1e-13 * np.nanmax(np.abs(sequence)):
        return None
    sequence = standardise(sequence)
    periodic = _periodic_errors(sequence)
    if periodic.min() < 0.2 * periodic[: 2 * max(rotation(sequence), 6)].min():
        return Rule(1.0, 0.0, 0.0, 1, len(sequence))  # Chaos forgets, so it never matches far better after a long lag.
    baseline = max(min(_linear_error(sequence), float(periodic.min())), 1e-9)
    # Rounded values give slopes of exactly zero.
    observed = sequence[~np.isnan(sequence)]
    flattest, best = 0.03 if len(np.unique(observed)) < 0.9 * len(observed) else 1e-6, None
    for dimension in range(1, _MOST_DIMENSIONS + 1):
        space = Reconstruction.of(sequence, theiler=dimension, scanned=len(sequence) <= _MOST_SCANNED).embedded(
            dimension
        )
        times = space.followed(1)
        if len(times) < max(FEWEST_CROSSINGS - 5, 20 * dimension):
            break
        error, slopes = _left_out_fits(space, times)
        # Each further dimension must earn its place, for idle ones invent stretching.
        if best is None or error / baseline < 0.8 * best.error:
            exponent, doubt = _stretching(slopes, flattest)
            best = Rule(error / baseline, exponent / return_time, doubt / return_time, dimension, len(times))
        if best.error < _SHARP or (dimension >= 3 and best.error > 0.9):
            break
    return best


def _linear_error(sequence: Floats) -> float:
    """The mean absolute error of an autoregression, with as many lags as the gaps allow."""
    for lags in (_LINEAR_LAGS, 3, 1):
        if len(complete_times(sequence, range(lags + 1))) >= 6 * lags:
            residuals = fit_lags(sequence, lags).residuals
            return float(np.abs(residuals - np.median(residuals)).mean())
    return 1.0


def _periodic_errors(sequence: Floats) -> Floats:
    """The mean absolute error of a forecast from 1, 2, … crossings before, less that crossing's own noise."""
    most = min(len(sequence) // 3, 300)
    times = np.arange(most, len(sequence))[-_MOST_TESTED:]
    misses = np.abs(lagged(sequence, range(1, most + 1), times) - sequence[times, None])
    counts = np.isfinite(misses).sum(axis=0)
    return np.where(counts >= 15, np.nansum(misses, axis=0) / np.maximum(counts, 1) / np.sqrt(2), 9.0)


def _left_out_fits(space: Reconstruction, times: Ints) -> tuple[float, Floats]:
    """The least mean absolute leave-one-out error over neighbourhood sizes, and the slopes at each point."""
    dimension, tested, targets = space.dimension, times[-_MOST_TESTED:], space.values[times + 1]
    sizes = [size for size in (2 * dimension + 2, 2 * dimension + 8, 24, 60) if size <= len(times) // 3]
    found, _ = space.neighbours(tested, sizes[-1], among=times)
    fits = []
    for size in sizes:
        offsets = space.at(found[:, :size]) - space.at(tested)[:, None]
        variances = offsets.var(axis=1).sum(axis=1)
        ridge = np.outer(1e-3 * size * variances + 1e-12, np.arange(dimension + 1) > 0)
        fit = WeightedFit(polynomial_terms(offsets), space.values[found[:, :size, None] + 1], ridge)
        misses = np.abs(fit.coefficients[:, 0, 0].clip(targets.min(), targets.max()) - space.values[tested + 1])
        fits.append((misses, fit.coefficients[:, 1:, 0], np.sqrt(variances)))
    misses = min((fit[0] for fit in fits), key=np.mean)
    # A neighbourhood no wider than the noise is flattened by it, so slopes come from the smallest that is wider.
    slopes = fits[-1][1]
    for _, finer, widths in fits[-2::-1]:
        slopes = np.where(widths[:, None] > 1.5 * np.median(misses), finer, slopes)
    return float(misses.mean()), slopes


def _stretching(slopes: Floats, flattest: float) -> tuple[float, float]:
    """The mean log growth of a tangent vector under the companion matrices, and its standard error over blocks."""
    growth = np.maximum(carry_tangents(slopes[:, None], np.ones(slopes.shape[1])).stretches[:, 0], np.log(flattest))
    blocks = [block.mean() for block in np.array_split(growth, BLOCKS)]
    return float(np.mean(growth)), max(standard_error(blocks), 0.5 / len(growth), 0.005)
