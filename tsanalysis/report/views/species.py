"""Species ranked by how well each reconstructs the dynamics."""

from typing import Any

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, PALETTE, Axes, literal
from tsanalysis.report.views import Data

KIND = "species"
TITLE = "Which species to count"
ABOUT = (
    "The error is that of estimating the other species from a short, noisy record of one, in standard deviations: 0 is "
    f"perfect and 1 is no better than the mean. Whiskers are {PERCENT} intervals. The ranking uses the shortest window."
)


def headline(data: Data) -> str:
    if data["reason"]:
        return "The data cannot rank these species."
    best = 1 + next(place for place, each in enumerate(data["species"]) if each["ahead_of_next"] is not False)
    if best == len(data["species"]):
        return "The data do not single out a species to count."
    return f"Count {' or '.join(data['ranking'][:best])} to learn most about the other species."


def summary(data: Data) -> str:
    species = data["species"]
    joints = {True: ", then ", False: ", level with ", None: "."}
    text = "From best to worst: " + "".join(
        f"{s['name']} (error {number(s['error'], 2)}){joints[s['ahead_of_next']]}" for s in species
    )
    if _has_index(data):
        by_index = sorted(species, key=lambda s: -s["observability"])
        text += " By observability index: " + ", ".join(f"{s['name']} ({number(s['observability'])})" for s in by_index)
        text += "."
    return text


def table(data: Data) -> tuple[list[str], list[list[Any]]]:
    header = ["Rank", "Species", "Error", f"{PERCENT} interval", *(["Observability index"] if _has_index(data) else [])]
    rows = [
        [rank, s["name"], s["error"], f"{number(s['low'])} to {number(s['high'])}", s["observability"]][: len(header)]
        for rank, s in enumerate(data["species"], start=1)
    ]
    return header, rows


def draw(data: Data, ax: Axes) -> None:
    species = data["species"]
    places = range(len(species))
    ax.barh(places, [s["error"] for s in species], color=BLUE, height=0.6)
    ax.hlines(places, [s["low"] for s in species], [s["high"] for s in species], color="black")
    ax.set_yticks(places, [literal(s["name"]) for s in species])
    ax.invert_yaxis()
    ax.set_xlabel("error in the other species (standard deviations)")
    if _has_index(data):
        for place, s in zip(places, species, strict=True):
            label = f"observability\n{number(s['observability'])}"
            ax.annotate(label, (s["high"], place), xytext=(6, 0), textcoords="offset points", va="center")
        ax.set_xlim(0, 1.3 * max(s["high"] for s in species))


def draw_windows(data: Data, ax: Axes) -> None:
    for place, s in enumerate(data["species"][: len(PALETTE)]):
        ax.plot(data["windows"], s["curve"], "o-", color=PALETTE[place], label=literal(s["name"]))
    ax.set_ylim(bottom=0)
    ax.set_xlabel(f"window ({literal(data['unit'])}s)")
    ax.set_ylabel("error (standard deviations)")
    ax.legend()


MORE_FIGURES = (draw_windows,)


def _has_index(data: Data) -> bool:
    return data["species"][0]["observability"] is not None
