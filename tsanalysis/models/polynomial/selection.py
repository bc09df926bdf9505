"""Choose a polynomial's terms by forward orthogonal least squares."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.series import Floats, Ints

# A term is no longer a candidate once the chosen ones leave less than this share of its square.
_DEPENDENT = 1e-22
# Subtraction has spoilt a square that fell by this factor since it was last computed in full.
_STALE = 1e-7
_EXACT = 1e-26
_MOST_EXCHANGES = 8


@dataclass(frozen=True, eq=False)
class Ranking:
    """Terms in the order of choice. `left[i]` is the sum of squares that the first i + 1 leave unexplained."""

    chosen: Ints
    err: Floats
    left: Floats
    triangle: Floats
    projections: Floats

    def __len__(self) -> int:
        return len(self.chosen)

    def coefficients(self, size: int) -> Floats:
        """The least-squares coefficients of the first `size` terms."""
        return np.asarray(np.linalg.solve(self.triangle[:size, :size], self.projections[:size]), dtype=float)


def rank_terms(values: Floats, target: Floats, most: int) -> Ranking:
    """Up to `most` rows of `values`, each the one with the largest error reduction ratio given those before it.

    ERR = (w·y)² / (w·w y·y), where w is the part of a term orthogonal to the terms already chosen (Chen, Billings and
    Luo 1989). Only the chosen term is orthogonalised; the others' w·w and w·y are updated by subtraction, so a step
    reads the table once. `values` is overwritten.
    """
    most = min(most, *values.shape)
    squares = np.einsum("ij,ij->i", values, values)
    floor, computed = _DEPENDENT * squares, squares.copy()
    residual, total = target.copy(), float(target @ target)
    overlaps, overlaps_at = values @ residual, total
    basis = np.empty((most, len(target)))
    removed = np.zeros((len(values), most))
    projections, left = np.zeros(most), np.zeros(most)
    open_ = squares > floor
    chosen: list[int] = []

    def orthogonalise(rows: Ints | list[int]) -> None:
        done = basis[: len(chosen)]
        block = values[rows]
        for _ in range(2):
            shares = block @ done.T
            block -= shares @ done
            removed[rows, : len(chosen)] += shares
        values[rows] = block
        squares[rows] = computed[rows] = np.einsum("ij,ij->i", block, block)
        overlaps[rows] = block @ residual

    while len(chosen) < most and open_.any() and total > 0:
        gains = np.divide(overlaps**2, squares, out=np.full(len(values), -1.0), where=open_)
        # Of terms that tie but for rounding, the simplest comes first in the table.
        best, size = int(np.argmax(gains >= gains.max() * (1 - 1e-9))), len(chosen)
        orthogonalise([best])
        removed[best, size] = np.sqrt(squares[best])
        basis[size] = values[best] / removed[best, size]
        projections[size] = basis[size] @ residual
        residual -= projections[size] * basis[size]
        left[size] = residual @ residual
        chosen.append(best)
        open_[best] = False
        if left[size] <= _EXACT * total or len(chosen) == most:
            break
        shares = values @ basis[size]
        squares -= shares**2
        overlaps -= shares * projections[size]
        if left[size] < _STALE * overlaps_at:
            overlaps[:], overlaps_at = values @ residual, left[size]
        stale = np.flatnonzero(open_ & (squares < _STALE * computed))
        for start in range(0, len(stale), 256):
            orthogonalise(stale[start : start + 256])
        open_ &= squares > floor
    size = len(chosen)
    err = projections[:size] ** 2 / (total or 1.0)
    return Ranking(np.array(chosen, dtype=np.int64), err, left[:size], removed[chosen, :size].T, projections[:size])


def sparse_subset(values: Floats, target: Floats, negligible: float = 100 * _EXACT) -> Ints:
    """The rows of `values` that minimise n log(RSS) + (log n + 2 log p) k, for k of p terms on n samples.

    This is the extended Bayesian criterion (Chen and Chen 2008). Forward selection keeps an early term even when later
    ones make it needless, so a generous ranking is pruned, and then single terms are exchanged while that helps.
    A term that explains a `negligible` share of the target is dropped however significant it is.
    """
    count, rows = values.shape
    price = (np.log(rows) + 2 * np.log(count)) / rows
    if rows > 2 * count:  # Least squares needs only the triangular factor.
        reduced = _triangle(values, target)
        values, target = np.ascontiguousarray(reduced[:, :-1].T), reduced[:, -1].copy()
    rounding = negligible * float(target @ target)
    kept = _pruned(values, target, rank_terms(values.copy(), target, min(24, rows // 4)).chosen, price, rounding)
    for _ in range(_MOST_EXCHANGES):
        exchanged = _exchanged(values, target, kept, rounding)
        if exchanged is None:
            break
        kept = _pruned(values, target, exchanged, price, rounding)
    return np.sort(kept)


def far_better(values: Floats, target: Floats, kept: Ints) -> Ints | None:
    """As many rows as `kept`, found by exchanges, that leave under a fiftieth of its sum of squares; or None."""

    def left(rows: Ints) -> float:
        return float(_triangle(values[rows], target)[-1, -1] ** 2)

    rounding, best = 100 * _EXACT * float(target @ target), kept
    if not 0 < len(kept) < len(values):
        return None
    for _ in range(_MOST_EXCHANGES):
        exchanged = _exchanged(values, target, best, rounding)
        if exchanged is None:
            break
        best = exchanged
    return np.sort(best) if 50 * left(best) < left(kept) else None


def _triangle(values: Floats, target: Floats) -> Floats:
    """The triangular factor of the terms, with the target as its last column."""
    return np.asarray(np.linalg.qr(np.vstack([values, target]).T, mode="r"))


def _pruned(values: Floats, target: Floats, kept: Ints, price: float, rounding: float) -> Ints:
    while len(kept) > 1:
        triangle = _triangle(values[kept], target)
        inverse = np.linalg.inv(triangle[:-1, :-1])
        rises = (inverse @ triangle[:-1, -1]) ** 2 / np.einsum("ij,ij->i", inverse, inverse)
        if rises.min() > max(triangle[-1, -1] ** 2 * np.expm1(price), rounding):
            break
        kept = np.delete(kept, rises.argmin())
    return kept


def _exchanged(values: Floats, target: Floats, kept: Ints, rounding: float) -> Ints | None:
    """The terms after the one exchange that lowers the sum of squares most, or None if none does."""
    if not len(kept):
        return None
    basis, triangle = np.linalg.qr(values[kept].T)
    # Column i is the direction that only term i contributes.
    own = basis @ np.linalg.inv(triangle).T
    own /= np.linalg.norm(own, axis=0)
    others, residual = values - (values @ basis) @ basis.T, target - basis @ (basis.T @ target)
    shares, lost = values @ own, target @ own
    squares = np.einsum("ij,ij->i", others, others)[:, None] + shares**2
    independent = squares > 1e-18 * np.einsum("ij,ij->i", values, values)[:, None]
    regained = ((others @ residual)[:, None] + shares * lost) ** 2 / np.where(independent, squares, np.inf)
    gains = regained * (1 - 1e-9) - lost**2
    gains[kept] = 0.0
    new, old = np.unravel_index(gains.argmax(), gains.shape)
    return np.append(np.delete(kept, old), new) if gains[new, old] > rounding + 1e-6 * (residual @ residual) else None


def jittered(
    points: Floats, target: Floats, jitter: float, seed: int, columns: int | None = None
) -> tuple[Floats, Floats]:
    """Two copies of the points, moved by opposite random steps in their first `columns`, with the target unchanged.

    Clean data lie on a thin set and say nothing of the slopes across it, which least squares then makes steep enough
    to throw a free run off. Jitter penalises those slopes, as Tikhonov regularisation does (Bishop 1995).
    """
    if not jitter:
        return points, target
    steps = jitter * np.random.default_rng(seed).standard_normal(points.shape)
    if columns is not None:
        steps[:, columns:] = 0.0
    return np.vstack([points + steps, points - steps]), np.concatenate([target, target])
