"""The power spectrum."""

import numpy as np

from tsanalysis.report.style import BLUE, Axes, floats, literal, mark_choice, sentence
from tsanalysis.report.views import Data
from tsanalysis.signal.periods.phrases import length_of

KIND = "power_spectrum"
TITLE = "Power spectrum"
ABOUT = (
    "A cycle gives sharp lines. Chaos and noise both give a broad background, so the spectrum alone cannot tell them "
    "apart."
)


def summary(data: Data) -> str:
    if data["period"] is None:
        return f"{sentence(data.get('no_period') or 'no period stands out')}."
    # Earlier releases gave the highest peak, with no interval.
    return f"The {'cycle has a period of' if data.get('low') else 'strongest period is'} {_length(data)}."


def draw(data: Data, ax: Axes) -> None:
    power = floats(data["power"])
    ax.loglog(data["frequencies"], np.maximum(power, 1e-16 * power.max()), color=BLUE, linewidth=0.9)
    ax.minorticks_off()
    if data["period"] is not None:
        mark_choice(ax, 1 / data["period"], literal(f"period {_length(data)}"))
        ax.legend(loc="lower left")
    ax.set_xlabel(literal(f"frequency (cycles per {data['unit']})"))
    ax.set_ylabel("share of variance per frequency")


def _length(data: Data) -> str:
    period = data["period"]
    return length_of(period, data.get("low") or period, data.get("high") or period, data["unit"])
