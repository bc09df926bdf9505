"""State spaces for tangent maps: plain delay vectors, or long windows filtered to their leading shapes."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsanalysis.core.series import Floats
from tsanalysis.space.vectors import delay_vectors, spaced_rows

_MOST_TAPS = 64
_WINDOWS_FOR_SHAPES = 4000
_ROWS_AT_ONCE = 50_000


@dataclass(frozen=True)
class States:
    """A state for each row, NaN where it touches a gap. Rows lie `spacing` samples apart; a state spans `span` rows."""

    points: Floats
    span: int
    spacing: int = 1


def delay_states(values: Floats, dimension: int, delay: int) -> States:
    """Delay vectors."""
    vectors, times = delay_vectors(values, dimension, delay)
    points = np.full((len(values), dimension), np.nan)
    points[times] = vectors
    return States(points, (dimension - 1) * delay + 1)


def window_states(values: Floats, window: int, components: int) -> States | None:
    """Each window of the series on the leading principal components of all windows (Broomhead and King 1986).

    This averages noise away, and needs no delay. None if gaps leave too few windows.
    """
    spacing = 1
    while window // spacing > _MOST_TAPS:
        values, spacing = np.convolve(values, [1 / 8, 3 / 8, 3 / 8, 1 / 8], "valid")[::2], 2 * spacing
    taps = window // spacing
    if len(values) < 4 * taps:
        return None
    windows = sliding_window_view(values, taps)
    complete = np.flatnonzero(np.isfinite(np.convolve(values, np.ones(taps), "valid")))
    if len(complete) < 4 * taps:
        return None
    sample = windows[complete[spaced_rows(len(complete), _WINDOWS_FOR_SHAPES)]]
    variances, shapes = (part[..., ::-1][..., :components] for part in np.linalg.eigh(np.cov(sample.T)))
    shapes = shapes / np.sqrt(max(variances.sum(), 1e-300))
    points = np.full((len(values), shapes.shape[1]), np.nan)
    for start in range(0, len(complete), _ROWS_AT_ONCE):
        rows = complete[start : start + _ROWS_AT_ONCE]
        points[rows + taps - 1] = windows[rows] @ shapes
    return States(points, taps, spacing)
