"""Tables with a row for each animal, sighting or beach, whose rows are combined or counted."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.grid import Grid
from tsanalysis.core.series import Series
from tsanalysis.reading import meanings
from tsanalysis.reading.column import Column
from tsanalysis.reading.found import Found, Unreadable, stepped_as_asked
from tsanalysis.reading.groups import BLANK, Labels, joint_keys, rows_of_groups
from tsanalysis.reading.layouts.values import with_full_name
from tsanalysis.reading.options import MOST_CELLS, Options
from tsanalysis.reading.timing.columns import TimeAxis
from tsanalysis.reading.words import NUMBER, TEXT, listed, quoted


def counted_series(
    columns: list[Column], asked: list[Column], labels: list[Labels], axis: TimeAxis, options: Options, notes: list[str]
) -> Iterator[Found]:
    """The number of rows of each series at each time, or of those that have something in an `asked` column.

    Any row shows that its place was surveyed then, so a series without rows at such a time is zero.
    """
    size = len(axis.times)
    places = [label for label in labels if label.column and _is_a_place(label.column, labels)]
    keys, is_present = joint_keys(labels, size), _present(columns, size, notes)
    counted = {column.name: is_present & (column.kinds >= TEXT) for column in asked} or {"count": is_present}
    notes += _counting_notes(columns, asked, places, labels)
    unnamed = [label for label in labels if label not in places and BLANK in label.names and len(label.names) > 1]
    notes += [f"Rows with no {quoted(label.column.name)} only mark a survey." for label in unnamed if label.column]
    made = 0
    for survey in rows_of_groups(joint_keys(places, size)):
        grid = axis.grid(survey, options)
        for rows in rows_of_groups(keys[survey]):
            first = survey[rows[0]]
            if any(label.name_at(first) == BLANK for label in unnamed):
                continue
            for heading, flags in counted.items():
                name = ", ".join([label.name_at(first) for label in labels] + [heading] * (len(counted) > 1)) or heading
                if not isinstance(grid, Grid):
                    yield Unreadable(name, grid)
                    continue
                if (made := made + len(grid)) > MOST_CELLS:
                    raise InputError(f"The counts pass the limit of {MOST_CELLS:,} values. Give a longer --step.")
                values, interpolated = grid.tally(rows[flags[survey[rows]]])
                series = Series(values, grid.step, grid.unit, grid.start, name, (*notes, *grid.notes), interpolated)
                own = [(label.column, label.name_at(first)) for label in labels]
                yield with_full_name(stepped_as_asked(series, options), heading, own)


def _is_a_place(column: Column, labels: list[Labels]) -> bool:
    """Beside a species, a label of unknown meaning may be a place, and a zero there would be made up."""
    if meanings.names_what_is_counted(column.words):
        return False
    beside_species = any(label.column and meanings.names_a_species(label.column.words) for label in labels)
    return beside_species or meanings.names_a_place(column.words)


def _present(columns: list[Column], size: int, notes: list[str]) -> np.ndarray:
    """Darwin Core also has rows for what was sought and not found."""
    is_absent = np.zeros(size, bool)
    for column in columns:
        if "".join(column.words) == "occurrencestatus":
            texts, which = column.distinct()
            is_absent |= np.array([text.casefold() == "absent" for text in texts])[which]
        elif meanings.names_an_abundance(column.words):
            is_absent |= column.rough == 0
    if is_absent.any():
        notes.append(f"Rows that record an absence were not counted ({is_absent.sum():,}).")
    return ~is_absent


def _counting_notes(
    columns: list[Column], asked: list[Column], places: list[Labels], labels: list[Labels]
) -> list[str]:
    where = " and ".join(quoted(label.column.name) for label in places if label.column)
    what = f"Rows with a value in {listed([quoted(column.name) for column in asked])}" if asked else "Rows"
    zeros = "A series is zero where only others have rows, and a" if len(labels) > len(places) else "A"
    notes = [f"{what} were counted. {zeros} time with no row at all{f' for its {where}' * bool(where)} is a gap."]
    tallies = [c for c in columns if c.kind == NUMBER and (meanings.names_an_abundance(c.words) or "count" in c.words)]
    return notes + [f"Each row counts once; --combine sum adds up {quoted(c.name)} instead." for c in tallies[:1]]
