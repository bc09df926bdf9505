"""One series written over several rows: plain, with the time that opens each row, or as years by months."""

from __future__ import annotations

import re

import numpy as np

from tsanalysis.core.sampling.grid import Grid
from tsanalysis.core.sampling.units import UNKNOWN_UNIT, look_like_years
from tsanalysis.core.series import Floats
from tsanalysis.reading.column import Column, stray_words_note
from tsanalysis.reading.found import Found, grid_as_asked, make_series
from tsanalysis.reading.layouts.across import row_by_row
from tsanalysis.reading.notation.dates import from_parts, month_number
from tsanalysis.reading.options import Options
from tsanalysis.reading.table import Table
from tsanalysis.reading.words import EMPTY, NUMBER


def wrapped_series(table: Table, options: Options, stem: str) -> Found | None:
    """The one series of a wrapped table, or None if the table is not one."""
    columns = [column for column in table.columns if column.kind is not None or column.heading]
    found = _calendar(columns, options) or _dated_rows(columns, options) or _plain(columns, options)
    if found is None:
        return None
    cells, grid, how = found
    notes = [
        *table.notes,
        f"The table was read as one series, {how} (--layout columns reads a series from each column).",
    ]
    values = cells.numbers(notes)
    return make_series(stem, values, grid, notes + stray_words_note(cells, np.arange(len(values)), values), options)


def _calendar(columns: list[Column], options: Options) -> tuple[Column, Grid, str] | None:
    """Years down and months or quarters across, or months down and years across."""
    first = columns[0]
    months = {column: month for column in columns[1:] if (month := _month(column.heading))}
    if len(months) >= 3 and len(set(months.values())) == len(months) and _are_years(first.rough) and _rise(first.rough):
        return _monthly(
            list(months), first.rough[:, None], np.array([list(months.values())]), "a year to a row", options
        )
    years = [column for column in columns[1:] if re.fullmatch("[12][0-9]{3}", column.heading)]
    if len(years) >= 2 and 3 <= len(first.codes) <= 14:
        down = np.array([_month(first.text(row)) for row in range(len(first.codes))], dtype=float)
        down = first.rough if first.words == ["month"] and first.kind == NUMBER else down
        if np.isfinite(down).sum() >= max(len(down) - 2, 3):
            return _monthly(
                years, np.array([[float(c.heading) for c in years]]), down[:, None], "a year to a column", options
            )
    return None


def _monthly(
    columns: list[Column], years: Floats, months: Floats, how: str, options: Options
) -> tuple[Column, Grid, str] | None:
    years, months = (part.ravel() for part in np.broadcast_arrays(years, months))
    dates = from_parts(years, months, np.ones(len(years)))
    cells = row_by_row(columns)
    filled = dates[np.isfinite(dates) & (cells.kinds != EMPTY)]
    if len(filled) == 0:
        return None
    order = np.argsort(dates)
    order = order[(dates[order] >= filled.min()) & (dates[order] <= filled.max())]
    return cells.rows(order), grid_as_asked(dates[order], "month", options), how


def _month(name: str) -> int | None:
    return 3 * int(name[1]) - 2 if re.fullmatch("[Qq][1-4]", name) else month_number(name)


def _dated_rows(columns: list[Column], options: Options) -> tuple[Column, Grid, str] | None:
    """Rows that open with the time of their first value, such as a decade or a year of twelve months."""
    if len(columns) == 13 and not any(column.heading for column in columns) and len(columns[0].codes) > 4:
        columns = _without_framing_rows(columns)
    times, rest = columns[0].rough, columns[1:]
    numbered = all(re.fullmatch(r"\d{0,2}", column.heading) for column in rest)
    if len(rest) < 4 or len(times) < 2 or not (numbered or options.layout) or not np.isfinite(times).all():
        return None
    steps = np.diff(times)
    if (
        _are_years(times)
        and len(rest) == 12
        and np.all(steps == 1)
        and (options.layout or not rest[0].heading or _runs_on(rest))
    ):
        return _monthly(rest, times[:, None], np.arange(1.0, 13)[None], "twelve months to a row", options)
    if np.all(steps == len(rest)) and (options.layout or _ends_short(rest) or _runs_on(rest)):
        cells = _without_blank_end(row_by_row(rest))
        unit = "year" if _are_years(times) else UNKNOWN_UNIT
        return (
            cells,
            grid_as_asked(times[0] + np.arange(len(cells.codes)), unit, options),
            "with each row opened by its time",
        )
    return None


