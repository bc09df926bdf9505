"""The verdict, with the local exponents behind it."""

from collections.abc import Sequence

import numpy as np

from tsanalysis.core.phrases import moment
from tsanalysis.report.style import BLUE, GREY, Axes, estimate, floats, literal, mark_estimate
from tsanalysis.report.time_axis import on_time_axis
from tsanalysis.report.views import Data
from tsanalysis.verdict.result import NOT_WEIGHED, STRONG

KIND = "verdict"
TITLE = "Verdict"
ABOUT = (
    "Local exponents show when small differences grew (above zero) and when they died away. "
    "The largest Lyapunov exponent is the long-run rate, and is positive in chaos."
)
WORDS_ITS_REASON = True

METHODS = {
    "gp": "a calibration, given the findings of Gaussian-process models",
    "smap": "the S-map test of Rogers, Johnson and Munch",
    "long": "a calibration, given the findings of neighbour methods",
}


def chance(label: str, p_chaos: float | None) -> str:
    """The probability of chaos as it is shown, or nothing where no evidence was weighed."""
    if p_chaos is None or (label == "undetermined" and p_chaos == NOT_WEIGHED):
        return ""
    return "below 0.01" if 0 < p_chaos < 0.01 else "above 0.99" if 0.99 < p_chaos < 1 else f"{p_chaos:.2f}"


def headline(data: Data) -> str:
    """The label with its probability of chaos."""
    shown = chance(data["label"], data["p_chaos"])
    return f"{data['label']} (probability of chaos {shown})" if shown else data["label"]


def doubtful_calls(chances: Sequence[float]) -> str:
    """A sentence, led by a space, on the calls of chaos that have these probabilities; nothing if all are strong."""
    weak = sum(each < STRONG for each in chances)
    calls = "the call of chaos is" if len(chances) == 1 else f"{weak:,} of the {len(chances):,} calls of chaos"
    verb = "" if len(chances) == 1 else " is" if weak == 1 else " are"
    return f" With a probability below {STRONG}, {calls}{verb} in doubt." if weak else ""


def summary(data: Data) -> str:
    return f"{headline(data)}. {data['reason']}{_exponent(data)} Method: {METHODS[data['method']]}."


def without_reason(data: Data) -> str:
    """The label, the times that it is about, and the exponent."""
    ends = [moment(data[end], data["unit"]) for end in ("start", "end") if data.get(end) is not None]
    return f"{headline(data)}{', for ' if ends else ''}{' to '.join(ends)}.{_exponent(data)}"


def _exponent(data: Data) -> str:
    if data["value"] is None:
        return ""
    return f" Largest exponent {estimate(data['value'], data['low'], data['high'], 'per ' + data['unit'])}."


def has_news(data: Data) -> bool:
    """Without a figure, the opening of the report has said it all."""
    return drawable(data)


def drawable(data: Data) -> bool:
    return any(value is not None for value in data["local"])


def draw(data: Data, ax: Axes) -> None:
    local = floats(data["local"])
    timed = len(data["times"]) == len(local)
    ax.set_xlabel("position")
    times = on_time_axis(ax, data, data["times"]) if timed else np.arange(len(local))
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.plot(times, local, color=BLUE, linewidth=1, marker="." if len(local) <= 300 else "", label="local exponent")
    if data["value"] is not None:
        mark_estimate(ax, data, "largest exponent")
    ax.set_ylabel(literal(f"exponent (per {data['unit']})"))
    ax.legend()
