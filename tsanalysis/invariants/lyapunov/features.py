"""What the weighing is told of each estimate of the largest exponent, and of the record. Nothing here has a unit."""

from collections.abc import Sequence

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.invariants.lyapunov.ladder import Candidate
from tsanalysis.invariants.lyapunov.witnesses import PENALTIES, Testimony
from tsanalysis.signal.periods.swings import mean_turn
from tsanalysis.space.reconstruction import Reconstruction

# Growth per delay below this counts by its difference from zero, and above it by its ratio.
_SLIGHT = 0.005
_MOST_CANDIDATES = 28
WIDTH = 16


def to_level(exponent: Floats | float, delay: int) -> Floats:
    """An exponent per sample, on the scale on which errors are weighed."""
    return np.arcsinh(np.asarray(exponent) * delay / _SLIGHT)


def from_level(level: Floats, delay: int) -> Floats:
    return np.sinh(level) * _SLIGHT / delay


def record_features(space: Reconstruction, likeness: float) -> Floats:
    values = space.values[np.isfinite(space.values)]
    saturated = np.mean((values == values.min()) | (values == values.max()))
    sizes = [len(values), len(values) / space.delay, space.delay, mean_turn(space.values) / space.delay]
    sizes += [
        space.theiler / space.delay + 1,
        min(max(likeness, 0.003), 3),
        float(np.mean(values**4)),
        space.resolution + 0.01,
    ]
    return np.r_[np.log(sizes), np.log(saturated + 0.01), len(values) / len(space.values), min(likeness, 1.5)]


def cheapest(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Those that are worth weighing, best first."""
    return sorted(candidates, key=lambda candidate: candidate.cost)[:_MOST_CANDIDATES]


def ladder_features(best: Sequence[Candidate], delay: int) -> Floats:
    """A row for each of the `cheapest` candidates, with its level first."""
    rows = []
    for each in best:
        chain, level = each.chain, to_level(each.exponent, delay)
        others = [chain.growth.mean() / chain.stride, np.median(chain.growth) / chain.stride]
        others += [each.exponent + each.sampling_error, each.exponent - each.model_error]
        misfits = [
            chain.doubt.mean(),
            max(chain.leak.mean(), 0),
            chain.unexplained.mean(),
            np.median(chain.unexplained),
        ]
        sizes = [each.cost / best[0].cost, each.window / delay, chain.stride / delay, len(chain.times)]
        rows.append(
            np.r_[
                level,
                np.arcsinh(3 * (to_level(np.array(others), delay) - level)),
                np.log(np.array(misfits) + 1e-3),
                np.log(sizes),
                np.log(chain.growth.std() + 0.01),
                chain.jacobians.shape[1],
                chain.across_flow,
            ]
        )
    return np.array(rows)


def witness_features(witnesses: Sequence[Testimony], delay: int) -> Floats:
    """A row for each witness and penalty, with its level first."""
    return np.vstack([np.empty((0, WIDTH)), *(_rows_of(said, delay) for said in witnesses)])


def _rows_of(said: Testimony, delay: int) -> Floats:
    levels = to_level(said.exponents, delay)
    first, fit = levels[:, 0], said.fit_errors
    changes = np.column_stack(
        [np.gradient(first), to_level(said.exponents[:, 0] + said.sampling_errors, delay) - first]
    )
    ratios = [fit / fit[0], said.test_errors / fit, said.robust_errors / said.linear_error]
    sizes = np.log([said.window / delay, said.stride / delay, said.centres, said.window / said.stride])
    return np.column_stack(
        [
            first,
            np.arcsinh(3 * changes),
            np.arcsinh(3 * said.exponents[:, 1:] / (np.abs(said.exponents[:, :1]) + _SLIGHT / delay)),
            np.log(said.robust_errors + 1e-12),
            np.arcsinh(np.log(ratios)).T,
            np.log(said.swings + 0.01),
            np.log(PENALTIES),
            said.exponents[:, 0] * said.stride,
            np.tile(sizes, (len(PENALTIES), 1)),
        ]
    )
