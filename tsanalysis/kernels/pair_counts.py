"""Pairs of vectors, counted by their distance in the maximum norm over the first 1, 2, ... coordinates."""

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.threads import map_threads
from tsanalysis.kernels.compiled import kernel

# The top bits of a float32 number are a logarithmic bin, four to the octave. The last bin holds the gaps.
_BINS = 64
_DROPPED_BITS = 21
_FIRST_BIN = (int(np.float32(1).view(np.int32)) >> _DROPPED_BITS) - (_BINS - 1)
_NO_SIGN = 0x7FFFFFFF
# Successive partners often share a cell, and the processor would wait on it. So they take turns among several tables,
# which are padded to fall on different lines of its cache.
_TABLES, _TABLE_SIZE = 4, _BINS * _BINS + 136

# The upper edge of each bin.
RADII: Floats = ((np.arange(1, _BINS, dtype=np.int32) + _FIRST_BIN) << _DROPPED_BITS).view(np.float32).astype(float)


def count_pairs(vectors: Floats, times: Ints, theiler: int, blocks: int) -> Ints:
    """counts[a, b, d, k]: the pairs from blocks a <= b of the rows that are closer than RADII[k] in d + 1 coordinates.

    Coordinates lie in [0, 1) or are NaN, and `times` ascend. Pairs within `theiler` samples are left out.
    """
    dimensions = vectors.shape[1]
    columns = np.full((dimensions + dimensions % 2, len(vectors)), np.nan, dtype=np.float32)
    columns[:dimensions] = vectors.T
    first_partner = np.searchsorted(times, times + theiler, side="right")
    edges = np.arange(blocks + 1) * len(vectors) // blocks
    counts = np.zeros((blocks, blocks, len(columns), _BINS), dtype=np.int64)

    def count_tile(tile: tuple[int, int]) -> None:
        first, second = tile
        joint = np.zeros((len(columns) // 2, _TABLES * _TABLE_SIZE), dtype=np.uint32)
        width = edges[second + 1] - edges[second]
        scratch = (np.empty(width, np.int32), np.empty(width, np.uint16))
        _count(columns, first_partner, (*edges[first : first + 2], *edges[second : second + 2]), scratch, joint)
        tables = joint.reshape(-1, _TABLES, _TABLE_SIZE)[..., : _BINS * _BINS].sum(axis=1).reshape(-1, _BINS, _BINS)
        counts[first, second, 0::2], counts[first, second, 1::2] = tables.sum(axis=2), tables.sum(axis=1)

    map_threads(count_tile, [(first, second) for first in range(blocks) for second in range(first, blocks)])
    return counts[:, :, :dimensions, :-1].cumsum(axis=-1)


@kernel
def _count(columns: np.ndarray, first_partner: Ints, tile: tuple, scratch: tuple, joint: np.ndarray) -> None:
    """Counting is the slow part, so each count records the bins of two dimensions at once."""
    widest, cells = scratch
    for row in range(tile[0], tile[1]):
        start = max(first_partner[row], tile[2])
        size = max(tile[3] - start, 0)
        for partner in range(size):
            widest[partner] = 0
        for pair in range(len(joint)):
            own, others = columns[2 * pair, row], columns[2 * pair, start:]
            next_own, next_others = columns[2 * pair + 1, row], columns[2 * pair + 1, start:]
            for partner in range(size):
                first = _wider(widest[partner], others[partner] - own)
                second = _wider(first, next_others[partner] - next_own)
                widest[partner], cells[partner] = second, np.uint16(first * _BINS + second)
            table = joint[pair]
            whole = size // _TABLES
            for turn in range(whole):
                for part in range(_TABLES):
                    table[np.uint64(cells[np.uint64(turn * _TABLES + part)] + part * _TABLE_SIZE)] += np.uint32(1)
            for partner in range(_TABLES * whole, size):
                table[cells[partner]] += np.uint32(1)


@kernel
def _wider(so_far: np.int32, gap: np.float32) -> np.int32:
    """The bin of the gap, or the one so far if that is higher."""
    number = np.int32(((np.float32(gap).view(np.int32) & np.int32(_NO_SIGN)) >> np.int32(_DROPPED_BITS)) - _FIRST_BIN)
    return max(so_far, min(number, np.int32(_BINS - 1)))
