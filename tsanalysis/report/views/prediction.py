"""Prediction error by horizon."""

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import duration, number
from tsanalysis.report.style import GREY, PALETTE, Axes, floats, literal, mark_choice
from tsanalysis.report.views import Data

KIND = "prediction"
TITLE = "Predictability"
ABOUT = (
    "Local polynomials learn on the first two thirds of the series and predict the rest. An error of 1 is no better "
    "than guessing the mean. Where they beat the linear model, the dynamics are nonlinear or change with time."
)


def summary(data: Data) -> str:
    unit, value = data["unit"], data["value"]
    limit = "errors under half a standard deviation"
    if value is None:
        return f"The series can be predicted at least {duration(data['horizons'][-1], unit)} ahead, with {limit}."
    if value == 0:
        return f"Not even the next value can be predicted with {limit}."
    high = number(data["high"], 2) if data["high"] is not None else f"over {number(data['horizons'][-1], 2)}"
    interval = f"{PERCENT} interval {number(data['low'], 2)} to {high}"
    return f"The series can be predicted about {duration(value, unit, 2)} ahead ({interval}), with {limit}."


def draw(data: Data, ax: Axes) -> None:
    horizons = floats(data["horizons"])
    for strategy, style in (("direct", "-"), ("iterated", ":")):
        for order, (errors, colour) in enumerate(zip(floats(data[strategy]), PALETTE, strict=False)):
            known = np.isfinite(errors)
            ax.plot(horizons[known], errors[known], style, color=colour, label=f"order {order}, {strategy}")
    ax.plot(horizons, floats(data["linear"]), "-.", color=GREY, linewidth=1, label="linear model")
    mark_choice(ax, data["value"] or None, "limit of prediction")
    ax.set_xscale("log")
    ax.minorticks_off()
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set_ylim(0, 1.6)
    ax.set_xlabel(literal(f"horizon ({data['unit']})"))
    ax.set_ylabel("error (standard deviations)")
    ax.legend(loc="upper left", ncols=3, fontsize="small")
