"""Unstable periodic orbits on the return map."""

from typing import Any

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, GREY, ORANGE, PALETTE, Axes, floats, literal
from tsanalysis.report.views import Data

KIND = "orbits"
TITLE = "Periodic orbits"
ABOUT = (
    "Dashed lines cut the return map into branches, each with a digit, and the shortest orbits are marked on it. A "
    "word lists the branches that an orbit visits. Its multiplier is the factor by which it repels in one period."
)
_LISTED = 10
_MARKED = 5


def summary(data: Data) -> str:
    words = data["words"]
    listed = ", ".join(words[:_LISTED]) + (", …" if len(words) > _LISTED else ".")
    return (
        f"{len(words)} unstable orbit{'s' * (len(words) != 1)} of period {data['settings']['max_period']} or less in "
        f"{data['cycles']:,} cycles, on {len(data['symbols'])} symbols: {listed}"
    )


def table(data: Data) -> tuple[list[str], list[list[Any]]]:
    header = [
        "Word",
        "Multiplier",
        f"{PERCENT} interval",
        f"Duration ({data['unit']}s)",
        "Closest pass (share of range)",
    ]
    return header, [
        [
            orbit["word"] + ("" if orbit["certain"] else " (in doubt)"),
            orbit["multiplier"],
            f"{number(orbit['low'])} to {number(orbit['high'])}",
            orbit["duration"],
            number(orbit["distance"], 1),
        ]
        for orbit in data["orbits"]
    ]


def draw(data: Data, ax: Axes) -> None:
    current = floats(data["current"])
    ax.plot(current, floats(data["following"]), ".", color="#BBBBBB", markersize=2, rasterized=True)
    ends = [min(current.min(), data["borders"][0]), max(current.max(), data["borders"][-1])]
    ax.plot(ends, ends, color=GREY, linewidth=0.6)
    for border in data["borders"]:
        ax.axvline(border, color=GREY, linestyle="--", linewidth=0.8)
    edges = np.array([ends[0], *data["borders"], ends[1]])
    for middle, symbol in zip((edges[:-1] + edges[1:]) / 2, data["symbols"], strict=True):
        ax.text(middle, 0.98, str(symbol), transform=ax.get_xaxis_transform(), ha="center", va="top", weight="bold")
    for orbit, colour, marker in zip(data["orbits"][:_MARKED], PALETTE, "osD^v", strict=False):
        ax.plot(orbit["points"], np.roll(orbit["points"], -1), marker, color=colour, label=orbit["word"])
    ax.margins(y=0.12)
    ax.set_xlabel(f"{literal(data['name'])} at one crossing ({data['settings']['section']})")
    ax.set_ylabel("at the next")
    ax.legend(title="orbit", fontsize="small")


def draw_multipliers(data: Data, ax: Axes) -> None:
    for sign, shift, colour, label in ((1, -0.08, BLUE, "positive"), (-1, 0.08, ORANGE, "negative: it flips")):
        orbits = [orbit for orbit in data["orbits"] if sign * orbit["multiplier"] > 0]
        periods = [len(orbit["word"]) + shift for orbit in orbits]
        ax.semilogy(periods, [abs(orbit["multiplier"]) for orbit in orbits], "o", color=colour, alpha=0.6, label=label)
    ax.set_xticks(range(1, data["settings"]["max_period"] + 1))
    ax.set_xlabel("period (cycles)")
    ax.set_ylabel("size of the multiplier")
    ax.legend()


MORE_FIGURES = (draw_multipliers,)
