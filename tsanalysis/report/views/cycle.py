"""The cycle: its period, and whether it keeps time."""

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import duration, in_a_list, number, percent
from tsanalysis.core.sampling.calendar import YEAR_DAYS
from tsanalysis.report.style import BLUE, GREY, ORANGE, RED, Axes, floats, literal, mark_choice, sentence
from tsanalysis.report.time_axis import on_time_axis
from tsanalysis.report.views import Data
from tsanalysis.signal.periods.phrases import FAINT, SIGNIFICANT, length_of, period_digits, unequal_swings

KIND = "cycle"
TITLE = "Cycle"
ABOUT = (
    "The spectrum shows how strong the swings of each period are. Red noise, which wanders but has no cycle, passes "
    "the dotted line at one period in twenty, and the test allows for that."
)
CURVE = "periods"
WORDS_ITS_REASON = True
_TIMING = {
    True: "It keeps time",
    False: "Its timing drifts from turn to turn",
    None: "The record cannot tell whether it keeps time or drifts",
}


def about(data: Data) -> str:
    if data["period"] is None:
        return ABOUT
    return f"{ABOUT} The timing of a cycle that keeps time stays near zero; that of one that drifts wanders off."


def has_news(data: Data) -> bool:
    return data["period"] is not None


def lead(data: Data) -> str:
    if data["period"] is None:
        if data["p_value"] is None:
            return f"No cycle was sought: {data['reason']}."
        if data["p_value"] <= SIGNIFICANT:
            return f"No cycle can be named: {data['reason']}."
        return "No cycle stands out from the ups and downs that chance alone would give."
    faint = "faint " if data["share"] < FAINT else ""
    others = [_length(other, data["unit"]) for other in data["others"]]
    beside = f", and there {'is a lesser cycle' if len(others) == 1 else 'are lesser cycles'} of " if others else ""
    return (
        f"There is a {faint}cycle of {_with_interval(data)}{_within(data)}. {_timing(data)}{beside}{in_a_list(others)}."
    )


def summary(data: Data) -> str:
    if data["period"] is None:
        if data["p_value"] is None:
            return lead(data)
        longest = duration(data["settings"]["longest period sought"], data["unit"])
        tested = f" ({_p_value(data)})" if data["p_value"] > SIGNIFICANT else ""
        return f"{sentence(data['reason'])}{tested}. Periods of up to {longest} were tried."
    scale = data["settings"]["scale"]
    share = f"{percent(data['share'])} of the variation{'' if scale == 'as measured' else f' of the {scale}'}"
    made_of = f"It is{_within(data)[1:]}. " if _within(data) else ""
    text = (
        f"A cycle of {_with_interval(data)} stands out from red noise ({_p_value(data)}) and makes "
        f"{share}{' about its trend' if data['trended'] else ''}. {made_of}{_timing(data)}."
    )
    others = [f"{_length(other, data['unit'])} ({percent(other['share'])})" for other in data["others"]]
    if others:
        text += f" There {'is also a cycle' if len(others) == 1 else 'are also cycles'} of {in_a_list(others)}."
    return text


def draw(data: Data, ax: Axes) -> None:
    periods, power = floats(data["periods"]), floats(data["power"])
    floor = max(1e-9 * power.max(), min(data["noise"]) / 30)
    ax.loglog(periods, np.maximum(power, floor), color=BLUE, linewidth=0.9, label="spectrum")
    ax.plot(periods, np.maximum(data["noise"], floor), color=GREY, linewidth=1, label="red noise")
    ax.plot(periods, np.maximum(data["threshold"], floor), ":", color=GREY, linewidth=1.2, label="its upper 5 %")
    if data["period"] is not None:
        ax.axvspan(data["low"], data["high"], color=RED, alpha=0.15, linewidth=0)
        mark_choice(ax, data["period"], literal(f"cycle of {_length(data, data['unit'])}"))
    for place, other in enumerate(data["others"]):
        ax.axvline(other["period"], color=ORANGE, linestyle="--", linewidth=1, label=None if place else "further cycle")
    _plain_ticks(ax, periods)
    ax.set_xlabel(literal(f"period ({data['unit']}s)"))
    ax.set_ylabel("share of variance per frequency")
    ax.legend(loc="best")


def draw_phase(data: Data, ax: Axes) -> None:
    if not len(phase := floats(data["phase"])):
        return
    ax.axhline(0, color=GREY, linewidth=1)
    ax.plot(on_time_axis(ax, data, data["times"]), phase, ".-", color=BLUE, linewidth=0.9)
    reach = max(0.25, 1.1 * np.nanmax(np.abs(phase), initial=0))
    ax.set_ylim(-reach, reach)
    ax.set_ylabel("timing (turns ahead of a steady cycle)")


MORE_FIGURES = (draw_phase,)


def _plain_ticks(ax: Axes, periods: np.ndarray) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator

    ax.minorticks_off()
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if periods.max() < 300 * periods.min() else (1,)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))


def _length(cycle: Data, unit: str) -> str:
    return length_of(cycle["period"], cycle["low"], cycle["high"], unit)


def _with_interval(data: Data) -> str:
    """The period, with its interval unless that is too narrow to show, and in years where days are hard to read."""
    digits = period_digits(data["period"], data["low"], data["high"])
    low, high = (number(data[end], digits) for end in ("low", "high"))
    asides = []
    if low != high:
        if number(data["period"], digits) in (low, high):
            low, high = (number(data[end], digits + 1) for end in ("low", "high"))
        asides.append(f"{PERCENT} interval {low} to {high}")
    if data["unit"] == "day" and data["period"] > 0.95 * YEAR_DAYS:
        asides.insert(0, duration(round(data["period"] / YEAR_DAYS, 1), "year"))
    return _length(data, data["unit"]) + (f" ({'; '.join(asides)})" if asides else "")


def _within(data: Data) -> str:
    return unequal_swings(data["period"], data["strongest"], data["unit"])


def _timing(data: Data) -> str:
    """It is judged on the strongest swings, of which a cycle may hold several."""
    return "Those swings keep time" if data["keeps_time"] and _within(data) else _TIMING[data["keeps_time"]]


def _p_value(data: Data) -> str:
    return "p ≤ 0.001" if data["p_value"] <= 0.001 else f"p = {number(data['p_value'], 2)}"
