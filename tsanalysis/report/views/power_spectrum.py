"""The power spectrum."""

import numpy as np

from tsanalysis.core.phrases import duration
from tsanalysis.report.style import BLUE, Axes, floats, literal, mark_choice
from tsanalysis.report.views import Data

KIND = "power_spectrum"
TITLE = "Power spectrum"
ABOUT = (
    "A cycle gives sharp lines. Chaos and noise both give a broad background, so the spectrum alone cannot tell them "
    "apart."
)


def summary(data: Data) -> str:
    if data["period"] is None:
        return "No period stands out."
    return f"The strongest period is {duration(data['period'], data['unit'])}."


def draw(data: Data, ax: Axes) -> None:
    power = floats(data["power"])
    ax.semilogy(data["frequencies"], np.maximum(power, 1e-16 * power.max()), color=BLUE, linewidth=0.9)
    ax.minorticks_off()
    if data["period"] is not None:
        mark_choice(ax, 1 / data["period"], literal(f"period {duration(data['period'], data['unit'])}"))
        ax.legend(loc="upper right")
    ax.set_xlabel(literal(f"frequency (cycles per {data['unit']})"))
    ax.set_ylabel("share of variance per frequency")
