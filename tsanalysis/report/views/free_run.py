"""A global model's free run beside the data."""

from functools import partial
from typing import Any

import numpy as np

from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, ORANGE, Axes, floats, literal
from tsanalysis.report.views import Data

KIND = "free_run"
TITLE = "Free run beside the data"
WORDS_ITS_REASON = True
_SOURCES = (("model", ORANGE), ("data", BLUE))
VERDICTS = {
    "chaotic": "reproduces the data's attractor, and is chaotic.",
    "regular": "reproduces the data's cycle, and is not chaotic.",
    "input-driven": "reproduces the data when it is given the inputs.",
    "noise-driven": "resembles the data only when driven by noise. No rule that forecasts as well does so by itself.",
}
SCALES = {"log": "logarithms", "sqrt": "square roots"}
_BEHAVIOURS = {
    "chaotic": "is chaotic",
    "regular": "is periodic or quasiperiodic",
    "input-driven": "follows its inputs",
}


def about(data: Data) -> str:
    if not data["curves"]:
        return ""
    shaken = " It is shaken by its own one-step errors, drawn at random." if _is_driven(data) else ""
    aim = "A valid model would trace" if data["reason"] else "It should trace"
    scale = SCALES.get(data.get("transform", "none"))
    return (
        f"The model (orange) runs on from the end of the data (blue), with no further observation to correct it."
        f"{shaken} {aim} the same shapes, though not keep time with the system."
        + (
            f" Spectra and return maps are compared on {scale}, range on both scales, and peaks in the data's units."
            if scale
            else ""
        )
    )


def _is_driven(data: Data) -> bool:
    return bool(data.get("driven") or data["behaviour"] == "noise-driven")


def summary(data: Data) -> str:
    if data["reason"]:
        return f"No valid model: {data['reason']}."
    if data["behaviour"] == "noise-driven":
        return (
            "The model is valid only as a noise-driven one: its run is like the data when driven by random errors, "
            "and without them it stays bounded but is unlike the data."
        )
    if "keeping step" in data["checks"]:
        return (
            f"The model is valid: its free run stays bounded for {data['survived']:,} samples, and under the observed "
            f"inputs it keeps within {data['checks']['keeping step']['distance']:.2g} standard deviations of the data."
        )
    text = (
        f"The model is valid: its free run stays bounded for {data['survived']:,} samples, is like the data in range, "
        f"spectrum and return map, and {_BEHAVIOURS[data['behaviour']]}."
    )
    if not data["exponents"]:
        return text
    text += f" Its largest Lyapunov exponent is {number(data['exponents'][0])} per {data['unit']}"
    if rivals := data["rival_exponents"]:
        spread = number(rivals[0]) if len(rivals) == 1 else f"{number(min(rivals))} to {number(max(rivals))}"
        text += f" (other models that passed: {spread})"
    return text + "."


def drawable(data: Data) -> bool:
    return bool(data["curves"] or data["checks"])


def draw(data: Data, ax: Axes) -> None:
    curves = data["curves"]
    if not curves:
        ax.set_axis_off()
        ax.text(0.5, 0.5, "A saved model keeps no copy of its data.", ha="center", transform=ax.transAxes)
        return
    shown = max(50, round(12 * curves["cycle"]))
    past, future = floats(curves["data"]["values"])[-shown:], floats(curves["model"]["values"])[:shown]
    style: dict[str, Any] = {"linewidth": 1, "marker": "." if curves["map"] else None, "markersize": 3}
    ax.plot(curves["step"] * np.arange(1 - len(past), 1), past, color=BLUE, label="data", **style)
    ax.plot(curves["step"] * np.arange(1, len(future) + 1), future, color=ORANGE, label="model", **style)
    ax.set(xlabel=f"time after the end of the data ({data['unit']}s)", ylabel=literal(curves["name"]))
    _legend(ax)


def _draw_portrait(data: Data, ax: Axes) -> None:
    curves = data["curves"]
    if not curves or curves["map"]:
        return
    delay = max(1, round(curves["cycle"] / 8))
    for source, colour in _SOURCES:
        values = floats(curves[source]["values"])
        ax.plot(values[:-delay], values[delay:], color=colour, linewidth=0.6, label=source)
    name = literal(curves["name"])
    ax.set(xlabel=f"{name}(t)", ylabel=f"{name}(t + {number(delay * curves['step'])})")
    _legend(ax)


def _draw_spectrum(data: Data, ax: Axes) -> None:
    curves, scale = data["curves"], SCALES.get(data.get("transform", "none"))
    for source, colour in _SOURCES if curves else ():
        if power := curves[source].get("spectrum"):
            frequencies = np.linspace(0, 0.5 / curves["step"], len(power))
            shown = frequencies * curves["step"] * curves["cycle"] <= 5
            ax.plot(frequencies[shown], floats(power)[shown], color=colour, label=source)
            ax.set(
                xlabel=f"frequency (cycles per {data['unit']})",
                ylabel="share of power" + (f", of the {scale}" if scale else ""),
            )
            _legend(ax)


def _draw_return_map(kind: int, data: Data, ax: Axes) -> None:
    curves = data["curves"]
    for source, colour in _SOURCES if curves else ():
        pairs = curves[source].get("pairs", [])
        if kind < len(pairs) and pairs[kind]:
            size = 5 if source == "model" or len(pairs[kind]) > 200 else 16
            current, following = floats(pairs[kind]).T
            ax.scatter(current, following, s=size, color=colour, linewidths=0, label=source)
            what = "value" if curves["map"] else ("maximum", "minimum")[kind]
            ax.set(xlabel=what, ylabel=f"next {what}")
            _legend(ax)


def _legend(ax: Axes) -> None:
    ax.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, frameon=False, borderaxespad=0)


MORE_FIGURES = (_draw_portrait, partial(_draw_return_map, 0), partial(_draw_return_map, 1), _draw_spectrum)


def table(data: Data) -> tuple[list[str], list[list[Any]]] | None:
    rows = [
        [name, check["distance"], check["limit"], "passed" if check["distance"] <= check["limit"] else "failed"]
        for name, check in data["checks"].items()
    ]
    return (["Check", "Distance from the data", "Limit", "Result"], rows) if rows else None
