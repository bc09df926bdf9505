"""Series of different steps and spans, brought to the times of one of them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

import numpy as np

from tsanalysis.core.errors import InputError, Refusal
from tsanalysis.core.record import Record
from tsanalysis.core.sampling.calendar import SECONDS, YEAR_DAYS
from tsanalysis.core.sampling.units import UNKNOWN_UNIT, amount, look_like_years
from tsanalysis.core.series import Floats, Series

_MONTHS = {"year": 12.0, "month": 1.0}
_MONTH_SECONDS = YEAR_DAYS / 12 * SECONDS["day"]
# Steps this near to each other are the same.
_SLACK = 1e-3
# A mean over less than this share of a step's usual values would stand for another season than the rest do.
_FULL = 0.75


def clock_of(series: Series) -> tuple[object, ...]:
    """What is equal for series whose samples fall at the same times."""
    return series.step, series.unit, series.start, len(series)


def relative_step(axis: Series, series: Series) -> float:
    """The step of a series in steps of the axis, and exactly 1 if they are the same. Refuses unrelated clocks."""
    if _is_bare(axis) or _is_bare(series):
        return 1.0
    if _on_calendar(axis) and _on_calendar(series):
        ratio = _step_in_months(series) / _step_in_months(axis)
    elif _is_dated(axis) or _is_dated(series):
        dated, other = (axis, series) if _is_dated(axis) else (series, axis)
        raise Refusal(f"{dated.name} is dated and {other.name} is not, so their times cannot be matched")
    elif axis.unit != series.unit and not {axis.unit, series.unit} & {UNKNOWN_UNIT, "sample"}:
        raise Refusal(f"{axis.name} is timed in {axis.unit}s and {series.name} in {series.unit}s, from no common date")
    else:
        ratio = series.step / axis.step
    return 1.0 if abs(ratio - 1) < _SLACK else ratio


def on_axis(axis: Series, series: Series, length: int | None = None) -> Series:
    """A series at the first `length` times of the axis, with gaps where it has no value.

    At equal steps, a value goes to the nearest time. A finer series is averaged over each step, from its time up to
    the next. A coarser one is refused, as nothing is known between its values. Bare values are matched by position.
    """
    length = len(axis) if length is None else length
    ratio, seen = relative_step(axis, series), np.isfinite(series.values)
    if ratio > 1:
        raise Refusal(
            f"{series.name} has a value every {amount(series.step, series.unit)}, which is less often than "
            f"{axis.name} has"
        )
    positions = positions_on(axis, series, ratio)[seen]
    places = np.floor(positions + (0.5 if ratio == 1 else ratio / 100))
    inside = (places >= 0) & (places < length)
    slots = places[inside].astype(np.int64)
    counts = np.bincount(slots, minlength=length)
    means = np.bincount(slots, series.values[seen][inside] / counts[slots], minlength=length)
    enough = max(np.floor(_FULL * np.median(counts[counts > 0])), 1) if counts.any() else 1
    return replace(
        series, values=np.where(counts >= enough, means, np.nan), step=axis.step, unit=axis.unit, start=axis.start
    )


def alignment_note(axis: Series, series: Series) -> tuple[str, ...]:
    """What `on_axis` did to a series, where that was more than to match equal times."""
    if (ratio := relative_step(axis, series)) < 1:
        return (f"{series.name} was averaged over each step of {amount(axis.step, axis.unit)}.",)
    if _is_bare(axis) != _is_bare(series) or (_is_bare(axis) and len(series) < len(axis)):
        bare = series if _is_bare(series) else axis
        return (f"{bare.name} has no times, so {series.name} and {axis.name} were matched from their first values.",)
    offset = positions_on(axis, series, ratio)[0]
    if abs(offset - round(offset)) > 0.1:
        return (f"{series.name} was not measured when {axis.name} was. Each value went to the nearest time.",)
    return ()


def lined_up(columns: Mapping[str, Series]) -> tuple[Record, tuple[str, ...]]:
    """The series at the coarsest of their steps, over the time that they all cover, with notes on what was done."""
    axis, *_ = columns.values()
    try:
        for series in columns.values():
            if relative_step(axis, series) > 1 or (_is_bare(axis) and not _is_bare(series)):
                axis = series
        placed = [replace(on_axis(axis, series), name=name) for name, series in columns.items()]
    except Refusal as refusal:
        raise InputError(f"{refusal}. Give them the same kind of time.") from None
    seen = [np.flatnonzero(np.isfinite(series.values)) for series in placed]
    if not all(map(len, seen)) or max(at[0] for at in seen) > min(at[-1] for at in seen):
        raise InputError(f"No time is covered by all of {', '.join(columns)}. Pass series that overlap.")
    notes = tuple(note for series in columns.values() for note in alignment_note(axis, series))
    return Record([placed]).stretch(max(at[0] for at in seen), min(at[-1] for at in seen) + 1), notes


def positions_on(axis: Series, series: Series, ratio: float) -> Floats:
    """The time of each sample, in steps of the axis from its start."""
    counted: Floats = ratio * np.arange(len(series), dtype=np.float64)
    if _is_bare(axis) or _is_bare(series):
        return counted
    if not (_is_dated(axis) or _is_dated(series)):
        return (series.start - axis.start) / axis.step + counted  # type: ignore[operator]
    if axis.unit in SECONDS and series.unit in SECONDS:
        return (series.start - axis.start).total_seconds() / (axis.step * SECONDS[axis.unit]) + counted  # type: ignore[operator,union-attr]
    origin, months = _months(axis)[0], _months(series)
    # A bare year stands for all of that year, and so takes a yearly visit in any month.
    if ratio == 1 and _is_dated(axis) != _is_dated(series) and axis.step >= 1 and axis.unit == "year":
        origin, months = origin // 12 * 12, months // 12 * 12
    return np.asarray((months - origin) / _step_in_months(axis))


def _months(series: Series) -> Floats:
    """The months since 1970 at each sample. A monthly or yearly visit counts from the first day of its month."""
    steps: Floats = series.step * np.arange(len(series), dtype=np.float64)
    if not isinstance(series.start, datetime):
        return 12 * (series.start - 1970 + steps)
    start = np.datetime64(series.start, "us")
    if series.unit in _MONTHS:
        return start.astype("M8[M]").astype(float) + _MONTHS[series.unit] * steps
    moments = start + np.rint(steps * SECONDS[series.unit] * 1e6).astype("m8[us]")
    months = moments.astype("M8[M]")
    first, following = months.astype("M8[us]"), (months + 1).astype("M8[us]")
    return np.asarray(months.astype(float) + (moments - first) / (following - first))


def _step_in_months(series: Series) -> float:
    return series.step * (_MONTHS.get(series.unit) or SECONDS[series.unit] / _MONTH_SECONDS)


def _on_calendar(series: Series) -> bool:
    if isinstance(series.start, datetime):
        return True
    return series.unit == "year" and look_like_years(np.array([series.start]))


def _is_dated(series: Series) -> bool:
    return isinstance(series.start, datetime)


def _is_bare(series: Series) -> bool:
    return (series.unit, series.step, series.start) == ("sample", 1, 0)
