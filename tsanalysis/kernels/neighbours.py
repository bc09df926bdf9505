"""Exact nearest neighbours that skip a point's neighbours in time. Ties go to the earlier sample."""

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.threads import map_blocks
from tsanalysis.kernels.compiled import kernel

_LEAF_SIZE = 16
# Room for a node at every level, and for the rows of a leaf.
_STACK = 64 + _LEAF_SIZE
_QUERY_BLOCK, _NEIGHBOURS_IN_BLOCK = 1024, 10_000
_NO_TIME = np.iinfo(np.int64).max


class NeighbourTree:
    """A k-d tree over finite `points` (one to a row), each labelled by its sample number in `times`."""

    def __init__(self, points: Floats, times: Ints) -> None:
        points, times = np.require(points, np.float64, ["C", "W"]), np.array(times, dtype=np.int64)
        leaves = 1 << max(0, int(np.ceil(np.log2(max(1, len(points)) / _LEAF_SIZE))))
        # Node i has children 2i and 2i + 1. Its span is its first row, its last row + 1 and its earliest time.
        self._spans = np.zeros((2 * leaves, 3), dtype=np.int64)
        self._boxes = np.empty((2 * leaves, 2, points.shape[1]))
        order, widths = np.arange(len(points), dtype=np.uint32), np.full((leaves, points.shape[1]), np.inf)
        scratch = np.empty(len(points)), np.empty((2, len(points) + 1), dtype=np.uint32)
        _split(points, times, order, self._spans, widths, *scratch)
        self._points, self._times = points.take(order, axis=0), times.take(order)
        _enclose(self._points, self._times, self._spans, self._boxes)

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
        tree = (self._points, self._times, self._allowed(among), self._spans, self._boxes)

        def search(start: int, stop: int) -> None:
            rows, stack = slice(start, stop), (np.empty(_STACK, dtype=np.uint64), np.empty(_STACK))
            _search(*tree, points[rows], own_times[rows], (window, int(apart)), found[rows], squares[rows], *stack)

        map_blocks(search, len(points), min(_QUERY_BLOCK, _NEIGHBOURS_IN_BLOCK // (count + 1) + 1))
        found[found == _NO_TIME] = -1
        return found, np.sqrt(squares)

    def _allowed(self, among: Ints | None) -> np.ndarray:
        """A flag for each row. An iterated forecast asks at every step, where `np.isin` is slow."""
        if among is None:
            return np.ones(len(self._times), dtype=bool)
        flags = np.zeros(max(self._times.max(initial=0), among.max(initial=0)) + 1, dtype=bool)
        flags[among] = True
        return flags.take(self._times)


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
def _split(
    points: Floats, times: Ints, order: np.ndarray, spans: Ints, widths: Floats, keys: Floats, stops: np.ndarray
) -> None:
    """Put the rows in `order`, halving each node along its widest axis. `widths` bound each node's from above."""
    spans[1, 1] = len(points)
    for node in range(1, len(widths)):
        start, stop = spans[node, 0], spans[node, 1]
        rows = range(np.uint64(start), np.uint64(stop))
        for axis in range(points.shape[1]):
            widths[node, axis] = widths[node // 2, axis]
        # Only an axis whose bound leads is measured, so the thin ones seldom are.
        gathered = -1
        while True:
            widest = 0
            for axis in range(points.shape[1]):
                if widths[node, axis] > widths[node, widest]:
                    widest = axis
            if widest == gathered:
                break
            gathered, low, high = widest, np.inf, -np.inf
            for row in rows:
                key = keys[row] = points[order[row], widest]
                low, high = key if key < low else low, key if key > high else high
            widths[node, widest] = high - low
        middle = (start + stop) // 2
        _partition(keys, times, order, stops, start, stop - 1, middle)
        spans[2 * node, 0], spans[2 * node, 1] = start, middle
        spans[2 * node + 1, 0], spans[2 * node + 1, 1] = middle, stop


@kernel
def _partition(
    keys: Floats, times: Ints, order: np.ndarray, stops: np.ndarray, first: int, last: int, middle: int
) -> None:
    """Hoare's quickselect on (key, time), so that among equal points the earlier go left.

    The places at which its two scans would stop are listed first, which needs no branch that cannot be predicted.
    """
    one = np.uint64(1)
    while first < last:
        pivot, pivot_time = keys[middle], times[order[middle]]
        highs = lows = np.uint64(0)
        for row in range(np.uint64(first), np.uint64(last + 1)):
            stops[0, highs] = stops[1, lows] = row
            if keys[row] < pivot or keys[row] > pivot:
                highs += np.uint64(keys[row] > pivot)
                lows += np.uint64(keys[row] < pivot)
            else:
                highs += np.uint64(times[order[row]] >= pivot_time)
                lows += np.uint64(times[order[row]] <= pivot_time)
        stops[0, highs] = last + 1
        swaps, high, low = np.uint64(0), stops[0, 0], stops[1, 0]
        while swaps < lows and stops[0, swaps] <= stops[1, lows - one - swaps]:
            high, low = stops[0, swaps], stops[1, lows - one - swaps]
            keys[high], keys[low] = keys[low], keys[high]
            order[high], order[low] = order[low], order[high]
            swaps += one
        left, right = np.int64(high) + 1, np.int64(low) - 1
        if left <= right:
            left = np.int64(stops[0, swaps] if stops[0, swaps] < low else low)
            right = np.int64(stops[1, lows - one - swaps] if swaps < lows else high)
            right = right if right > high else np.int64(high)
        if right < middle:
            first = int(left)
        if middle < left:
            last = int(right)


@kernel
def _enclose(points: Floats, times: Ints, spans: Ints, boxes: Floats) -> None:
    """Each node's box and earliest time, from the leaves up."""
    for node in range(len(spans) - 1, 0, -1):
        leaf = 2 * node >= len(spans)
        parts = range(spans[node, 0], spans[node, 1]) if leaf else range(2 * node, 2 * node + 2)
        for axis in range(points.shape[1]):
            low, high = np.inf, -np.inf
            for part in parts:
                least = points[part, axis] if leaf else boxes[part, 0, axis]
                most = points[part, axis] if leaf else boxes[part, 1, axis]
                low, high = least if least < low else low, most if most > high else high
            boxes[node, 0, axis], boxes[node, 1, axis] = low, high
        earliest = _NO_TIME
        for part in parts:
            time = times[part] if leaf else spans[part, 2]
            earliest = time if time < earliest else earliest
        spans[node, 2] = earliest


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
    pending: np.ndarray,
    reaches: Floats,
) -> None:
    """`pending` and `reaches` are a stack of nodes with their squared distances, and above it a leaf's close rows."""
    theiler, apart = exclusions
    # Indices are unsigned, which spares the test for one that counts from the end.
    one, last = np.uint64(1), np.uint64(found.shape[1] - 1)
    for query in range(len(queries)):
        pending[0], reaches[0], depth = 1, 0.0, one
        worst, worst_time = np.inf, _NO_TIME
        while depth:
            depth -= one
            node, reach = pending[depth], reaches[depth]
            if reach > worst or (reach == worst and spans[node, 2] > worst_time):
                continue
            child = node + node
            if child < np.uint64(len(spans)):
                left = right = 0.0
                for axis in range(queries.shape[1]):
                    value = queries[query, axis]
                    low, high = boxes[child, 0, axis], boxes[child, 1, axis]
                    inside = value if value > low else low
                    left += ((inside if inside < high else high) - value) ** 2
                    low, high = boxes[child + one, 0, axis], boxes[child + one, 1, axis]
                    inside = value if value > low else low
                    right += ((inside if inside < high else high) - value) ** 2
                nearer = child + np.uint64(right < left)
                # The margin keeps rounding from hiding a tie.
                pending[depth], reaches[depth] = nearer ^ one, (left if right < left else right) * (1 - 1e-12)
                depth += one
                pending[depth], reaches[depth] = nearer, (right if right < left else left) * (1 - 1e-12)
                depth += one
                continue
            # A leaf is measured whole before any choice, so that its sums overlap and no wrong guess holds them up.
            close = np.uint64(0)
            for row in range(np.uint64(spans[node, 0]), np.uint64(spans[node, 1])):
                square = 0.0
                for axis in range(queries.shape[1]):
                    square += (points[row, axis] - queries[query, axis]) ** 2
                pending[depth + close], reaches[depth + close] = row, square
                close += np.uint64((square <= worst) & (abs(times[row] - query_times[query]) > theiler) & allowed[row])
            for candidate in range(depth, depth + close):
                square, time = reaches[candidate], times[pending[candidate]]
                if square > worst or (square == worst and time > worst_time):
                    continue
                place = last
                if apart > 0:
                    for rival in range(last):
                        if abs(found[query, rival] - time) <= apart:
                            place = np.uint64(rival)
                            break
                    if squares[query, place] <= square:
                        continue
                while place:
                    ahead, ahead_time = squares[query, place - one], found[query, place - one]
                    if ahead <= square and (ahead < square or ahead_time < time):
                        break
                    squares[query, place], found[query, place] = ahead, ahead_time
                    place -= one
                squares[query, place], found[query, place] = square, time
                worst, worst_time = squares[query, last], found[query, last]
