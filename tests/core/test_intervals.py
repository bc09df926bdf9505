import numpy as np
import pytest
from scipy import stats

from tsanalysis.core.intervals import LEVEL, Z, jackknife_error, standard_error, student


def test_half_widths_are_those_of_the_level():
    assert stats.norm.interval(LEVEL)[1] == pytest.approx(Z)
    assert student(5) == pytest.approx(stats.t.interval(LEVEL, 4)[1])


def test_the_jackknife_of_a_mean_is_its_standard_error():
    blocks = np.random.default_rng(0).random(7)
    without = [np.delete(blocks, block).mean() for block in range(7)]
    assert jackknife_error(without) == pytest.approx(standard_error(blocks)) == pytest.approx(stats.sem(blocks))
