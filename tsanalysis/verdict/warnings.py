"""Signs that one unchanging rule did not make the series, which every verdict assumes."""

import numpy as np

from tsanalysis.core.phrases import moment
from tsanalysis.core.record import Record, as_record, once
from tsanalysis.core.series import Floats, Series, SeriesLike
from tsanalysis.core.support import is_constant, resolution, runs_of
from tsanalysis.signal.changes.result import Changes
from tsanalysis.signal.changes.search import changes
from tsanalysis.signal.trend import Trend, trend
from tsanalysis.verdict.result import FEWEST_VALUES

_LONGEST_LOOK = 50_000
# A trend that makes less of the variation than this hardly touches the verdict.
_LEAST_DRIFT = 0.1
_HAPPENINGS = {
    "level": "The level shifts near {}",
    "swings": "The swings change in size near {}",
    "rule": "The rule changes near {}, which may show as a change in regularity or period",
}


def verdict_warnings(series: SeriesLike, seed: int = 0, first: int = 0) -> tuple[str, ...]:
    """The note on any changes, and then the `other_warnings`, for a verdict on the samples from `first` on."""
    record = as_record(series)
    if _is_unweighed(series := record.series):
        return ()
    spanned = _spanned_changes(series, changes(record, seed=seed), max(first, int(np.isfinite(series.values).argmax())))
    return (*filter(None, [spanned]), *other_warnings(record, seed))


@once
def other_warnings(record: Record, seed: int) -> tuple[str, ...]:
    """Notes on drift, interpolation and long gaps."""
    if _is_unweighed(series := record.series):
        return ()
    # A line through a step says nothing more than the step does.
    drift = None if "level" in changes(record, seed=seed).kinds else _drift(trend(record))
    return tuple(filter(None, (drift, _interpolation(series), _long_gap(series))))


def _is_unweighed(series: Series) -> bool:
    return series.observed < FEWEST_VALUES or is_constant(series.values)


def straight_share(values: Floats) -> float:
    """The share of values that lie exactly midway between unequal neighbours, where rounding cannot explain it."""
    values = values[:_LONGEST_LOOK] / np.nanmax(np.abs(values))
    rises = np.diff(values)
    bends = np.abs(np.diff(rises))
    known = np.isfinite(bends)
    if not known.any():
        return 0.0
    steep = np.abs(rises[1:]) > 8 * resolution(values)
    straight = steep & (bends <= 1e-7 * np.abs(rises[1:]))
    return float(straight.sum() / known.sum())


def _spanned_changes(series: Series, found: Changes, first: int) -> str | None:
    inside = np.flatnonzero(found.positions > first)
    if not len(inside):
        return None
    happenings = [_HAPPENINGS[found.kinds[i]].format(moment(found.times[i], series.unit)) for i in inside]
    start, end = (moment(time, series.unit) for time in (series.times_at([first])[0], found.ends[-1]))
    spans, part = ("that change", "neither side") if len(inside) == 1 else ("those changes", "no single stretch")
    before, after = _typed(found.ends[inside[0]]), _typed(found.times[inside[-1]])
    quote = '"' if isinstance(found.times[0], str) else ""
    between = zip(found.times[inside[0] : -1], found.ends[inside[0] + 1 : -1], strict=True)
    flags = ", ".join([f"--to {before}", *(f"--from {_typed(a)} --to {_typed(b)}" for a, b in between)])
    return (
        f"{'. '.join(happenings)}. The verdict is about the whole record from {start} to {end}, which spans {spans}, "
        f"so it may be true of {part}. To judge one, give {flags} or --from {after}; in Python, "
        f"series.between(end={quote}{before}{quote}) or series.between(start={quote}{after}{quote})."
    )


def _typed(time: float | str) -> str:
    return time if isinstance(time, str) else f"{time:.15g}"


def _drift(line: Trend) -> str | None:
    if not line.direction or not line.share or line.share < _LEAST_DRIFT:
        return None
    return (
        f"The series drifts {line.direction}wards: a trend makes {100 * line.share:.0f} % of its variation, so the "
        "dynamics may not be the same throughout."
    )


def _interpolation(series: Series) -> str | None:
    effect = "which smooths the series and can make noise look deterministic"
    if series.interpolated > 0:
        percent = max(100 * series.interpolated, 1)
        return f"{percent:.0f} % of the values were interpolated between uneven visits, {effect}."
    share = straight_share(series.values)
    if 0.1 < share < 0.99:
        return f"{100 * share:.0f} % of the values look filled in along straight lines, {effect}."
    return None


def _long_gap(series: Series) -> str | None:
    positions = np.flatnonzero(np.isfinite(series.values))
    starts, lengths = runs_of(np.isnan(series.values[positions[0] : positions[-1]]))
    if not len(lengths) or lengths.max() < series.observed / 3:
        return None
    when = moment(series.times_at([positions[0] + starts[lengths.argmax()]])[0], series.unit)
    return f"A gap of {lengths.max():,} samples starts at {when}; the verdict assumes the same dynamics on both sides."
