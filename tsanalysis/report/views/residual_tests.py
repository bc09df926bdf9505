"""Correlation tests on a model's one-step errors."""

from itertools import cycle
from typing import Any

from tsanalysis.core.phrases import number
from tsanalysis.report.style import GREY, PALETTE, Axes, floats, literal, sentence
from tsanalysis.report.views import Data
from tsanalysis.report.views.free_run import SCALES

KIND = "residual_tests"
TITLE = "One-step errors"
ABOUT = "If nothing predictable is left, nine in ten of these correlations lie inside the grey band."
WORDS_ITS_REASON = True


def summary(data: Data) -> str:
    if data["reason"]:
        return f"No test is needed: {data['reason']}."
    scale = SCALES.get(data.get("transform", "none"))
    size = f"the errors are {number(100 * data['error'], 2)} % of the series' standard deviation"
    size = f"On {scale}, {size}" if scale else sentence(size)
    if data["passed"]:
        return f"{size}, and the tests, taken together, find no pattern in them."
    if data["error"] < 0.01:
        return f"{size}. They are correlated, as is usual for clean data, where they are the polynomial's own misfit."
    return f"{size}. They are not independent, so the model misses some of the structure in the data."


def draw(data: Data, ax: Axes) -> None:
    ax.axhspan(-data["band"], data["band"], color=GREY, alpha=0.2, linewidth=0)
    for (name, values), colour in zip(data["correlations"].items(), cycle(PALETTE)):
        ax.plot(range(1, len(values) + 1), floats(values), ".-", color=colour, linewidth=1, label=literal(name))
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set(xlabel="lag (samples)", ylabel="correlation")
    ax.legend()


def table(data: Data) -> tuple[list[str], list[list[Any]]]:
    return ["Correlation of", "p-value"], [
        [name, p if p >= 1e-4 else "< 0.0001"] for name, p in data["p_values"].items()
    ]
