"""The changes in a series, with the level and the spread of each stretch between them."""

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import digits_apart, in_a_list, moment, number
from tsanalysis.report.style import BLUE, ORANGE, RED, Axes, floats, literal, log_scale
from tsanalysis.report.time_axis import on_time_axis, time_values
from tsanalysis.report.views import Data

KIND = "changes"
TITLE = "Changes"
CURVE = "drawn"


def about(data: Data) -> str:
    if not has_news(data):
        return "The horizontal line is the mean. Wandering, cycles and smooth trends do not count as changes."
    return (
        f"Each dashed line marks a change, and the shade around it the {PERCENT} interval of its date. "
        "The horizontal lines are the means of the stretches between them."
    )


def has_news(data: Data) -> bool:
    return bool(data["positions"])


def lead(data: Data) -> str:
    if data["reason"]:
        return f"Changes were not looked for: {data['reason']}."
    count = len(data["positions"])
    if not count:
        return "No abrupt change was found in its level, its swings or the rule that it follows."
    if count <= 2:
        return " ".join(f"{_finding(data, index, _roughly_when(data, index))}." for index in range(count))
    each = [f"{_when(data, 'times', index)} ({kind})" for index, kind in enumerate(data["kinds"])]
    return f"It changed {count} times: near {in_a_list(each)}."


def summary(data: Data) -> str:
    if not has_news(data):
        return (
            "No abrupt change of level, swings or rule was found. A small one, or one near either end, could be missed."
        )
    return " ".join(
        f"{_finding(data, index, 'near ' + _when(data, 'times', index))} "
        f"({PERCENT} interval of the date: {_interval(data, index)}; p {_p_value(p_value)})."
        for index, p_value in enumerate(data["p_values"])
    )


def table(data: Data) -> tuple[list[str], list[list[str]]]:
    openings = ["", *(f"a change of {kind}" for kind in data["kinds"])]
    rows = [
        [_when(data, "starts", index), _when(data, "ends", index), number(level), number(spread), openings[index]]
        for index, (level, spread) in enumerate(zip(data["levels"], data["spreads"], strict=True))
    ]
    return ["From", "To", "Mean", "Standard deviation", "Opens with"], rows


def draw(data: Data, ax: Axes) -> None:
    values, few = floats(data["drawn"]), len(data["drawn"]) <= 300
    times = on_time_axis(ax, data, data["drawn_times"])
    ax.plot(times, values, color=BLUE, linewidth=1 if few else 0.6, marker=".", markersize=4 if few else 1)
    starts, ends, dates, earliest, latest = (
        time_values(data, data[key]) for key in ("starts", "ends", "times", "earliest", "latest")
    )
    for start, end, level in zip(starts, ends, data["levels"], strict=True):
        ax.plot([start, end], [level, level], color=ORANGE, linewidth=2)
    for date, low, high, kind in zip(dates, earliest, latest, data["kinds"], strict=True):
        ax.axvspan(low, high, color=RED, alpha=0.15, linewidth=0)
        ax.axvline(date, color=RED, linestyle="--", linewidth=1.2)
        ax.text(date, 0.98, f" {kind}", color=RED, ha="left", va="top", transform=ax.get_xaxis_transform())
    if data["logarithmic"] and 0 < np.nanmin(values) < np.nanmax(values) / 30:
        log_scale(ax, values)
    ax.set_ylabel(literal(data["name"]))


def _finding(data: Data, index: int, when: str) -> str:
    kind = data["kinds"][index]
    before, after = data["levels" if kind == "level" else "spreads"][index : index + 2]
    digits = digits_apart(before, after, most=11)
    sizes, swung = f"{number(before, digits)} to {number(after, digits)}", "grew" if after > before else "shrank"
    if kind == "level":
        return f"The level {'rose' if after > before else 'fell'} {when}, from a mean of {sizes}"
    if kind == "swings":
        return f"The swings {swung} {when}, from a standard deviation of {sizes}"
    with_swings = f", and the swings {swung}" if max(before, after) / 1.5 > min(before, after) else ""
    return f"The way in which one value leads to the next changed {when}{with_swings}"


def _roughly_when(data: Data, index: int) -> str:
    """A date that could lie anywhere in a fifth of the record is given as a range."""
    ends = [data["starts"][0], data["earliest"][index], data["latest"][index], data["ends"][-1]]
    start, low, high, end = time_values(data, ends)
    if 5 * (high - low) > end - start:
        return f"between {_when(data, 'earliest', index)} and {_when(data, 'latest', index)}"
    return f"near {_when(data, 'times', index)}"


def _when(data: Data, key: str, index: int) -> str:
    return moment(data[key][index], data["unit"])


def _interval(data: Data, index: int) -> str:
    low, high = _when(data, "earliest", index), _when(data, "latest", index)
    return f"{low} alone" if low == high else f"{low} to {high}"


def _p_value(p_value: float) -> str:
    return "< 0.001" if p_value < 0.001 else f"= {p_value:.1g}"
