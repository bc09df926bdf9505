"""Series that run down the columns: one to a column, or stacked in the long format."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats
from tsanalysis.reading import meanings
from tsanalysis.reading.choosing import columns_named, matching
from tsanalysis.reading.column import Column, stray_words_note
from tsanalysis.reading.found import Found, Unreadable, make_series, no_time_to_combine
from tsanalysis.reading.groups import (
    Keys,
    Labels,
    combine,
    find_labels,
    joint_keys,
    labels_in,
    restarts,
    rows_of_groups,
    unlike_things,
)
from tsanalysis.reading.layouts.records import counted_series
from tsanalysis.reading.layouts.values import checked, column_names, value_columns, with_full_name
from tsanalysis.reading.options import MOST_SERIES, Options
from tsanalysis.reading.table import Table
from tsanalysis.reading.timing.choice import find_time, is_time_column, time_from
from tsanalysis.reading.timing.columns import TimeAxis
from tsanalysis.reading.timing.naming import Claim, claim_of, with_calendar_parts, with_measured_durations
from tsanalysis.reading.words import DATE, NUMBER, listed, quoted, without_unit


def series_down(table: Table, options: Options, stem: str) -> Iterator[Found]:
    """Every series of a table whose rows are visits or records."""
    notes = list(table.notes)
    if options.time is None or any(column.heading for column in table.columns):
        table = replace(table, columns=with_calendar_parts(table.columns, notes))
    if options.time is None:
        table = replace(table, columns=with_measured_durations(table.columns))
    axis = _time_axis(table, options)
    used = {column.place for column in axis.columns} if axis else set()
    if axis:
        place = listed([quoted(column.name) for column in axis.columns]) or "the index"
        notes += [f"The time is in {place}.", *axis.notes]
        table, axis = _timed_rows(table, axis, notes)
    else:
        notes.append("There is no time column, so the rows were taken as evenly spaced (--time and --step set this).")
        table = _without_total(table, notes)
    asked = _asked(table, options)
    free = [column for column in table.columns if column.place not in used]
    labels = _labels(table, [column for column in free if column not in asked], axis, options, notes)
    keys = joint_keys(labels, len(table))
    used |= {label.column.place for label in labels if label.column}
    if options.combine == "count" and axis:
        _check_number((keys.max() + 1) * max(len(asked), 1))
        yield from counted_series(free, asked, labels, axis, options, notes)
        return
    if not axis and options.combine and options.span is None:
        raise no_time_to_combine()
    spare = [column for column in free if column.place not in used]
    chosen = list(map(checked, asked)) or value_columns(spare, table, keys, axis, notes)
    _check_number(len(chosen) * (keys.max() + 1))
    names = column_names(chosen, stem)
    read = [_read(column) for column in chosen]
    for rows in rows_of_groups(keys):
        label = [each.name_at(rows[0]) for each in labels]
        grid = axis.grid(rows, options) if axis else None
        for column, name, (values, own_notes) in zip(chosen, names, read, strict=True):
            full_name = ", ".join(label if label and len(chosen) == 1 else [*label, name])
            if isinstance(values, str) or isinstance(grid, str):
                yield Unreadable(full_name, values if isinstance(values, str) else str(grid))
            elif np.isfinite(values[rows]).any() or len(chosen) == 1:
                all_notes = [*notes, *own_notes, *stray_words_note(column, rows, values)]
                found = make_series(full_name, values[rows], grid, all_notes, options)
                yield with_full_name(found, name, [(each.column, each.name_at(rows[0])) for each in labels])
    for column in () if asked or labels else free:
        if column.kind is None and column.heading and not meanings.names_remarks(column.words):
            yield Unreadable(column.name, empty=True)


def _asked(table: Table, options: Options) -> list[Column]:
    return list(dict.fromkeys(column for name in options.column for column in matching(table.columns, name)))


def _check_number(series: int) -> None:
    if series > MOST_SERIES:
        raise InputError(f"The table splits into more than the limit of {MOST_SERIES:,} series. Split the file.")


def _time_axis(table: Table, options: Options) -> TimeAxis | None:
    index = table.index
    indexed = TimeAxis(index.times, index.unit, tuple(table.columns[at] for at in index.places)) if index else None
    if options.time is not None:
        if options.time.casefold() == "none" and not matching(table.columns, options.time):
            return None
        named = columns_named(table.columns, options.time, "--time")
        return indexed if indexed and tuple(named) == indexed.columns else time_from(named, options)
    labels = [column for name in options.by for column in columns_named(table.columns, name, "--by")]
    asked = _asked(table, options)
    if indexed and any(column in labels + asked for column in indexed.columns):
        indexed = None
    if index and indexed and index.is_sure:
        return indexed
    # An index needs no evidence beyond being the index.
    doubted = [column for column in indexed.columns if claim_of(column) is Claim.DOUBTFUL] if indexed else []
    axis = find_time(table.columns, labels + asked + doubted, options)
    if indexed is None or (axis and axis.columns != indexed.columns and claim_of(axis.columns[0]) is not None):
        return axis
    # Row labels count through the series of a long table, and are then no time.
    others = [column for column in table.columns if column not in (*asked, *indexed.columns)]
    if not indexed.columns and (axis or labels or find_labels(others, None, spare_values=not asked)):
        return axis
    return indexed


def _timed_rows(table: Table, axis: TimeAxis, notes: list[str]) -> tuple[Table, TimeAxis]:
    if axis.known.all():
        return table, axis
    has_numbers = np.any([column.kinds >= NUMBER for column in table.columns if column.kind in (NUMBER, DATE)], axis=0)
    lost = np.flatnonzero(~axis.known & has_numbers)
    if len(lost) > axis.known.sum():
        raise InputError(
            f"Most rows have no readable time in {quoted(axis.columns[0].name)}: {axis.columns[0].cite(lost)}. "
            "Correct them, or give --time or --date-order."
        )
    if len(lost):
        notes.append(f"Rows without a readable time were left out: {axis.columns[0].cite(lost)}.")
    rows = np.flatnonzero(axis.known)
    return table.rows(rows), TimeAxis(axis.times[rows], axis.unit, axis.columns)


def _without_total(table: Table, notes: list[str]) -> Table:
    """Drop a last row that is the sum of the others, although nothing labels it so."""
    numeric = [column.rough for column in table.columns if column.kind == NUMBER]
    if (
        len(table) > 8
        and numeric
        and all(0 < v[-1] > np.nanmax(v[:-1], initial=0) and abs(np.nansum(v[:-1]) / v[-1] - 1) < 1e-9 for v in numeric)
    ):
        notes.append(f"Row {table.columns[0].lines[-1]} is the sum of the rows above it, and was left out.")
        return table.rows(np.arange(len(table) - 1))
    return table


def _labels(
    table: Table, free: list[Column], axis: TimeAxis | None, options: Options, notes: list[str]
) -> list[Labels]:
    """What splits the rows into series."""
    times = np.unique(axis.times, return_inverse=True)[1] if axis else None
    if options.by:
        labels = [labels_in(c, times) for name in options.by for c in columns_named(table.columns, name, "--by")]
        notes += [note for label in labels for note in label.notes]
        return labels
    # A temperature T or a year class that is not the time may well be a treatment.
    candidates = [
        column
        for column in free
        if (
            column.kind == NUMBER and claim_of(column) is not Claim.CLEAR and not (axis and axis.is_repeated_by(column))
        )
        and (len(column.heading) == 1 or column.taken_as == "year")
        or not is_time_column(column, table.columns)
    ]
    labels = unlike_things(candidates, times) if options.combine else []
    merges = options.combine and (labels or options.span is None or options.combine == "count")
    if not merges:
        labels = find_labels(candidates, times, spare_values=not options.column)
    if labels:
        names = " and ".join(quoted(label.column.name) for label in labels if label.column)
        notes.append(f"The rows were split into series{' only' * bool(merges)} by {names} (--by sets this).")
    elif merges:
        notes.append("The rows were not split into series (--by does that).")
    keys = joint_keys(labels, len(table))
    if times is not None and not options.combine and _seem_records(labels, keys, times):
        notes.append('If each row is one animal or sighting, give --combine count and a --step such as "1 year".')
    if times is not None and not merges and (blocks := restarts(keys, times, table.columns[0].lines, table.titles)):
        labels = [*labels, blocks]
    notes += [note for label in labels for note in label.notes]
    return labels


def _seem_records(labels: list[Labels], keys: Keys, times: Keys) -> bool:
    """Whether rows of species make series that each miss most of the visits, as the rows of a trapping log do."""
    has_species = any(label.column and meanings.names_a_species(label.column.words) for label in labels)
    return has_species and len(np.unique(combine(keys, times))) < 0.5 * (keys.max() + 1) * (times.max() + 1)


def _read(column: Column) -> tuple[Floats | str, list[str]]:
    """The values of a column with their notes, or why there are none."""
    notes = [f"The column is headed {quoted(column.name)}."] if without_unit(column.name) != column.name else []
    try:
        return column.numbers(notes), notes
    except InputError as error:
        return str(error), notes
