"""Records longer than the stretch in which hum is looked for."""

import tracemalloc

import numpy as np
import pytest

from tests.signals import henon, with_noise
from tsanalysis.core.series import Series
from tsanalysis.core.transform import standardise
from tsanalysis.space.mending import mend

TIMES = np.arange(400_000)


@pytest.fixture(scope="module")
def clean():
    return standardise(with_noise(henon(len(TIMES)), 0.002))


@pytest.mark.parametrize("height", [0.02, 0.3], ids=["seen only in the errors", "seen in the values"])
def test_hum_is_removed_to_both_ends(clean, height):
    values, notes = mend(Series(clean + height * np.sin(2 * np.pi * TIMES / 2.3456789 + 1)))
    assert [note.split(",")[0] for note in notes] == ["A hum of period 2.35 samples"]
    assert np.abs(values - clean).max() < 0.1 * height


def test_a_spike_and_drift_are_removed_without_tables_as_long_as_the_record(clean):
    flawed = clean + 0.3 * np.sin(TIMES / 40_000)
    flawed[-1234] += 3
    mend(Series(flawed[:1000]))  # Compiling takes memory of its own.
    tracemalloc.start()
    try:
        values, notes = mend(Series(flawed))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert [note.split(",")[0] for note in notes] == ["1 spike was removed.", "A drift of the baseline"]
    assert np.std(values - clean) < 0.01
    assert peak < 20 * flawed.nbytes
