"""The series of all a file's tables, and the choice among them."""

from dataclasses import replace

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Series
from tsanalysis.reading.choosing import NotThere, matching, offered
from tsanalysis.reading.found import Found, Unreadable, in_given_steps, with_distinct_names
from tsanalysis.reading.layouts.choice import series_in
from tsanalysis.reading.options import Options
from tsanalysis.reading.table import Table
from tsanalysis.reading.words import listed, quoted

_FEWEST_ROWS = 5


def gather(tables: list[Table], options: Options, stem: str) -> list[Found]:
    """What the options select. A `column` is tried as a heading, then as a series' name, then as a column's number."""
    if not tables:
        raise InputError("It holds no numbers. Check that it is the right file, and that its values are not all text.")
    if not options.column:
        return _named(_from_tables(_without_scraps(tables), options, stem))
    headings = [name for name in options.column if any(matching(table.columns, name) for table in tables)]
    chosen: list[Found] = []
    if others := [name for name in options.column if name not in headings]:
        pairs = _from_tables(tables, replace(options, column=()), stem)
        found = _named(pairs)
        for name in others:
            if series := _series_named(name, found, [item for _, item in pairs]):
                chosen += [item for item in series if item not in chosen]
            elif name.isdecimal() and 1 <= int(name) <= len(tables[0].columns):
                tables = tables[:1] if len(options.column) == 1 else tables
                headings.append(tables[0].columns[int(name) - 1].name)
            else:
                raise _no_series(name, found, [column.name for table in tables for column in table.columns])
    headed = _under_headings(tables, replace(options, column=tuple(headings)), stem) if headings else []
    return headed + [item for item in chosen if item.name not in {each.name for each in headed}]


def chosen_channels(found: list[Found], options: Options) -> list[Found]:
    """What the options select among series that come from no table."""
    if options.time not in (None, "none") or options.by:
        raise InputError("It has channels, but no columns of times or labels. Leave out --time and --by.")
    chosen: list[Found] = []
    for name in options.column:
        numbered = found[int(name) - 1 : int(name)] if name.isdecimal() else []
        if not (series := matching(found, name) or numbered):
            raise _no_series(name, found, [])
        chosen += [item for item in series if item not in chosen]
    return chosen or found


def _under_headings(tables: list[Table], options: Options, stem: str) -> list[Found]:
    holders = [table for table in tables if any(matching(table.columns, name) for name in options.column)]
    found = _named(_from_tables(holders, options, stem))
    exact = [item for item in found if item.name in options.column]
    return exact if len(exact) == len(options.column) else found


def _series_named(name: str, found: list[Found], without_sheets: list[Found]) -> list[Found]:
    bare = {id(item) for item in matching(without_sheets, name)}
    return matching(found, name) or [item for item, own in zip(found, without_sheets, strict=True) if id(own) in bare]


def _no_series(name: str, found: list[Found], headings: list[str]) -> InputError:
    names = [item.name for item in found]
    return InputError(f"There is no column or series {quoted(name)}. {offered(name, names, others=headings)}")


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
            found += [(table.sheet, item) for item in _series_of(table, options, name)]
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


def _series_of(table: Table, options: Options, stem: str) -> list[Found]:
    """The table's series, with the step that the file states where they have no time of their own."""
    options = replace(options, layout=table.layout or options.layout)
    if table.stated and options.number is None:
        plain = replace(options, step=None, combine=None)
        found = list(series_in(table, plain, stem))
        timed = [table.stated.applied(item) if isinstance(item, Series) else item for item in found]
        if options == plain or timed != found:
            return [in_given_steps(item, options) if isinstance(item, Series) else item for item in timed]
    return list(series_in(table, options, stem))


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
