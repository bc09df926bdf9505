"""Linking numbers from a template's linking matrix, and the matrix from linking numbers.

M[i, i] counts the half-turns of strip i, and M[i, j] its signed crossings with strip j. The strips then merge by the
standard insertion (Melvin and Tufillaro 1991), in which every further crossing is positive. For words u and v

    2 lk(u, v) = sum over strands a of u and b of v of (M[a, b] + 1 if they cross in the insertion).

Strands on two strips cross there if they arrive in reversed order and M[a, b] is even, or in their first order and it
is odd.
"""

from collections.abc import Sequence
from itertools import combinations, permutations

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.topology.orbits.symbols import place, rotations

# The fit tries every order in which the strips can be stacked.
MOST_STRIPS = 5
_REWEIGHTINGS = 20


class Strands:
    """What the words alone say about each pair of orbits, on strips that bear `digits` in increasing order."""

    def __init__(self, words: Sequence[str], digits: Sequence[int]) -> None:
        self._digits = np.array(digits)
        self._rows, self._columns = np.triu_indices(len(digits))
        # Both have the axes (word, word, entry of the matrix's upper triangle).
        self._meetings, self._reversals = _strand_pairs(words, digits)

    def linking(self, matrix: Ints) -> Ints:
        """The linking number of each pair of words on this template. The diagonal is zero."""
        entries = np.asarray(matrix)[self._rows, self._columns]
        linking = (self._meetings @ entries + self._insertion(entries % 2)) // 2
        np.fill_diagonal(linking, 0)
        return linking

    def best_matrices(self, pairs: Ints, linking: Ints) -> list[Ints]:
        """The matrices that give most of these pairs their `linking`. Empty if the pairs leave an entry free."""
        first, second = pairs.T
        design = self._meetings[first, second].astype(float)
        if len(pairs) == 0 or np.linalg.matrix_rank(design) < design.shape[1]:
            return []
        parities = np.array([self._parities(order) for order in permutations(range(len(self._digits)))])
        targets = np.array([2 * linking - self._insertion(parity)[first, second] for parity in parities])
        entries = parities + 2 * np.rint((_least_deviations(design, targets) - parities) / 2).astype(np.int64)
        matrices = [self._matrix(row) for row in entries]
        hits = (entries @ design.T == targets).sum(axis=1)
        # Among equals, a template whose strips join up at the folds is the one that a smooth flow can have.
        merits = 2 * hits + [is_continuous(matrix, self._digits.tolist()) for matrix in matrices]
        return [matrix for matrix, merit in zip(matrices, merits, strict=True) if merit == merits.max()]

    def _parities(self, order: Sequence[int]) -> Ints:
        """Odd entries: the half-turns of a falling branch, and the crossings of strips that swap places."""
        places = np.array(order)
        swapped = places[self._rows] > places[self._columns]
        return np.where(self._rows == self._columns, self._digits[self._rows] % 2, swapped)

    def _insertion(self, parities: Ints) -> Ints:
        apart = self._rows != self._columns
        return self._reversals @ (apart * (1 - 2 * parities)) + self._meetings @ (apart * parities)

    def _matrix(self, entries: Ints) -> Ints:
        matrix = np.zeros((len(self._digits), len(self._digits)), dtype=np.int64)
        matrix[self._rows, self._columns] = matrix[self._columns, self._rows] = entries
        return matrix


def mirrored(matrix: Ints) -> Ints:
    """The matrix of the mirror image: every crossing changes sign, and the strips are put back in standard order."""
    return np.eye(len(matrix), dtype=np.int64) - 1 - matrix


def is_continuous(matrix: Ints, digits: Sequence[int]) -> bool:
    """Whether each strip is its neighbour folded over by half a turn."""
    turns = np.diag(matrix)
    folded = (np.abs(np.diff(turns)) == 1) & (np.diag(matrix, 1) == np.minimum(turns[:-1], turns[1:]))
    return bool(folded[np.diff(digits) == 1].all())


def _strand_pairs(words: Sequence[str], digits: Sequence[int]) -> tuple[Ints, Ints]:
    """How many pairs of strands lie on each pair of strips, and how many of those arrive in reversed order."""
    strands = [strand for word in words for strand in rotations(word)]
    arrivals = [place(strand[1:] + strand[0], 2 * max(map(len, words))) for strand in strands]
    ranks = {key: rank for rank, key in enumerate(sorted(arrivals))}
    arrival = np.array([ranks[key] for key in arrivals])
    later = (arrival[:, None] > arrival).astype(float)
    owned = np.repeat(np.eye(len(words)), [len(word) for word in words], axis=1)
    on_strip = [owned * [strand[0] == str(digit) for strand in strands] for digit in digits]
    counts = [members.sum(axis=1) for members in on_strip]
    meetings = np.zeros((len(words), len(words), len(digits), len(digits)), dtype=np.int64)
    reversals = np.zeros_like(meetings)
    for i, count in enumerate(counts):
        meetings[..., i, i] = np.outer(count, count)
    for i, j in combinations(range(len(digits)), 2):
        met, crossed = np.outer(counts[i], counts[j]), on_strip[i] @ later @ on_strip[j].T
        meetings[..., i, j], reversals[..., i, j] = met + met.T, crossed + crossed.T
    rows, columns = np.triu_indices(len(digits))
    return meetings[..., rows, columns], reversals[..., rows, columns]


def _least_deviations(design: Floats, targets: Floats) -> Floats:
    """One solution for each row of targets, such that a few wrongly measured pairs do not move it."""
    weights = np.ones(targets.shape)
    for _ in range(_REWEIGHTINGS):
        weighted = design.T * weights[:, None, :]
        solutions = np.linalg.solve(weighted @ design, weighted @ targets[..., None])[..., 0]
        weights = 1 / np.maximum(np.abs(targets - solutions @ design.T), 1e-3)
    return solutions.astype(np.float64)
