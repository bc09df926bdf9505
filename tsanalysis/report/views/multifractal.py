"""The singularity spectrum, the exponent of each moment, and the fluctuations behind them."""

from typing import Any

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, GREY, PALETTE, Axes, estimate, floats, log_scale
from tsanalysis.report.views import Data

KIND = "multifractal"
TITLE = "Multifractal spectrum"
ABOUT = (
    "With one exponent throughout, the spectrum is a point and h is level. A wide arch means that calm and violent "
    f"stretches scale differently. Chance gives some width too, which the grey bar shows. Intervals are {PERCENT}."
)
_MOST_CURVES = 5


def summary(data: Data) -> str:
    width = f"The spectrum's width is {estimate(data['value'], data['low'], data['high'])}"
    chance = f"shuffled or phase-randomised copies reach {number(data['monofractal_width'], 2)}"
    finding = "so the series is multifractal" if data["multifractal"] else "so one exponent may be enough"
    return f"{width}, and {chance}, {finding} (p = {number(data['p_value'], 2)})."


def table(data: Data) -> tuple[list[str], list[list[Any]]]:
    def cell(name: str, row: int) -> str:
        return f"{data[name][row]:.2f} ({data[f'{name}_low'][row]:.2f} to {data[f'{name}_high'][row]:.2f})"

    rows = [[f"{q:g}", *(cell(name, row) for name in ("h", "alpha", "f"))] for row, q in enumerate(data["q"])]
    return ["q", "h(q)", "α", "f(α)"], rows


def draw(data: Data, ax: Axes) -> None:
    alpha, f = floats(data["alpha"]), floats(data["f"])
    ax.hlines(f, data["alpha_low"], data["alpha_high"], color=BLUE, alpha=0.3)
    ax.vlines(alpha, data["f_low"], data["f_high"], color=BLUE, alpha=0.3)
    ax.plot(alpha, f, "o-", color=BLUE, label="the series")
    ends = (alpha[0] + alpha[-1] + np.array([-1, 1]) * max(data["monofractal_width"], 0)) / 2
    ax.plot(ends, [f.min()] * 2, color=GREY, linewidth=4, alpha=0.5, label="width that chance can give")
    ax.set_xlabel("singularity exponent α")
    ax.set_ylabel("dimension f(α)")
    ax.legend()


def draw_exponents(data: Data, ax: Axes) -> None:
    ax.fill_between(data["q"], data["h_low"], data["h_high"], color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(data["q"], data["h"], "o-", color=BLUE)
    ax.set_xlabel("moment q")
    ax.set_ylabel("exponent h(q)")


def draw_fluctuations(data: Data, ax: Axes) -> None:
    windows, sizes = floats(data["windows"]), np.exp(floats(data["log_sizes"]))
    rows = np.unique(np.linspace(0, len(sizes) - 1, _MOST_CURVES).round().astype(int))
    for row, colour in zip(rows, PALETTE, strict=False):
        ax.plot(windows, sizes[row], "o-", color=colour, markersize=3, label=f"q = {data['q'][row]:g}")
    log_scale(ax, windows, "x")
    log_scale(ax, sizes[rows].ravel())
    ax.set_xlabel("window (samples)")
    ax.set_ylabel("fluctuation (standard deviations)")
    ax.legend()


MORE_FIGURES = (draw_exponents, draw_fluctuations)
