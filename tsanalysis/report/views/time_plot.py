"""The series against time."""

import numpy as np

from tsanalysis.core.phrases import duration
from tsanalysis.report.style import BLUE, Axes, floats, literal, time_label
from tsanalysis.report.views import Data

KIND = "time_plot"
TITLE = "The series"
ABOUT = (
    "Look for drift, jumps and outliers first: every tool below assumes that one unchanging rule made the whole series."
)


def summary(data: Data) -> str:
    missing = f", {data['missing']:,} of them missing," if data["missing"] else ""
    return f"{data['n']:,} values{missing} at steps of {duration(data['step'], data['unit'])}."


def draw(data: Data, ax: Axes) -> None:
    _line(data, ax, data["times"], data["values"])


def _draw_detail(data: Data, ax: Axes) -> None:
    if data["detail"]:
        _line(data, ax, data["detail_times"], data["detail"])
        ax.set_title(f"The first {len(data['detail'])} values")


def _line(data: Data, ax: Axes, times: list[float], values: list[float | None]) -> None:
    heights, few = floats(values), len(values) <= 300
    known = np.pad(np.isfinite(heights), 1)
    dotted = known[1:-1] & (few | ~(known[:-2] | known[2:]))
    ax.plot(times, heights, color=BLUE, linewidth=1.2 if few else 0.7, marker=".", markevery=dotted.tolist())
    ax.set_xlabel(time_label(data))
    ax.set_ylabel(literal(data["name"]))


MORE_FIGURES = (_draw_detail,)
