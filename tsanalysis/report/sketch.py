"""A series in the space of a table's cell, as SVG paths. An index may have thousands, so matplotlib has no part."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.support import extremes
from tsanalysis.report.style import floats
from tsanalysis.report.views import Data
from tsanalysis.report.views.time_plot import is_logarithmic

_WIDTH, _HEIGHT = 320, 72
FRAME = f"-3 -3 {_WIDTH + 6} {_HEIGHT + 6}"
_MOST_STRETCHES = 80


def sketch(plot: Data, changes: list[int]) -> dict[str, str]:
    """The `line` of a time plot on the scale of its report, and `marks` at these positions."""
    heights, times = floats(plot["values"]), floats(plot["times"])
    if is_logarithmic(plot):
        heights = np.log(np.maximum(heights, heights[heights > 0].min() / 2))
    shown = extremes(heights, _MOST_STRETCHES) if len(heights) > 2 * _MOST_STRETCHES else np.arange(len(heights))
    across, down = _WIDTH * _shares(times)[shown], _HEIGHT * (1 - _shares(heights)[shown])
    known = np.isfinite(down)
    # A stroke of no length is drawn as a dot, so that a value between two gaps shows.
    steps = [
        f" {x:.0f} {y:.0f}" if joined else f"M{x:.0f} {y:.0f}h0L{x:.0f} {y:.0f}"
        for x, y, joined in zip(across[known], down[known], np.r_[False, known[:-1]][known], strict=True)
    ]
    marks = (f"M{_WIDTH * position / (plot['n'] - 1):.0f} 0v{_HEIGHT}" for position in changes)
    return {"line": "".join(steps), "marks": "".join(marks)}


def _shares(values: Floats) -> Floats:
    """Of the way from the least to the greatest. Halves cannot overflow."""
    low, high = np.nanmin(values) / 2, np.nanmax(values) / 2
    return (values / 2 - low) / (high - low) if high > low else 0 * values + 0.5
