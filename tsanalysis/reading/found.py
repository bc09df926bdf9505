"""What reading yields: series, and the reasons why others could not be made."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.grid import Grid, grid_for
from tsanalysis.core.sampling.index import index_times
from tsanalysis.core.sampling.units import UNKNOWN_UNIT, amount
from tsanalysis.core.series import Floats, Series, SeriesLike, as_series, is_pandas, on_grid
from tsanalysis.reading.column import without_codes
from tsanalysis.reading.options import Options, check_length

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
    if grid is None:
        check_length(len(values))
    if options.missing is None:
        values = without_codes(values, notes)
    if not np.isfinite(values).any():
        return Unreadable(name, empty=True)
    if grid is None:
        series = Series(values, name=name, notes=tuple(notes))
        return in_given_steps(series, options) if options.span or options.combine else as_series(series, options.number)
    series = on_grid(grid, values, name, [*notes, *_short_sums_note(values, grid)])
    return stepped_as_asked(series if options.span else _thinned(series), options)


def grid_as_asked(times: np.ndarray, unit: str, options: Options) -> Grid:
    """The grid for rows at these times. Where rows are only numbered, a span says how far apart they are."""
    step = None if _only_labels(options, unit) and times.dtype.kind != "M" else options.step
    return grid_for(times, unit, step, options.combine)


def in_given_steps(series: Series, options: Options) -> Series:
    """An even series with the user's step: relabelled by a number, or gathered into the periods of a span."""
    if options.span is None and options.combine:
        raise no_time_to_combine()
    if options.span is None or _only_labels(options, series.unit):
        return stepped_as_asked(series, options)
    if series.unit == "sample" and not options.span.fits(series.unit):
        raise no_time_to_combine()
    positions = np.arange(len(series))
    dated = isinstance(series.start, datetime)
    times = np.array(series.times_at(positions), "M8[us]") if dated else series.start + series.step * positions  # type: ignore[operator]
    grid = grid_as_asked(times, series.unit, options)
    gathered = on_grid(grid, series.values, series.name, [*series.notes, *_short_sums_note(series.values, grid)])
    return replace(gathered, interpolated=series.interpolated)


def series_as_asked(series: SeriesLike, options: Options) -> Series:
    """A series from memory with the user's step. A pandas Series' visits are gathered before any interpolation."""
    if options.span is None and options.combine is None:
        return as_series(series, options.number)
    if is_pandas(series, "Series") and (found := index_times(series.index, wall_clock=options.follows_wall_clock)):
        plain = as_series(series.reset_index(drop=True))
        grid = grid_as_asked(found[0], series.attrs.get("unit", found[1]), options)
        return stepped_as_asked(on_grid(grid, plain.values, plain.name, _short_sums_note(plain.values, grid)), options)
    return in_given_steps(as_series(series), options)


def in_stretch(item: Found, options: Options) -> Found:
    """The part of a series that the user asked for, with a note that says so."""
    if options.between is None or isinstance(item, Unreadable):
        return item
    try:
        part = item.between(*options.between)
    except InputError as error:
        return Unreadable(item.name, str(error))
    if len(part) == len(item):
        return item
    return replace(part, notes=(*part.notes, f"Only {part.extent} was kept, of a record from {item.extent}."))


def no_time_to_combine() -> InputError:
    """The refusal of `combine` where no rows can share a time."""
    return InputError(
        "No values share a time or a period, so there is nothing to combine. Name the time with --time, or give a "
        'span with --step: "1 second" or the like if the step is known, and otherwise "10 samples".'
    )


def stepped_as_asked(series: Series, options: Options) -> Series:
    """A series with its step replaced, if the user's step does that."""
    if options.span and _only_labels(options, series.unit):
        note = f"The values were taken as {options.span} apart."
        return replace(series, step=options.span.count, unit=options.span.unit, start=0.0, notes=(*series.notes, note))
    if options.number is None or np.isclose(options.number, series.step, rtol=1e-9, atol=0):
        return series
    note = f"The given step of {options.number:g} replaces the {amount(series.step, series.unit)} of the time column."
    if options.combine:
        note += f' To combine values over periods, give it with its unit: "{amount(options.number, series.unit)}".'
    return replace(series, step=options.number, unit=UNKNOWN_UNIT, start=0.0, notes=(*series.notes, note))


def _only_labels(options: Options, unit: str) -> bool:
    return bool(options.span and unit == "sample" and not options.span.fits(unit) and not options.combine)


def _short_sums_note(values: Floats, grid: Grid) -> list[str]:
    if grid.combine != "sum" or (seen := np.isfinite(values)).all():
        return []
    short = np.intersect1d(grid.positions[seen], grid.positions[~seen])
    return [f"Missing values were left out of {amount(len(short), 'sum')}, which may be low."] if len(short) else []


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
