"""The skill of cross maps between many series."""

from typing import Any

import numpy as np

from tsanalysis.report.style import Axes, floats, label
from tsanalysis.report.views import Data
from tsanalysis.report.views.cross_map import UNMAPPED

KIND = "cross_map_matrix"
TITLE = "Cross mapping of all pairs"
_MOST_ROWS, _MOST_NAMED, _MOST_NUMBERED, _LONGEST_NAME = 30, 20, 8, 16
_LETTERS_ACROSS = 40
ABOUT = (
    "Each cell is the correlation of a cause with its estimate from an effect's delay vectors, at the full library. "
    "Grey cells have no estimate, and a star marks a pair that beat its surrogates at p ≤ 0.05. The table lists the "
    f"pairs of highest skill, up to {_MOST_ROWS}."
)


def headline(data: Data) -> str:
    if data["reason"]:
        return UNMAPPED
    return "How well each series' states recover the others. Skill alone does not show a link."


def summary(data: Data) -> str:
    ranked = _ranked(data)
    row, column = ranked[0]
    text = (
        f"Of {len(ranked):,} ordered pair{'s' * (len(ranked) > 1)}, the skill is highest for {data['causes'][row]} "
        f"from the states of {data['effects'][column]} ({data['skill'][row][column]:.2f})."
    )
    if not data["settings"]["surrogates"]:
        return f"{text} None was tested against chance."
    beating = int((floats(data["p_value"]) <= 0.05).sum())
    by_chance = round(0.05 * len(ranked), 1)
    return f"{text} {beating:,} beat their surrogates at p ≤ 0.05, where chance would give about {by_chance:g}."


def table(data: Data) -> tuple[list[str], list[list[Any]]]:
    whole = {"Library size": "sizes", "Dimension": "dimension", "Delay": "delay", "Lag": "lag"}
    tested = bool(data["settings"]["surrogates"])
    rows = [
        [
            data["causes"][row],
            data["effects"][column],
            f"{data['skill'][row][column]:.3f}",
            *[data["p_value"][row][column]] * tested,
            *(int(data[key][row][column]) for key in whole.values()),
        ]
        for row, column in _ranked(data)[:_MOST_ROWS]
    ]
    return ["Cause", "Effect", "Skill", *["p"] * tested, *whole], rows


def draw(data: Data, ax: Axes) -> None:
    skill, beating = floats(data["skill"]), floats(data["p_value"]) <= 0.05
    slanted = sum(map(len, data["effects"])) > _LETTERS_ACROSS
    if ax.figure.get_layout_engine() is None and len(ax.figure.axes) == 1:  # type: ignore[union-attr]
        # A page's fixed margins leave no room for names.
        ax.figure.subplots_adjust(left=0.24, bottom=0.27 if slanted else 0.14, top=0.97)
    ax.set_facecolor("0.8")
    image = ax.imshow(skill, cmap="Blues", vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, label="skill (correlation)")
    for axis, names in ((ax.yaxis, data["causes"]), (ax.xaxis, data["effects"])):
        shown = range(0, len(names), -(-len(names) // _MOST_NAMED))
        axis.set_ticks(shown, [label(names[place], _LONGEST_NAME) for place in shown], fontsize="small")
    if slanted:
        ax.set_xticks(ax.get_xticks(), [text.get_text() for text in ax.get_xticklabels()], rotation=45, ha="right")
    # A page puts the lower label at a fixed distance, which slanted names overrun.
    ax.set(ylabel="cause (each column is an effect)" if slanted else "cause", xlabel="" if slanted else "effect")
    numbered = skill.shape[0] <= _MOST_NAMED and skill.shape[1] <= _MOST_NUMBERED
    for row, column in _ranked(data) if max(skill.shape) <= _MOST_NAMED else ():
        if text := f"{skill[row, column]:.2f}" * numbered + "*" * int(beating[row, column]):
            colour = "white" if skill[row, column] > 0.6 else "black"
            ax.text(column, row, text, ha="center", va="center", color=colour, fontsize="small")


def _ranked(data: Data) -> list[tuple[int, int]]:
    """The row and the column of each pair that has a skill, highest first."""
    skill = floats(data["skill"])
    order = np.argsort(-skill, axis=None, kind="stable")[: np.isfinite(skill).sum()]
    return [divmod(place, skill.shape[1]) for place in order.tolist()]
