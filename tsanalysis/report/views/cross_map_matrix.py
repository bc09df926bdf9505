"""The skill of cross maps between many series."""

from typing import Any

import numpy as np

from tsanalysis.report.style import Axes, floats, literal
from tsanalysis.report.views import Data

KIND = "cross_map_matrix"
TITLE = "Cross mapping of all pairs"
_MOST_ROWS, _MOST_NAMED, _MOST_NUMBERED, _LONGEST_NAME = 30, 20, 10, 16
ABOUT = (
    "Each cell is the correlation of a cause with its estimate from an effect's delay vectors, at the full library. "
    f"Grey cells have no estimate. The table lists the pairs of highest skill, up to {_MOST_ROWS}."
)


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
    return f"{text} {beating:,} beat their surrogates at p ≤ 0.05, as about {0.05 * len(ranked):.2g} would by chance."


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
    skill = floats(data["skill"])
    ax.set_facecolor("0.8")
    image = ax.imshow(skill, cmap="Blues", vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, label="skill (correlation)")
    for axis, names, role in ((ax.yaxis, data["causes"], "cause"), (ax.xaxis, data["effects"], "effect")):
        shown = range(0, len(names), -(-len(names) // _MOST_NAMED))
        axis.set_ticks(shown, [_label(names[place]) for place in shown], fontsize="small")
        axis.set_label_text(role)
    if max(skill.shape) <= _MOST_NUMBERED:
        for row, column in _ranked(data):
            colour = "white" if skill[row, column] > 0.6 else "black"
            ax.text(column, row, f"{skill[row, column]:.2f}", ha="center", va="center", color=colour, fontsize="small")


def _ranked(data: Data) -> list[tuple[int, int]]:
    """The row and the column of each pair that has a skill, highest first."""
    skill = floats(data["skill"])
    order = np.argsort(-skill, axis=None, kind="stable")[: np.isfinite(skill).sum()]
    return [divmod(place, skill.shape[1]) for place in order.tolist()]


def _label(name: str) -> str:
    return literal(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")
