"""Sample entropy across time scales."""

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, GREY, Axes, estimate, floats
from tsanalysis.report.views import Data

KIND = "multiscale_entropy"
CURVE = "scales"
TITLE = "Multiscale entropy"
ABOUT = (
    "The sample entropy of the means of ever more successive values. Averaging tames white noise, so its entropy "
    "falls. That of a series with structure on every scale stays level, and that of a smooth one rises at first."
)


def summary(data: Data) -> str:
    rows = [row for row in _rows(data) if row[1] is not None]
    ends = [f"{estimate(*row[1:])} at scale {row[0]:,}" for row in (rows[:1] + rows[1:][-1:])]
    return f"The multiscale entropy is {', and '.join(ends)}."


def table(data: Data) -> tuple[list[str], list[list[str]]]:
    rows = [
        [f"{scale:,}", number(value), "" if value is None else f"{number(low)} to {number(high)}"]
        for scale, value, low, high in _rows(data)
    ]
    return ["scale (samples)", "sample entropy", f"{PERCENT} interval"], rows


def draw(data: Data, ax: Axes) -> None:
    from scipy.special import erf

    scales, values = floats(data["scales"]), floats(data["values"])
    margins = [values - floats(data["low"]), floats(data["high"]) - values]
    ax.errorbar(scales, values, margins, color=BLUE, marker="o", capsize=2, label=f"series, {PERCENT} interval")
    # The difference of two means of s Gaussian values has a variance of 2 / s.
    every = np.linspace(scales[0], scales[-1], 100)
    white = -np.log(erf(data["settings"]["tolerance"] * np.sqrt(every) / 2))
    ax.plot(every, white, ":", color=GREY, label="Gaussian white noise")
    ax.locator_params(axis="x", integer=True)
    ax.set_ylim(bottom=0)
    ax.set_xlabel("scale (samples in a mean)")
    ax.set_ylabel("sample entropy")
    ax.legend()


def _rows(data: Data) -> list[tuple]:
    return list(zip(data["scales"], data["values"], data["low"], data["high"], strict=True))
