"""Several series on one time axis, to look at."""

from collections.abc import Mapping
from contextlib import suppress

from tsanalysis.core.alignment import positions_on, relative_step
from tsanalysis.core.errors import Refusal
from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.support import time_axis
from tsanalysis.core.transform import least_skewed
from tsanalysis.space.portrait import time_plot


class Panel(Result, kind="panel"):
    """The `times` and standardised `values` of each of `names`, with time counted from `origin` if it is dated."""

    names: tuple[str, ...]
    times: tuple[Floats, ...]
    values: tuple[Floats, ...]
    origin: str | None


def panel_of(columns: Mapping[str, Series]) -> Panel:
    """On the clock of the first series. One that cannot be placed on it is left out."""
    axis, *_ = columns.values()
    (start, origin), lines = time_axis(axis), {}
    for name, series in columns.items():
        with suppress(Refusal):
            positions = positions_on(axis, series, relative_step(axis, series))
            outline = time_plot(Series(least_skewed(series.values)))
            lines[name] = start + axis.step * positions[outline.times.astype(int)], outline.values
    times, values = zip(*lines.values(), strict=True)
    return Panel(names=tuple(lines), times=times, values=values, origin=origin, unit=axis.unit)
