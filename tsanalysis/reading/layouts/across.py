"""Series that run along the rows, under a header of years, dates or numbered times."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tsanalysis.core.sampling.grid import grid_for
from tsanalysis.core.sampling.units import look_like_years, unit_in
from tsanalysis.reading.cells import collect
from tsanalysis.reading.choosing import columns_named
from tsanalysis.reading.column import Column, stray_words_note
from tsanalysis.reading.found import Found, make_series
from tsanalysis.reading.meanings import names_a_coordinate, names_a_group, time_role
from tsanalysis.reading.options import Options
from tsanalysis.reading.table import Table, named_table
from tsanalysis.reading.timing.choice import is_time_column, time_from
from tsanalysis.reading.timing.columns import TimeAxis
from tsanalysis.reading.words import DATE, EMPTY, NUMBER, TEXT, classify, listed, quoted

# X1971 is what R makes of 1971.
_NUMBERED = re.compile(r"([^\W\d_]*)[ _.]?(\d+(?:[.,]\d+)?)(?: ?\[.*\]|\*)?")
_FEWEST_TIMES = 3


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
    if options.layout != "rows" and any(is_time_column(c) for c in table.columns if c.place not in places):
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
    labels = [c for name in options.by for c in columns_named(table.columns, name, "--by")] or _naming_columns(others)
    if left := [quoted(column.name) for column in others if column not in labels]:
        notes.append(f"Not read: {listed(left)}.")
    grid = grid_for(axis.times, axis.unit, options.step) if axis else None
    cells = row_by_row(timed)
    values = cells.numbers(notes)
    for row, rows in enumerate(np.arange(len(values)).reshape(len(table), -1)):
        name = ", ".join(filter(None, (column.text(row) for column in labels)))
        name = name or (stem if len(table) == 1 else f"row {timed[0].lines[row]}")
        if (cells.kinds[rows] != EMPTY).any() or any(column.text(row) for column in labels):
            yield make_series(name, values[rows], grid, [*notes, *stray_words_note(cells, rows, values)], options)


def row_by_row(columns: list[Column]) -> Column:
    """The cells of several columns as one, in reading order."""
    codes = np.column_stack([column.codes for column in columns]).ravel()
    return replace(columns[0], heading="the values", codes=codes, lines=np.repeat(columns[0].lines, len(columns)))


def _naming_columns(others: list[Column]) -> list[Column]:
    """The fewest columns, from the left, that tell the rows apart."""
    chosen: list[Column] = []
    distinct = 0
    possible = [c for c in others if c.kind != NUMBER or names_a_group(c.words)]
    possible = possible or [c for c in others[:1] if c.place == 0 and not names_a_coordinate(c.words)]
    for column in sorted(possible, key=lambda column: column.kind != TEXT)[:8]:
        count = len(np.unique(np.column_stack([c.codes for c in (*chosen, column)]), axis=0))
        if count > distinct:
            chosen, distinct = [*chosen, column] if distinct > 1 else [column], count
    return chosen
