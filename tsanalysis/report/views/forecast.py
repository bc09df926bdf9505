"""A forecast with its interval, and its skill beside simpler ones."""

from typing import Any

import numpy as np

from tsanalysis.core.intervals import PERCENT, TAILS
from tsanalysis.core.phrases import duration, number
from tsanalysis.report.style import BLUE, GREEN, GREY, ORANGE, RED, Axes, floats, literal
from tsanalysis.report.views import Data

KIND = "forecast"
TITLE = "Forecast"
ABOUT = (
    "The band should hold nine outcomes in ten. Skill is the error of forecasts made at past times from earlier values "
    "alone, in units of the series' mean change per step: lower is better."
)

_RIVALS = {"persistence": "repeating the last value", "mean": "the mean", "ar": "a linear autoregression"}
_LINES = {
    "forecast": ("this forecast", RED),
    "persistence": ("last value", ORANGE),
    "mean": ("mean", GREY),
    "ar": ("autoregression", GREEN),
}
_MOST_ROWS = 12


def summary(data: Data) -> str:
    mean, low, high = (number(data[key][0]) for key in ("mean", "low", "high"))
    return f"next value {mean} ({PERCENT} interval {low} to {high}). {skill(data)}".strip()


def skill(data: Data) -> str:
    """How the forecast did on the series' own past."""
    if not data["errors"]:
        return ""
    steps, tried = data["predictable_steps"], len(data["errors"]["forecast"])
    if not steps:
        text, rivals = "On past values it did not clearly beat the mean.", [r for r in data["as_good"] if r != "mean"]
    else:
        reach = duration(steps * data["step"], data["unit"])
        text = f"On past values it beat the mean up to {reach} ahead{', the furthest tried' if steps == tried else ''}."
        rivals = data["as_good"]
    if rivals:
        text += f" {' and '.join(_RIVALS[name] for name in rivals).capitalize()} did about as well overall."
    return text


def table(data: Data) -> tuple[list[str], list[list[str]]]:
    count = len(data["mean"])
    shown = np.unique(np.linspace(0, count - 1, min(count, _MOST_ROWS)).round().astype(int))
    rows = [[_time(data["times"][i]), *(number(data[key][i]) for key in ("mean", "low", "high"))] for i in shown]
    return ["time", "forecast", *(f"{100 * tail:g} %" for tail in TAILS)], rows


def draw(data: Data, ax: Axes) -> None:
    past, future, history = _axis(data["history_times"]), _axis(data["times"]), floats(data["history"])
    ax.plot(past, history, color=BLUE, linewidth=1, marker="." if len(past) <= 150 else "", label="observed")
    times = np.concatenate([past[-1:], future])
    mean, low, high = (np.append(history[-1], floats(data[key])) for key in ("mean", "low", "high"))
    ax.fill_between(times, low, high, color=RED, alpha=0.18, linewidth=0, label=f"{PERCENT} interval")
    ax.plot(times, mean, color=RED, linewidth=1.4, marker="." if len(future) <= 30 else "", label="forecast")
    ax.set_xlabel("date" if isinstance(data["times"][0], str) else literal(f"time ({data['unit']})"))
    ax.set_ylabel(literal(data["name"]))
    ax.legend(loc="upper left")


def draw_skill(data: Data, ax: Axes) -> None:
    if not data["errors"]:
        return
    for key, errors in data["errors"].items():
        label, colour = _LINES[key]
        ahead = data["step"] * np.arange(1, len(errors) + 1)
        width, marker = 2 if key == "forecast" else 1, "." if len(errors) <= 30 else ""
        ax.plot(ahead, floats(errors), color=colour, linewidth=width, marker=marker, label=label)
    ax.set_ylim(bottom=0)
    ax.set_title(f"Skill from {data['origins']} past origins")
    ax.set_xlabel(literal(f"time ahead ({data['unit']})"))
    ax.set_ylabel("mean scaled error")
    ax.legend()


MORE_FIGURES = (draw_skill,)


def _axis(times: list[Any]) -> np.ndarray:
    return np.array(times, dtype="datetime64[s]" if isinstance(times[0], str) else float)


def _time(time: float | str) -> str:
    return time if isinstance(time, str) else f"{time:.10g}"
