"""What reading yields: series, and the reasons why others could not be made."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.sampling.grid import Grid
from tsanalysis.core.sampling.units import UNKNOWN_UNIT, amount
from tsanalysis.core.series import Floats, Series, as_series, on_grid
from tsanalysis.reading.column import without_codes
from tsanalysis.reading.options import Options

_FEWEST_TO_THIN = 8


@dataclass(frozen=True)
class Unreadable:
    """A series that is named in the input but cannot be used. Nothing is lost by passing over an `empty` one."""

    name: str
    reason: str = "It holds no values."
    empty: bool = False


Found = Series | Unreadable


def make_series(name: str, values: Floats, grid: Grid | None, notes: Iterable[str], options: Options) -> Found:
    """The series of one value for each row, on its grid if the rows have times."""
    notes = list(notes)
    if options.missing is None:
        values = without_codes(values, notes)
    if not np.isfinite(values).any():
        return Unreadable(name, empty=True)
    if grid is None:
        return as_series(Series(values, name=name, notes=tuple(notes)), options.step)
    series = _thinned(on_grid(grid, values, name, notes))
    if options.step is None or np.isclose(options.step, series.step, rtol=1e-9, atol=0):
        return series
    note = f"The given step of {options.step:g} replaces the {amount(series.step, series.unit)} of the time column."
    return replace(series, step=options.step, unit=UNKNOWN_UNIT, start=0.0, notes=(*series.notes, note))


def _thinned(series: Series) -> Series:
    """A column that is filled only in every other row, say, has its own longer step rather than a gap in each."""
    seen = np.flatnonzero(np.isfinite(series.values))
    every = int(np.gcd.reduce(np.diff(seen))) if len(seen) >= _FEWEST_TO_THIN else 1
    if every == 1:
        return series
    first = int(seen[0] % every)
    (start,) = series.times_at([first])
    step, unit = every * series.step, series.unit
    if unit == "month" and step % 12 == 0:
        step, unit = step / 12, "year"
    note = f"It has a value only once in {every} steps, so its own step is {amount(step, unit)}."
    return replace(
        series,
        values=series.values[first::every],
        step=step,
        unit=unit,
        start=np.datetime64(start, "us").item() if isinstance(start, str) else start,
        notes=(*series.notes, note),
    )


def without_empty(found: list[Found]) -> list[Found]:
    """What holds values, if anything does."""
    return [item for item in found if not (isinstance(item, Unreadable) and item.empty)] or found


def with_distinct_names(found: Iterable[Found]) -> list[Found]:
    """Number the repeats of a name: hare, hare (2)."""
    items = list(found)
    taken = {item.name for item in items}
    uses: dict[str, int] = {}
    for at, item in enumerate(items):
        if item.name not in uses:
            uses[item.name] = 1
            continue
        name = item.name
        while name in taken:
            uses[item.name] += 1
            name = f"{item.name} ({uses[item.name]})"
        taken.add(name)
        items[at] = replace(item, name=name)
    return items
