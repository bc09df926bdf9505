"""Pictures of the series itself: against time, and as an attractor."""

import numpy as np

from tsanalysis.core.lags import lagged
from tsanalysis.core.record import as_record, takes_reconstruction
from tsanalysis.core.result import Result, empty
from tsanalysis.core.series import Floats, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import extremes, shortfall, time_axis
from tsanalysis.space.delay import mutual_information
from tsanalysis.space.reconstruction import too_few_states

_LEAST_POINTS = 10
_MOST_POINTS = 6000
_ENVELOPE_BINS = 1000
_DETAIL = 600


class Attractor(Result, kind="attractor"):
    """Successive rows (x[t], x[t + delay], x[t + 2 delay]), NaN at gaps. `smooth` says whether to join them."""

    name: str
    points: Floats = empty((0, 3))
    smooth: bool = False


class TimePlot(Result, kind="time_plot"):
    """The series against time, counted from `origin` if it is dated.

    A long series keeps the extremes of each stretch in `values`, and its opening in full in `detail`.
    In an analysis, `changes` holds the time and the kind of each change that was found.
    """

    COLUMNS = ("times", "values")

    name: str
    n: int
    missing: int
    step: float
    origin: str | None
    times: Floats
    values: Floats
    detail_times: Floats
    detail: Floats
    changes: tuple[tuple[float | str, str], ...] = ()


@takes_reconstruction()
def attractor(series: SeriesLike, *, step: float | None = None, delay: int | None = None) -> Attractor:
    """The series in three delay coordinates (Takens 1981)."""
    check_settings(delay=delay)
    record = as_record(series, step)
    series = record.series
    if reason := shortfall(series, _LEAST_POINTS + 2):
        return Attractor(name=series.name, unit=series.unit, reason=reason)
    delay = delay or mutual_information(record).delay or 1
    points = lagged(series.values, -delay * np.arange(3), np.arange(0, len(series) - 2 * delay, max(delay // 8, 1)))
    complete = np.asarray(np.isfinite(points).all(axis=1))
    if complete.sum() < _LEAST_POINTS:
        return Attractor(name=series.name, unit=series.unit, reason=str(too_few_states(complete.sum(), _LEAST_POINTS)))
    # The end of the record is furthest from any transient. One empty row is enough to mark a gap.
    shown = np.flatnonzero(complete | np.r_[False, complete[:-1]])[-_MOST_POINTS:]
    points = np.where(complete[shown, None], points[shown], np.nan)
    smooth = delay > 2 or len(points) < 200
    return Attractor(name=series.name, points=points, smooth=smooth, unit=series.unit, settings={"delay": delay})


def time_plot(series: SeriesLike, *, step: float | None = None) -> TimePlot:
    """The series, reduced to what a figure can show."""
    series = as_record(series, step).series
    values, shown, detail = series.values, np.arange(len(series)), np.arange(0)
    if len(series) > 2 * _ENVELOPE_BINS:
        shown = extremes(values, _ENVELOPE_BINS)
        detail = (int(np.argmax(np.isfinite(values))) + np.arange(_DETAIL)).clip(max=len(values) - 1)
    start, origin = time_axis(series)
    return TimePlot(
        name=series.name,
        n=len(series),
        missing=series.missing,
        step=series.step,
        origin=origin,
        times=start + series.step * shown,
        values=values[shown],
        detail_times=start + series.step * detail,
        detail=values[detail],
        unit=series.unit,
    )
