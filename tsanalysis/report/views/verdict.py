"""The verdict, with the local exponents behind it."""

import numpy as np

from tsanalysis.report.style import BLUE, GREY, Axes, estimate, floats, literal, mark_estimate
from tsanalysis.report.views import Data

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
        mark_estimate(ax, data, "largest exponent")
    since = f" since {data['origin']}" if data["origin"] else ""
    ax.set_xlabel(literal(f"time ({data['unit']}{since})") if timed else "position")
    ax.set_ylabel(literal(f"exponent (per {data['unit']})"))
    ax.legend()
