"""The reconstructed attractor."""

from typing import Any

from tsanalysis.core.phrases import duration
from tsanalysis.report.style import BLUE, floats, literal
from tsanalysis.report.views import Data

KIND = "attractor"
TITLE = "Attractor"
ABOUT = (
    "Each point is a value with the values one and two delays later. A cycle draws a closed loop, chaos a folded "
    "band, and noise a shapeless cloud."
)
PROJECTION = "3d"


def summary(data: Data) -> str:
    return f"The series in three coordinates, {duration(data['settings']['delay'], 'sample')} apart."


def axis_labels(data: Data) -> list[str]:
    delay = data["settings"]["delay"]
    return ["x(t)", f"x(t + {delay})", f"x(t + {2 * delay})"]


def draw(data: Data, ax: Any) -> None:
    """On flat axes, the first two coordinates."""
    count = 3 if ax.name == "3d" else 2
    coordinates, few = floats(data["points"]).T[:count], len(data["points"]) < 200
    if data["smooth"]:
        ax.plot(*coordinates, color=BLUE, linewidth=0.8 if few else 0.3, marker="." if few else "")
    else:
        ax.plot(*coordinates, ".", color=BLUE, markersize=1.5)
    labels = [literal(label.replace("x", data["name"][:20])) for label in axis_labels(data)]
    ax.set(**dict(zip(("xlabel", "ylabel", "zlabel")[:count], labels, strict=False)))
