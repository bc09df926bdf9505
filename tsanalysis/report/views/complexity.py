"""Sample entropy, and the exponents of long memory."""

import numpy as np

from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, RED, Axes, estimate, floats, log_scale
from tsanalysis.report.views import Data

KIND = "complexity"
CURVE = "windows"
TITLE = "Irregularity and memory"
ABOUT = "The exponent is the slope of this curve: 0.5 for a series without memory, and more where departures persist."
WORDS_ITS_REASON = True


def summary(data: Data) -> str:
    if data["reason"]:
        return f"No {data['measure']}: {data['reason']}."
    return f"The {data['measure']} is {estimate(data['value'], data['low'], data['high'])}."


def draw(data: Data, ax: Axes) -> None:
    windows, sizes = floats(data["windows"]), floats(data["log_sizes"])
    fitted = windows >= (data.get("region") or [0])[0]
    rise = data["value"] * np.log(windows)
    # The longest windows are few, and one can lie far off.
    line = rise + np.median((sizes - rise)[fitted])
    ax.plot(windows[fitted], np.exp(sizes[fitted]), "o", color=BLUE)
    if not fitted.all():
        ax.plot(windows[~fitted], np.exp(sizes[~fitted]), "o", color=BLUE, markerfacecolor="white", label="not fitted")
    ax.plot(windows, np.exp(line), "--", color=RED, label=f"{data['measure']} {number(data['value'])}")
    log_scale(ax, windows, "x")
    log_scale(ax, np.exp(sizes))
    ax.set_xlabel("window (samples)")
    ax.set_ylabel("fluctuation (standard deviations)")
    ax.legend(loc="upper left")
