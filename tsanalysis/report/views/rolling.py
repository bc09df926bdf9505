"""An estimate in a sliding window."""

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import moment, number
from tsanalysis.report.style import BLUE, Axes, floats, literal
from tsanalysis.report.time_axis import on_time_axis
from tsanalysis.report.views import Data

KIND = "rolling"
TITLE = "Sliding window"
ABOUT = (
    "Each value stands at the middle of its window. Windows that overlap share their data, so the curve is smooth "
    "and can rise or fall for long by chance."
)
_CLEAR = 0.05


def summary(data: Data) -> str:
    values = floats(data["values"])
    known, width = np.flatnonzero(np.isfinite(values)), f"{data['width']:,} samples"
    if len(known) == 1:
        text = f"The {data['quantity']} is {number(values[known[0]])} in one window of {width}."
    else:
        lowest, highest = (
            f"{number(values[at])} near {moment(data['times'][at], data['unit'])}"
            for at in known[[values[known].argmin(), values[known].argmax()]]
        )
        text = f"In {len(known):,} windows of {width}, the {data['quantity']} ranges from {lowest} to {highest}."
    if missing := len(values) - len(known):
        text += f" {missing:,} more gave no number."
    if data["tau"] is not None:
        finding = "It rises more steadily than" if data["p_value"] <= _CLEAR else "It shows no rise beyond what"
        text += f" {finding} steady red noise would make (Kendall's tau {data['tau']:.2f}, p = {data['p_value']:.2g})."
    return text


def draw(data: Data, ax: Axes) -> None:
    times = on_time_axis(ax, data, data["times"])
    values, low, high = (floats(data[key]) for key in ("values", "low", "high"))
    few = len(values) <= 40
    ax.plot(times, values, color=BLUE, linewidth=1.2, marker="o" if few else ".", markersize=4 if few else 2)
    if np.isfinite(low).any():
        label = f"{PERCENT} interval"
        if few:
            ax.vlines(times, low, high, color=BLUE, alpha=0.35, linewidth=3, label=label)
        else:
            ax.fill_between(times, low, high, color=BLUE, alpha=0.15, linewidth=0, label=label)
        ax.legend()
    if len(times) > 1:
        ax.set_xlim(times[0] - (times[1] - times[0]), times[-1] + (times[1] - times[0]))
    ax.set_ylabel(literal(data["quantity"]))
