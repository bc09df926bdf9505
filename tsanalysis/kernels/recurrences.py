"""The lines of a recurrence plot, found a row at a time. A row is held as bits, and no more than two are kept."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.threads import map_threads
from tsanalysis.kernels.compiled import kernel
from tsanalysis.kernels.lanes.number import LANES, Lanes, Matrix, floats, intrinsic, matrix, routine

_WORD = 64
_ONE, _LAST_BIT = np.uint64(1), np.uint64(_WORD - 1)


@dataclass(frozen=True)
class Lines:
    """What the plot holds outside the Theiler window. The tables have a cell for each pair of blocks of time.

    `diagonals[length]` counts the diagonal lines above the main one. `points` are the recurrent pairs, of which
    `off_diagonals` lie in diagonal lines that are too short to count and `off_verticals` in such vertical ones.
    `verticals` counts the vertical lines that are long enough. `picture` has the points of each cell, window included.
    """

    diagonals: Ints
    longest_vertical: int
    points: Ints
    off_diagonals: Ints
    off_verticals: Ints
    verticals: Ints
    picture: Ints


def find_lines(states: Floats, radius: float, theiler: int, shortest: tuple[int, int], edges: Ints, cell: int) -> Lines:
    """`states` has a row for each sample, with NaN at gaps. They recur if they are closer than the radius.

    `shortest` is the least length of a diagonal and of a vertical line, `edges` bound the blocks, and a cell of the
    picture is `cell` states wide. With a `theiler` of 0 the main diagonal counts, except as a diagonal line.
    """
    size, blocks = len(states), len(edges) - 1
    padded = np.full(((size // _WORD + 1) * _WORD, states.shape[1]), np.nan)
    padded[:size] = states
    block_of, side = np.repeat(np.arange(blocks, dtype=np.uint8), np.diff(edges)), -(-size // cell)
    tables = np.zeros((blocks, 4, blocks), np.int64)

    def scan(block: int) -> tuple[Ints, Ints, Ints, Ints, int]:
        start, stop = edges[block : block + 2]
        lengths, heads, tails = np.zeros((3, size + 1), np.int64)
        strip, table = np.zeros(((stop - 1) // cell - start // cell + 1, side), np.int64), tables[block].copy()
        bits, work = np.zeros((2, len(padded) // _WORD + 1), np.uint64), np.zeros((2, size + 1), np.int64)
        settings = (start, stop, min(theiler, size), *shortest, cell)
        found = (lengths, heads, tails, table, strip)
        longest = _scan(padded, float(radius * radius), settings, block_of, (bits, work), found)
        tables[block] = table
        return lengths, heads, tails, strip, longest

    (diagonals, carried), picture = np.zeros((2, size + 1), np.int64), np.zeros((side, side), np.int64)
    parts = map_threads(scan, range(blocks))
    for block, (lengths, heads, tails, strip, _) in enumerate(parts):
        # Join the lines that cross from one block of rows to the next.
        start, stop = edges[block : block + 2]
        joined, through = carried + heads, tails == stop - start
        ended = np.flatnonzero((joined > 0) & ~through)
        diagonals += lengths + np.bincount(joined[ended], minlength=size + 1)
        short = ended[joined[ended] < shortest[0]]
        np.add.at(tables[block, 1], block_of[np.minimum(start + short, size - 1)], joined[short])
        carried = tails + carried * through
        picture[start // cell :][: len(strip)] += strip
    points, off_diagonals, off_verticals, verticals = tables.transpose(1, 0, 2)
    longest = max(part[-1] for part in parts)
    return Lines(diagonals, longest, points, off_diagonals + off_diagonals.T, off_verticals, verticals, picture)


@intrinsic
def _lowest_bit(_context: Any, word: Any) -> Any:
    """The place of the lowest set bit, in one instruction."""
    return word(word), lambda _, builder, __, arguments: builder.cttz(arguments[0], cgutils.false_bit)


@intrinsic
def _bits_under(_context: Any, squares: Lanes, limit: Any) -> Any:
    """A word whose lowest bits say which lanes are under the limit."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", *arguments), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(_WORD))

    return types.uint64(squares, squares), emit


