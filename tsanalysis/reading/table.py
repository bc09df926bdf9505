"""Find the tables among a sheet's cells: where the data start and end, and which rows are something else."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.errors import InputError
from tsanalysis.reading.cells import Cells, upright
from tsanalysis.reading.column import Column, NumberStyle
from tsanalysis.reading.header import column_names, is_heading_row, without_format_lines
from tsanalysis.reading.instrument import StatedStep, without_settings
from tsanalysis.reading.meanings import is_summary, time_role
from tsanalysis.reading.notation.durations import is_time_of_day
from tsanalysis.reading.options import Options
from tsanalysis.reading.words import DATE, EMPTY, MISSING, NUMBER, TEXT, listed, quoted

Flags = NDArray[np.bool_]

_MOST_TABLES = 100
_FOOTER_ROWS = 12
_FEWEST_ROWS = 5


@dataclass(frozen=True)
class IndexTimes:
    """The times in a DataFrame's index, and the places of the columns that show it. Only dates are sure to be times."""

    times: np.ndarray
    unit: str
    places: tuple[int, ...]
    is_sure: bool


@dataclass(frozen=True)
class Table:
    """Named columns of equal length. `titles` are the lone texts above or between the rows, with their row numbers.

    `layout`, `stated` and `index` are what the source itself says of the direction, the step and the times.
    """

    columns: list[Column]
    notes: tuple[str, ...] = ()
    titles: tuple[tuple[int, str], ...] = ()
    sheet: str = ""
    layout: str | None = None
    stated: StatedStep | None = None
    index: IndexTimes | None = None

    def __len__(self) -> int:
        return len(self.columns[0].codes)

    def rows(self, chosen: NDArray[np.intp]) -> Table:
        """Some of the rows."""
        return replace(self, columns=[column.rows(chosen) for column in self.columns], index=None)


def find_tables(cells: Cells, options: Options) -> list[Table]:
    """The tables of a sheet, from the top."""
    cells, stated = without_settings(without_format_lines(cells if options.layout else upright(cells)))
    return [replace(table, stated=stated) for part in _parts(cells) if (table := _table_in(part, options))]


def named_table(names: list[str], body: Cells, options: Options) -> Table:
    """A table whose header and body are known."""
    style = NumberStyle(options.decimal, _usual_mark(body), body.separator)
    columns = [Column(name, at, body.codes[:, at], body.lines, body.vocabulary, style) for at, name in enumerate(names)]
    return Table(columns)


def _in_each_row(flags: Flags) -> Flags:
    return np.asarray(flags.any(axis=1))


def _parts(cells: Cells) -> Iterator[Cells]:
    """Cut the sheet at each row of names that follows an empty row and data, unless it repeats the names before."""
    kinds = cells.kinds
    has_data, is_empty = _in_each_row(kinds >= NUMBER), ~_in_each_row(kinds != EMPTY)
    is_names = ((kinds == TEXT).sum(axis=1) >= 2) & ~has_data
    start, names = 0, np.zeros(0, np.int32)
    starts = np.flatnonzero(is_names[:-1] & has_data[1:])
    data_rows = np.flatnonzero(has_data)
    cuts = 0
    for row in starts:
        earlier = np.searchsorted(data_rows, row)
        after_data = data_rows[earlier - 1] + 1 if earlier else 0
        covers = np.all(kinds[row][kinds[row + 1] >= NUMBER][1:] == TEXT)
        if not covers or (after_data > start and not is_empty[after_data:row].any()):
            continue
        words = cells.codes[row][kinds[row] == TEXT]
        if len(set(words)) < len(words) and not any(map(time_role, cells.texts(row))):
            continue
        if after_data > start and not np.array_equal(cells.codes[row], names):
            if (cuts := cuts + 1) >= _MOST_TABLES:
                raise InputError(f"It holds more than {_MOST_TABLES} separate tables. Join them into one.")
            yield cells.rows(slice(start, after_data))
            start = after_data
        names = cells.codes[row]
    yield cells.rows(slice(start, None))


