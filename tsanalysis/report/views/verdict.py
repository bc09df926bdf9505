"""The verdict, with the local exponents behind it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.report.style import BLUE, GREY, RED, estimate, floats, literal
from tsanalysis.report.views import Data

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KIND = "verdict"
TITLE = "Verdict"
ABOUT = (
    "Local exponents show when small differences grew (above zero) and when they died away. "
    "Their long-run mean is the largest Lyapunov exponent, which is positive in chaos."
)
WORDS_ITS_REASON = True

METHODS = {
    "gp": "Gaussian-process models for short series",
    "smap": "the S-map test of Rogers, Johnson and Munch",
    "long": "neighbour methods for long series",
}


def summary(data: Data) -> str:
    text = f"{data['label']} (probability of chaos {data['p_chaos']:.2f}). {data['reason']}"
    if data["value"] is not None:
        text += f" Largest exponent {estimate(data['value'], data['low'], data['high'], 'per ' + data['unit'])}."
    return f"{text} Method: {METHODS[data['method']]}."


def drawable(data: Data) -> bool:
    return any(value is not None for value in data["local"])


def draw(data: Data, ax: Axes) -> None:
    local = floats(data["local"])
    timed = len(data["times"]) == len(local)
    times = floats(data["times"]) if timed else np.arange(len(local))
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.plot(times, local, color=BLUE, linewidth=1, marker="." if len(local) <= 300 else "", label="local exponent")
    if data["value"] is not None:
        ax.axhspan(data["low"], data["high"], color=RED, alpha=0.15, linewidth=0)
        ax.axhline(
            data["value"], color=RED, linestyle="--", linewidth=1.2, label=f"largest exponent, {PERCENT} interval"
        )
    since = f" since {data['origin']}" if data["origin"] else ""
    ax.set_xlabel(literal(f"time ({data['unit']}{since})") if timed else "position")
    ax.set_ylabel(literal(f"exponent (per {data['unit']})"))
    ax.legend()
