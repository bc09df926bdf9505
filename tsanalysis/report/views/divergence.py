"""The divergence of nearest neighbours."""

import numpy as np

from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, RED, Axes, estimate, floats, literal
from tsanalysis.report.views import Data

KIND = "divergence"
CURVE = "times"
TITLE = "Divergence of neighbours"
ABOUT = (
    "In chaos the curve climbs in a straight line until neighbours are as far apart as any two states. Its slope is "
    "a rough check on the largest exponent."
)


def summary(data: Data) -> str:
    return f"Neighbours part at {estimate(data['value'], data['low'], data['high'], 'per ' + data['unit'])}."


def draw(data: Data, ax: Axes) -> None:
    times, curve = floats(data["times"]), floats(data["log_distance"])
    ax.plot(times, curve, color=BLUE)
    if data["region"]:
        fitted = (times >= data["region"][0]) & (times <= data["region"][1]) & np.isfinite(curve)
        line = curve[fitted].mean() + data["value"] * (times[fitted] - times[fitted].mean())
        ax.plot(times[fitted], line, color=RED, linestyle="--", label=f"slope {number(data['value'])}")
        ax.legend(loc="lower right")
    ax.set_xlabel(literal(f"time since the meeting ({data['unit']})"))
    ax.set_ylabel("mean log distance (standard deviations)")
