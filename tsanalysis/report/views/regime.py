"""The state that a series settles into."""

from functools import partial

import numpy as np

from tsanalysis.core.phrases import duration, number
from tsanalysis.report.style import BLUE, GREY, RED, SKY, Axes, estimate, floats, literal
from tsanalysis.report.time_axis import from_first_sample
from tsanalysis.report.views import Data

KIND = "regime"
TITLE = "Regime"
WORDS_ITS_REASON = True


def drawable(data: Data) -> bool:
    return data["kind"] is not None or bool(data["outline"]["crossings"])


def label(data: Data) -> str:
    """The regime in two or three words."""
    kind = data["kind"]
    if kind == "cycle":
        return f"cycle of period {data['period']}"
    return f"{data['bands']} chaotic bands" if kind == "bands" else kind or "undetermined"


def about(data: Data) -> str:
    outline = data["outline"]
    band = np.nanmax(floats(outline["high"]) - floats(outline["low"]), initial=0) > 0
    text = "The pale band is the range of the series in each stretch." if band else "The pale line is the series."
    if not outline["crossings"]:
        return text
    return (
        f"{text} The dots are its crossings of the Poincaré section. After any transient, a cycle leaves level rows "
        "of dots, chaotic bands leave stripes, and chaos or noise fills the range."
    )


def summary(data: Data) -> str:
    dropped = f" A transient of {_count(data['transient'], 'sample')} was dropped." if data["transient"] else ""
    return _finding(data) + dropped


def _finding(data: Data) -> str:
    kind, unit = data["kind"], data["unit"]
    if kind is None:
        return f"No regime can be named: {data['reason']}."
    if kind == "extinct":
        return "Extinct: the series falls to zero."
    if kind == "equilibrium":
        return f"An equilibrium at {number(data['level'], 4)}."
    if kind == "torus":
        return "A torus: the series comes ever closer to repeating, as two frequencies that share no period do."
    turns = f", with {_count(data['turns'], 'small turn')} to a large loop" if data["turns"] else ""
    if kind == "cycle":
        loops = f" in {_count(data['loops'], 'large loop')}" if data["turns"] else ""
        shape = f"{data['period']} maxima{loops} ({data['multiplicity']})" if loops else data["multiplicity"]
        return f"A cycle of period {data['period']}: {shape}, repeating every {duration(data['duration'], unit)}."
    what = "Chaos" if kind == "chaos" else f"Chaos in {data['bands']} bands visited in rotation"
    return (
        f"{what}{turns}. Crossings diverge at {estimate(data['exponent'], data['low'], data['high'], f'per {unit}')}."
    )


def _count(amount: float, thing: str) -> str:
    return f"{number(amount, 2)} {thing}{'' if amount == 1 else 's'}"


def draw(data: Data, ax: Axes) -> None:
    outline = data["outline"]
    placed = partial(from_first_sample, ax, data["unit"], outline)
    crossings, transient = placed(outline["crossing_times"]), placed([0, data["transient"] * outline["step"]])
    times, low, high = placed(outline["times"]), floats(outline["low"]), floats(outline["high"])
    ax.fill_between(times, low, high, color=SKY, alpha=0.3, linewidth=0)
    ax.plot(times, low, times, high, color=SKY, linewidth=0.9)
    ax.plot(crossings, floats(outline["crossings"]), ".", color=BLUE, markersize=3)
    if data["level"] is not None:
        ax.axhline(data["level"], color=RED, linestyle="--", linewidth=1, label="level at rest")
        if np.nanmax(high) - np.nanmin(low) < 1e-6 * abs(data["level"]):
            ax.set_ylim(*sorted((0.9 * data["level"], 1.1 * data["level"])))
    if data["transient"]:
        ax.axvspan(*transient, color=GREY, alpha=0.2, linewidth=0, label="transient")
    if data["transient"] or data["level"] is not None:
        ax.legend(loc="upper right")
    ax.set_title(f"Regime: {label(data)}")
    ax.set_ylabel(literal(data["name"]))
