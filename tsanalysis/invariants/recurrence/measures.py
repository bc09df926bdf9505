"""The numbers that a plot's lines give, and their intervals."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tsanalysis.core.intervals import student
from tsanalysis.core.series import Ints
from tsanalysis.kernels.compiled import interpreting
from tsanalysis.kernels.pair_ratios import log_ratio_error

if TYPE_CHECKING:
    from tsanalysis.kernels.recurrences import Lines

WITH_INTERVALS = ("rate", "determinism", "laminarity", "trapping_time")
# Where a smaller share of the blocks holds a long stay, their scatter does not show how rare those are.
_FEWEST_WITH_STAYS = 0.75


def possible_pairs(complete: np.ndarray, edges: Ints, theiler: int) -> Ints:
    """For each two blocks, the pairs of states outside the Theiler window. Without one, a state pairs with itself."""
    before, rows = np.r_[0, np.cumsum(complete)], np.arange(len(complete))
    table = np.outer(np.diff(before[edges]), np.diff(before[edges]))
    if theiler:
        for block, (start, stop) in enumerate(zip(edges[:-1], edges[1:], strict=True)):
            near = before[(rows + theiler + 1).clip(start, stop)] - before[(rows - theiler).clip(start, stop)]
            table[:, block] -= np.add.reduceat(near * complete, edges[:-1])
    return table


def measures_of(lines: Lines, possible: Ints, states: Ints, theiler: int, shortest: tuple[int, int]) -> dict[str, Any]:
    """The fields of the result, from the pairs that are `possible` and the `states` of each block."""
    # The main diagonal is no line.
    points, others = lines.points, lines.points - np.diag(states) * (theiler == 0)
    in_verticals, lengths = points - lines.off_verticals, shortest[0] + np.flatnonzero(lines.diagonals[shortest[0] :])
    found: dict[str, Any] = {
        **_share("rate", points, possible, states.sum()),
        **_share("determinism", others - lines.off_diagonals, others, states.sum()),
        **_share("laminarity", in_verticals, points, states.sum()),
        **_trapping_time(in_verticals, lines.verticals, shortest[1]),
        "longest_line": int(np.flatnonzero(lines.diagonals).max(initial=0)),
        "longest_vertical": int(lines.longest_vertical),
    }
    if len(lengths):
        shares = lines.diagonals[lengths] / lines.diagonals[lengths].sum()
        found |= {"mean_line": float(shares @ lengths), "entropy": float(shares @ np.log(1 / shares))}
    return found


def _share(name: str, part: Ints, whole: Ints, states: int) -> dict[str, float]:
    """A share and its interval, which is found for the log of its odds and so stays between 0 and 1."""
    some, total = int(part.sum()), int(whole.sum())
    if not total:
        return {}
    if 0 < some < total:
        down, up = _log_margins(part, whole - part)
        low, high = some / (some + (total - some) * math.exp(down)), some / (some + (total - some) * math.exp(-up))
    else:
        # No exception was seen. Each pair stands in the plot twice, and pairs that share a state are not independent.
        unseen = 1 - 0.1 ** (1 / min(total / 2, int(states)))
        low, high = (1 - unseen, 1.0) if some else (0.0, unseen)
    return {name: some / total, f"{name}_low": low, f"{name}_high": high}


def _trapping_time(points: Ints, lines: Ints, shortest: int) -> dict[str, float]:
    """The interval is found for what lines have beyond the shortest length, which a few long stays can decide."""
    if not lines.any():
        return {}
    time, beyond = float(points.sum() / lines.sum()), points - shortest * lines
    if min(np.count_nonzero(beyond.sum(axis=axis)) for axis in (0, 1)) < _FEWEST_WITH_STAYS * len(lines):
        return {"trapping_time": time}
    down, up = _log_margins(beyond, lines)
    low, high = (shortest + (time - shortest) * math.exp(margin) for margin in (-down, up))
    return {"trapping_time": time, "trapping_time_low": low, "trapping_time_high": high}


def _log_margins(above: Ints, below: Ints) -> tuple[float, float]:
    """How far the interval of the log of a ratio reaches down and up."""
    folded = np.array([np.triu(table) + np.tril(table, -1).T for table in (above, below)], dtype=float)
    with interpreting():
        variance, within = log_ratio_error(folded, np.zeros(len(above)))
    half_width = student(len(above)) * math.sqrt(variance)
    return half_width + max(within, 0), half_width - min(within, 0)
