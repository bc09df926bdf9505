"""Series whose links are known, for cross mapping."""

import numpy as np


def logistic_chain(n, count=2, strength=0.1, delay=1, seed=0):
    """Chaotic logistic maps, a column each. Each feels the one before it, `delay` samples earlier."""
    rng = np.random.default_rng(seed)
    rates, states = np.linspace(3.8, 3.7, count), rng.uniform(0.2, 0.8, (n + 100, count))
    for time in range(delay, len(states)):
        last, felt = states[time - 1], np.append(0, states[time - delay, :-1])
        states[time] = last * (rates * (1 - last) - strength * felt)
    return states[100:]