def _without_framing_rows(columns: list[Column]) -> list[Column]:
    """Climate tables open with their first and last year, and close with their missing-value code."""
    years, short = columns[0].rough, columns[2].kinds == EMPTY
    kept = np.flatnonzero(~short | (np.diff(years, prepend=np.nan) == 1))
    return [column.rows(kept) for column in columns] if len(years) - 4 < len(kept) else columns


def _plain(columns: list[Column], options: Options) -> tuple[Column, None, str] | None:
    cells = row_by_row(columns)
    if options.layout is None:
        if len(columns) < 3 or any(column.kind != NUMBER for column in columns):
            return None
        if len(columns[0].codes) > 1 and _rise(columns[0].rough) and not _rise(cells.rough):
            return None
        # A title can have as many words as a row has values, and then passes for a header.
        if any(column.heading for column in columns):
            likely = cells.style.separator == " " and _ends_short(columns) and _runs_on(columns)
        else:
            flat = len(columns[0].codes) == 1
            likely = flat or _runs_on(columns) or (_ends_short(columns) and _alike(columns))
        if not likely:
            return None
    spaced = cells.style.separator == " "
    return (
        cells.rows(np.flatnonzero(cells.kinds != EMPTY)) if spaced else _without_blank_end(cells),
        None,
        "row after row",
    )


def _without_blank_end(cells: Column) -> Column:
    return cells.rows(np.arange(len(cells.codes) - (cells.kinds[::-1] != EMPTY).argmax()))


def _ends_short(columns: list[Column]) -> bool:
    """Whether the only blanks are at the end of the last row."""
    blank = row_by_row(columns).kinds == EMPTY
    return bool(0 < blank.sum() < len(columns) and blank[-blank.sum() :].all())


def _ranks(columns: list[Column]) -> Floats:
    values = np.column_stack([column.rough[:2000] for column in columns[:200]])
    known = np.sort(values[np.isfinite(values)])
    return np.where(np.isfinite(values), np.searchsorted(known, values) / max(len(known), 1), np.nan)


def _alike(columns: list[Column]) -> bool:
    """Whether the columns could be draws from one population, as those of a wrapped series are."""
    ranks = _ranks(columns)[:-1]
    return bool(np.std(ranks.mean(axis=0)) < max(0.15, 0.6 / np.sqrt(len(ranks))))


def _runs_on(columns: list[Column]) -> bool:
    """Whether a value foretells the next along its row, and past the row's end, better than the one below it."""
    ranks = _ranks(columns)
    if len(ranks) < 3 or ranks.size < 30:
        return False
    along, down = _surprise(ranks[:, :-1], ranks[:, 1:]), _surprise(ranks[:-1], ranks[1:])
    # The rule learnt within the rows must also hold across their ends.
    seam = _surprise(ranks[:, :-1], ranks[:, 1:], (ranks[:-1, -1], ranks[1:, 0]))
    return bool(along < 0.8 * down and seam < min(1.6 * along + 0.01, 0.9 * down))


def _surprise(now: Floats, then: Floats, trial: tuple[Floats, Floats] | None = None) -> float:
    """The mean error of guessing that a value is followed by whatever followed the next larger one."""
    known = np.isfinite(now + then)
    if known.sum() < 2:
        return np.inf
    order = np.argsort(now[known], kind="stable")
    now, then = now[known][order], then[known][order]
    if trial is None:
        return float(np.abs(np.diff(then)).mean())
    errors = np.abs(then[np.minimum(np.searchsorted(now, trial[0]), len(now) - 1)] - trial[1])
    errors = errors[np.isfinite(errors + trial[0])]
    return float(errors.mean()) if len(errors) else np.inf


def _are_years(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return look_like_years(known) and not np.any(known % 1)


def _rise(values: Floats) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(np.all(steps > 0) or (len(steps) > 5 and np.all(steps < 0)))
