"""Which of a table's columns hold values, and what to call them."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats, Series
from tsanalysis.reading import meanings
from tsanalysis.reading.choosing import NotThere
from tsanalysis.reading.column import Column
from tsanalysis.reading.found import Found
from tsanalysis.reading.groups import Keys, combine
from tsanalysis.reading.table import Table
from tsanalysis.reading.timing.choice import is_time_column
from tsanalysis.reading.timing.columns import TimeAxis
from tsanalysis.reading.words import EMPTY, NUMBER, TEXT, listed, quoted, without_unit

_ROW_NUMBERS, _LABEL = "row numbers", "a label"


def value_columns(
    free: list[Column], table: Table, keys: Keys, axis: TimeAxis | None, notes: list[str]
) -> list[Column]:
    has_header = any(column.heading for column in table.columns if not is_time_column(column, table.columns))
    reasons = {
        column: "a time"
        if (axis and axis.is_repeated_by(column)) or is_time_column(column, table.columns)
        else _why_not_values(column, has_header, keys)
        for column in free
    }
    if any(meanings.names_an_abundance(column.words) for column in free):
        details = [column for column in free if reasons[column] is None and meanings.names_survey_details(column.words)]
        reasons |= dict.fromkeys(details, "a detail of the survey")
    chosen = [column for column in free if reasons[column] is None]
    # The only numbers of a table are its values, whatever they look like.
    chosen = (
        chosen
        or [
            c
            for c in free
            if reasons[c] in (_ROW_NUMBERS, _LABEL)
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
        way_out = "Name one with --column, give --time none, or count the rows with --combine count."
        raise NotThere(f"The table has no column of values.{found}{cited} {way_out}")
    if left:
        notes.append(f"Not read as series: {listed(left)}.")
    return chosen


def _why_not_values(column: Column, has_header: bool, keys: Keys) -> str | None:
    if column.kind is None:
        return "empty"
    if column.kind != NUMBER:
        return "text"
    values = column.rough[np.isfinite(column.rough)]
    whole = not np.any(values % 1)
    if not column.heading and has_header and column.place > 0 and np.mean(column.kinds == EMPTY) > 0.5:
        return "side notes"
    if whole and len(values) > 2 and _numbers_rows(column, values, has_header):
        return _ROW_NUMBERS
    if meanings.names_an_identifier(column.words) or meanings.names_a_coordinate(column.words):
        return "an identifier"
    if whole and meanings.names_a_group(column.words) and not meanings.could_name_values(column.words):
        return _LABEL
    if (
        keys.max() > 0
        and len(keys) >= 3 * keys.max()
        and len(np.unique(values)) > 1
        and combine(keys, column.codes.astype(np.intp)).max() == keys.max()
    ):
        return _LABEL
    return None


def _numbers_rows(column: Column, values: Floats, has_header: bool) -> bool:
    if column.place == 0 and has_header and column.words in ([], ["unnamed", "0"]):
        return len(np.unique(values)) == len(values)
    if column.place == 0 and len(values) > 9 and "count" in column.words[1:] and np.all(np.diff(values) == 1):
        return True
    counts_up = np.mean(np.diff(values) == 1) >= 0.9 and values.min() in (0, 1)
    return bool(counts_up and (column.place == 0 or meanings.names_a_counter(column.words)))


def checked(column: Column) -> Column:
    if not (column.kinds == NUMBER).any() and column.kind != NUMBER:
        cited = column.cite(np.flatnonzero(column.kinds >= TEXT))
        raise InputError(
            f"{quoted(column.name)} holds no numbers{': ' + cited if cited else ''}. Give another --column."
        )
    return column


def column_names(columns: list[Column], stem: str) -> list[str]:
    """Names without their units, where that leaves them distinct."""
    if len(columns) == 1 and not columns[0].heading:
        return [stem]
    short = Counter(without_unit(column.name) for column in columns)
    return [without_unit(c.name) if short[without_unit(c.name)] == 1 else c.name for c in columns]


def with_full_name(found: Found, measured: str | None, labels: list[tuple[Column | None, str]]) -> Found:
    """A bare number tells a reader nothing, so such a label is given with its heading and with what was `measured`."""
    named = [f"{column.name} {text}" if column and column.kind == NUMBER else text for column, text in labels]
    if not isinstance(found, Series) or named == [text for _, text in labels]:
        return found
    return replace(found, stacked_as=(found.name, ", ".join(filter(None, [measured, *named]))))
