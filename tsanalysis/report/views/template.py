"""A template's strips, and its linking numbers against the measured ones."""

from typing import Any

import numpy as np

from tsanalysis.report.style import BLUE, GREY, PALETTE, RED, Axes, floats
from tsanalysis.report.views import Data

KIND = "template"
TITLE = "Template"
ABOUT = (
    "Each branch of the return map is a strip that twists by some half-turns before all merge again. The linking "
    "matrix holds those half-turns on its diagonal and the strips' crossings elsewhere. It predicts how often any two "
    "orbits wind round each other, and the prediction is set against the count made in the reconstruction."
)


def summary(data: Data) -> str:
    agreeing = round(data["agreement"] * data["pairs"])
    return (
        f"{len(data['symbols'])} strips with linking matrix {data['matrix']}, or its mirror image. It predicts "
        f"{agreeing:,} of the {data['pairs']:,} linking numbers measured among {len(data['words'])} orbits."
    )


def drawable(data: Data) -> bool:
    return data["predicted"] is not None


def table(data: Data) -> tuple[list[str], list[list[Any]]]:
    """The measured linking numbers of the shortest orbits, with the prediction wherever it differs."""
    words = data["words"][:10]

    def cell(row: int, column: int) -> str:
        measured, predicted = data["measured"][row][column], data["predicted"][row][column]
        if measured is None:
            return "" if row == column else "?"
        return f"{measured:z.0f}" + ("" if measured == predicted else f" (predicted {predicted})")

    rows = [[word, *(cell(row, column) for column in range(len(words)))] for row, word in enumerate(words)]
    return ["Linking number", *words], rows


def draw(data: Data, ax: Axes) -> None:
    measured, predicted = floats(data["measured"]), floats(data["predicted"])
    known = np.triu(np.isfinite(measured))
    points, counts = np.unique(np.column_stack([predicted[known], measured[known]]), axis=0, return_counts=True)
    ax.plot(*2 * [[points.min(), points.max()]], color=GREY, linewidth=0.6)
    agrees = points[:, 0] == points[:, 1]
    for chosen, colour, label in ((agrees, BLUE, "agree"), (~agrees, RED, "differ")):
        sizes = 12 + 200 * counts[chosen] / counts.max()
        label = f"{counts[chosen].sum():,} pairs {label}"
        ax.scatter(points[chosen, 0], points[chosen, 1], s=sizes, color=colour, label=label, zorder=2)
    ax.locator_params(integer=True)
    ax.set_xlabel("linking number predicted by the matrix")
    ax.set_ylabel("linking number measured")
    for handle in ax.legend(loc="upper left").legend_handles:
        handle.set_sizes([40])  # type: ignore[union-attr]


def draw_strips(data: Data, ax: Axes) -> None:
    """Each strip from top to bottom, with a darker back."""
    if data["matrix"] is None:
        return
    down = np.linspace(0, 1, 400)
    for place, (symbol, row) in enumerate(zip(data["symbols"], data["matrix"], strict=True)):
        half_width = 0.35 * np.cos(np.pi * row[place] * down)
        left, right = place - half_width, place + half_width
        ax.fill_betweenx(-down, left, right, color=PALETTE[place], alpha=0.45, linewidth=0)
        ax.fill_betweenx(-down, left, right, where=(half_width < 0).tolist(), color=PALETTE[place], linewidth=0)
        ax.text(place, 0.03, f"strip {symbol}", ha="center", va="bottom", weight="bold")
        ax.text(place, -1.04, f"{row[place]} half-turn{'s' * (abs(row[place]) != 1)}\nrow {row}", ha="center", va="top")
    ax.set_ylim(-1.25, 0.15)
    ax.set_axis_off()


MORE_FIGURES = (draw_strips,)
