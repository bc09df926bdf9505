"""Growth against abundance."""

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import duration
from tsanalysis.report.style import BLUE, GREY, RED, Axes, floats, literal, log_scale
from tsanalysis.report.views import Data
from tsanalysis.report.views.trend import rate

KIND = "regulation"
TITLE = "Regulation"
CURVE = "growth"
# An interval of a share that is wider than this says little.
_WIDE = 0.5


def about(data: Data) -> str:
    cloud = (
        "Each point is the growth that followed one count. Counting error alone tilts such a cloud downwards, since a "
        "count that is too high is followed by a seeming fall, so the test compares it with random walks that are "
        "counted with error."
    )
    if not data.get("regulated"):
        return cloud
    line = "" if data["curved"] else " The line is the fitted feedback, with that error allowed for."
    delayed = " Delayed feedback shows against the count one step earlier." if data["feedback"] == "delayed" else ""
    apart = " A line holds part of both feedbacks, which the table gives apart, so the slopes differ." if line else ""
    return cloud + line + delayed + apart


def summary(data: Data) -> str:
    chance = f"p {'≤' if data['p_value'] <= 0.002 else '='} {data['p_value']:.2g}"
    if not data["regulated"]:
        return (
            f"Regulation is not shown ({chance}): a random walk that is counted with error could look like this. "
            f"That is no proof that there is none. {_error(data)}"
        )
    kinds = {
        "direct": "with direct feedback",
        "delayed": "with delayed feedback",
        None: "with feedback of unclear delay",
    }
    if data["feedback"] == "delayed" and data["direct_high"] < 0:
        kinds["delayed"] = "with both direct and delayed feedback"
    return f"Regulated ({chance}), {kinds[data['feedback']]}. {_error(data)}"


def lead(data: Data) -> str:
    if data.get("reason"):
        return f"Regulation was not tested: {data['reason'].rstrip('.')}."
    if not data["regulated"]:
        return "The counts do not show whether numbers are regulated: chance and counting error could give the same."
    step = "one step" if data["unit"] in ("sample", "time unit") else duration(data["step"], data["unit"])
    return {
        "direct": "Numbers are regulated: when they are high, growth slows at once.",
        "delayed": f"Numbers are regulated with a delay: high numbers hold growth back {step} or more later.",
        None: "Numbers are regulated: they return towards a usual level, but the counts cannot tell with what delay.",
    }[data["feedback"]]


def table(data: Data) -> tuple[list[str], list[list[str]]]:
    def slope(key: str) -> str:
        return f"{data[key]:+.2f} ({data[f'{key}_low']:+.2f} to {data[f'{key}_high']:+.2f})"

    share, low, high = _shares(data)
    error = f"{share} % ({low} to {high} %)" if share else f"0 to {max(high, 1)} %"
    rows = [
        ["Direct feedback: slope of growth on log abundance", slope("direct")],
        ["Delayed feedback: slope on that one step earlier", slope("delayed")],
        ["Counting error: share of the variance of growth", error],
    ]
    if not data["trend"]["reason"]:
        rows.append(["Trend", rate(data["trend"]).replace(f"{PERCENT} interval ", "")])
    return ["Measure", f"Estimate ({PERCENT} interval)"], rows


def draw(data: Data, ax: Axes) -> None:
    _cloud(data, ax, 0)


def _draw_delayed(data: Data, ax: Axes) -> None:
    if data["feedback"] == "delayed":
        _cloud(data, ax, 1)


def _cloud(data: Data, ax: Axes, lag: int) -> None:
    abundance, growth = floats(data["abundance"])[: -1 - lag], floats(data["growth"])[lag:-1]
    both = np.isfinite(abundance + growth)
    abundance, growth = abundance[both], growth[both]
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.plot(abundance, growth, ".", color=BLUE)
    if data["regulated"] and not data["curved"] and both.any():
        ends = np.array([abundance.min(), abundance.max()])
        line = growth.mean() + _seen_slope(data, lag) * (np.log(ends) - np.log(abundance).mean())
        ax.plot(ends, line, color=RED, label="fitted feedback")
        ax.legend()
    if both.any():
        log_scale(ax, abundance, "x")
    season = ", season taken out" if "season taken out" in data["settings"] else ""
    ax.set_xlabel(literal(f"{data['name']}{', one step earlier' if lag else ''}{season}"))
    ax.set_ylabel("growth: log of next count over this")


def _seen_slope(data: Data, lag: int) -> float:
    """Against one abundance alone, which carries a part of the other's effect."""
    correlation = float(np.clip((1 + data["direct"]) / (1 - data["delayed"]), -1, 1))
    own, other = (data["delayed"], data["direct"]) if lag else (data["direct"], data["delayed"])
    return float(own + correlation * other)


def _shares(data: Data) -> list[int]:
    return [round(100 * (data[f"counting_error{end}"] or 0)) for end in ("", "_low", "_high")]


def _error(data: Data) -> str:
    share, low, high = _shares(data)
    if high - low > 100 * _WIDE:
        return f"The data say little of counting error: it makes {low} to {high} % of the scatter in growth."
    if not low:
        return f"Counting error makes at most {max(high, 1)} % of the scatter in growth."
    return f"Counting error makes about {share} % of the scatter in growth ({PERCENT} interval {low} to {high} %)."


MORE_FIGURES = (_draw_delayed,)
