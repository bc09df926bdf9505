"""Estimators scored against known truth."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, GREY, ORANGE, PALETTE, Axes, literal
from tsanalysis.report.views import Data

KIND = "scores"
TITLE = "Scores against known truth"
ABOUT = (
    "Each dot is one series, and the bar is their median; the band is within 15 % of the truth, and dots beyond the "
    "axis sit on its edge. Bias and error are medians over the answers given. In the share within 15 % and in "
    f"detection, no answer is a miss. Coverage is how often an interval held the truth, and should be {PERCENT}."
)
METRICS = {
    "answered": "Answered",
    "failed": "Failed",
    "bias": "Bias",
    "error": "Error",
    "close": "Within 15 %",
    "coverage": "Coverage",
    "detection": "Detection",
    "false_alarms": "False alarms",
    "seconds": "CPU seconds",
    "megabytes": "Megabytes",
}
_QUANTITIES = {"lyapunov": "largest exponent", "dimension": "dimension"}
_AXES = {"system": "System", "observe": "Observed", "n": "Samples", "noise": "Noise", "missing": "Missing"}
_EDGE = 150
_MARKERS = "osD^v<>P"


def summary(data: Data) -> str:
    rows, first = data["summary"], data["summary"][0]
    text = f"The {_QUANTITIES[data['quantity']]} of {first['series']:,} series."
    if any(row["error"] is not None for row in rows):
        shares = ", ".join(f"{row['estimator']} {cell('close', row['close'])}" for row in rows)
        text += f" Within 15 % of the truth, of {first['scored']:,} that have one to score: {shares}."
    if first["false_alarms"] is not None:
        shares = ", ".join(f"{row['estimator']} {cell('false_alarms', row['false_alarms'])}" for row in rows)
        text += f" False alarms on {first['controls']:,} controls: {shares}."
    if failed := [f"{row['estimator']} on {row['failed']:,}" for row in rows if row["failed"]]:
        text += f" Failed: {', '.join(failed)}."
    return text


def table(data: Data) -> tuple[list[str], list[list[str]]]:
    return metrics_table(data["summary"])


def metrics_table(rows: Sequence[Data]) -> tuple[list[str], list[list[str]]]:
    """A summary, without the columns that hold nothing."""
    axes = [axis for axis in _AXES if axis in rows[0]]
    shown = [m for m in METRICS if any(row[m] if m == "failed" else row[m] is not None for row in rows)]
    header = [*(_AXES[axis] for axis in axes), "Estimator", *(METRICS[metric] for metric in shown)]
    return header, [[cell(key, row[key]) for key in (*axes, "estimator", *shown)] for row in rows]


def losses_table(data: Data) -> tuple[list[str], list[list[str]]]:
    """Where the first estimator is behind the best of the others."""
    rows = [
        [_place(loss["where"]), f"{loss['series']:,}", METRICS[loss["metric"]], cell(loss["metric"], loss["own"])]
        + [f"{cell(loss['metric'], loss['best'])} ({loss['rival']})"]
        for loss in data["losses"]
    ]
    return ["Where", "Series", "Measure", next(iter(data["estimators"])), "Best other"], rows


def failures_table(data: Data) -> tuple[list[str], list[list[str]]]:
    """Each reason for failure once, with the first series that met it."""
    groups: dict[tuple[str, str], list[Data]] = {}
    for row in data["rows"]:
        if row["status"] == "failed":
            groups.setdefault((row["estimator"], row["reason"]), []).append(row)
    rows = [
        [name, f"{len(met):,}", f"{met[0]['system']} at n = {met[0]['n']:,}", reason]
        for (name, reason), met in groups.items()
    ]
    return ["Estimator", "Series", "First on", "Reason"], rows


def cell(key: str, value: Any) -> str:
    """A metric or a level of an axis in words."""
    if value is None:
        return "–"
    if key in ("seconds", "megabytes"):
        return number(value, 2)
    if not isinstance(value, float):
        return f"{value:,}" if isinstance(value, int) else value
    if key in ("noise", "missing"):
        return f"{100 * value:g} %"
    digits = 1 if key in ("bias", "error") and abs(value) < 0.1 else 0
    return f"{100 * value:{'+' if key == 'bias' else ''}.{digits}f} %" if abs(value) < 1e4 else f"{100 * value:.0e} %"


def draw(data: Data, ax: Axes) -> None:
    names = list(data["estimators"])
    if all(row["relative_error"] is None for row in data["rows"]):
        _draw_rates(data, ax)
        return
    ax.axvspan(-15, 15, color=GREY, alpha=0.15, linewidth=0)
    ax.axvline(0, color=GREY, linewidth=0.8)
    for place, name in enumerate(names):
        own = [row["relative_error"] for row in data["rows"] if row["estimator"] == name]
        errors = np.clip([100 * error for error in own if error is not None], -_EDGE, _EDGE)
        heights = place + 0.3 * np.linspace(-1, 1, len(errors) + 2)[1:-1]
        ax.plot(errors, heights, "o", color=PALETTE[place % len(PALETTE)], markersize=3.5, alpha=0.7)
        if len(errors):
            ax.vlines(np.median(errors), place - 0.34, place + 0.34, color="black")
    ax.set_xlim(-_EDGE - 3, _EDGE + 3)
    ax.set_xlabel(f"error in the {_QUANTITIES[data['quantity']]} (% of the truth)")
    _name_rows(ax, names)


def draw_by(axis: str, data: Data, ax: Axes) -> None:
    """The share within 15 % at each level of one axis, if it has several."""
    rows = [row for row in data["by"][axis] if row["close"] is not None]
    levels = sorted({row[axis] for row in rows})
    if len(levels) < 2 or all(row["error"] is None for row in rows):
        return
    for place, name in enumerate(data["estimators"]):
        own = sorted((levels.index(row[axis]), 100 * row["close"]) for row in rows if row["estimator"] == name)
        style = {"color": PALETTE[place % len(PALETTE)], "marker": _MARKERS[place % len(_MARKERS)]}
        ax.plot(*zip(*own, strict=True), **style, fillstyle="none", label=literal(name))  # type: ignore[arg-type]
    ax.set_xticks(range(len(levels)), [cell(axis, level) for level in levels])
    ax.set_ylim(-3, 103)
    ax.set_xlabel({"n": "length (samples)", "noise": "observation error", "missing": "values missing"}[axis])
    ax.set_ylabel("within 15 % of the truth (% of series)")
    ax.legend()


def _draw_rates(data: Data, ax: Axes) -> None:
    places = np.arange(len(data["summary"]))
    for metric, shift, colour in (("detection", -0.15, BLUE), ("false_alarms", 0.15, ORANGE)):
        shares = [100 * (row[metric] or 0) for row in data["summary"]]
        ax.barh(places + shift, shares, height=0.28, color=colour, label=METRICS[metric].lower())
    ax.set_xlim(0, 100)
    ax.set_xlabel("share of series (%)")
    ax.legend()
    _name_rows(ax, list(data["estimators"]))


def _name_rows(ax: Axes, names: Sequence[str]) -> None:
    """Inside the axes, since a page's figures have a fixed margin and a name has any length."""
    for place, name in enumerate(names):
        ax.text(0.01, place - 0.36, literal(name), transform=ax.get_yaxis_transform(), va="bottom")
    ax.set_yticks([])
    ax.set_ylim(len(names) - 0.55, -0.8)
    ax.set_ylabel("estimator")


def _place(where: Data) -> str:
    if "system" in where:
        return f"{where['system']}, {where['observe']}"
    words = {"n": "samples", "noise": "noise", "missing": "missing"}
    return ", ".join(f"{cell(axis, level)} {words[axis]}" for axis, level in where.items()) or "all series"


MORE_FIGURES = tuple(partial(draw_by, axis) for axis in ("n", "noise", "missing"))
