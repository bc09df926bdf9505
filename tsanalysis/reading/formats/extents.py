"""How far a workbook's sheets reach, found without loading them.

The parser takes memory for a sheet's whole rectangle, and aborts the process if there is too little.
"""

import io
import re
import struct
import zipfile
from dataclasses import dataclass
from typing import IO
from xml.parsers import expat

from tsanalysis.core.errors import InputError
from tsanalysis.reading.options import MOST_CELLS, MOST_UNPACKED, check_size

# An empty cell of an ods sheet costs as much as a full one, and all the sheets are loaded at once.
_MOST_EMPTY_ODS_CELLS = 10_000_000
# Cells that hold something; those that are only formatted take no memory.
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c [^>]*?\br=[\"']([A-Z]{1,7})(\d{1,10})[\"'][^>/]*>(?!</)")
# The records in which an xls or xlsb sheet declares its first and last row and column.
_XLS_EXTENT = re.compile(rb"\x00\x02\x0e\x00(..\x00\x00..[\x00\x01]\x00.\x00.[\x00\x01])\x00\x00", re.S)
_XLSB_EXTENT = re.compile(rb"\x94\x01\x10(.{16})", re.S)


def check_extents(data: bytes) -> None:
    """Refuse a workbook that would pass the limits once it is loaded."""
    if not data.startswith(b"PK"):
        extents = (struct.unpack("<IIHH", found[1]) for found in _XLS_EXTENT.finditer(data))
        # Formatting counts towards these extents, hence the allowance.
        _check_together(sum(max(last - top, 0) * max(right - left, 0) for top, last, left, right in extents) // 2)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
            raise InputError(f"The workbook unpacks to more than the limit of {MOST_UNPACKED // 10**6:,} MB. Split it.")
        for name in archive.namelist():
            with archive.open(name) as member:
                if name.casefold() == "content.xml":
                    _check_ods(member)
                elif "worksheets/" in name and name.endswith(".xml"):
                    _check_xlsx(member.read())
                elif (
                    "worksheets/" in name and name.endswith(".bin") and (found := _XLSB_EXTENT.search(member.read(999)))
                ):
                    top, last, left, right = struct.unpack("<4I", found[1])
                    check_size(last - top + 1, right - left + 1)


def _check_together(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f"The sheets together span more than the limit of {MOST_CELLS:,} cells. "
            "Split the file, or delete stray cells far from the data."
        )


def _check_xlsx(sheet: bytes) -> None:
    letters, rows = b"", 0
    for place in _XLSX_CELL.finditer(sheet):
        letters, rows = max(letters, place[1].rjust(7)), max(rows, int(place[2]))
    check_size(rows, sum((letter - 64) * 26**at for at, letter in enumerate(letters.strip()[::-1])))


@dataclass
class _OdsSheet:
    """A walk through a sheet, in which one element may stand for a million rows or cells."""

    rows_passed: int = 0
    row_repeats: int = 1
    columns_passed: int = 0
    rows: int = 0
    columns: int = 0
    filled: int = 0

    def meet(self, element: str, attributes: dict[str, str]) -> None:
        if element == "table:table-row":
            self.row_repeats = int(attributes.get("table:number-rows-repeated", 1))
            self.rows_passed += self.row_repeats
            self.columns_passed = 0
        elif element in ("table:table-cell", "table:covered-table-cell"):
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            self.columns_passed += repeats
            if any(name.startswith(("office:", "table:formula")) for name in attributes):
                self.rows, self.columns = self.rows_passed, max(self.columns, self.columns_passed)
                self.filled += repeats * self.row_repeats


def _check_ods(content: IO[bytes]) -> None:
    sheets = [_OdsSheet()]

    def meet(element: str, attributes: dict[str, str]) -> None:
        if element == "table:table":
            sheets.append(_OdsSheet())
        sheets[-1].meet(element, attributes)

    parser = expat.ParserCreate()
    parser.StartElementHandler = meet
    parser.ParseFile(content)
    widest = max(sheets, key=lambda sheet: sheet.rows * sheet.columns)
    check_size(widest.rows, widest.columns)
    _check_together(spanned := sum(sheet.rows * sheet.columns for sheet in sheets))
    if spanned - sum(sheet.filled for sheet in sheets) > _MOST_EMPTY_ODS_CELLS:
        raise InputError(
            f"A sheet reaches row {widest.rows:,} and column {widest.columns:,}, and the limit for an ods file is "
            f"{_MOST_EMPTY_ODS_CELLS:,} empty cells. Delete stray cells far from the data."
        )
