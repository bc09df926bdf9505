"""S-maps and simplex projection on plain arrays."""

import numpy as np

from tsanalysis.core.series import Floats, Ints

THETAS = (0, 0.1, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8)


def distances(points: Floats, library: Floats, own: Ints | None = None) -> Floats:
    """From each point to each library row. `own` is the row that each point must not use, or -1."""
    apart = np.sqrt(sum((points[:, None, j] - library[:, j]) ** 2 for j in range(library.shape[1])))
    if own is not None:
        apart[np.flatnonzero(own >= 0), own[own >= 0]] = np.inf
    return apart


def smap_coefficients(apart: Floats, library: Floats, targets: Floats, theta: float) -> Floats:
    """For each point, the slopes and then the intercept of a linear fit with rows scaled by exp(-θ d / mean d).

    `targets` has a column per response, and the result is shaped (point, coefficient, response).
    """
    usable = np.isfinite(apart)
    near = np.where(usable, apart, 0)
    typical = np.maximum(near.sum(axis=1) / usable.sum(axis=1), 1e-300)
    weights = np.exp(-2 * theta * near / typical[:, None]) * usable
    design = np.column_stack([library, np.ones(len(library))])
    width = design.shape[1]
    products = design[:, :, None] * np.column_stack([design, targets])[:, None, :]
    sums = (weights @ products.reshape(len(design), -1)).reshape(len(apart), width, -1)
    gram = sums[:, :, :width]
    # Directions weaker than about 1e-5 of the strongest are rounding, or repeated counts.
    ridge = 1e-11 * np.trace(gram, axis1=1, axis2=2)[:, None, None] + 1e-300
    return np.linalg.solve(gram + ridge * np.eye(width), sums[:, :, width:])


def smap_predictions(points: Floats, coefficients: Floats) -> Floats:
    """Each local fit at its own point, shaped (point, response)."""
    return np.einsum("pj,pjr->pr", points, coefficients[:, :-1]) + coefficients[:, -1]


def simplex_predictions(apart: Floats, targets: Floats, dimension: int) -> Floats:
    """The mean target of the `dimension` + 1 nearest rows, weighted by exp(-d / nearest d)."""
    nearest = np.argsort(apart, axis=1, kind="stable")[:, : dimension + 1]
    near = np.take_along_axis(apart, nearest, axis=1)
    weights = np.exp(-near / np.maximum(near[:, :1], 1e-12))
    return (weights * targets[nearest]).sum(axis=1) / weights.sum(axis=1)
