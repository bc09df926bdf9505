"""Signed crossings between closed polygons in space, seen along the third axis."""

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.compiled import kernel


def linking_matrix(curves: list[Floats]) -> Ints:
    """The linking number of each pair of closed curves, each an array of 3-d vertices. The diagonal is zero."""
    starts = np.concatenate(curves)
    ends = np.concatenate([np.roll(curve, -1, axis=0) for curve in curves])
    owners = np.repeat(np.arange(len(curves)), [len(curve) for curve in curves])
    order = np.argsort(np.minimum(starts[:, 0], ends[:, 0]), kind="stable")
    signs = np.zeros((len(curves), len(curves)), dtype=np.int64)
    _sweep(starts[order], ends[order], owners[order], signs)
    return np.rint((signs + signs.T) / 2).astype(np.int64)


@kernel
def _sweep(starts: Floats, ends: Floats, owners: Ints, signs: Ints) -> None:
    """Segments come sorted by their left end, so each meets only those that begin before it ends."""
    for a in range(len(starts)):
        right = max(starts[a, 0], ends[a, 0])
        bottom, top = min(starts[a, 1], ends[a, 1]), max(starts[a, 1], ends[a, 1])
        ax, ay = ends[a, 0] - starts[a, 0], ends[a, 1] - starts[a, 1]
        for b in range(a + 1, len(starts)):
            if min(starts[b, 0], ends[b, 0]) > right:
                break
            if min(starts[b, 1], ends[b, 1]) > top or max(starts[b, 1], ends[b, 1]) < bottom or owners[a] == owners[b]:
                continue
            bx, by = ends[b, 0] - starts[b, 0], ends[b, 1] - starts[b, 1]
            dx, dy = starts[b, 0] - starts[a, 0], starts[b, 1] - starts[a, 1]
            turn = ax * by - ay * bx
            along_a, along_b = (dx * by - dy * bx) / turn, (dx * ay - dy * ax) / turn
            if 0 <= along_a < 1 and 0 <= along_b < 1:
                height_a = starts[a, 2] + along_a * (ends[a, 2] - starts[a, 2])
                height_b = starts[b, 2] + along_b * (ends[b, 2] - starts[b, 2])
                signs[owners[a], owners[b]] += 1 if (height_a > height_b) == (turn > 0) else -1
