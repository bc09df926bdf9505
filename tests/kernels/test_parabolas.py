import numpy as np
import pytest

from tsanalysis.kernels.parabolas import local_parabolas


@pytest.mark.parametrize("leave_out", [False, True])
def test_local_parabolas_match_weighted_polyfit(leave_out):
    random = np.random.default_rng(1)
    x = np.sort(random.random(80))
    y = np.sin(6 * x) + 0.05 * random.standard_normal(80)
    values, slopes = local_parabolas(x, y, x, 15, leave_out)
    for index, centre in enumerate(x):
        near = np.argsort(np.abs(x - centre))[leave_out : 15 + leave_out]
        offsets = x[near] - centre
        weights = (1 - np.abs(offsets / (1.2 * np.abs(offsets).max())) ** 3) ** 3
        _, slope, value = np.polyfit(offsets, y[near], 2, w=np.sqrt(weights))
        assert values[index] == pytest.approx(value, abs=2e-3)
        assert slopes[index] == pytest.approx(slope, abs=0.1)
