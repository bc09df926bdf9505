"""How far a series' running sum strays from a polynomial in each window, and the doubt in the slope of that."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.intervals import student
from tsanalysis.core.series import Floats
from tsanalysis.invariants.memory.windows import FEWEST_WINDOWS, Tiling

MOST_ORDER = 5
_MOST_BLOCKS = 20
# A mean square this small, of a standardised series, is rounding.
_FLAT = 1e-20
# Windows that overlap across the edge of a block go together, which a jackknife does not see. This is the share of
# variance that it misses for windows as long as a block.
_UNSEEN = 0.5


@dataclass(frozen=True, eq=False)
class Fluctuations:
    """For each scale of the `tiling`, the mean square of the detrended running sum in every window."""

    tiling: Tiling
    squares: list[Floats]

    @classmethod
    def of(cls, values: Floats, tiling: Tiling, order: int) -> Self:
        return cls(tiling, [_detrended_squares(windows, order) for windows in tiling.windows(values)])

    @property
    def has_flat_window(self) -> bool:
        return any(squares.min() <= _FLAT for squares in self.squares)

    def log_sizes(self, q: Floats) -> Floats:
        """log F for each q (rows) and scale, where F is the mean of order q over the windows."""
        if any(squares.max() <= _FLAT for squares in self.squares):
            raise Refusal("nothing varies within the windows once their trend is taken out")
        return np.column_stack([_log_root(_powers(squares, q).mean(axis=1), q, squares) for squares in self.squares])

    def doubts(self, q: Floats) -> Floats:
        """A jackknife over blocks of time, as the shifts of `log_sizes` without each block (first axis).

        They are scaled so that for any linear function of them, such as a slope, the root of the sum of its squares
        is the half-width of its interval.
        """
        scales, starts = self.tiling.scales, self.tiling.starts
        longest = np.sort(starts[-1]).reshape(-1, 2).mean(axis=1) + scales[-1] / 2
        count = int(np.clip(len(longest), FEWEST_WINDOWS, _MOST_BLOCKS))
        # Each block has as many of the longest windows as any other, wherever the gaps are.
        cuts = np.arange(1, count) * len(longest) // count
        edges, shifts = (longest[cuts - 1] + longest[cuts]) / 2, []
        for scale, own, squares in zip(scales, starts, self.squares, strict=True):
            blocks, powers = np.searchsorted(edges, own + scale / 2), _powers(squares, q)
            sums = np.array([np.bincount(blocks, row, count) for row in powers])
            # The others are added up afresh: one block may dwarf them all.
            others = sums @ (1 - np.eye(count)) / np.maximum(len(own) - np.bincount(blocks, minlength=count), 1)
            without = _log_root(others.T, q, squares)
            share_of_block = scale / scales[-1] * count / len(longest)
            shifts.append((without - without.mean(axis=0)) * np.sqrt(1 + _UNSEEN * share_of_block))
        return np.stack(shifts, axis=-1) * student(count) * float(np.sqrt((count - 1) / count))


def fractional_log_size(exponent: float, scale: int, order: int) -> float:
    """log F of endless fractional noise, whose running sum moves by lag ** exponent."""
    power = (np.abs(np.fft.rfft(_polynomials(scale, order), 2 * scale, axis=0)) ** 2).sum(axis=1)
    return float(np.log(np.fft.irfft(power)[:scale] @ np.arange(scale) ** (2 * exponent) / scale) / 2)


def _polynomials(scale: int, order: int) -> Floats:
    return np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, scale), order))[0]


def _detrended_squares(windows: Floats, order: int) -> Floats:
    scale = windows.shape[1]
    basis = _polynomials(scale, order)
    # Any level is a straight line in the sum, so taking one off changes nothing but the rounding.
    windows -= windows[:, :1].copy()
    sums = np.cumsum(windows, axis=1, out=windows)
    sums -= (sums @ basis) @ basis.T
    return np.maximum(np.einsum("ij,ij->i", sums, sums) / scale, _FLAT)


def _powers(squares: Floats, q: Floats) -> Floats:
    """Each window's fluctuation, relative to their root mean square, to each power; for q = 0, its logarithm."""
    logs = np.log(squares / squares.mean()) / 2
    return np.where(q[:, None] == 0, logs, np.exp(q[:, None] * logs))


def _log_root(means: Floats, q: Floats, squares: Floats) -> Floats:
    """From means of `_powers`, with q along the last axis, back to log F."""
    roots = np.log(np.maximum(means, 1e-300)) / np.where(q == 0, 1, q)
    return np.where(q == 0, means, roots) + np.log(squares.mean()) / 2
