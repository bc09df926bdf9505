"""The recurrence plot and its measures."""

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import digits_apart, number
from tsanalysis.invariants.recurrence.picture import decode
from tsanalysis.report.style import Axes, estimate
from tsanalysis.report.time_axis import on_time_axis
from tsanalysis.report.views import Data

KIND = "recurrence"
CURVE = "picture"
TITLE = "Recurrence plot"
ABOUT = (
    "A dark point marks two times at which the state was nearly the same. Unbroken diagonals mean a cycle, blocks a "
    "state that lingers, and pale corners a drift. Chaos gives short diagonals, but so does smooth noise: a high "
    "determinism does not show that the dynamics are deterministic."
)
_MEASURES = {
    "rate": "recurrence rate",
    "determinism": "determinism",
    "laminarity": "laminarity",
    "trapping_time": "trapping time (samples)",
    "mean_line": "mean diagonal (samples)",
    "longest_line": "longest diagonal (samples)",
    "longest_vertical": "longest vertical (samples)",
    "entropy": "entropy of diagonals (nats)",
}
_GAP = "#F5DEB3"


def summary(data: Data) -> str:
    rate = f"Within a radius of {number(data['radius'])}, the recurrence rate is {_estimate(data, 'rate')}"
    return (
        f"{rate}." if data["determinism"] is None else f"{rate} and the determinism {_estimate(data, 'determinism')}."
    )


def table(data: Data) -> tuple[list[str], list[list[str]]]:
    rows = []
    for name, words in _MEASURES.items():
        low, high = data.get(f"{name}_low"), data.get(f"{name}_high")
        digits = digits_apart(low, high, most=8)
        ends = "" if low is None else f"{number(low, digits)} to {number(high, digits)}"
        rows.append([words, number(data[name], digits), ends])
    return ["measure", "value", f"{PERCENT} interval"], rows


def draw(data: Data, ax: Axes) -> None:
    from matplotlib import colormaps

    first, last = on_time_axis(ax, data, [data["start"], data["end"]])
    # The root keeps a thin line visible beside a full cell.
    shades, greys = np.sqrt(decode(data["picture"])), colormaps["Greys"].with_extremes(bad=_GAP)
    ax.imshow(shades, greys, vmin=0, vmax=1, origin="lower", extent=(first, last, first, last), interpolation="none")
    ax.set_anchor("W")
    # Both axes are the same times, so one set of labels serves.
    ax.set_yticks([])
    ax.spines[:].set_visible(True)
    ax.set_ylabel("the same times, upwards")
    if first.dtype.kind != "M":
        ax.locator_params(axis="x", nbins=4)


def _estimate(data: Data, name: str) -> str:
    value, low, high = (data[name + end] for end in ("", "_low", "_high"))
    return number(value) if low is None else estimate(value, low, high)
