"""Global false nearest neighbours."""

import numpy as np

from tsanalysis.report.style import BLUE, Axes, floats, mark_choice
from tsanalysis.report.views import Data

KIND = "false_neighbours"
CURVE = "shares"
TITLE = "False nearest neighbours"
ABOUT = (
    "With too few coordinates, distant states are projected side by side. The global dimension is the first in which "
    "such false neighbours vanish."
)


def summary(data: Data) -> str:
    return f"The global dimension is {data['dimension']}."


def draw(data: Data, ax: Axes) -> None:
    ax.plot(np.arange(len(data["shares"])) + 1, 100 * floats(data["shares"]), color=BLUE, marker="o")
    mark_dimension(data, ax, "false neighbours (%)")


def mark_dimension(data: Data, ax: Axes, height: str, across: str = "embedding dimension") -> None:
    """Finish any curve that is drawn against a dimension."""
    mark_choice(ax, data["dimension"], f"dimension {data['dimension']}")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="center right")
    ax.locator_params(axis="x", integer=True)
    ax.set_xlabel(across)
    ax.set_ylabel(height)
