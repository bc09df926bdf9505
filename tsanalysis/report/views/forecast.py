"""A forecast with its interval, and its skill beside simpler ones."""

import numpy as np

from tsanalysis.core.intervals import PERCENT, TAILS
from tsanalysis.core.phrases import digits_apart, duration, in_a_list, moment, number, percent, time_text
from tsanalysis.core.thinning import evenly
from tsanalysis.report.style import BLUE, GREEN, GREY, ORANGE, RED, Axes, floats, literal, log_scale, suits_log
from tsanalysis.report.time_axis import on_time_axis
from tsanalysis.report.views import Data

KIND = "forecast"
TITLE = "Forecast"

_RIVALS = {"persistence": "repeating the last value", "mean": "the mean", "ar": "a linear autoregression"}
_LINES = {
    "forecast": ("this forecast", RED),
    "persistence": ("last value", ORANGE),
    "mean": ("mean", GREY),
    "ar": ("autoregression", GREEN),
}
_MOST_ROWS = 12
_POOR_COVERAGE = 0.8
# A rival with less error by this share did better, however few the trials.
_LEAST_LEAD = 0.02


def about(data: Data) -> str:
    text = "The line goes on from the last value."
    if data["low"] != data["high"]:
        poor = _poor_coverage(data)
        text = f"The band should hold nine outcomes in ten{f', but {poor}' if poor else ''}."
    if _is_logarithmic(data):
        text += " The scale of values is logarithmic."
    if data["errors"]:
        text += (
            " Skill is the error of forecasts made at past times from earlier values alone, in units of the series' "
            "mean change per step: lower is better."
        )
    return text


def summary(data: Data) -> str:
    return f"next value {_next_value(data)}. {skill(data)}".strip()


def lead(data: Data) -> str:
    if data["reason"]:
        return f"There is no forecast: {data['reason']}."
    value = f"The forecast for {moment(data['times'][0], data['unit'])} is {_next_value(data)}."
    if not data["errors"]:
        return f"The record cannot show how far ahead it can be forecast. {value}"
    if not data["predictable_steps"]:
        text = "Tried on its own past, the series could not be forecast clearly better than by its mean"
    else:
        text = f"Tried on its own past, the series could be forecast better than by its mean up to {_reach(data)}"
    if better := _better(data):
        text += f"; {_named(list(better))} did better than the forecast overall"
    elif data["predictable_steps"] and "persistence" in data["as_good"]:
        text += f", though {_RIVALS['persistence']} did about as well"
    return f"{text}. {value}"


def skill(data: Data) -> str:
    """How the forecast did on the series' own past."""
    if not data["errors"]:
        return ""
    better, steps = _better(data), data["predictable_steps"]
    text = f"On past values it {f'beat the mean up to {_reach(data)}' if steps else 'did not clearly beat the mean'}."
    for name, saved in better.items():
        text += f" {_RIVALS[name].capitalize()} did better overall, with {percent(saved)} less error."
    if level := [name for name in data["as_good"] if name not in better and (steps or name != "mean")]:
        text += f" {_named(level).capitalize()} did about as well overall."
    return text


def table(data: Data) -> tuple[list[str], list[list[str]]]:
    shown = evenly(np.arange(len(data["mean"])), _MOST_ROWS)
    rows = [[time_text(data["times"][i]), *(number(data[key][i]) for key in ("mean", "low", "high"))] for i in shown]
    return ["time", "forecast", *(f"{100 * tail:g} %" for tail in TAILS)], rows


def draw(data: Data, ax: Axes) -> None:
    history, times = floats(data["history"]), on_time_axis(ax, data, [*data["history_times"], *data["times"]])
    past, ahead = times[: len(history)], times[len(history) - 1 :]
    ax.plot(past, history, color=BLUE, linewidth=1, marker="." if len(past) <= 150 else "", label="observed")
    mean, low, high = (np.append(history[-1], floats(data[key])) for key in ("mean", "low", "high"))
    if data["low"] != data["high"]:
        ax.fill_between(ahead, low, high, color=RED, alpha=0.18, linewidth=0, label=f"{PERCENT} interval")
    marker = "." if len(data["mean"]) <= 30 else ""
    ax.plot(ahead, mean, color=RED, linewidth=1.4, marker=marker, markevery=slice(1, None), label="forecast")
    if _is_logarithmic(data):
        log_scale(ax, np.concatenate([history, low]))
    ax.set_ylabel(literal(data["name"]))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)


def draw_skill(data: Data, ax: Axes) -> None:
    if not data["errors"]:
        return
    for key, errors in data["errors"].items():
        label, colour = _LINES[key]
        ahead = data["step"] * np.arange(1, len(errors) + 1)
        width, marker = 2 if key == "forecast" else 1, "." if len(errors) <= 30 else ""
        ax.plot(ahead, floats(errors), color=colour, linewidth=width, marker=marker, label=label)
    ax.set_ylim(bottom=0)
    if data["step"] % 1 == 0:
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.set_title(f"Skill from {data['origins']} past origins")
    ax.set_xlabel(literal(f"time ahead ({data['unit']})"))
    ax.set_ylabel("mean scaled error")
    ax.legend()


MORE_FIGURES = (draw_skill,)


def _next_value(data: Data) -> str:
    """With its interval, in enough digits to tell the ends apart."""
    first = [data[key][0] for key in ("mean", "low", "high")]
    digits = digits_apart(*first, most=9)
    mean, low, high = (number(each, digits) for each in first)
    poor = _poor_coverage(data)
    return f"{mean} ({PERCENT} interval {low} to {high}{f', but {poor}' if poor else ''})"


def _poor_coverage(data: Data) -> str | None:
    if data["coverage"] is None or data["coverage"] >= _POOR_COVERAGE:
        return None
    return f"past intervals held only {100 * data['coverage']:.0f} % of outcomes"


def _reach(data: Data) -> str:
    steps = data["predictable_steps"]
    furthest = ", the furthest tried" if steps == len(data["errors"]["forecast"]) else ""
    return f"{duration(steps * data['step'], data['unit'])} ahead{furthest}"


def _better(data: Data) -> dict[str, float]:
    """The rivals that erred less over all horizons, and by what share."""
    own, *others = (floats(data["errors"][name]).mean() for name in ("forecast", *_RIVALS))
    errors = zip(_RIVALS, others, strict=True)
    return {name: 1 - error / own for name, error in errors if error < (1 - _LEAST_LEAD) * own - 1e-6}


def _named(rivals: list[str]) -> str:
    return in_a_list([_RIVALS[name] for name in rivals])


def _is_logarithmic(data: Data) -> bool:
    return suits_log(floats(data["history"])) and min(data["low"], default=0) >= 0
