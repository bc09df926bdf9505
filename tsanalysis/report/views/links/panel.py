"""Several series on one time axis."""

import numpy as np

from tsanalysis.report.style import PALETTE, Axes, floats, label
from tsanalysis.report.time_axis import on_time_axis
from tsanalysis.report.views import Data

KIND = "panel"
TITLE = "The series together"
ABOUT = "Each series has a scale of its own, which is logarithmic where that makes it less skewed."


def summary(data: Data) -> str:
    return f"{len(data['names'])} series on one time axis."


def draw(data: Data, ax: Axes) -> None:
    for place, (times, values) in enumerate(zip(data["times"], data["values"], strict=True)):
        heights = floats(values)
        heights = 0.9 * ((heights - np.nanmin(heights)) / (np.nanmax(heights) - np.nanmin(heights)) - 0.5) - place
        few, times = len(heights) <= 150, on_time_axis(ax, data, times)
        ax.plot(times, heights, ".-", color=PALETTE[place % len(PALETTE)], lw=1 if few else 0.6, ms=3 if few else 0.6)
    ax.set_yticks(-np.arange(len(data["names"])), [label(name, 12) for name in data["names"]], fontsize=8)
    ax.set_title(TITLE)
