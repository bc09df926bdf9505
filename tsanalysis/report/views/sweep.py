"""A bifurcation diagram over a strip of regimes and the largest exponent."""

from collections import Counter
from itertools import groupby
from typing import Any

import numpy as np

from tsanalysis.core.phrases import number
from tsanalysis.core.series import Floats
from tsanalysis.report.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Axes, floats, literal
from tsanalysis.report.views import Data
from tsanalysis.report.views.verdict import chance, doubtful_calls

KIND = "sweep"
TITLE = "Bifurcation diagram"
ABOUT = (
    "Above each value stand the heights that the series keeps returning to: one for an equilibrium, a few for a cycle "
    "and a smear for chaos. The strip names the regime, and below it a positive largest exponent means chaos."
)
_COLOURS = {
    "extinct": "#000000",
    "equilibrium": GREEN,
    "cycle": SKY,
    "torus": PURPLE,
    "bands": ORANGE,
    "chaos": RED,
    "stochastic": GREY,
    "undetermined": "#DDDDDD",
    "failed": "#FFFFFF",
}
_FROM_VERDICT = {"chaotic": "chaos", "periodic": "cycle", "quasiperiodic": "torus"}
_LISTED_ONE_BY_ONE = 30


def state(point: Data) -> str:
    """The point's regime. Its verdict, in the same words, stands where there is none or they differ about chaos."""
    if point["failed"]:
        return "failed"
    kind, verdict = point["kind"], _FROM_VERDICT.get(point["verdict"], point["verdict"])
    differ = verdict and (verdict == "chaos") != (kind in ("chaos", "bands"))
    return (verdict if differ else kind or verdict) or "undetermined"


def _doubt(points: list[Data]) -> str:
    """Sweeps stored by the first release have no probabilities."""
    return doubtful_calls([p["p_chaos"] for p in points if p["verdict"] == "chaotic" and "p_chaos" in p])


def summary(data: Data) -> str:
    return tally(data) + _doubt(data["points"])


def tally(data: Data) -> str:
    """How many values have each state."""
    counts = Counter(map(state, data["points"]))
    found = ", ".join(f"{name} ({counts[name]})" for name in _COLOURS if counts[name])
    values = f"{len(data['points'])} value{'' if len(data['points']) == 1 else 's'}"
    return f"{values} of {data['parameter']}: {found}."


def page_title(data: Data) -> str:
    return f"{data['name']} across {data['parameter']}"


def headline(data: Data) -> str:
    """Where chaos is found, and where it is in doubt."""
    open_cases = sum(point["verdict"] == "undetermined" == state(point) for point in data["points"])
    unknown = f" At {open_cases} value{'' if open_cases == 1 else 's'} the data cannot tell." if open_cases else ""
    return _where_chaos(data) + _doubt(data["points"]) + unknown


def _where_chaos(data: Data) -> str:
    chaotic = [point["value"] for point in data["points"] if state(point) in ("chaos", "bands")]
    if not chaotic:
        return f"No chaos was found at any value of {data['parameter']}."
    if isinstance(chaotic[0], str) or len(chaotic) <= 3:
        return f"Chaos was found where {data['parameter']} is {', '.join(map(_shown, chaotic))}."
    span = f"from {_shown(min(chaotic))} to {_shown(max(chaotic))}"
    return f"Chaos was found at {len(chaotic)} of {len(data['points'])} values of {data['parameter']}, {span}."


def table(data: Data) -> tuple[list[str], list[list[str]]]:
    """A row for each value of a short sweep, and for each run of one regime in a long one."""
    points = data["points"]
    runs = (
        [list(run) for _, run in groupby(points, _described)]
        if len(points) > _LISTED_ONE_BY_ONE
        else [[p] for p in points]
    )
    header = [data["parameter"], "regime", f"exponent (per {data['unit']})"]
    rows = [[_span([p["value"] for p in run], _shown), _described(run[0]), _exponents(run, "exponent")] for run in runs]
    further = {
        "probability of chaos": ("p_chaos", _chances),
        "from the equations": ("reference", lambda run: _exponents(run, "reference")),
    }
    for title, (key, cell) in further.items():
        if any(point.get(key) is not None for point in points):
            header, rows = [*header, title], [[*row, cell(run)] for row, run in zip(rows, runs, strict=True)]
    return header, rows


def _chances(run: list[Data]) -> str:
    shown = [chance(point["verdict"], point["p_chaos"]) for point in sorted(run, key=lambda p: p["p_chaos"] or 0)]
    return _span(list(filter(None, shown)) or ["–"], str)


def _described(point: Data) -> str:
    if state(point) == point["kind"] == "cycle":
        return f"cycle of period {point['period']}"
    return f"{point['bands']} bands" if state(point) == "bands" else state(point)


def _shown(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.6g}"


def _span(values: list[Any], worded: Any) -> str:
    return " to ".join(dict.fromkeys([worded(values[0]), worded(values[-1])]))


