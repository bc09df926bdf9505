"""Local parabolas through a scatter of points on a line, where sorting stands in for a neighbour search."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.kernels.compiled import kernel


@kernel
def local_parabolas(x: Floats, y: Floats, at: Floats, count: int, leave_out: bool) -> Floats:
    """Value and slope (two rows) at each of `at` of a parabola through its `count` nearest points, tricube-weighted.

    `x` is sorted. With `leave_out`, each of `at` is one of `x`, and that point is not used.
    """
    fitted = np.empty((2, len(at)))
    for query in range(len(at)):
        centre = at[query]
        own = np.searchsorted(x, centre)
        low = high = own
        while high - low < min(count + leave_out, len(x)):
            if high == len(x) or (low > 0 and centre - x[low - 1] < x[high] - centre):
                low -= 1
            else:
                high += 1
        reach = 1.2 * max(abs(centre - x[low]), abs(x[high - 1] - centre), 1e-100)
        s0 = s1 = s2 = s3 = s4 = t0 = t1 = t2 = 0.0
        for i in range(low, high):
            if not (leave_out and i == own):
                u = (x[i] - centre) / reach
                w = (1 - abs(u) ** 3) ** 3
                s0, s1, s2, s3, s4 = s0 + w, s1 + w * u, s2 + w * u**2, s3 + w * u**3, s4 + w * u**4
                t0, t1, t2 = t0 + w * y[i], t1 + w * u * y[i], t2 + w * u * u * y[i]
        fitted[0, query], slope, _ = solve_parabola(s0, s1, s2, s3, s4, t0, t1, t2, 1e-6)
        fitted[1, query] = slope / reach
    return fitted


@kernel
def solve_parabola(
    s0: float, s1: float, s2: float, s3: float, s4: float, t0: float, t1: float, t2: float, ridge: float
) -> tuple[float, float, float]:
    """Least-squares a + b u + c u² from the sums sₖ = Σ uᵏ and tₖ = Σ uᵏ y. `ridge` holds b and c where u has ties."""
    uu = s2 - s1 * s1 / s0 + ridge * s0
    uv = s3 - s1 * s2 / s0
    vv = s4 - s2 * s2 / s0 + 10 * ridge * s0
    uy, vy = t1 - s1 * t0 / s0, t2 - s2 * t0 / s0
    determinant = uu * vv - uv * uv
    b, c = (vv * uy - uv * vy) / determinant, (uu * vy - uv * uy) / determinant
    return (t0 - b * s1 - c * s2) / s0, b, c
