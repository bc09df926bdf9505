"""The skill of one cross map, by library size and by lag."""

from typing import Any

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, GREY, Axes, label, mark_choice
from tsanalysis.report.views import Data

KIND = "cross_map"
TITLE = "Cross mapping"
ABOUT = (
    "The skill is the correlation of the cause with its estimate from the effect's delay vectors. A link makes it grow "
    f"with the library and end above the surrogates. The band holds {PERCENT} of the libraries drawn."
)
UNMAPPED = "The data cannot be cross mapped."


def headline(data: Data) -> str:
    if data["reason"]:
        return UNMAPPED
    cause, effect = data["cause"], data["effect"]
    if data["p_value"] is None:
        return f"How well the states of {effect} recover {cause}. Skill alone does not show a link."
    if data["p_value"] <= 0.05:
        return f"The states of {effect} recover {cause} better than chance would."
    return f"Cross mapping finds no evidence that {cause} drives {effect}."


def summary(data: Data) -> str:
    cause, effect = data["cause"], data["effect"]
    text = f"The states of {effect} recover {cause} with skill {data['full_skill']:.2f}"
    text += f" from the full library of {data['full_size']:,}"
    if data["sizes"][0] < data["full_size"]:
        text += f", and {data['skill'][0]:.2f} from libraries of {data['sizes'][0]:,}"
    if data["lag"] or len(data["lags"]) > 1:
        text += f", at a lag of {data['lag']}"
    if data["p_value"] is None:
        return f"{text}. This was not tested against chance."
    against = f"{data['settings']['null']} surrogates (p = {number(data['p_value'], 2)})"
    if data["p_value"] <= 0.05:
        return f"{text}. That beats {against}, as it would if {cause} drove {effect} or they shared a driver."
    return f"{text}. That does not beat {against}, so it is no evidence that {cause} drives {effect}."


def table(data: Data) -> tuple[list[str], list[list[Any]]]:
    rows = [
        [size, f"{skill:.3f}", f"{low:.3f} to {high:.3f}" if size < data["full_size"] else "the full library"]
        for size, skill, low, high in zip(data["sizes"], data["skill"], data["low"], data["high"], strict=True)
    ]
    return ["Library size", "Skill", f"{PERCENT} of draws"], rows


def draw(data: Data, ax: Axes) -> None:
    ax.fill_between(data["sizes"], data["low"], data["high"], color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(data["sizes"], data["skill"], "o-", color=BLUE, label=_direction(data))
    if data["sizes"][-1] < data["full_size"]:
        ax.plot(data["full_size"], data["full_skill"], "o", color=BLUE, markerfacecolor="white", label="full library")
    ax.set_xscale("log")
    ticks = np.unique(np.rint(np.geomspace(data["sizes"][0], data["full_size"], 8)))
    ax.set_xticks(ticks, [f"{tick:,.0f}" for tick in ticks])
    ax.set_xticks([], minor=True)
    ax.set_xlabel("library size (states)")
    _finish(data, ax)


def draw_lags(data: Data, ax: Axes) -> None:
    if len(data["lags"]) < 2:
        return
    ax.plot(data["lags"], data["lag_skill"], "o-", color=BLUE, label=_direction(data))
    mark_choice(ax, data["lag"], "best lag")
    ax.locator_params(axis="x", integer=True)
    ax.set_xlabel("lag (samples; negative where the cause comes first)")
    _finish(data, ax)


MORE_FIGURES = (draw_lags,)


def _direction(data: Data) -> str:
    return f"{label(data['cause'])} from the states of {label(data['effect'])}"


def _finish(data: Data, ax: Axes) -> None:
    if data["surrogate_level"] is not None:
        name = f"95 % of {data['settings']['null']} surrogates, full library"
        ax.axhline(data["surrogate_level"], color=GREY, linestyle=":", label=name)
    ax.set_ylim(min(ax.get_ylim()[0], 0), 1.03)
    ax.set_ylabel("skill (correlation)")
    ax.legend()
