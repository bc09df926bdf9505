"""One link, and its response curve."""

from typing import Any

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import duration, number
from tsanalysis.report.style import BLUE, GREEN, GREY, PURPLE, RED, Axes, floats, label
from tsanalysis.report.views import Data

KIND = "link"
TITLE = "Link"
ABOUT = (
    f"The curve is the change in the effect at each value of the cause, with its {PERCENT} interval. The dots are what "
    "the rest of the model leaves of the data."
)
CURVE = "response"
COLOURS = {"rising": BLUE, "falling": RED, "hump": GREEN, "dip": PURPLE}
_VERBS = {"rising": "rises with", "falling": "falls with", "hump": "peaks at middling", "dip": "dips at middling"}


def summary(data: Data) -> str:
    if not data["linked"]:
        return (
            f"{data['cause']} does not clearly help to predict {data['effect']} (p = {p_text(data['p_value'])}, and "
            f"{p_text(data['q_value'])} after correction). It may remove up to {percent(data['high'])} of the error."
        )
    return (
        f"{claim(data)}. That removes {percent(data['strength'])} of the squared error ({PERCENT} interval "
        f"{percent(data['low'])} to {percent(data['high'])}; p = {p_text(data['p_value'])})."
    )


def claim(data: Data) -> str:
    """What the link says, in a clause."""
    when = f"{lag_text(data)} before" if data["lag"] else "in the same step"
    return f"{data['effect']} {_VERBS[data['shape']]} {data['cause']} {when}"


def lag_text(data: Data) -> str:
    return duration(data["lag"] * data["step"], data["unit"])


def percent(share: float) -> str:
    return f"{100 * share:.0f} %"


def p_text(p_value: float) -> str:
    return number(p_value, 2 if p_value >= 1e-3 else 1)


def draw(data: Data, ax: Axes) -> None:
    response, colour = data["response"], COLOURS[data["shape"]]

    def shown(key: str) -> Any:
        return np.exp(floats(response[key])) if response["logarithmic"] else floats(response[key])

    ax.plot(response["seen"], shown("seen_change"), ".", color=GREY, alpha=0.6)
    ax.fill_between(response["values"], shown("low"), shown("high"), color=colour, alpha=0.2, linewidth=0)
    ax.plot(response["values"], shown("change"), color=colour)
    ax.axhline(float(response["logarithmic"]), color=GREY, linewidth=0.6)
    if response["logarithmic"]:
        _factor_scale(ax)
    cause, effect = label(data["cause"]), label(data["effect"])
    ax.set_xlabel(f"{cause}, {label(lag_text(data))} before" if data["lag"] else f"{cause}, in the same step")
    ax.set_ylabel(f"{effect} is multiplied by" if response["logarithmic"] else f"change in {effect}")
    ax.set_title(f"{cause} → {effect}")


def _factor_scale(ax: Axes) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    ax.set_yscale("log")
    low, high = ax.get_ylim()
    ax.yaxis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5) if high > 4 * low else "all"))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
