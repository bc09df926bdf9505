"""Tests of links, scored on webs whose links are known."""

from collections.abc import Sequence
from textwrap import fill

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.report.style import GREY, PALETTE, Axes, label
from tsanalysis.report.views import Data
from tsanalysis.report.views.scores import cell

KIND = "link_scores"
TITLE = "Links found, and false links"
ABOUT = (
    f"Every method saw the same tables. Bars and brackets are {PERCENT} intervals, and the dashed line is the level of "
    "the tests. A pair without an answer counts as not linked."
)
_OUTCOMES = {True: "Found", False: "False"}
_LEVELS = {"relation": "{}", "n": "{} rows", "noise": "{} noise", "missing": "{} missing"}


def headline(data: Data) -> str:
    """The first method's rates, to open a page."""
    name = next(iter(data["estimators"]))
    rates = [
        f"{cell('called', row['called'])} of the {'real links' if row['real'] else 'unlinked pairs'}"
        for row in data["summary"]
        if row["estimator"] == name
    ]
    return f"{name} reports {' and '.join(rates)}."


def summary(data: Data) -> str:
    text = f"Tests at the {100 * data['settings']['level']:g} % level."
    for real, opening in ((True, "Found, of {:,} real links"), (False, "Called linked, of {:,} unlinked pairs")):
        if rows := [row for row in data["summary"] if row["real"] == real]:
            shares = ", ".join(f"{row['estimator']} {cell('called', row['called'])}" for row in rows)
            text += f" {opening.format(rows[0]['pairs'])}: {shares}."
    counts = {name: sum(row["unanswered"] for row in _of(data["summary"], name)) for name in data["estimators"]}
    if silent := [f"{name} {count:,}" for name, count in counts.items() if count]:
        text += f" Pairs without an answer: {', '.join(silent)}."
    return text


def table(data: Data) -> tuple[list[str], list[list[str]]]:
    """A column for each method: all pairs, and then each axis that has several levels."""
    lines: dict[tuple[bool, str], list[Data]] = {}
    for row in data["summary"]:
        lines.setdefault((row["real"], "all"), []).append(row)
    for axis, words in _LEVELS.items():
        if axis == "relation" or len({row[axis] for row in data["by"][axis]}) > 1:
            for row in data["by"][axis]:
                lines.setdefault((row["real"], words.format(cell(axis, row[axis]))), []).append(row)
    rows = [
        [_OUTCOMES[real], name, f"{line[0]['pairs']:,}", *map(_rate, line)]
        for (real, name), line in sorted(lines.items(), key=lambda item: not item[0][0])
    ]
    costs = [cell("seconds", _of(data["summary"], name)[0]["seconds"]) for name in data["estimators"]]
    return ["Links", "Among", "Pairs", *data["estimators"]], [*rows, ["CPU seconds", "one table", "", *costs]]


def draw(data: Data, ax: Axes) -> None:
    _draw_rates(any(row["real"] for row in data["summary"]), data, ax)


def _draw_false(data: Data, ax: Axes) -> None:
    if len({row["real"] for row in data["summary"]}) == 2:
        _draw_rates(False, data, ax)


def _draw_rates(real: bool, data: Data, ax: Axes) -> None:
    rows = [row for row in data["by"]["relation"] if row["real"] == real]
    relations, names = list(dict.fromkeys(row["relation"] for row in rows)), list(data["estimators"])
    for place, (name, shift) in enumerate(zip(names, np.linspace(-0.35, 0.35, len(names) + 2)[1:-1], strict=True)):
        called, low, high = (100 * np.array([row[key] for row in _of(rows, name)]) for key in ("called", "low", "high"))
        style: Data = {"color": PALETTE[place % len(PALETTE)], "label": label(name)}
        ax.errorbar(np.arange(len(relations)) + shift, called, [called - low, high - called], fmt="o", **style)
    ax.axhline(100 * data["settings"]["level"], color=GREY, linestyle="--", linewidth=0.8)
    ax.set_xticks(range(len(relations)), [fill(relation, 12) for relation in relations], fontsize=8)
    ax.set(xlim=(-0.5, len(relations) - 0.5), ylim=(-3, 103), ylabel="called linked (% of pairs)")
    ax.set_title("Real links" if real else "Unlinked pairs")
    ax.legend()


def _of(rows: Sequence[Data], name: str) -> list[Data]:
    return [row for row in rows if row["estimator"] == name]


def _rate(row: Data) -> str:
    return f"{100 * row['called']:.1f} % ({100 * row['low']:.0f} to {100 * row['high']:.0f})"


MORE_FIGURES = (_draw_false,)
