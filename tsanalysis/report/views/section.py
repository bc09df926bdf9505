"""A Poincaré section, and why it was chosen."""

from typing import Any

from tsanalysis.core.phrases import duration, number
from tsanalysis.report.style import BLUE, GREY, ORANGE, PURPLE, RED, SKY, Axes, floats, literal
from tsanalysis.report.time_axis import from_first_sample
from tsanalysis.report.views import Data

KIND = "section"
TITLE = "Poincaré section"
_SHOWN_CANDIDATES = 8


def describe(cut: Data) -> str:
    """A section or a candidate in a few words."""
    kind, threshold = cut["kind"], cut["threshold"]
    if kind == "samples":
        return "every sample"
    if kind in ("rising", "falling"):
        return f"{kind} through {number(threshold, 4)}"
    if threshold is not None:
        return f"{kind} {'above' if kind == 'maxima' else 'below'} {number(threshold, 4)}"
    swing = cut.get("swing") or cut.get("settings", {}).get("least_swing")
    return f"{kind} that swing by {number(swing)}" if swing else f"all {kind}"


def about(data: Data) -> str:
    if data["kind"] == "samples":
        return "The first values of the series, each of which counts as a crossing."
    scores = (
        " Each candidate is charged for a thick return map, irregular return times, the small turns that it grazes and "
        "the turns that it skips; the shortest bar wins."
    )
    return "Dots mark where the orbit crosses the section, once per loop." + scores * (len(data["candidates"]) > 1)


def summary(data: Data) -> str:
    if data["kind"] == "samples":
        return f"No loops can be followed between samples, so each of the {data['count']:,} samples is a crossing."
    found = (
        f"{describe(data).capitalize()}: {data['count']:,} crossings, "
        f"one every {duration(data['return_time'], data['unit'])} on average."
    )
    chosen, *others = data["candidates"]
    if not others:
        return found
    return (
        f"{found} It has the best score of {len(others) + 1} candidates, {chosen['score']:.2f} "
        f"(map thickness {chosen['thickness']:.2f}, return times varying by {100 * chosen['irregularity']:.0f} %); "
        f"next, with {others[0]['score']:.2f}: {describe(others[0])}."
    )


def draw(data: Data, ax: Axes) -> None:
    excerpt = data["excerpt"]
    heights = floats(excerpt["heights"])
    crossings = from_first_sample(ax, data["unit"], excerpt, data["times"][: len(heights)])
    ax.plot(
        from_first_sample(ax, data["unit"], excerpt, excerpt["times"]),
        floats(excerpt["values"]),
        color=BLUE,
        linewidth=0.9,
    )
    ax.plot(crossings, heights, "o", color=RED, markersize=4, label=describe(data))
    if data["threshold"] is not None and data["settings"].get("normal") is None:
        ax.axhline(data["threshold"], color=RED, linestyle="--", linewidth=1)
    ax.set_ylabel(literal(data["name"]))
    ax.margins(y=0.15)
    ax.legend(loc="upper right", borderaxespad=0, frameon=False)


def _draw_scores(data: Data, ax: Axes) -> None:
    shown = data["candidates"][:_SHOWN_CANDIDATES]
    if len(shown) < 2:
        return
    rows = range(len(shown))
    left = floats([0] * len(shown))
    for fault, colour in (("thickness", BLUE), ("irregularity", ORANGE), ("grazing", PURPLE), ("skipping", SKY)):
        widths = floats([candidate[fault] for candidate in shown])
        ax.barh(rows, widths, 0.4, left=left, color=colour, label=fault)
        left = left + widths
    handicaps = floats([candidate["score"] for candidate in shown]) - left
    if handicaps.max() > 1e-9:
        ax.barh(rows, handicaps, 0.4, left=left, color=GREY, label="not being maxima")
    for row, candidate in enumerate(shown):
        ax.text(0, row - 0.24, f" {describe(candidate)}", va="bottom", fontsize=8, weight="normal" if row else "bold")
    ax.set(yticks=[], ylim=(len(shown) - 0.5, -0.9), xlabel="score (lower is better)")
    ax.set_xlim(0, 1.4 * shown[-1]["score"] + 1e-3)
    ax.legend(loc="upper right", frameon=False)


MORE_FIGURES: tuple[Any, ...] = (_draw_scores,)
