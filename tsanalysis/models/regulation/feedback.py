"""Density dependence in a census: whether it is shown, how soon it acts, and how much is counting error."""

from typing import Literal

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.record import as_record
from tsanalysis.core.result import Result, empty, estimator
from tsanalysis.core.series import Floats, Series, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import require
from tsanalysis.core.transform import is_abundance
from tsanalysis.models.regulation.strengths import Bounded, curved_strengths, straight_strengths
from tsanalysis.models.regulation.walks import RUNS, p_value
from tsanalysis.signal.periods.lines import strongest_period
from tsanalysis.signal.periods.seasons import calendar_season, season_of
from tsanalysis.signal.trend import CALENDAR_UNITS, Trend, log_scale, trend, without_season

_FEWEST, _FEWEST_PAIRS = 12, 6
_MOST_DATED, _MOST_UNDATED, _LONGEST = 1000, 500, 5000
_SIGNIFICANT = 0.05
# A slight bend in the direct feedback can imitate the first delayed slope, and the second is too weak to matter.
_SLIGHT, _WEAK = -0.02, -0.1
# Counts in a year, by which a season is known in a series that has no calendar.
_USUAL_SEASONS = (4, 12, 24, 26, 52)
_CURVED = (
    "Growth bends strongly with abundance, so the slopes are means along a fitted curve. They make no allowance for "
    "counting error, whose share can only be bounded."
)


class Regulation(Result, kind="regulation"):
    """`regulated` is False where regulation is not shown, which is no proof that there is none.

    `feedback` is None where the counts cannot tell its delay.
    `direct` and `delayed` are the slopes of growth on the true log abundance, at the start of the step and one step
    earlier. Feedback makes them negative. `counting_error` is its share of the variance of growth. `abundance` holds
    the counts with zeros lifted and any season taken out, and `growth` the change of their logarithm in the next step.
    Where growth is `curved` in log abundance, `direct` is a mean slope and `counting_error` is None within its bounds.
    """

    regulated: bool | None = None
    p_value: float | None = None
    feedback: Literal["direct", "delayed"] | None = None
    direct: float | None = None
    direct_low: float | None = None
    direct_high: float | None = None
    delayed: float | None = None
    delayed_low: float | None = None
    delayed_high: float | None = None
    counting_error: float | None = None
    counting_error_low: float | None = None
    counting_error_high: float | None = None
    trend: Trend | None = None
    curved: bool = False
    name: str = "series"
    step: float = 1.0
    abundance: Floats = empty()
    growth: Floats = empty()


@estimator(Regulation)
def regulation(series: SeriesLike, *, step: float | None = None, seed: int = 0) -> Regulation:
    """Whether growth falls as numbers rise, by more than counting error would make it seem to, and with what delay."""
    check_settings(seed=seed)
    record = as_record(series, step)
    series = record.series
    counts = _census(series)
    transform = log_scale(counts)
    logs = transform.forward(counts)
    season = _season(series, logs)
    at = np.flatnonzero(np.isfinite(logs))
    harmonics = min(len(at) // 6, 8)
    adjusted = without_season(logs, season, harmonics)
    if np.nanstd(np.diff(adjusted)) < 1e-6 * np.nanstd(logs):
        raise Refusal(f"growth never varies{', apart from the season' if season else ''}")

    fixed = season_of(season, harmonics).design(at.astype(float)) if season else np.ones((len(at), 1))
    chance = p_value(logs, fixed, np.random.default_rng(seed or 0))
    regulated, curved = chance <= _SIGNIFICANT, curved_strengths(adjusted)
    direct, delayed, error = curved or straight_strengths(adjusted, regulated=regulated)
    notes = [f"{transform.lift:g} was added to every count, as zero has no logarithm."] if transform.lift else []
    model = "a curve in the last count, and a second lag" if curved else "Gompertz with two lags and counting error"
    settings = {"model": model, "walks of each kind": RUNS, "seed": seed}
    return Regulation(
        regulated=regulated,
        p_value=chance,
        feedback=_feedback(direct, delayed) if regulated else None,
        direct=direct[1],
        direct_low=direct[0],
        direct_high=direct[2],
        delayed=delayed[1],
        delayed_low=delayed[0],
        delayed_high=delayed[2],
        counting_error=error[1],
        counting_error_low=error[0],
        counting_error_high=error[2],
        trend=trend(record),
        curved=curved is not None,
        name=series.name,
        step=series.step,
        abundance=transform.inverse(adjusted) + transform.lift,
        growth=np.diff(adjusted, append=np.nan),
        unit=series.unit,
        settings=settings | ({"season taken out": f"{season:.4g} counts long"} if season else {}),
        notes=(*notes, *([_CURVED] if curved else [])),
    )


def _feedback(direct: Bounded, delayed: Bounded) -> Literal["direct", "delayed"] | None:
    if delayed[2] < _SLIGHT:
        return "delayed"
    return "direct" if direct[2] < 0 and delayed[1] > _WEAK else None


def _census(series: Series) -> Floats:
    """The counts from the first observed to the last, if they can show regulation."""
    require(series, _FEWEST)
    if not is_abundance(series.values):
        raise Refusal("the series has negative values, so it is no abundance")
    at = np.flatnonzero(np.isfinite(series.values))
    counts = series.values[at[0] : at[-1] + 1]
    if len(at) > (_MOST_DATED if series.unit in CALENDAR_UNITS else _MOST_UNDATED) or len(counts) > _LONGEST:
        raise Refusal(
            f"this is for a census, and {len(counts):,} steps are too many to be one. If these are counts, take a "
            "step of about a generation, such as a year"
        )
    if (counts == 0).sum() > len(at) / 2:
        raise Refusal("most of the counts are zero, which says little of growth")
    if (pairs := int(np.sum(np.diff(at) == 1))) < _FEWEST_PAIRS:
        raise Refusal(f"growth needs {_FEWEST_PAIRS} pairs of successive counts, and the gaps leave {pairs}")
    return counts


def _season(series: Series, logs: Floats) -> float | None:
    """Its length in steps. A season pulls numbers back with no feedback at all."""
    if (series.unit, series.step) in (("month", 6), ("year", 0.5)):
        return 2.0
    if series.unit in CALENDAR_UNITS:
        return calendar_season(series)
    period = strongest_period(np.diff(logs), np.arange(len(logs) - 1))
    return period if period in _USUAL_SEASONS else None