def _exponents(run: list[Data], key: str) -> str:
    if key == "exponent" and len(run) == 1 and run[0]["low"] is not None:
        return f"{number(run[0][key], 2)} ({number(run[0]['low'], 2)} to {number(run[0]['high'], 2)})"
    return _span(
        sorted(point[key] for point in run if point[key] is not None) or [None], lambda value: number(value, 2)
    )


def draw(data: Data, ax: Axes) -> None:
    """Three panels inside the one `ax`, which carries the title and the legend."""
    points = data["points"]
    named = isinstance(points[0]["value"], str)
    points = points if named else sorted(points, key=lambda point: point["value"])
    places = floats(range(len(points)) if named else [point["value"] for point in points])
    ax.set_axis_off()
    top, strip, bottom = (ax.inset_axes((0, low, 1, height)) for low, height in ((0.38, 0.55), (0.31, 0.05), (0, 0.29)))
    edges = _edges(places)
    _draw_heights(data, points, places, top)
    _draw_strip(points, edges, strip)
    ax.text(-0.01, 0.335, "regime", transform=ax.transAxes, ha="right", va="center", fontsize=8)
    _draw_exponents(data, points, places, bottom)
    for panel in (top, strip, bottom):
        panel.set_xlim(edges[0], edges[-1])
        panel.spines[["top", "right"]].set_visible(panel is strip)
        panel.tick_params(labelbottom=panel is bottom, bottom=panel is bottom)
    if named:
        labels = [literal(point["value"]) for point in points]
        crowded = len(points) * max(map(len, labels)) > 70
        slant: dict[str, Any] = {"rotation": 25, "ha": "right", "fontsize": 7} if crowded else {}
        bottom.set_xticks(places, labels, **slant)
    bottom.set_xlabel(literal(data["parameter"]))
    handles, names = strip.get_legend_handles_labels()
    ax.legend(
        handles,
        names,
        loc="upper center",
        ncols=9,
        frameon=False,
        fontsize=8,
        borderaxespad=0,
        borderpad=0,
        handlelength=1,
        columnspacing=1,
    )


def _edges(places: Floats) -> Floats:
    if places[0] == places[-1]:
        return np.linspace(places[0] - 0.5, places[0] + 0.5, len(places) + 1)
    middles = (places[1:] + places[:-1]) / 2
    return np.concatenate([[2 * places[0] - middles[0]], middles, [2 * places[-1] - middles[-1]]])


def _draw_heights(data: Data, points: list[Data], places: Floats, ax: Axes) -> None:
    heights = [floats(point["heights"]) for point in points]
    size = float(np.clip(250 / len(points), 0.7, 4))
    across = np.repeat(places, [len(each) for each in heights])
    ax.plot(
        across,
        np.concatenate(heights),
        "o",
        color="#000000",
        markersize=size,
        markeredgewidth=0,
        alpha=0.7,
        rasterized=True,
    )
    name = literal(data["name"])
    ax.set_ylabel(name if data["diagram"] == "samples" else f"{data['diagram']} of {name}")


def _draw_strip(points: list[Data], edges: Floats, ax: Axes) -> None:
    spans: dict[str, list[tuple[float, float]]] = {name: [] for name in _COLOURS}
    for name, run in groupby(range(len(points)), lambda index: state(points[index])):
        indices = list(run)
        spans[name].append((edges[indices[0]], edges[indices[-1] + 1] - edges[indices[0]]))
    for name, colour in _COLOURS.items():
        if spans[name]:
            hatching: dict[str, Any] = {"hatch": "xxxx", "edgecolor": GREY} if name == "failed" else {}
            ax.broken_barh(spans[name], (0, 1), facecolor=colour, linewidth=0, label=name, **hatching)
    ax.set(yticks=[], ylim=(0, 1))


def _draw_exponents(data: Data, points: list[Data], places: Floats, ax: Axes) -> None:
    measured, low, high, reference = (
        floats([p[key] for p in points]) for key in ("exponent", "low", "high", "reference")
    )
    ax.axhline(0, color=GREY, linewidth=0.6)
    ax.vlines(places, low, high, color=SKY, linewidth=0.6 if len(points) > 60 else 1.5)
    ax.plot(
        places, measured, ".", color=BLUE, markersize=2.5 if len(points) > 60 else 6, label="from the data", zorder=3
    )
    if np.isfinite(reference).any():
        marker = "" if len(points) > 60 else "."
        ax.plot(places, reference, color=ORANGE, linewidth=0.9, marker=marker, label="from the equations")
        ax.legend(loc="upper left", ncols=2, frameon=False, fontsize=8, borderaxespad=0)
    # Deep negative exponents and wide intervals would flatten the part that matters.
    highest = np.nanmax([0, *measured, *reference])
    if highest > 0 and len(points) > _LISTED_ONE_BY_ONE:
        ax.set_ylim(max(ax.get_ylim()[0], -0.8 * highest), 1.5 * highest)
    ax.set_ylabel(f"exponent\n(per {literal(data['unit'])})", fontsize=8)
