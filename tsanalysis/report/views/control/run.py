"""The crossings and the parameter's changes in a closed-loop run."""

from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, GREEN, GREY, ORANGE, RED, Axes, floats, literal
from tsanalysis.report.views import Data

KIND = "control_run"
TITLE = "Closed-loop control"
ABOUT = "The crossings scatter until the series comes within the rule's reach, and then stay on the orbit's lines."


def summary(data: Data) -> str:
    changes = f"{data['parameter']} changed by at most {number(100 * data['largest_change'], 2)} %"
    if not data["success"]:
        return (
            f"Orbit {data['word']} was not held for {data['settings']['cycles']:,} cycles: the longest stretch was "
            f"{data['held']:,} in {len(data['values']) - data['released']:,}, and {changes}."
        )
    return (
        f"Orbit {data['word']} was held for {data['held']:,} cycles after a wait of {data['waited']:,}, to within "
        f"{number(100 * data['distance'], 2)} % of the section's range, and {changes}."
    )


def draw(data: Data, ax: Axes) -> None:
    ax.plot(floats(data["values"]), ".", color=BLUE, markersize=4)
    for place, point in enumerate(data["points"]):
        ax.axhline(point, color=GREY, linewidth=0.6, label=None if place else f"orbit {data['word']}")
    ax.set_ylabel(f"{literal(data['name'])} at the crossing ({data['settings']['section']})")
    _mark_stages(data, ax)


def draw_changes(data: Data, ax: Axes) -> None:
    ax.plot(100 * floats(data["changes"]), drawstyle="steps-post", color=ORANGE, linewidth=1)
    ax.set_ylabel(f"change of {literal(data['parameter'])} (%)")
    _mark_stages(data, ax)


MORE_FIGURES = (draw_changes,)


def _mark_stages(data: Data, ax: Axes) -> None:
    label = "held" if data["success"] else "longest stretch"
    ax.axvspan(data["waited"], data["waited"] + data["held"], color=GREEN, alpha=0.12, linewidth=0, label=label)
    if data["released"]:
        ax.axvline(len(data["values"]) - data["released"], color=RED, linestyle="--", label="control off")
    ax.set_xlabel("cycle")
    ax.legend(fontsize="small")
