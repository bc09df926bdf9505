"""One global fit on Gaussian bumps centred on rows of the data, plus a linear part. Its time is linear in the rows."""

from typing import NamedTuple

import numpy as np

from tsanalysis.core.series import Floats

_CENTRES = 64
_WIDTH = 0.45


class RadialFit(NamedTuple):
    """At each row, the leave-one-out error and the slope along each input."""

    errors: Floats
    slopes: Floats


def fit_radial(inputs: Floats, target: Floats, *, bumps: bool = True) -> RadialFit:
    """The ridge on the bumps follows the error that is left. Without `bumps` the fit is linear."""
    count, size = inputs.shape
    heights, centres, sharpness = gaussian_bumps(inputs, _CENTRES * bumps)
    terms = np.column_stack([heights, inputs, np.ones(count)])
    gram, moments = terms.T @ terms, terms.T @ target
    penalties = np.diag(np.r_[np.ones(len(centres)), np.full(size + 1, 0.1)])
    trial = np.linalg.solve(gram + 1e-3 * penalties, moments)
    left = ((target - terms @ trial) ** 2).sum() / max(count - 0.6 * len(centres) - size, 0.2 * count)
    inverse = np.linalg.inv(gram + (left + 1e-6) * penalties)
    weights = inverse @ moments
    leverage = np.einsum("rp,rp->r", terms @ inverse, terms)
    pulls = heights * weights[: len(centres)]
    slopes = weights[len(centres) : -1] + 2 * sharpness * (pulls @ centres - pulls.sum(axis=1)[:, None] * inputs)
    return RadialFit((target - terms @ weights) / np.maximum(1 - leverage, 1e-3), slopes)


def gaussian_bumps(inputs: Floats, most: int) -> tuple[Floats, Floats, float]:
    """The height of each bump (columns) at each row, with the bumps' centres and their sharpness."""
    count, size = inputs.shape
    centres = inputs[np.linspace(0, count - 1, min(count, most)).astype(int)]
    sharpness = 1 / (_WIDTH * 2 * inputs.var(axis=0).sum() / size**0.25 + 1e-9)
    squares = (inputs**2).sum(axis=1)[:, None] + (centres**2).sum(axis=1) - 2 * inputs @ centres.T
    return np.exp(-sharpness * squares), centres, sharpness
