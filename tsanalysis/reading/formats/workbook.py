"""The sheets of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from typing import Any

from tsanalysis.core.errors import InputError
from tsanalysis.reading.cells import Cells, collect
from tsanalysis.reading.options import MOST_BYTES, Options, check_size
from tsanalysis.reading.words import listed, name_key, quoted

_MOST_UNPACKED = 4 * MOST_BYTES
# Cells that hold something; those that are only formatted take no memory.
_CELL_PLACE = re.compile(rb"<(?:\w+:)?c [^>]*?\br=\"([A-Z]{1,7})(\d{1,10})\"[^>/]*>(?!</)")


def sheets(data: bytes, options: Options) -> Iterator[tuple[str, Cells]]:
    """The name and cells of the chosen sheet, or of every visible one."""
    import python_calamine as calamine

    with _damage_reported():
        if data.startswith(b"PK"):
            _check_archive(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in found if sheet.visible == calamine.SheetVisibleEnum.Visible]
    for name in names if options.sheet is None else [_chosen([sheet.name for sheet in found], options.sheet)]:
        with _damage_reported():
            sheet = book.get_sheet_by_name(name)
            check_size(sheet.height, sheet.width)
            first = sheet.start[0] + 1 if sheet.start else 1
            rows = sheet.to_python()
        yield name, collect(enumerate(([cell_text(cell) for cell in row] for row in rows), first), options)


def cell_text(cell: Any) -> str:
    """A typed value as the text that reads back as the same value."""
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return repr(cell.total_seconds())
    return "" if cell is None else str(cell)


def _chosen(names: list[str], wanted: str) -> str:
    matches = [name for name in names if name == wanted] or [
        name for name in names if name_key(name) == name_key(wanted)
    ]
    if matches:
        return matches[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(f"There is no sheet {quoted(wanted)}. Choose {listed(list(map(quoted, names)))}, or count from 1.")


def _check_archive(data: bytes) -> None:
    """The parser takes memory for a sheet's whole rectangle, and aborts the process if there is too little."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
            raise InputError(
                f"The workbook unpacks to more than the limit of {_MOST_UNPACKED // 10**6:,} MB. Split it."
            )
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                letters, rows = b"", 0
                for place in _CELL_PLACE.finditer(archive.read(name)):
                    letters, rows = max(letters, place[1].rjust(7)), max(rows, int(place[2]))
                check_size(rows, sum((letter - 64) * 26**at for at, letter in enumerate(letters.strip()[::-1])))


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # A panic in the parser's Rust code arrives as a BaseException.
    except BaseException as error:
        raise InputError(
            f"This is not a workbook that can be read ({error}). It may be damaged, protected by a password, or an "
            "archive to unpack first. Save it again as xlsx or CSV."
        ) from None
