"""The sheets of an xlsx, xls or ods workbook."""

import io
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from tsanalysis.reading.cells import cell_text, collect
from tsanalysis.reading.choosing import sheet_named
from tsanalysis.reading.formats.extents import check_extents
from tsanalysis.reading.formats.libraries import damage_reported
from tsanalysis.reading.options import Options, check_size
from tsanalysis.reading.table import Table, find_tables
from tsanalysis.reading.words import quoted

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_damage_reported = partial(
    damage_reported,
    "a workbook",
    "It may be damaged, protected by a password, or an archive to unpack first. Save it again as xlsx or CSV.",
)


def sheet_tables(data: bytes, options: Options) -> Iterator[Table]:
    """The tables of the chosen sheets, or of every visible one."""
    import python_calamine as calamine

    with _damage_reported():
        check_extents(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in found if sheet.visible == calamine.SheetVisibleEnum.Visible]
    chosen = [sheet_named([sheet.name for sheet in found], wanted, "sheet") for wanted in options.sheet]
    for name in dict.fromkeys(chosen or visible):
        with _damage_reported():
            sheet = book.get_sheet_by_name(name)
            check_size(sheet.height, sheet.width)
            first = sheet.start[0] + 1 if sheet.start else 1
            rows = sheet.to_python()
        texts = (list(map(cell_text, row)) if row.count("") < len(row) else [""] * len(row) for row in rows)
        for table in find_tables(collect(enumerate(texts, first), options), options):
            yield replace(table, sheet=name, notes=(f"The sheet is {quoted(name)}.", *table.notes))