def _table_in(cells: Cells, options: Options) -> Table | None:
    is_data, is_text = cells.kinds >= NUMBER, cells.kinds == TEXT
    data_rows = is_data.any(axis=1)
    counts = is_data.sum(axis=0)
    # The header is one text in every column, and must not outvote a short body.
    numeric = (counts > 0) & (counts >= is_text[data_rows].sum(axis=0) - (data_rows.sum() < _FEWEST_ROWS))
    if not numeric.any():
        return None
    filled = (is_data | (cells.kinds == MISSING))[data_rows].sum(axis=0)
    dense = numeric & (filled >= filled[numeric].max() / 2)
    first = _first_row(cells, numeric, dense, options)
    notes: list[str] = []
    names = column_names(cells, first, dense, notes)
    rows = first + _body_rows(cells.rows(slice(first, None)), numeric, any(names), notes)
    if len(rows) == 0:
        return None
    body = cells.rows(rows)
    table = named_table(_fitted_names(names, body, notes), body, options)
    lone = np.flatnonzero((is_text.sum(axis=1) == 1) & ~data_rows)[:10_000]
    titles = tuple((int(cells.lines[row]), "".join(cells.texts(row))) for row in lone)
    return replace(table, notes=tuple(notes), titles=titles)


def _first_row(cells: Cells, numeric: Flags, dense: Flags, options: Options) -> int:
    """Start from the first row that is plainly data, and take in the sparse or blemished rows above it."""
    kinds = cells.kinds[:, dense]
    has_data = _in_each_row(cells.kinds[:, numeric] >= NUMBER)
    share = ((kinds >= NUMBER) | (kinds == MISSING)).mean(axis=1) * has_data * ~(kinds == TEXT).any(axis=1)
    first = int(np.argmax(share >= min(share.max(), 0.8))) if share.any() else int(has_data.argmax())
    # A line of details such as "Latitude, 52.1" is followed by the header, which names the time.
    for row in (np.flatnonzero((kinds[first : first + 40] == TEXT).all(axis=1)) + first).tolist():
        texts = cells.texts(row)
        is_first = not any(time_role(text) for above in range(max(first - 3, 0), first) for text in cells.texts(above))
        if is_first and any(map(time_role, texts)) and has_data[row:].sum() > has_data[:row].sum():
            first = int(row + has_data[row:].argmax())
            break
    if is_heading_row(cells, first, dense, options):
        return first + 1
    start = first
    for row in range(first - 1, -1, -1):
        if has_data[row] and is_heading_row(cells, row, dense, options):
            break
        if has_data[row] or ((kinds[row] == MISSING).any() and TEXT not in kinds[row] and row > 0):
            start = row
        elif (cells.kinds[row] != EMPTY).any():
            break
    return start


def _body_rows(cells: Cells, numeric: Flags, has_header: bool, notes: list[str]) -> NDArray[np.intp]:
    kinds = cells.kinds
    own = kinds[:, numeric]
    keep = (own >= NUMBER).any(axis=1) | ((own == MISSING).any(axis=1) & ~(own == TEXT).any(axis=1))
    # A rule under the header, drawn with dashes.
    if len(keep) and all(re.fullmatch("[-=_:+ ]{3,}|", text) for text in cells.texts(0)):
        keep[0] = False
    summaries = _summary_rows(cells, numeric, keep)
    keep[summaries] = False
    if not keep.any():
        return np.flatnonzero(keep)
    if len(summaries):
        cited = [f"{quoted(next(filter(None, cells.texts(row))))} in row {cells.lines[row]}" for row in summaries[:9]]
        notes.append(f"Summary rows were left out: {listed(cited + [''] * (len(summaries) - len(cited)))}.")
    # Where no time column places the rows, a row without a number is a gap, and dropping it would shift the rest.
    inside = np.zeros(len(keep), bool)
    inside[keep.argmax() * (not has_header or kinds.shape[1] > 1) : len(keep) - keep[::-1].argmax()] = True
    inside[summaries] = False
    blank = inside & (kinds == EMPTY).all(axis=1)
    double_spaced = blank.sum() >= keep.sum() - 1
    spacing = blank & (double_spaced | ((cells.lengths <= 1) & (kinds.shape[1] > 1)))
    return np.flatnonzero(keep | (inside & ~spacing))


