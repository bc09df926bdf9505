"""The long-run rise or fall."""

import math

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, RED, Axes, floats, literal, log_scale
from tsanalysis.report.time_axis import on_time_axis
from tsanalysis.report.views import Data

KIND = "trend"
TITLE = "Trend"
ABOUT = (
    "The line is the long-run change, and the wedge holds the slopes that the data allow. It is wider than that of an "
    "ordinary regression, because a series that wanders or cycles can rise for a long time by chance."
)
_VERBS = {"up": "rising", "down": "falling"}
# A line that makes this share of the variance is plain to the eye, so a sentence must not seem to deny it.
_STRIKING = 0.25


def summary(data: Data) -> str:
    if data["direction"] is None:
        return f"No clear trend: {rate(data)}."
    scale = " of the logarithms" if data["logarithmic"] else ""
    share = "under 1" if data["share"] < 0.01 else f"{100 * data['share']:.0f}"
    return f"{_VERBS[data['direction']].capitalize()}: {rate(data)}. The line makes {share} % of the variance{scale}."


def lead(data: Data) -> str:
    if data.get("reason"):
        return f"No trend can be measured: {data['reason']}."
    span, (low, value, high) = _span(data), (_change(data, key) for key in ("low", "value", "high"))
    if data["direction"] is None and data["share"] >= _STRIKING:
        return (
            f"The series {'rose' if value > 0 else 'fell'} over the record, by about {_amount(data, abs(value))} "
            f"{span}, but that is no clear trend: one that wanders this much could have done so by chance."
        )
    if data["direction"] is None:
        fall, rise = _amount(data, -low), _amount(data, high)
        return (
            "There is no clear trend. Allowing for chance wandering, the long-run rate could be anything from a fall "
            f"of {fall} to a rise of {rise} {span}."
        )
    least, most = (_amount(data, end) for end in sorted((abs(low), abs(high))))
    interval = "" if least == most else f" ({PERCENT} interval {least.removesuffix(' %')} to {most})"
    verb = _VERBS[data["direction"]]
    return f"Over the whole record the series is {verb}, by about {_amount(data, abs(value))} {span}{interval}."


def has_news(data: Data) -> bool:
    return data["direction"] is not None


def brief(data: Data) -> str:
    """A few characters for a cell of a table."""
    if data.get("reason"):
        return "–"
    return f"{_amount(data, _change(data, 'value'), signed=True)} {_span(data)}" if has_news(data) else "none clear"


def rate(data: Data) -> str:
    """The slope and its interval, as they stand in a sentence."""
    low, value, high = (_amount(data, _change(data, key), signed=True) for key in ("low", "value", "high"))
    return f"{value} {_span(data)} ({PERCENT} interval {low.removesuffix(' %')} to {high})"


def draw(data: Data, ax: Axes) -> None:
    times, observed, line = floats(data["times"]), floats(data["observed"]), floats(data["line"])
    means = f"means of {data['averaged']:,} values" if data["averaged"] > 1 else None
    x = on_time_axis(ax, data, data["times"])
    turns = np.outer([data["low"] - data["value"], data["high"] - data["value"]], times - times.mean())
    edges = line * np.exp(np.clip(turns, -30, 30)) if data["logarithmic"] else line + turns
    ax.plot(x, observed, ".", color=BLUE, markersize=5 if len(times) < 150 else 3, label=means)
    if data["logarithmic"] and observed.min() > 0:
        log_scale(ax, observed)
    elif data["logarithmic"]:
        ax.set_yscale("symlog", linthresh=observed[observed > 0].min(), linscale=0.4)
    ax.plot(x, line, color=RED, linestyle="-" if has_news(data) else "--", label=f"trend, {PERCENT} interval")
    ax.set_ylim(ax.get_ylim())
    ax.fill_between(x, *edges, color=RED, alpha=0.15, linewidth=0)
    ax.set_ylabel(literal(data["name"]))
    ax.legend()


def _change(data: Data, key: str) -> float:
    change = data[key] * data["per_length"]
    return 100 * math.expm1(min(change, 700)) if data["logarithmic"] else change


def _amount(data: Data, change: float, *, signed: bool = False) -> str:
    sign = ("+" if change > 0 else "-" if change < 0 else "") if signed else ""
    return f"{sign}{number(abs(change), 2)}{' %' if data['logarithmic'] else ''}"


def _span(data: Data) -> str:
    return "a year" if data["per"] == "year" else f"per {data['per']}"
