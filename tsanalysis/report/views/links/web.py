"""The links of a table, as a web."""

from collections import Counter
from typing import Any

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.report.style import GREY, Axes, label
from tsanalysis.report.views import Data
from tsanalysis.report.views.links.link import COLOURS, claim, lag_text, p_text, percent

KIND = "links"
TITLE = "Who helps to predict whom"
_MOST_NAMED, _MOST_CURVES, _MOST_NODES = 3, 40, 20


def headline(data: Data) -> str:
    """The finding in a line, to open a page."""
    if data["reason"]:
        return "No pair could be tested."
    if not (found := _found(data)):
        return f"No link stands out among the {len(data['names']):,} series."
    arrows = [f"{link['cause']} → {link['effect']}" for link in found[:_MOST_NAMED]]
    more = f" and {len(found) - _MOST_NAMED:,} more" if len(found) > _MOST_NAMED else ""
    return f"{len(found):,} link{'s' * (len(found) > 1)}: {', '.join(arrows)}{more}."


def about(data: Data) -> str:
    meaning = "helps to predict the effect beyond the effect's own past, the season, the trend and the other series"
    strength = "the share of squared error that the cause removes"
    if not _found(data):
        return f"A link would say that the cause {meaning}. Its strength is {strength}."
    return (
        f"An arrow says that the cause {meaning}. Its width is the strength: {strength}. A missing arrow does not "
        f"rule a link out. Each response curve has its {PERCENT} interval, and dots for what the rest of the model "
        "leaves of the data."
    )


def summary(data: Data) -> str:
    found, tested = _found(data), [link for link in data["pairs"] if not link["reason"]]
    among = f"{len(tested):,} pair{'s' * (len(tested) > 1)} tested"
    if found:
        claims = "; ".join(map(claim, found[:_MOST_NAMED]))
        text = (
            f"{len(found):,} link{'s' * (len(found) > 1)} among the {among}, at a false discovery rate of "
            f"{100 * data['settings']['level']:g} %{'. The strongest' if len(found) > _MOST_NAMED else ''}: {claims}."
        )
    else:
        near = min(tested, key=_p_value)
        text = (
            f"No link stands out among the {among}. The nearest is from {near['cause']} to {near['effect']} "
            f"(p = {p_text(near['p_value'])}, or {p_text(near['q_value'])} corrected). The data do not rule out links "
            f"that remove up to {percent(max(link['high'] for link in tested))} of the error."
        )
    if untested := Counter(link["reason"] for link in data["pairs"] if link["reason"]):
        commonest = untested.most_common(1)[0][0]
        text += f" {untested.total():,} could not be tested{', most often' * (len(untested) > 1)} because {commonest}."
    return text


def table(data: Data) -> tuple[list[str], list[list[Any]]]:
    """The links, and then the nearest misses."""
    misses = sorted((link for link in data["pairs"] if not link["reason"] and not link["linked"]), key=_p_value)
    header = ["Cause", "Effect", "Linked", "Lag", "Shape", "Strength", f"{PERCENT} interval", "p", "Corrected"]
    return header, [
        [
            *(link["cause"], link["effect"]),
            *(("yes", lag_text(link), link["shape"]) if link["linked"] else ("no", "", "")),
            *(percent(link["strength"]), f"{percent(link['low'])} to {percent(link['high'])}"),
            *(p_text(link["p_value"]), p_text(link["q_value"])),
        ]
        for link in _found(data) + misses[:6]
    ]


def parts(data: Data) -> list[Data]:
    return [*([data["panel"]] if data["panel"] else []), *_found(data)[:_MOST_CURVES]]


def draw(data: Data, ax: Axes) -> None:
    from matplotlib.lines import Line2D

    found, names = _found(data), data["names"]
    if len(names) > _MOST_NODES:
        names = list(dict.fromkeys(link[end] for link in found for end in ("cause", "effect")))[:_MOST_NODES]
    angles = np.pi - 2 * np.pi * np.arange(len(names)) / max(len(names), 1)
    size, width = (9.5, 18) if len(names) <= 10 else (7.5, 11)
    box = {"boxstyle": "round,pad=0.3", "facecolor": "white", "edgecolor": GREY}
    nodes = {
        name: ax.text(np.cos(at), np.sin(at), label(name, width), ha="center", va="center", size=size, bbox=box)
        for name, at in zip(names, angles, strict=True)
    }
    shown = [link for link in found if link["cause"] in nodes and link["effect"] in nodes]
    pairs = {(link["cause"], link["effect"]) for link in shown}
    for link in shown:
        cause, effect = nodes[link["cause"]], nodes[link["effect"]]
        bend = _bend(cause.get_position(), effect.get_position(), (link["effect"], link["cause"]) in pairs)
        arrow = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bend:.3f}", "mutation_scale": 14}
        arrow |= {"patchA": cause.get_bbox_patch(), "patchB": effect.get_bbox_patch(), "shrinkB": 4}
        arrow |= {"color": COLOURS[link["shape"]], "linewidth": 0.7 + 4 * link["strength"]}
        ax.annotate("", effect.get_position(), cause.get_position(), arrowprops=arrow, zorder=4)
    shapes = [shape for shape in COLOURS if any(link["shape"] == shape for link in shown)]
    if shapes:
        lines = [Line2D([], [], color=COLOURS[shape], linewidth=2) for shape in shapes]
        ax.legend(lines, shapes, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)
    else:
        ax.text(0, 0, "no link found", ha="center", va="center", color=GREY)
    ax.set(xlim=(-1.3, 1.3), ylim=(-1.15, 1.15))
    ax.set_axis_off()
    ax.set_title("The web of links" if len(shown) == len(found) else f"{len(shown)} of the {len(found):,} links")


def _bend(start: tuple[float, float], end: tuple[float, float], mutual: bool) -> float:
    """To the arrow's right, as a share of its length. Near neighbours bend far inward, to clear the names between."""
    turn = start[0] * end[1] - start[1] * end[0]
    nearness = (1 + start[0] * end[0] + start[1] * end[1]) / 2
    inward = -np.sign(turn) * (0.5 * nearness**2 + 0.5 * nearness**12)
    # Each of two opposite arrows keeps to its own right.
    return float(inward + mutual * (0.12 + 0.15 * nearness**2))


def _found(data: Data) -> list[Data]:
    return sorted((link for link in data["pairs"] if link["linked"]), key=lambda link: -link["strength"])


def _p_value(link: Data) -> float:
    return float(link["p_value"])
