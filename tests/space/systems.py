"""Tables of several variables with known answers. A simulator gives one series, so each column is a run of its own."""

import numpy as np
import pandas as pd

from tests.signals import autoregression, simulated, with_noise

# The largest exponent and the correlation dimension.
TRUTH = {"lorenz": (0.906, 2.05), "rossler": (0.0714, 1.99)}
_STEPS = {"lorenz": 0.02, "rossler": 0.2}


def flow(system, n=10_000, noise=0.0, seed=0):
    """Each seed has its own stretch of the orbit, and its own noise."""
    columns = {name: simulated(system, (seed + 1) * n, observe=name, step=_STEPS[system])[-n:] for name in "xyz"}
    noisy = {name: with_noise(values, noise, 3 * seed + at) for at, (name, values) in enumerate(columns.items())}
    return pd.DataFrame(noisy, index=_STEPS[system] * np.arange(n))


def competitors(n=600):
    """Two logistic maps that harm each other, counted once a year."""
    states = [(0.4, 0.2)]
    for _ in range(n + 99):
        x, y = states[-1]
        states.append((x * (3.8 - 3.8 * x - 0.1 * y), y * (3.7 - 3.7 * y - 0.3 * x)))
    return pd.DataFrame(states[100:], index=pd.RangeIndex(1400, 1400 + n, name="year"), columns=["x", "y"])


def competitors_jacobians(table):
    x, y = table["x"], table["y"]
    return np.array([[3.8 - 7.6 * x - 0.1 * y, -0.1 * x], [-0.3 * y, 3.7 - 7.4 * y - 0.3 * x]]).transpose(2, 0, 1)


def correlated_noise(*weights, n=4000, seed=0):
    """Three columns that share one autoregression, the last a few samples late, and have a little of their own."""
    shared, *own = (autoregression(*weights, n=n + 5, seed=4 * seed + at) for at in range(4))
    columns = shared[5:] + 0.3 * own[0][5:], 0.3 * own[1][5:] - shared[5:], shared[:-5] + 0.3 * own[2][5:]
    return pd.DataFrame(dict(zip("abc", columns, strict=True)))
