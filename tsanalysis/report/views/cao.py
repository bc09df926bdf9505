"""Cao's ratios."""

import numpy as np

from tsanalysis.report.style import BLUE, ORANGE, Axes, floats
from tsanalysis.report.views import Data
from tsanalysis.report.views.false_neighbours import mark_dimension

KIND = "cao"
CURVE = "e1"
TITLE = "Cao's test"
ABOUT = (
    "E1 levels off near 1 once there are enough coordinates. E2 stays at 1 in every dimension if the past says "
    "nothing of the future."
)


def summary(data: Data) -> str:
    return f"E1 levels off in dimension {data['dimension']}."


def draw(data: Data, ax: Axes) -> None:
    dimensions = np.arange(len(data["e1"])) + 1
    ax.plot(dimensions, floats(data["e1"]), color=BLUE, marker="o", label="E1")
    ax.plot(dimensions, floats(data["e2"]), color=ORANGE, marker="s", label="E2")
    mark_dimension(data, ax, "ratio")
