"""The periodic orbits that two sources share."""

from typing import Any

import numpy as np

from tsanalysis.report.style import BLUE, GREEN, ORANGE, Axes, literal
from tsanalysis.report.views import Data

KIND = "shared_orbits"
TITLE = "Shared orbits"
ABOUT = "The same attractor has the same orbits through any variable. A short record misses the most unstable ones."


def summary(data: Data) -> str:
    first, second = data["names"]
    return (
        f"{data['count']} shared of period {data['settings']['max_period']} or less, with {len(data['only_first'])} "
        f"more only in {first} and {len(data['only_second'])} only in {second}."
    )


def table(data: Data) -> tuple[list[str], list[list[Any]]]:
    groups = _groups(data)
    rows = [
        [period, *(", ".join(word for word in words if len(word) == period) or "–" for words in groups.values())]
        for period in _periods(data)
    ]
    return ["Period", *groups], rows


def draw(data: Data, ax: Axes) -> None:
    periods = _periods(data)
    below = np.zeros(len(periods))
    for (label, words), colour in zip(_groups(data).items(), (GREEN, BLUE, ORANGE), strict=True):
        counts = [sum(len(word) == period for word in words) for period in periods]
        ax.bar(periods, counts, bottom=below, color=colour, label=literal(label))
        below = below + counts
    ax.set_xticks(periods)
    ax.set_ylim(0, 1.05 * below.max() + 0.5)
    ax.locator_params(axis="y", integer=True)
    ax.set_xlabel("period (cycles)")
    ax.set_ylabel("orbits")
    ax.legend()


def _periods(data: Data) -> range:
    return range(1, data["settings"]["max_period"] + 1)


def _groups(data: Data) -> dict[str, list[str]]:
    first, second = data["names"]
    return {"Shared": data["shared"], f"Only in {first}": data["only_first"], f"Only in {second}": data["only_second"]}
