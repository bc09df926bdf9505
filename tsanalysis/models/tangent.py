"""Lyapunov exponents of a model on delay coordinates, from its slopes along the observed series."""

import numpy as np

from tsanalysis.core.series import Floats


def local_growth(slopes: Floats) -> Floats:
    """The log growth, step by step, of a small difference carried by x[t] = f(x[t-1], ..., x[t-E]).

    `slopes` is shaped (step, lag, model) and the result (step, model). The Jacobian is a companion matrix, so the
    difference obeys d[t] = Σ_j slopes[t, j] d[t-1-j]. It is aligned on the opening steps before anything is counted.
    """
    steps, dimension, models = slopes.shape
    difference = np.repeat(np.cos(np.arange(dimension))[:, None], models, axis=1)
    lengths = np.empty((steps, models))
    for step in [*range(min(2 * dimension, steps)), *range(steps)]:
        newest = (slopes[step] * difference).sum(axis=0)
        difference[1:] = difference[:-1]
        difference[0] = newest + 1e-12
        lengths[step] = length = np.sqrt((difference**2).sum(axis=0))
        difference /= length
    return np.log(lengths)
