"""Lyapunov exponents."""

from tsanalysis.core.phrases import duration, number
from tsanalysis.report.style import BLUE, GREY, PALETTE, Axes, estimate, floats, literal, mark_estimate
from tsanalysis.report.views import Data

KIND = "lyapunov"
TITLE = "Lyapunov exponents"


def about(data: Data) -> str:
    local = (
        " Local exponents over L steps settle on the spectrum as L grows; the shading is their spread over the "
        "attractor."
    )
    windows = " The estimates from each window length are drawn larger where they count for more."
    growth = "A positive exponent is the rate at which small differences grow."
    return growth + local * bool(data["lengths"]) + windows * bool(data["candidates"])


def summary(data: Data) -> str:
    text = f"The largest exponent is {estimate(data['value'], data['low'], data['high'], 'per ' + data['unit'])}."
    if len(data["spectrum"]) > 1:
        text += f" The spectrum is {', '.join(_spectrum(data))}."
    if data["kaplan_yorke"] is not None:
        low, high = data.get("kaplan_yorke_low"), data.get("kaplan_yorke_high")
        ends = "" if low is None else f" ({low:.2f} to {high:.2f})"
        text += f" The Kaplan-Yorke dimension is {data['kaplan_yorke']:.2f}{ends}."
    return text


def _spectrum(data: Data) -> list[str]:
    """A stored result may lack the intervals."""
    words = [number(exponent) for exponent in data["spectrum"]]
    for rank in range(1, len(data.get("spectrum_low", ()))):
        words[rank] += f" ({number(data['spectrum_low'][rank])} to {number(data['spectrum_high'][rank])})"
    return words


def drawable(data: Data) -> bool:
    return bool(data["lengths"] or data["candidates"])


def draw(data: Data, ax: Axes) -> None:
    if not data["lengths"]:
        return _candidates(data, ax)
    means, spreads = floats(data["local"]).T, floats(data["local_spread"]).T
    ax.axhline(0, color=GREY, linewidth=0.8)
    for rank, (mean, spread, colour, marker) in enumerate(zip(means, spreads, PALETTE, "os^Dv*", strict=False)):
        ax.fill_between(data["lengths"], mean - spread, mean + spread, color=colour, alpha=0.15, linewidth=0)
        ax.plot(data["lengths"], mean, color=colour, marker=marker, markersize=4, label=f"exponent {rank + 1}")
    ax.set_xscale("log", base=2)
    ax.set_xticks(data["lengths"], map(str, data["lengths"]))
    ax.set_xlabel(f"L (steps of {duration(data['settings']['stride'], 'sample')})")
    ax.set_ylabel(literal(f"local exponent (per {data['unit']})"))
    ax.legend(loc="lower right", ncols=3)
    return None


def _draw_candidates_too(data: Data, ax: Axes) -> None:
    if data["lengths"] and data["candidates"]:
        _candidates(data, ax)


def _candidates(data: Data, ax: Axes) -> None:
    weights, value = floats(data["weights"]), data["value"]
    ax.axhline(0, color=GREY, linewidth=0.8)
    mark_estimate(ax, data, "consensus")
    sizes = 5 + 120 * weights / weights.max()
    local = len(weights) - data.get("witnesses", 0)
    kinds = (("local fits", slice(local), BLUE, "o"), ("global models", slice(local, None), PALETTE[2], "s"))
    for label, part, colour, marker in kinds[: 1 + (local < len(weights))]:
        points = data["windows"][part], data["candidates"][part], sizes[part]
        ax.scatter(*points, color=colour, marker=marker, alpha=0.6, linewidths=0, label=label)
    reach = 1.3 * max(abs(value), data["high"] - value)
    ax.set_ylim(value - reach, value + reach)
    ax.set_xscale("log", base=2)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set_xlabel("window (samples)")
    ax.set_ylabel(literal(f"largest exponent (per {data['unit']})"))
    ax.legend(loc="lower right")


MORE_FIGURES = (_draw_candidates_too,)
