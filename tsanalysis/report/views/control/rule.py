"""A control rule on the probed return map."""

from typing import Any

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, GREEN, GREY, ORANGE, Axes, floats, literal
from tsanalysis.report.views import Data

KIND = "control_rule"
CURVE = "current"
TITLE = "Control rule"
ABOUT = (
    "The return map while the parameter was changed at random in each loop. The split between the colours is its "
    "response. The rule acts only in the shaded bands, where it steers the next crossing to the orbit."
)


def summary(data: Data) -> str:
    return (
        f"Holds orbit {data['word']} (multiplier {number(data['multiplier'])}) by changing {data['parameter']} once a "
        f"cycle, by at most {100 * data['limit']:g} % of {data['nominal']:g}."
    )


def table(data: Data) -> tuple[list[str], list[list[Any]]]:
    header = ["Crossing", "Reach", "Slope", f"Response to 1 % of {data['parameter']}", f"{PERCENT} interval"]
    return [*header, "Gain (% per unit)", "Previous gain", "Memory gain"], [
        [
            number(point["value"], 5),
            point["reach"],
            point["slope"],
            point["response"] / 100,
            f"{number(point['low'] / 100)} to {number(point['high'] / 100)}",
            100 * point["gain"],
            100 * point["previous_gain"],
            point["memory_gain"],
        ]
        for point in data["points"]
    ]


def draw(data: Data, ax: Axes) -> None:
    current, following, probes = (floats(data[key]) for key in ("current", "following", "probes"))
    for chosen, colour, verb in ((probes > 0, ORANGE, "raised"), (probes <= 0, BLUE, "lowered")):
        label = f"{literal(data['parameter'])} {verb}"
        ax.plot(current[chosen], following[chosen], ".", color=colour, markersize=3, label=label)
    ax.plot(*2 * [[np.nanmin(current), np.nanmax(current)]], color=GREY, linewidth=0.6)
    for point in data["points"]:
        ax.axvspan(point["value"] - point["reach"], point["value"] + point["reach"], color=GREEN, alpha=0.15, lw=0)
    if values := [point["value"] for point in data["points"]]:
        ax.plot(values, np.roll(values, -1), "o", color="black", label=f"orbit {data['word']}")
    ax.set_xlabel(f"{literal(data['name'])} at one crossing ({data['settings']['section']})")
    ax.set_ylabel("at the next")
    ax.legend(fontsize="small")
