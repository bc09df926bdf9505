"""Decide which way a table's series run."""

from collections.abc import Iterator
from dataclasses import replace

from tsanalysis.core.errors import InputError
from tsanalysis.reading.choosing import matching
from tsanalysis.reading.found import Found
from tsanalysis.reading.layouts.across import series_across, times_across
from tsanalysis.reading.layouts.down import series_down
from tsanalysis.reading.layouts.wrapped import wrapped_series
from tsanalysis.reading.meanings import time_role
from tsanalysis.reading.options import Options
from tsanalysis.reading.table import Table
from tsanalysis.reading.words import NUMBER, TEXT, name_key

_FEWEST_VALUES_IN_A_ROW = 20
_FEWEST_ROWS = 10


def series_in(table: Table, options: Options, stem: str) -> Iterator[Found]:
    """Every series of a table. `stem` names one that has no name of its own."""
    named = options.time is not None or bool(options.column)
    free = options.layout is None and not named
    if (options.layout == "wrapped" or (free and not options.by)) and (one := wrapped_series(table, options, stem)):
        yield one
    elif (free or options.layout == "rows") and (across := times_across(table, options)):
        yield from series_across(table, *across, options, stem)
    elif options.layout == "rows" or (free and _has_long_rows(table)):
        numeric = [column for column in table.columns if column.kind != TEXT]
        if not any(column.kind == NUMBER for column in numeric):
            raise InputError("The rows hold no numbers. Leave out --layout.")
        yield from series_across(table, numeric, None, options, stem)
    else:
        for part in _side_by_side(table) if options.time is None else [table]:
            if not options.column or any(matching(part.columns, name) for name in options.column):
                yield from series_down(part, options, stem)


def _has_long_rows(table: Table) -> bool:
    """Whether a table without a header is a few long rows, perhaps each opened by a name."""
    wide = len(table.columns) > max(_FEWEST_VALUES_IN_A_ROW, len(table))
    return (
        wide
        and (table.columns[0].kind == TEXT or len(table) < _FEWEST_ROWS)
        and not any(column.heading for column in table.columns)
    )


def _side_by_side(table: Table) -> list[Table]:
    """Cut "year, hare, year, lynx" into tables that each have their own time."""
    first = next((column for column in table.columns if column.heading), None)
    if first is None or not time_role(first.heading):
        return [table]
    starts = [column.place for column in table.columns if name_key(column.heading) == name_key(first.heading)]
    parts = [table.columns[start:stop] for start, stop in zip([0, *starts[1:]], [*starts[1:], None], strict=True)]
    if not all(sum(column.kind == NUMBER and not time_role(column.heading) for column in part) for part in parts):
        return [table]
    return [replace(table, columns=part) for part in parts]
