"""Cycles of any shape: fold a series at a trial frequency and see whether it falls on one curve."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.signal.regression import log_density

_FEWEST_TURNS = 2.2
_TRIALS_PER_SAMPLE = 8
_MOST_HARMONICS = 24
_NOISE_SHARES = 10.0 ** np.arange(-5.5, 0.6, 0.5)


def folding_frequency(values: Floats) -> tuple[float, float]:
    """The frequency at which neighbours in phase differ least, and half their mean squared difference.

    Unlike a periodogram, this finds the whole of a spiky or period-doubled cycle, whose fundamental may be weak.
    """
    times = np.flatnonzero(np.isfinite(values))
    seen, span = values[times], np.ptp(times) + 1
    # An irrational spacing, because at a whole period the order within each phase would be that of time.
    spacing = 1 / (_TRIALS_PER_SAMPLE * span + np.pi)
    trials = np.arange(_FEWEST_TURNS / span, 0.5, 2 * spacing)
    best = trials[np.argsort(_roughness(trials, times, seen), kind="stable")[:12]]
    trials = (best[:, None] + spacing * np.linspace(-1.5, 1.5, 13)).ravel()
    roughness = _roughness(trials, times, seen)
    return float(trials[roughness.argmin()]), float(roughness.min())


def folded_fit(values: Floats, frequency: float) -> tuple[Floats, Floats]:
    """Each value's leave-one-out error and log score under a smooth curve of phase, at about this frequency.

    The curve is a sum of harmonics whose prior variance falls as the cube of their order.
    """
    times = np.flatnonzero(np.isfinite(values))
    seen, orders = values[times], np.arange(1, _MOST_HARMONICS + 1)
    best = (-np.inf, np.empty(0), np.empty(0))
    reach = 1 / (_TRIALS_PER_SAMPLE * (np.ptp(times) + 1))
    for reaches in ([0, -1, 1], [-0.4, 0.4], [-0.15, 0.15], [-0.05, 0.05]):
        for trial in frequency + reach * np.array(reaches) / 2:
            waves = np.exp(2j * np.pi * trial * np.outer(times, orders)) / (1 + (orders / 2) ** 2) ** 0.75
            fit = _ridge(np.column_stack([np.ones(len(times)), waves.real, waves.imag]), seen)
            if fit[0] > best[0]:
                best, frequency = fit, trial
    errors, scores = np.full((2, len(values)), np.nan)
    errors[times], scores[times] = best[1], log_density(best[1], best[2])
    return errors, scores


def _roughness(frequencies: Floats, times: np.ndarray, seen: Floats) -> Floats:
    turns = np.outer(frequencies, times)
    folded = seen[np.argsort(turns - np.floor(turns), axis=1)]
    return ((folded - np.roll(folded, 1, axis=1)) ** 2).mean(axis=1) / 2


def _ridge(design: Floats, target: Floats) -> tuple[float, Floats, Floats]:
    """At the likeliest ratio of noise to signal: the log evidence, and the leave-one-out errors and variances."""
    powers, axes = np.linalg.eigh(design.T @ design)
    rotated, count = design @ axes, len(target)
    shrunk = 1 / (np.maximum(powers, 0) + _NOISE_SHARES[:, None])
    along = rotated.T @ target
    noises = np.maximum(target @ target - shrunk @ along**2, 1e-9) / count
    evidence = -0.5 * (count * np.log(noises) - np.log(shrunk * _NOISE_SHARES[:, None]).sum(axis=1))
    pick = evidence.argmax()
    freedom = np.maximum(1 - rotated**2 @ shrunk[pick], 1e-9)
    return evidence[pick], (target - rotated @ (shrunk[pick] * along)) / freedom, noises[pick] / freedom
