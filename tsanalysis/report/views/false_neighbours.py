"""Global false nearest neighbours."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tsanalysis.report.style import (
    BLUE,
    floats,
    mark_choice,
)
from tsanalysis.report.views import Data

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KIND = "false_neighbours"
TITLE = "False nearest neighbours"
ABOUT = (
    "With too few coordinates, distant states are projected side by side. The global dimension is the first in which "
    "such false neighbours vanish."
)


def summary(data: Data) -> str:
    return f"The global dimension is {data['dimension']}."


def drawable(data: Data) -> bool:
    return bool(data["shares"])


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
