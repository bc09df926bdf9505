"""The series against time."""

import numpy as np

from tsanalysis.core.phrases import duration
from tsanalysis.core.settings import LONG_SERIES
from tsanalysis.report.style import BLUE, GREEN, PURPLE, RED, Axes, floats, literal, log_scale, suits_log
from tsanalysis.report.time_axis import on_time_axis, time_values
from tsanalysis.report.views import Data

KIND = "time_plot"
TITLE = "The series"
_CHANGES = {"level": RED, "swings": GREEN, "rule": PURPLE}


def about(data: Data) -> str:
    text = "The scale is logarithmic, so equal steps up are equal factors. " if is_logarithmic(data) else ""
    if data["detail"]:
        text += "The whole record is drawn from the highest and the lowest value of each short stretch. "
    if data.get("changes"):
        return text + "A dashed line marks each change. The other tools take the record whole, across any change."
    return text + "Look for drift, jumps and outliers first: most tools assume that one rule made the whole series."


def summary(data: Data) -> str:
    missing = f", {data['missing']:,} of them missing," if data["missing"] else ""
    return f"{data['n']:,} values{missing} at steps of {duration(data['step'], data['unit'])}."


def draw(data: Data, ax: Axes) -> None:
    _line(data, ax, data["times"], data["values"])
    changes = data.get("changes", ())
    if not changes:
        return
    places = time_values(data, [time for time, _ in changes])
    for kind, colour in _CHANGES.items():
        for count, place in enumerate(places[[found == kind for _, found in changes]]):
            ax.axvline(place, color=colour, linestyle="--", linewidth=1.4, label=None if count else f"change of {kind}")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, frameon=False, borderaxespad=0, fontsize="small")


def is_logarithmic(data: Data) -> bool:
    """A long signal without a calendar is no census."""
    is_census = data["n"] - data["missing"] < LONG_SERIES or data["origin"] or data["unit"] == "year"
    return bool(is_census) and suits_log(floats(data["values"]))


def _draw_detail(data: Data, ax: Axes) -> None:
    if data["detail"]:
        _line(data, ax, data["detail_times"], data["detail"])
        ax.set_title(f"The first {len(data['detail'])} values")


def _line(data: Data, ax: Axes, times: list[float], values: list[float | None]) -> None:
    heights, few = floats(values), len(values) <= 300
    known = np.pad(np.isfinite(heights), 1)
    dotted = known[1:-1] & (few | ~(known[:-2] | known[2:]))
    ax.plot(
        on_time_axis(ax, data, times),
        heights,
        color=BLUE,
        linewidth=1.2 if few else 0.7,
        marker=".",
        markevery=dotted.tolist(),
    )
    if is_logarithmic(data):
        log_scale(ax, floats(data["values"]))
    ax.set_ylabel(literal(data["name"]))


MORE_FIGURES = (_draw_detail,)
