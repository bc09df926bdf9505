"""Sample entropy, and the exponents of long memory."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, RED, estimate, floats
from tsanalysis.report.views import Data

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KIND = "complexity"
TITLE = "Irregularity and memory"
ABOUT = "The exponent is the slope of this curve: 0.5 for a series without memory, and more where departures persist."
WORDS_ITS_REASON = True


def summary(data: Data) -> str:
    if data["reason"]:
        return f"No {data['measure']}: {data['reason']}."
    return f"The {data['measure']} is {estimate(data['value'], data['low'], data['high'])}."


def drawable(data: Data) -> bool:
    return bool(data["windows"])


def draw(data: Data, ax: Axes) -> None:
    windows, sizes = floats(data["windows"]), floats(data["log_sizes"])
    line = sizes.mean() + data["value"] * (np.log(windows) - np.log(windows).mean())
    ax.loglog(windows, np.exp(sizes), "o", color=BLUE)
    ax.loglog(windows, np.exp(line), "--", color=RED, label=f"{data['measure']} {number(data['value'])}")
    ax.set_xlabel("window (samples)")
    ax.set_ylabel("fluctuation (standard deviations)")
    ax.legend(loc="upper left")
