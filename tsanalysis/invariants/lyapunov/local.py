"""How nearby orbits part over stretches of a given length."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.threads import map_threads
from tsanalysis.kernels.local_fits import principal_spreads

_LONGEST = 512
_TINY = 1e-300


@dataclass(frozen=True)
class LocalExponents:
    """For each length in steps, the mean and standard deviation over the attractor of each exponent per step."""

    lengths: Ints
    means: Floats
    spreads: Floats


def local_exponents(jacobians: Floats, linked: np.ndarray) -> LocalExponents:
    """Logarithms of the singular values of products of 1, 2, 4 ... 512 Jacobians (Abarbanel, Brown and Kennel 1991).

    The small singular values of a long product drown in rounding. The product of the k largest is the norm of the
    product's matrix of k by k minors, which does not.
    """
    volumes = map_threads(lambda order: _log_norms(_minors(jacobians, order), linked), range(1, jacobians.shape[1] + 1))
    lengths = 1 << np.arange(len(volumes[0]))
    exponents = [np.diff(level, axis=0, prepend=0) / length for length, *level in zip(lengths, *volumes, strict=True)]
    means, spreads = (np.array([summary(level, axis=1) for level in exponents]) for summary in (np.mean, np.std))
    return LocalExponents(lengths, means, spreads)


def _minors(matrices: Floats, order: int) -> Floats:
    if order == 1:
        return matrices
    subsets = np.array(list(combinations(range(matrices.shape[1]), order)))
    parts = matrices[:, subsets[:, None, :, None], subsets[None, :, None, :]]
    if order == 2:
        return parts[..., 0, 0] * parts[..., 1, 1] - parts[..., 0, 1] * parts[..., 1, 0]
    return np.linalg.det(parts)


def _norms(matrices: Floats) -> Floats:
    """The largest singular values. Rows and their mirror images make a cloud that is centred on the origin."""
    cloud = np.concatenate([matrices, -matrices], axis=1)
    return np.sqrt(principal_spreads(cloud, np.ones(cloud.shape[:2]))[0][:, 0] / 2)


def _log_norms(matrices: Floats, linked: np.ndarray) -> list[Floats]:
    """The log norm of each unbroken product of 1, 2, 4 ... matrices, while at least two of that length remain."""
    levels: list[Floats] = []
    logs = np.zeros(len(matrices))
    stretch = np.r_[0, np.cumsum(~linked[:-1])]
    while len(matrices) >= 2 and 1 << len(levels) <= _LONGEST:
        sizes = np.abs(matrices).max(axis=(1, 2)) + _TINY
        matrices, logs = matrices / sizes[:, None, None], logs + np.log(sizes)
        levels.append(logs + np.log(_norms(matrices) + _TINY))
        place_in_stretch = np.arange(len(stretch)) - np.searchsorted(stretch, stretch)
        first = np.flatnonzero((place_in_stretch[:-1] % 2 == 0) & (stretch[:-1] == stretch[1:]))
        matrices, logs, stretch = matrices[first + 1] @ matrices[first], logs[first] + logs[first + 1], stretch[first]
    return levels
