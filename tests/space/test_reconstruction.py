from dataclasses import replace

import numpy as np
import pytest

import tsanalysis as ts
from tsanalysis.core.record import Record
from tsanalysis.core.transform import Transform
from tsanalysis.space.reconstruction import Reconstruction

VALUES = np.where(np.arange(400) % 57, np.random.default_rng(0).random(400), np.nan)


@pytest.mark.parametrize(("gap", "lost"), [(0, [4]), (10, [10, 12, 14]), (19, [19])])
def test_only_the_states_that_touch_a_gap_are_lost(gap, lost):
    values = np.arange(20.0)
    values[gap] = np.nan
    space = Reconstruction.of(values).embedded(3, 2)
    assert list(space.times) == [time for time in range(4, 20) if time not in lost]
    np.testing.assert_array_equal(space.points, space.times[:, None] - [0, 2, 4])


def test_neither_a_state_nor_its_future_leaves_its_site():
    space = Reconstruction(Record.of_replicates([[1, 2, 3, 4], [11, 12, 13]])).embedded(2)
    assert space.points.tolist() == [[2, 1], [3, 2], [4, 3], [12, 11], [13, 12]]
    np.testing.assert_array_equal(space.ahead(space.times, [1])[:, 0], [3, 4, np.nan, 13, np.nan])
    assert space.followed(2).tolist() == [1]


def test_each_column_has_its_own_lags_and_transform():
    record = Record.of_columns({"prey": ts.Series([1, 2, 3, 4, 5]), "predator": ts.Series([1, 4, np.nan, 16, 25])})
    space = Reconstruction(record, (Transform(), Transform("sqrt", spread=0.1)), ((0, 0), (1, 1)))
    assert space.points.tolist() == [[2, 10], [3, 20], [5, 40]]


def test_searches_equal_a_table_of_all_distances():
    space = Reconstruction.of(VALUES, theiler=5).embedded(3, 2)
    times = space.times
    table = np.linalg.norm(space.points[:, None] - space.points, axis=-1)
    table[np.abs(times[:, None] - times) <= 5] = np.inf
    found, distances = space.neighbours(times, 4)
    np.testing.assert_array_equal(found, times[table.argsort(axis=1)[:, :4]])
    np.testing.assert_allclose(distances, np.sort(table, axis=1)[:, :4])
    np.testing.assert_array_equal(space.neighbours(times, 1, times[::3])[0][:, 0], times[::3][table[:, ::3].argmin(1)])
    for radius in (0.01, 0.4, 9):
        within = [sorted(near) for near in space.within(times, radius)]
        assert within == [times[row <= radius].tolist() for row in table]


def test_a_scan_finds_what_the_tree_finds():
    space, points = Reconstruction.of(VALUES).embedded(3), np.random.default_rng(1).random((30, 3))
    for among in (None, space.times[::2]):
        np.testing.assert_array_equal(
            replace(space, scanned=True).nearest(points, 5, among), space.nearest(points, 5, among)
        )


def test_equal_reconstructions_of_a_record_share_one_tree():
    space = Reconstruction.of(VALUES)
    assert space.embedded(2).tree is replace(space, theiler=9).embedded(2).tree
    assert space.embedded(2).tree is not space.embedded(2, 3).tree
