"""Cases of tests/accuracy/intervals.py in which an interval needs more than its sampling error."""

import pytest

from tests.accuracy import intervals


@pytest.mark.parametrize(
    ("part", "label", "runs"),
    [
        (intervals.dimension, "henon, 2,000, noise 0.05", 10),
        (intervals.prediction, "red noise 0.95, 1,000", 20),
        (intervals.rolling, "variance, skewed shocks", 20),
        (intervals.control, "logistic, noise 0", 3),
        (intervals.memory, "dfa, H = 0.1, 1,000", 50),
    ],
)
def test_intervals_hold_the_truth(part, label, runs):
    case = next(case for name, _, case in part() if name == label)
    held = [low <= truth <= high for seed in range(runs) for low, truth, high in case(seed) if low is not None]
    assert sum(held) >= 0.8 * len(held) > 0
