"""The largest exponent on which the rungs of the ladder agree."""

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.intervals import Z
from tsanalysis.core.series import Floats
from tsanalysis.core.threads import map_threads
from tsanalysis.invariants.lyapunov.ladder import Candidate, try_rung
from tsanalysis.signal.twins import linear_twins
from tsanalysis.space.reconstruction import Reconstruction

# Fits that miss this share of their neighbours' spread say nothing.
_USELESS = 0.7
# The best fits must have less than this share of the misfit that they have on noise with the same spectrum.
_BETTER_THAN_NOISE = 0.6
_TWIN_STEPS = 240


class NoiseLike(Refusal):
    """The local fits are no better than on noise, which unlike a lack of data speaks against simple chaos."""


@dataclass(frozen=True)
class Consensus:
    """The exponent per sample, the half-width of its 90 % interval, and the candidates with their weights."""

    exponent: float
    half_width: float
    candidates: list[Candidate]
    weights: Floats

    @property
    def best(self) -> Candidate:
        return self.candidates[int(np.argmax(self.weights))]


def agree(candidates: list[Candidate], likeness: float) -> Consensus:
    """The middle of the weighted candidates, given their `likeness_to_noise`."""
    if not candidates:
        raise Refusal("the series is too short or too broken by gaps to follow neighbouring orbits at these settings")
    if likeness >= _BETTER_THAN_NOISE:
        raise NoiseLike(
            "neighbouring states move no more alike than they do in noise, or in dynamics of high dimension"
        )
    usable = _usable(candidates)
    exponents, sampling, model, costs = np.array(
        [(each.exponent, each.sampling_error, each.model_error, each.cost) for each in usable]
    ).T
    weights = (costs / costs.min()) ** -4
    weights /= weights.sum()
    exponent = _quantiles(exponents, weights, np.linspace(0.27, 0.63, 5)).mean()
    # The runners-up count for more in the interval than in the estimate.
    scatter = np.ptp(_quantiles(exponents, np.sqrt(weights) / np.sqrt(weights).sum(), np.array([0.16, 0.84]))) / 2
    error = np.sqrt((weights @ sampling) ** 2 + (weights @ model) ** 2 + scatter**2)
    return Consensus(float(exponent), float(Z * error), usable, weights)


def likeness_to_noise(space: Reconstruction, candidates: list[Candidate]) -> float:
    """The best fits' misfit, as a share of that on twins of noise, whose neighbours move alike too if it is smooth."""
    if not (usable := _usable(candidates)):
        return np.inf
    best = min(usable, key=lambda candidate: candidate.cost)
    axes = best.chain.jacobians.shape[1]
    rung = replace(best.rung, axes=range(axes, axes + 1), steps=_TWIN_STEPS)
    twins = map_threads(lambda twin: try_rung(space.with_values(twin), rung), linear_twins(space.columns))
    if not all(found and found[0].misfit > 0 for found in twins):
        return np.inf
    return best.misfit / min(1, *(found[0].misfit for found in twins))


def _usable(candidates: list[Candidate]) -> list[Candidate]:
    return [candidate for candidate in candidates if candidate.chain.unexplained.mean() < _USELESS]


def _quantiles(values: Floats, weights: Floats, shares: Floats) -> Floats:
    order = np.argsort(values, kind="stable")
    return np.interp(shares, np.cumsum(weights[order]) - weights[order] / 2, values[order])
