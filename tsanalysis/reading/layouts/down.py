"""Series that run down the columns: one to a column, or stacked in the long format."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.grid import Grid, grid_for
from tsanalysis.core.series import Floats
from tsanalysis.reading import meanings
from tsanalysis.reading.choosing import NotThere, columns_named, matching
from tsanalysis.reading.column import Column, stray_words_note
from tsanalysis.reading.found import Found, Unreadable, make_series
from tsanalysis.reading.groups import Keys, Labels, combine, find_labels, labels_in, restarts
from tsanalysis.reading.options import MOST_SERIES, Options
from tsanalysis.reading.table import Table
from tsanalysis.reading.timing.choice import find_time, is_time_column, time_from, with_calendar_names
from tsanalysis.reading.timing.columns import TimeAxis
from tsanalysis.reading.words import DATE, EMPTY, NUMBER, TEXT, listed, quoted, without_unit


def series_down(table: Table, options: Options, stem: str) -> Iterator[Found]:
    """Every series of a table whose rows are visits."""
    notes = list(table.notes)
    if options.time is None:
        table = replace(table, columns=with_calendar_names(table.columns, notes))
    wanted = matching(table.columns, options.column)
    axis = _time_axis(table, wanted, options)
    used = {column.place for column in axis.columns} if axis else set()
    if axis:
        notes += [f"The time is in {listed([quoted(column.name) for column in axis.columns])}.", *axis.notes]
        table, axis = _timed_rows(table, axis, notes)
    else:
        notes.append("There is no time column, so the rows were taken as evenly spaced (--time and --step set this).")
        table = _without_total(table, notes)
    asked = {column.place for column in wanted}
    free = [column for column in table.columns if column.place not in used]
    labels, keys = _grouping(table, free, asked, axis, options, notes)
    used |= {label.column.place for label in labels if label.column}
    if asked:
        chosen = [_checked(column) for column in table.columns if column.place in asked]
    else:
        chosen = _value_columns([c for c in free if c.place not in used], table, keys, axis, notes)
    if len(chosen) * (keys.max() + 1) > MOST_SERIES:
        raise InputError(f"The table splits into more than the limit of {MOST_SERIES:,} series. Split the file.")
    names = _column_names(chosen, stem)
    read = [_read(column) for column in chosen]
    for rows in _rows_of_groups(keys):
        label = [labels_of.names[labels_of.keys[rows[0]]] for labels_of in labels]
        grid = _grid(axis, rows, options)
        for column, name, (values, own_notes) in zip(chosen, names, read, strict=True):
            full_name = ", ".join(label if label and len(chosen) == 1 else [*label, name])
            if isinstance(values, str) or isinstance(grid, str):
                yield Unreadable(full_name, values if isinstance(values, str) else str(grid))
            elif np.isfinite(values[rows]).any() or len(chosen) == 1:
                all_notes = [*notes, *own_notes, *stray_words_note(column, rows, values)]
                yield make_series(full_name, values[rows], grid, all_notes, options)
    for column in () if asked or labels else free:
        if column.kind is None and column.heading and not meanings.names_remarks(column.words):
            yield Unreadable(column.name, empty=True)


def _time_axis(table: Table, wanted: list[Column], options: Options) -> TimeAxis | None:
    if options.time is not None:
        if options.time.casefold() == "none" and not matching(table.columns, options.time):
            return None
        return time_from(columns_named(table.columns, options.time, "--time"), options)
    labels = [column for name in options.by for column in columns_named(table.columns, name, "--by")]
    axis = find_time([column for column in table.columns if column not in labels], options)
    if axis and any(column in wanted for column in axis.columns):
        return find_time([column for column in table.columns if column not in labels + wanted], options)
    return axis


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


def _grouping(
    table: Table, free: list[Column], asked: set[int], axis: TimeAxis | None, options: Options, notes: list[str]
) -> tuple[list[Labels], Keys]:
    times = np.unique(axis.times, return_inverse=True)[1] if axis else None
    if options.by:
        labels = [
            labels_in(column, times) for name in options.by for column in columns_named(table.columns, name, "--by")
        ]
    else:
        candidates = [column for column in free if column.place not in asked and not is_time_column(column)]
        labels = find_labels(candidates, times, spare_values=not asked)
        if labels:
            names = " and ".join(quoted(label.column.name) for label in labels if label.column)
            notes.append(f"The rows were split into series by {names} (--by sets this).")
    keys = np.zeros(len(table), np.intp)
    for label in labels:
        keys = combine(keys, label.keys)
    if times is not None and not options.by and (blocks := restarts(keys, times, table.columns[0].lines, table.titles)):
        labels, keys = [*labels, blocks], combine(keys, blocks.keys)
    notes += [note for label in labels for note in label.notes]
    return labels, keys


def _value_columns(
    free: list[Column], table: Table, keys: Keys, axis: TimeAxis | None, notes: list[str]
) -> list[Column]:
    has_header = any(column.heading for column in table.columns if not is_time_column(column))
    reasons = {
        column: "a time" if axis and axis.is_repeated_by(column) else _why_not_values(column, has_header, keys)
        for column in free
    }
    chosen = [column for column in free if reasons[column] is None]
    # The only numbers of a table are its values, whatever they look like.
    chosen = (
        chosen
        or [
            c
            for c in free
            if reasons[c] in ("row numbers", "a label")
            and (c.heading or not has_header)
            and not meanings.names_an_identifier(c.words)
        ][-1:]
    )
    last = chosen[-1] if chosen else None
    left = [f"{quoted(c.name)} ({reasons[c]})" for c in free if reasons[c] and c is not last and (c.heading or c.kind)]
    if not chosen:
        mixed = [column for column in free if column.kind == TEXT and (column.kinds == NUMBER).any()]
        cited = f" Not numbers: {mixed[0].cite(np.flatnonzero(mixed[0].kinds == TEXT))}." if mixed else ""
        found = f" It has {'the time and ' if axis else ''}{listed(left)}." if left else " It has only times."
        raise NotThere(f"The table has no column of values.{found}{cited} Name one with --column, or give --time none.")
    if left:
        notes.append(f"Not read as series: {listed(left)}.")
    return chosen


def _why_not_values(column: Column, has_header: bool, keys: Keys) -> str | None:
    if column.kind is None:
        return "empty"
    if is_time_column(column):
        return "a time"
    if column.kind != NUMBER:
        return "text"
    values = column.rough[np.isfinite(column.rough)]
    whole = not np.any(values % 1)
    if not column.heading and has_header and column.place > 0 and np.mean(column.kinds == EMPTY) > 0.5:
        return "side notes"
    if whole and len(values) > 2 and _numbers_rows(column, values, has_header):
        return "row numbers"
    if meanings.names_an_identifier(column.words) or meanings.names_a_coordinate(column.words):
        return "an identifier"
    if whole and meanings.names_a_group(column.words) and not meanings.could_name_values(column.words):
        return "a label"
    if (
        keys.max() > 0
        and len(keys) >= 3 * keys.max()
        and len(np.unique(values)) > 1
        and combine(keys, column.codes.astype(np.intp)).max() == keys.max()
    ):
        return "a label"
    return None


def _numbers_rows(column: Column, values: Floats, has_header: bool) -> bool:
    if column.place == 0 and has_header and column.words in ([], ["unnamed", "0"]):
        return len(np.unique(values)) == len(values)
    counts_up = np.mean(np.diff(values) == 1) >= 0.9 and values.min() in (0, 1)
    return bool(counts_up and (column.place == 0 or meanings.names_a_counter(column.words)))


def _checked(column: Column) -> Column:
    if not (column.kinds == NUMBER).any() and column.kind != NUMBER:
        cited = column.cite(np.flatnonzero(column.kinds >= TEXT))
        raise InputError(
            f"{quoted(column.name)} holds no numbers{': ' + cited if cited else ''}. Give another --column."
        )
    return column


def _column_names(columns: list[Column], stem: str) -> list[str]:
    """Names without their units, where that leaves them distinct."""
    if len(columns) == 1 and not columns[0].heading:
        return [stem]
    short = Counter(without_unit(column.name) for column in columns)
    return [without_unit(c.name) if short[without_unit(c.name)] == 1 else c.name for c in columns]


def _read(column: Column) -> tuple[Floats | str, list[str]]:
    """The values of a column with their notes, or why there are none."""
    notes = [f"The column is headed {quoted(column.name)}."] if without_unit(column.name) != column.name else []
    try:
        return column.numbers(notes), notes
    except InputError as error:
        return str(error), notes


def _grid(axis: TimeAxis | None, rows: Keys, options: Options) -> Grid | str | None:
    try:
        return grid_for(axis.times[rows], axis.unit, options.step) if axis else None
    except InputError as error:
        return str(error)


def _rows_of_groups(keys: Keys) -> list[Keys]:
    """The rows of each group, with the groups in the order of the file."""
    order = np.argsort(keys, kind="stable")
    return sorted(np.split(order, np.flatnonzero(np.diff(keys[order])) + 1), key=lambda rows: rows[0])