@routine
def _mark_row(states: Matrix, own: Floats, limit: float, bits: np.ndarray) -> None:
    """Set the bit of each state whose squared distance from `own` is under the limit.

    Four sums go side by side, so that none waits on its own last step.
    """
    for word in range(len(states) * LANES // _WORD):
        marks = np.uint64(0)
        for place in range(0, _WORD, 4 * LANES):
            run = np.uint64((word * _WORD + place) // LANES)
            first = second = third = fourth = 0.0
            for axis in range(len(own)):
                one, two = states[run, axis] - own[axis], states[run + np.uint64(1), axis] - own[axis]
                first, second = first + one * one, second + two * two
                one, two = states[run + np.uint64(2), axis] - own[axis], states[run + np.uint64(3), axis] - own[axis]
                third, fourth = third + one * one, fourth + two * two
            marks |= _bits_under(first, limit) << np.uint64(place)
            marks |= _bits_under(second, limit) << np.uint64(place + LANES)
            marks |= _bits_under(third, limit) << np.uint64(place + 2 * LANES)
            marks |= _bits_under(fourth, limit) << np.uint64(place + 3 * LANES)
        bits[word] = marks


@kernel
def _scan(points: Floats, limit: float, settings: tuple, block_of: np.ndarray, scratch: tuple, found: tuple) -> int:
    """Rows `start` to `stop`. The plot is symmetric, so the runs along a row are the vertical lines.

    A diagonal line that touches the first row goes to `heads`, and one that touches the last to `tails`, by its
    distance from the main diagonal. Returns the longest vertical line.
    """
    start, stop, theiler, least_diagonal, least_vertical, cell = settings
    bits, work = scratch
    lengths, heads, tails, table, strip = found
    size, words, began, cover, longest = len(block_of), len(points) // _WORD, work[0], work[1], 0
    states: Matrix = matrix(len(points) // LANES, points.shape[1])
    values: Floats = floats(states)
    for column in range(len(points)):
        for axis in range(points.shape[1]):
            values[column // LANES, axis, column % LANES] = points[column, axis]
    for row in range(start, stop):
        now, before = bits[row % 2], bits[1 - row % 2]
        _mark_row(states, points[row], limit, now)
        if theiler:
            for column in range(max(row - theiler, 0), min(row + theiler + 1, size)):
                bit = (now[column // _WORD] >> np.uint64(column % _WORD)) & _ONE
                now[column // _WORD] ^= bit << np.uint64(column % _WORD)
                cover[column] += np.int64(bit)
                cover[column + 1] -= np.int64(bit)

        carry, opened = np.uint64(0), np.uint64(0)
        for word in range(words):
            shifted, base = (now[word] << _ONE) | carry, np.uint64(word * _WORD)
            carry, rises, falls = now[word] >> _LAST_BIT, now[word] & ~shifted, shifted & ~now[word]
            inherited = shifted & _ONE
            while falls:
                if not inherited:
                    opened, rises = base + _lowest_bit(rises), rises & (rises - _ONE)
                closed, falls, inherited = base + _lowest_bit(falls), falls & (falls - _ONE), np.uint64(0)
                length, block = np.int64(closed - opened), block_of[opened]
                table[0, block] += length
                table[2, block] += length * (length < least_vertical)
                table[3, block] += length >= least_vertical
                cover[opened] += 1
                cover[closed] -= 1
                longest = max(longest, int(length))
            if rises:
                opened = base + _lowest_bit(rises)

        carry, above = np.uint64(0), ~np.uint64(0) << np.uint64((row + 1) % _WORD)
        for word in range((row + 1) // _WORD, words):
            if word:
                carry = before[word - 1] >> _LAST_BIT
            shifted, base = (before[word] << _ONE) | carry, np.uint64(word * _WORD - row)
            rises, falls, above = now[word] & ~shifted & above, shifted & ~now[word] & above, ~np.uint64(0)
            while rises:
                began[base + _lowest_bit(rises)], rises = row, rises & (rises - _ONE)
            while falls:
                lag, falls = base + _lowest_bit(falls), falls & (falls - _ONE)
                length = row - began[lag]
                if began[lag] == start:
                    heads[lag] = length
                else:
                    lengths[np.uint64(length)] += 1
                    table[1, block_of[np.uint64(row - 1) + lag]] += length * (length < least_diagonal)

        if (row + 1) % cell == 0 or row + 1 == stop:
            depth = 0
            for across in range(strip.shape[1]):
                total = 0
                for column in range(across * cell, min((across + 1) * cell, size)):
                    depth += cover[column]
                    total, cover[column] = total + depth, 0
                strip[row // cell - start // cell, across] = total
    last = bits[(stop - 1) % 2]
    for column in range(stop, size):
        if (last[column // _WORD] >> np.uint64(column % _WORD)) & _ONE:
            tails[column - stop + 1] = stop - began[column - stop + 1]
    return longest
