"""Exact nearest neighbours that skip a point's neighbours in time. Ties go to the earlier sample."""

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.threads import map_blocks
from tsanalysis.kernels.compiled import kernel

_LEAF_SIZE = 16
_QUERY_BLOCK = 1024
_NO_TIME = np.iinfo(np.int64).max


class NeighbourTree:
    """A k-d tree over finite `points` (one to a row), each labelled by its sample number in `times`."""

    def __init__(self, points: Floats, times: Ints) -> None:
        self._points = np.array(points, dtype=np.float64, order="C")
        self._times = np.array(times, dtype=np.int64)
        leaves = 1 << max(0, int(np.ceil(np.log2(max(1, len(points)) / _LEAF_SIZE))))
        # Node i has children 2i and 2i + 1. Its span is its first row, its last row + 1 and its earliest time.
        self._spans = np.zeros((2 * leaves, 3), dtype=np.int64)
        self._boxes = np.zeros((2 * leaves, 2, self._points.shape[1]))
        _build(self._points, self._times, self._spans, self._boxes)

    def query(
        self,
        points: Floats,
        count: int,
        times: Ints | None = None,
        theiler: int = 0,
        apart: int = 0,
        among: Ints | None = None,
    ) -> tuple[Ints, Floats]:
        """The times and Euclidean distances of each point's `count` nearest, nearest first.

        With `times`, candidates within `theiler` samples of a point's own time are skipped, the point itself among
        them. Where candidates run out, the time is -1 and the distance infinite. With `apart`, a candidate gives way to
        a nearer one within that many samples of it, so that each pass of the orbit tends to count once. With `among`,
        only those times are candidates.
        """
        points = np.array(points, dtype=np.float64, order="C")
        own_times = np.zeros(len(points), dtype=np.int64) if times is None else np.array(times, dtype=np.int64)
        window = -1 if times is None else int(theiler)
        found = np.full((len(points), count), _NO_TIME)
        squares = np.full((len(points), count), np.inf)
        allowed = np.ones(len(self._times), dtype=bool) if among is None else np.isin(self._times, among)
        tree = (self._points, self._times, allowed, self._spans, self._boxes)

        def search(start: int, stop: int) -> None:
            rows = slice(start, stop)
            _search(*tree, points[rows], own_times[rows], (window, int(apart)), found[rows], squares[rows])

        map_blocks(search, len(points), _QUERY_BLOCK)
        found[found == _NO_TIME] = -1
        return found, np.sqrt(squares)


@kernel
def first_among(found: Ints, distances: Floats, allowed: np.ndarray, count: int) -> tuple[Ints, Floats]:
    """A `query`'s answer cut to the first `count` times t for which allowed[t]; -1 and inf where they run out."""
    kept, kept_distances = np.full((len(found), count), -1), np.full((len(found), count), np.inf)
    for row in range(len(found)):
        filled = 0
        for place in range(found.shape[1]):
            time = found[row, place]
            if filled == count or time < 0:
                break
            # Writing every candidate is quicker than a branch that cannot be predicted.
            kept[row, filled], kept_distances[row, filled] = time, distances[row, place]
            filled += allowed[time]
        if filled < count:
            kept[row, filled], kept_distances[row, filled] = -1, np.inf
    return kept, kept_distances


@kernel
def _build(points: Floats, times: Ints, spans: Ints, boxes: Floats) -> None:
    spans[1, 1] = len(points)
    for node in range(1, len(spans)):
        start, stop = spans[node, 0], spans[node, 1]
        widest, widest_extent = 0, -1.0
        for axis in range(points.shape[1]):
            low, high = np.inf, -np.inf
            for row in range(start, stop):
                low, high = min(low, points[row, axis]), max(high, points[row, axis])
            boxes[node, 0, axis], boxes[node, 1, axis] = low, high
            if high - low > widest_extent:
                widest, widest_extent = axis, high - low
        earliest = _NO_TIME
        for row in range(start, stop):
            earliest = min(earliest, times[row])
        spans[node, 2] = earliest
        if 2 * node < len(spans):
            middle = (start + stop) // 2
            _partition(points, times, widest, start, stop - 1, middle)
            spans[2 * node, 0], spans[2 * node, 1] = start, middle
            spans[2 * node + 1, 0], spans[2 * node + 1, 1] = middle, stop


@kernel
def _partition(points: Floats, times: Ints, axis: int, first: int, last: int, middle: int) -> None:
    """Quickselect on (coordinate, time), so that among equal points the earlier go left."""
    while first < last:
        pivot, pivot_time = points[middle, axis], times[middle]
        left, right = first, last
        while left <= right:
            while points[left, axis] < pivot or (points[left, axis] == pivot and times[left] < pivot_time):
                left += 1
            while points[right, axis] > pivot or (points[right, axis] == pivot and times[right] > pivot_time):
                right -= 1
            if left <= right:
                for column in range(points.shape[1]):
                    points[left, column], points[right, column] = points[right, column], points[left, column]
                times[left], times[right] = times[right], times[left]
                left += 1
                right -= 1
        if right < middle:
            first = left
        if middle < left:
            last = right


@kernel
def _search(
    points: Floats,
    times: Ints,
    allowed: np.ndarray,
    spans: Ints,
    boxes: Floats,
    queries: Floats,
    query_times: Ints,
    exclusions: tuple[int, int],
    found: Ints,
    squares: Floats,
) -> None:
    theiler, apart = exclusions
    last = found.shape[1] - 1
    pending = np.empty(128, dtype=np.int64)
    pending_square = np.empty(128)
    for query in range(len(queries)):
        pending[0], pending_square[0], depth = 1, 0.0, 1
        worst, worst_time = np.inf, _NO_TIME
        while depth > 0:
            depth -= 1
            node, reach = pending[depth], pending_square[depth]
            if reach > worst or (reach == worst and spans[node, 2] > worst_time):
                continue
            if 2 * node < len(spans):
                left = right = 0.0
                for axis in range(queries.shape[1]):
                    value = queries[query, axis]
                    left += max(boxes[2 * node, 0, axis] - value, value - boxes[2 * node, 1, axis], 0.0) ** 2
                    right += max(boxes[2 * node + 1, 0, axis] - value, value - boxes[2 * node + 1, 1, axis], 0.0) ** 2
                nearer = 2 * node + (right < left)
                # The margin keeps rounding from hiding a tie.
                pending[depth], pending_square[depth] = nearer ^ 1, max(left, right) * (1 - 1e-12)
                pending[depth + 1], pending_square[depth + 1] = nearer, min(left, right) * (1 - 1e-12)
                depth += 2
                continue
            for row in range(spans[node, 0], spans[node, 1]):
                square = 0.0
                for axis in range(queries.shape[1]):
                    square += (points[row, axis] - queries[query, axis]) ** 2
                time = times[row]
                if square > worst or (square == worst and time > worst_time):
                    continue
                if abs(time - query_times[query]) <= theiler or not allowed[row]:
                    continue
                place = last
                if apart > 0:
                    for rival in range(last + 1):
                        if abs(found[query, rival] - time) <= apart:
                            place = rival
                            break
                    if squares[query, place] <= square:
                        continue
                while place > 0 and (
                    squares[query, place - 1] > square
                    or (squares[query, place - 1] == square and found[query, place - 1] > time)
                ):
                    squares[query, place], found[query, place] = squares[query, place - 1], found[query, place - 1]
                    place -= 1
                squares[query, place], found[query, place] = square, time
                worst, worst_time = squares[query, last], found[query, last]
