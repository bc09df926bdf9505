"""The test of regulation: could a random walk, counted with error, look as regulated as this?

The evidence is a Bayes factor of regulated models over walks. It is taken in the basis in which a walk's coefficients
are independent, whatever the gaps, and other models' are nearly so. The likelihoods of thousands of simulated walks are
then one product of matrices, and as the data are treated alike, the approximation can cost only power.
"""

from itertools import product

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.sums import log_sum
from tsanalysis.models.regulation.gompertz import WALK, Gompertz

RUNS = 499
_FIRSTS = (-0.97, -0.85, -0.65, -0.45, -0.25, 0.1, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 0.95)
_SECONDS = {0.0: 6.0, -0.3: 1.0, -0.55: 1.0, -0.75: 1.0, -0.92: 0.5}
_REGULATED = [(*model, _SECONDS[model[1]]) for model in product(_FIRSTS, _SECONDS, (0.0, 0.25, 0.6))]
# A run of good years makes one step resemble the last, with no feedback. So some of the walks have such a memory.
_WALKS = [
    (WALK, -memory, error, 1.0 if memory else 4.0)
    for memory, error in product((0.0, 0.3, 0.6, 0.8), (0.0, 0.25, 0.5, 0.7, 0.85, 0.95, 0.99, 0.999, 0.99999))
]
# The memory of the steps and the share of error, in the simulated walks.
_SIMULATED = ((0.0, 0.0), (0.0, 0.5), (0.0, 0.85), (0.0, 0.98), (0.0, 1.0), (0.5, 0.0))


def p_value(states: Floats, season: Floats, rng: np.random.Generator) -> float:
    """The largest share, among kinds of walk, of the runs that give as much evidence as these log counts.

    `season` holds a constant and any seasonal terms, with a row for each observed value.
    """
    at = np.flatnonzero(np.isfinite(states))
    steady, sloping = season, np.column_stack([season, (at - at.mean()) / np.ptp(at)])
    walks = _walks(at, _error_sizes(_remainder(sloping) @ states[at]), rng)
    runs = np.vstack([states[at] - states[at].mean(), walks])
    first, second, error, priors = np.array(_REGULATED + _WALKS).T
    covariances = Gompertz(first, second, error).autocovariances(len(states))
    # A steady level is easier to show than one that slopes. Drift only weakens the first, and cannot touch the second.
    evidence = np.logaddexp(*(_evidence(runs, at, fixed, covariances, priors) for fixed in (steady, sloping)))
    return float(((evidence[1:].reshape(-1, RUNS) >= evidence[0]).sum(axis=1).max() + 1) / (RUNS + 1))


def _remainder(fixed: Floats) -> Floats:
    """The projection that takes these terms out."""
    return np.eye(len(fixed)) - fixed @ np.linalg.pinv(fixed, rcond=1e-8)


def _error_sizes(rest: Floats) -> Floats:
    """The size of the scatter about each time, with mean square 1. Small counts are less exact than large ones."""
    squares, places = np.diff(rest) ** 2, np.arange(len(rest))
    nearness = np.exp(-0.5 * ((places[:, None] - places[1:] + 0.5) / max(len(rest) / 15, 3)) ** 2)
    variances = nearness @ squares / nearness.sum(axis=1)
    return np.sqrt(variances / variances.mean())


def _walks(at: Ints, error_sizes: Floats, rng: np.random.Generator) -> Floats:
    shocks, errors = rng.standard_normal((RUNS, at[-1] + 1)), error_sizes * rng.standard_normal((RUNS, len(at)))
    runs = []
    for memory, error in _SIMULATED:
        steps = shocks.copy()
        for time in range(1, steps.shape[1]) if memory else ():
            steps[:, time] = memory * steps[:, time - 1] + np.sqrt(1 - memory**2) * shocks[:, time]
        runs.append(np.sqrt(1 - error) * steps.cumsum(axis=1)[:, at] + np.sqrt(error / 2) * errors)
    return np.vstack(runs)


def _evidence(runs: Floats, at: Ints, fixed: Floats, covariances: Floats, priors: Floats) -> Floats:
    """For each run, the log Bayes factor of regulation, up to a constant."""
    remainder, span = _remainder(fixed), len(covariances)
    sizes, basis = np.linalg.eigh(remainder @ (-np.abs(at[:, None] - at) / 2) @ remainder)
    basis = basis[:, sizes > 0.1]  # A walk gives each coefficient a variance of at least 1/4.
    spread = np.zeros((basis.shape[1], 2 * span))
    spread[:, at] = basis.T
    overlaps = np.fft.irfft(np.abs(np.fft.rfft(spread)) ** 2)[:, :span]
    overlaps[:, 1:] *= 2
    variances = overlaps @ covariances
    variances /= np.exp(np.log(variances).mean(axis=0))
    powers = (runs @ basis) ** 2
    powers /= powers.mean(axis=1, keepdims=True)
    scores = np.log(powers.astype(np.float32) @ (1 / variances).astype(np.float32)) * (-basis.shape[1] / 2)
    scores += np.log(priors, dtype=np.float32)
    return log_sum(scores[:, : len(_REGULATED)]) - log_sum(scores[:, len(_REGULATED) :])
