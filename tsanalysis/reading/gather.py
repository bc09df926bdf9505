"""The series of all a file's tables, and the choice among them."""

from dataclasses import replace

from tsanalysis.core.errors import InputError
from tsanalysis.reading.choosing import NotThere, matching
from tsanalysis.reading.found import Found, Unreadable, with_distinct_names
from tsanalysis.reading.layouts.choice import series_in
from tsanalysis.reading.options import Options
from tsanalysis.reading.table import Table
from tsanalysis.reading.words import listed, quoted

_FEWEST_ROWS = 5


def gather(tables: list[Table], options: Options, stem: str) -> list[Found]:
    """What the options select. `column` is tried as a heading, then as a series' name, then as a column's number."""
    if not tables:
        raise InputError("It holds no numbers. Check that it is the right file, and that its values are not all text.")
    if options.column is None:
        return _named(_from_tables(_without_scraps(tables), options, stem))
    if holders := [table for table in tables if matching(table.columns, options.column)]:
        found = _named(_from_tables(holders, options, stem))
        return [item for item in found if item.name == options.column] or found
    pairs = _from_tables(tables, replace(options, column=None), stem)
    found = _named(pairs)
    bare = {id(item) for item in matching([item for _, item in pairs], options.column)}
    chosen = matching(found, options.column) or [
        item for item, (_, own) in zip(found, pairs, strict=True) if id(own) in bare
    ]
    if chosen:
        return chosen
    if options.column.isdecimal() and 1 <= int(options.column) <= len(tables[0].columns):
        return gather(tables[:1], replace(options, column=tables[0].columns[int(options.column) - 1].name), stem)
    names = listed([quoted(item.name) for item in found], 20)
    raise InputError(f"There is no column or series {quoted(options.column)}. The series are {names}.")


def _without_scraps(tables: list[Table]) -> list[Table]:
    """A few numbers beside a real table are notes, not data."""
    is_scrap = [len(table) < _FEWEST_ROWS and len(table.columns) < 2 * _FEWEST_ROWS for table in tables]
    if all(is_scrap) or not any(is_scrap):
        return tables
    scraps = [_place(table) for table, scrap in zip(tables, is_scrap, strict=True) if scrap]
    note = f"Too short to be data, and left out: {listed(scraps)}."
    return [replace(t, notes=(*t.notes, note)) for t, scrap in zip(tables, is_scrap, strict=True) if not scrap]


def _from_tables(tables: list[Table], options: Options, stem: str) -> list[tuple[str, Found]]:
    """Each series with its sheet. One table's fault does not keep the others from being read."""
    found: list[tuple[str, Found]] = []
    faults: list[tuple[Table, InputError]] = []
    for table in tables:
        try:
            name = table.sheet if len(tables) > 1 and table.sheet else stem
            found += [(table.sheet, item) for item in series_in(table, options, name)]
        except InputError as error:
            faults.append((table, error))
    faults.sort(key=lambda fault: isinstance(fault[1], NotThere))
    if not found:
        if not faults:
            raise InputError("It holds no values.")
        table, fault = faults[0]
        raise InputError(f"In {_place(table)}: {fault}" if len(tables) > 1 else str(fault))
    return found + [
        ("", Unreadable(_place(table), str(fault))) for table, fault in faults if not isinstance(fault, NotThere)
    ]


def _named(found: list[tuple[str, Found]]) -> list[Found]:
    """The sheet is part of a name only where several sheets have series."""
    several = len({sheet for sheet, _ in found if sheet}) > 1
    return with_distinct_names(
        replace(item, name=f"{sheet}: {item.name}") if several and sheet not in ("", item.name) else item
        for sheet, item in found
    )


def _place(table: Table) -> str:
    return f"the table from row {table.columns[0].lines[0]}" + (
        f" of sheet {quoted(table.sheet)}" if table.sheet else ""
    )