def _summary_rows(cells: Cells, numeric: Flags, is_body: Flags) -> NDArray[np.intp]:
    """Rows that open with a word such as "total" where a number belongs, and last rows that are labelled so."""
    texts = cells.vocabulary.texts
    opening = (cells.kinds != EMPTY).argmax(axis=1)
    codes = cells.codes[np.arange(len(opening)), opening]
    worded = is_body & numeric[opening] & (cells.vocabulary.kinds[codes] == TEXT)
    is_summed = worded & np.isin(codes, [code for code in np.unique(codes[worded]) if is_summary(texts[code])])
    body = np.flatnonzero(is_body)
    # A label that recurs, such as the species "total" of a long table, names a series.
    uses = np.bincount(cells.codes[cells.kinds == TEXT])
    for row in body[-_FOOTER_ROWS:]:
        labels = cells.codes[row][cells.kinds[row] == TEXT][:_FOOTER_ROWS]
        # To the right of the numbers, such a word may be a side note, unless the numbers stand out as a total does.
        labels = labels if row == body[-1] and _tops_its_columns(cells, row) else labels[labels == codes[row]]
        is_summed[row] |= any(uses[code] == 1 and is_summary(texts[code], plainly=True) for code in labels)
    if len(numeric) == 1 and len(body) > 1 and is_summary(texts[codes[body[-1] - 1]], plainly=True):
        is_summed[body[-1] - 1 : body[-1] + 1] = True
    return np.flatnonzero(is_summed)


def _tops_its_columns(cells: Cells, row: np.intp) -> bool:
    values = np.nan_to_num(cells.vocabulary.with_point[cells.codes[: row + 1, cells.kinds[row] == NUMBER][:, :3]])
    return bool(row > 0 and values.size and np.all(values[-1] > 2 * values[:-1].max(axis=0)))


def _fitted_names(names: list[str], body: Cells, notes: list[str]) -> list[str]:
    """One name for each column, allowing for R's header, which has no name for the row names."""
    width, named = body.codes.shape[1], len(names)
    if body.separator is None or named >= width or not any(names):
        return (names + [""] * width)[:width]
    if named == width - 1 and (clock := _clock_beside_date(body)) and "time" not in map(time_role, names[clock:]):
        return [*names[:clock], "", *names[clock:]]
    last, extra = body.kinds[:, named - 1], body.kinds[:, named]
    # A number cut in two pushes a number past the header's end, or into a last column of text.
    pushed = (extra == NUMBER) | ((body.lengths > named) & (np.mean(last == NUMBER) < 0.5))
    spilt = pushed & (last >= NUMBER) & bool(names[-1])
    if np.median(body.lengths) == named + 1 and np.mean(extra != EMPTY) > 0.9:
        is_unique = len(np.unique(body.codes[:, 0])) == len(body.codes)
        second = body.vocabulary.with_point[body.codes[:, 1]]
        if is_unique and (
            not time_role(names[0])
            or body.kinds[0, 1] == DATE
            or np.sum(np.diff(second) >= 0) > 0.8 * (len(second) - 1)
        ):
            notes.append("The header is one name short, so the first column was taken as row names.")
            return ["", *names] + [""] * (width - named - 1)
    if spilt.any() and body.separator in ", ":
        row = int(spilt.argmax())
        raise InputError(
            f"Row {body.lines[row]} has more values than the header has names "
            f"({quoted(body.separator.join(body.texts(row)[: named + 1]))}). If a number holds the separator, "
            "put it in quotes; otherwise name the extra column."
        )
    return names + [""] * (width - named)


def _clock_beside_date(body: Cells) -> int | None:
    """The place of times of day that a space parts from their dates, and that may share their heading."""
    kinds, texts = body.kinds[0], body.texts(0)
    pairs = (at for at in range(1, len(kinds)) if kinds[at - 1] == kinds[at] == DATE)
    return next((at for at in pairs if is_time_of_day(texts[at][:5].rstrip(": ")) and ":" not in texts[at - 1]), None)


def _usual_mark(body: Cells) -> str | None:
    codes = body.codes[body.kinds == NUMBER]
    points, commas = (
        np.isnan(values[codes]).sum() for values in (body.vocabulary.with_comma, body.vocabulary.with_point)
    )
    return "point" if points > commas else "comma" if commas > points else None
