"""The local dimension."""

import numpy as np

from tsanalysis.report.style import PALETTE, Axes, floats
from tsanalysis.report.views import Data
from tsanalysis.report.views.false_neighbours import mark_dimension

KIND = "local_dimension"
CURVE = "shares"
TITLE = "Local dimension"
ABOUT = (
    "Predictions stop improving once a neighbourhood has as many directions as the dynamics have active degrees of "
    "freedom."
)


def summary(data: Data) -> str:
    return f"The local dimension is {data['dimension']}."


def draw(data: Data, ax: Axes) -> None:
    for count, shares, colour, marker in zip(data["neighbours"], data["shares"], PALETTE, "os^D", strict=False):
        ax.plot(
            np.arange(len(shares)) + 1, 100 * floats(shares), color=colour, marker=marker, label=f"{count} neighbours"
        )
    mark_dimension(data, ax, "bad predictions (%)", "local directions")
