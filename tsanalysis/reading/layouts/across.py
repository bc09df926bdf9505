"""Series that run along the rows, under a header of years, dates or numbered times."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tsanalysis.core.sampling.combining import COMBINED
from tsanalysis.core.sampling.units import look_like_years, unit_in
from tsanalysis.reading.cells import collect
from tsanalysis.reading.choosing import columns_named
from tsanalysis.reading.column import Column, stray_words_note
from tsanalysis.reading.found import Found, grid_as_asked, make_series
from tsanalysis.reading.groups import holds_species_names, joint_keys, labels_in, rows_of_groups, unlike_things
from tsanalysis.reading.layouts.values import with_full_name
from tsanalysis.reading.meanings import names_a_coordinate, names_a_group, names_a_source, names_remarks, time_role
from tsanalysis.reading.options import Options
from tsanalysis.reading.table import Table, named_table
from tsanalysis.reading.timing.choice import is_time_column, time_from
from tsanalysis.reading.timing.columns import TimeAxis
from tsanalysis.reading.words import DATE, EMPTY, NUMBER, TEXT, classify, listed, quoted

# X1971 is what R makes of 1971.
_NUMBERED = re.compile(r"([^\W\d_]*)[ _.]?(\d+(?:[.,]\d+)?)(?: ?\[.*\]|\*)?")
_FEWEST_TIMES = 3
_MOST_LABELS = 4
_MOST_TRIED = 8


def times_across(table: Table, options: Options) -> tuple[list[Column], TimeAxis] | None:
    """The columns whose headings are times, with those times; None if the rows are not series."""
    # A year in which nothing was counted may be full of words.
    columns = [column for column in table.columns if column.kind != TEXT or classify(column.heading)[0] >= NUMBER]
    others = [column for column in table.columns if column.kind == TEXT]
    timed = [column for column in columns if classify(column.heading)[0] == DATE]
    texts, name = [column.heading for column in timed], "date"
    if len(timed) < _FEWEST_TIMES:
        numbered = [(column, found) for column in columns if (found := _NUMBERED.fullmatch(column.heading))]
        if len(numbered) < _FEWEST_TIMES or len({found[1] for _, found in numbered}) > 1:
            return None
        timed, texts, prefix = (
            [column for column, _ in numbered],
            [found[2] for _, found in numbered],
            numbered[0][1][1],
        )
        corner = table.columns[0].heading
        name = prefix if time_role(prefix) else corner if time_role(corner) else "time"
        years = look_like_years(np.array([classify(text)[1] for text in texts])) and len(prefix) < 3
        name = "year" if years else name
        labelled = others or names_a_group(table.columns[0].words) or len(timed) > 10 * len(table)
        if options.layout != "rows" and not (
            years or time_role(prefix) or (labelled and not prefix and len(timed) > 4)
        ):
            return None
    places = {column.place for column in timed}
    if options.layout != "rows" and any(
        is_time_column(c, table.columns) for c in table.columns if c.place not in places
    ):
        return None
    header = collect(((column.place + 1, [text]) for column, text in zip(timed, texts, strict=True)), options, ",")
    axis = time_from(named_table([name], header, options).columns, options)
    known = np.flatnonzero(axis.known)
    unit = axis.unit if unit_in(name) or axis.unit == "year" else "time unit"
    return [timed[at] for at in known], TimeAxis(axis.times[known], unit, (), axis.notes)


def series_across(
    table: Table, timed: list[Column], axis: TimeAxis | None, options: Options, stem: str
) -> Iterator[Found]:
    """One series for each row that has values."""
    span = f"from {quoted(timed[0].name)} to {quoted(timed[-1].name)}"
    notes = [*table.notes, f"Each row is a series, {span} (--layout sets this).", *(axis.notes if axis else ())]
    places = {column.place for column in timed}
    others = [column for column in table.columns if column.place not in places and column.kind is not None]
    labels = [c for name in options.by for c in columns_named(table.columns, name, "--by")]
    if not labels and options.combine:
        labels = [label.column for label in unlike_things(others, None) if label.column]
    merges = bool(options.combine and axis and (labels or options.span is None))
    labels = labels if labels or merges else _naming_columns(others)
    if left := [quoted(column.name) for column in others if column not in labels]:
        notes.append(f"Not read: {listed(left)}.")
    grid = grid_as_asked(axis.times, axis.unit, options) if axis else None
    cells = row_by_row(timed)
    values = cells.numbers(notes)
    places_of_row = np.arange(len(values)).reshape(len(table), -1)
    keys = joint_keys([labels_in(column, None) for column in labels], len(table)) if merges else np.arange(len(table))
    if merges and options.combine:
        notes.append(f"Rows with the same label were {COMBINED[options.combine]} (--by sets the label).")
    for group in rows_of_groups(keys):
        row, rows = group[0], places_of_row[group].ravel()
        name = ", ".join(filter(None, (column.text(row) for column in labels)))
        name = name or (stem if keys.max() == 0 else f"row {timed[0].lines[row]}")
        own = replace(grid, positions=np.tile(grid.positions, len(group))) if grid and len(group) > 1 else grid
        if (cells.kinds[rows] != EMPTY).any() or any(column.text(row) for column in labels):
            found = make_series(name, values[rows], own, [*notes, *stray_words_note(cells, rows, values)], options)
            yield with_full_name(found, None, [(column, column.text(row)) for column in labels if column.text(row)])


def row_by_row(columns: list[Column]) -> Column:
    """The cells of several columns as one, in reading order."""
    codes = np.column_stack([column.codes for column in columns]).ravel()
    return replace(columns[0], heading="the values", codes=codes, lines=np.repeat(columns[0].lines, len(columns)))


def _naming_columns(others: list[Column]) -> list[Column]:
    """The fewest columns, from the left, that tell the rows apart. The species' name is always among them."""
    possible = [c for c in others if c.kind != NUMBER or names_a_group(c.words)]
    possible = possible or [c for c in others[:1] if c.place == 0 and not names_a_coordinate(c.words)]
    chosen = _telling_apart(sorted(possible, key=lambda column: column.kind != TEXT))
    species = next((c for c in possible if holds_species_names(c) and _kinds_of_row([c]) > 1), None)
    plain = [c for c in possible if not (names_a_source(c.words) or names_remarks(c.words))]
    is_short = len(chosen) <= _MOST_LABELS and set(chosen) <= set(plain)
    if is_short and (species is None or any(map(holds_species_names, chosen))):
        return chosen
    first = [species] if species else []
    ranked = sorted(plain, key=lambda column: (not names_a_group(column.words), column.kind != TEXT))
    for labels in (first, *([*first, column] for column in ranked[:_MOST_TRIED])):
        if labels and _kinds_of_row(labels) == len(labels[0].codes):
            return labels
    return _telling_apart([*first, *ranked]) or chosen


def _telling_apart(columns: list[Column]) -> list[Column]:
    chosen: list[Column] = []
    distinct = 0
    for column in columns[:_MOST_TRIED]:
        if (count := _kinds_of_row([*chosen, column])) > distinct:
            chosen, distinct = [*chosen, column] if distinct > 1 else [column], count
    return chosen


def _kinds_of_row(columns: list[Column]) -> int:
    return len(np.unique(np.column_stack([column.codes for column in columns]), axis=0))
