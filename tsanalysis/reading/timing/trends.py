"""Whether a column of numbers moves as time does."""

import numpy as np

from tsanalysis.core.series import Floats


def advances(values: Floats) -> bool:
    """Whether the values rise at a steady pace, as uneven times do and a growing population does not."""
    steps = np.diff(values)
    if len(steps) < 7 or not steps.min() > 0:
        return False
    early, _, late = (np.median(part) for part in np.array_split(steps, 3))
    return bool(0.33 < late / early < 3)


def is_steady(values: Floats) -> bool:
    """Whether most values rise above the last by one and the same step."""
    steps = np.diff(values)
    usual = np.median(steps) if len(steps) > 1 else 0
    return bool(usual > 0 and np.mean(np.isclose(steps, usual, rtol=0.02, atol=0)) >= 0.6)


def is_counter(values: Floats) -> bool:
    """Whether the values are 1, 2, 3 and so on, or the same from 0."""
    return bool(values[0] in (0, 1) and np.all(np.diff(values) == 1))


def rises(values: Floats, share: float = 0.9) -> bool:
    """Whether the values move one way, apart from restarts."""
    steps = np.diff(values[np.isfinite(values)])
    steps = steps[steps != 0] if share < 1 else steps
    slack = max((1 - share) * len(steps), share < 1 and len(steps) > 4)
    return len(steps) > 0 and bool(min(np.sum(steps <= 0), np.sum(steps >= 0)) <= slack)


def is_lattice(values: Floats) -> bool:
    """Whether the values fill an even grid, each about equally often, as shuffled or stacked times do."""
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    steps = np.diff(levels)
    if len(steps) < 2:
        return False
    return bool(
        np.mean(np.isclose(steps, steps.min(), rtol=0.02, atol=0)) >= 0.7 and np.mean(counts == counts.max()) >= 0.6
    )
