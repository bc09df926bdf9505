"""Correlation sums and their slopes."""

import numpy as np

from tsanalysis.report.style import BLUE, RED, SKY, Axes, estimate, floats
from tsanalysis.report.views import Data

KIND = "correlation_dimension"
CURVE = "radii"
TITLE = "Correlation dimension"


def about(data: Data) -> str:
    shaded = " (shaded)" if data["region"] else ""
    return (
        f"Each curve is one embedding dimension. On an attractor the slopes share a plateau{shaded}, whose height is "
        "the dimension. For noise each new coordinate raises the slope."
    )


def summary(data: Data) -> str:
    return f"D2 is {estimate(data['value'], data['low'], data['high'])}."


def draw(data: Data, ax: Axes) -> None:
    _curves(data, ax, floats(data["radii"]), _sums(data))
    ax.set_yscale("log")
    ax.minorticks_off()
    ax.set_ylabel("share of pairs closer than the radius")
    ax.legend(loc="lower right")


def _draw_slopes(data: Data, ax: Axes) -> None:
    radii, sums = floats(data["radii"]), _sums(data)
    # Four radii span an octave.
    _curves(data, ax, np.sqrt(radii[4:]) * np.sqrt(radii[:-4]), np.log2(sums[:, 4:] / sums[:, :-4]))
    if data["value"] is not None:
        ax.axhline(data["value"], color=RED, linestyle="--", linewidth=1.2)
    ax.set_ylim(0, 2.2 * data["value"] if data["value"] else len(sums) + 1)
    ax.set_ylabel("slope")


def _sums(data: Data) -> np.ndarray:
    sums = floats(data["sums"])
    return np.where(sums > 0, sums, np.nan)


def _curves(data: Data, ax: Axes, radii: np.ndarray, curves: np.ndarray) -> None:
    used = data["dimensions"]
    for dimension, curve in enumerate(curves, start=1):
        label = f"dimensions {used[0]} to {used[-1]}" if used and dimension == used[0] else None
        label = label or (f"dimensions 1 to {len(curves)}" if dimension == 1 else None)
        ax.plot(
            radii,
            curve,
            color=BLUE if dimension in used else SKY,
            linewidth=1.4 if dimension in used else 0.8,
            label=label,
        )
    if data["region"]:
        ax.axvspan(*data["region"], color=RED, alpha=0.12, linewidth=0, label="scaling region")
    ax.set_xscale("log")
    ax.minorticks_off()
    ax.set_xlabel("radius (the data's units)")


MORE_FIGURES = (_draw_slopes,)
