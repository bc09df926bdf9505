"""A series before and after noise reduction."""

from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, ORANGE, Axes, floats
from tsanalysis.report.views import Data

KIND = "noise_reduction"
TITLE = "Noise reduction"
ABOUT = "Each stretch of the series was moved towards the surface that similar stretches trace."


def summary(data: Data) -> str:
    return f"Noise of {number(100 * data['noise'], 2)} % of the standard deviation was removed."


def draw(data: Data, ax: Axes) -> None:
    ax.plot(floats(data["before"]), ".", color=ORANGE, markersize=4, label="measured")
    ax.plot(floats(data["after"]), color=BLUE, linewidth=1, label="cleaned")
    ax.set_xlabel("time (samples)")
    ax.set_ylabel("value (the data's units)")
    ax.legend(loc="upper right")
