"""What the user may say about a file, and the limits on its size."""

from __future__ import annotations

import codecs
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.bounds import as_bound
from tsanalysis.core.sampling.combining import COMBINED
from tsanalysis.core.sampling.grid import MOST_VALUES
from tsanalysis.core.sampling.periods import Span
from tsanalysis.core.series import check_step

MOST_BYTES = 250_000_000
# For formats that are always compressed.
MOST_UNPACKED = 4 * MOST_BYTES
MOST_CELLS = 30_000_000
MOST_COLUMNS = 50_000
MOST_SERIES = 200_000

_CHOICES = {
    "combine": tuple(COMBINED),
    "layout": ("columns", "rows", "wrapped"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
}


@dataclass(frozen=True)
class Options:
    """The options of `read`. `missing` is None unless the user named the codes."""

    column: tuple[str, ...] = ()
    time: str | None = None
    by: tuple[str, ...] = ()
    sheet: tuple[str, ...] = ()
    step: float | Span | None = None
    combine: str | None = None
    layout: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] | None = None
    encoding: str | None = None
    between: tuple[Any, Any] | None = None

    @property
    def span(self) -> Span | None:
        """The step, if it is a span of time rather than a number."""
        return self.step if isinstance(self.step, Span) else None

    @property
    def number(self) -> float | None:
        """The step, if it is a number."""
        return None if isinstance(self.step, Span) else self.step

    @property
    def follows_wall_clock(self) -> bool:
        """Whether the step cuts the times into days or more, which end at local midnight whatever the time zone."""
        return bool(self.span and self.span.fits("day") and self.span.length_in("day") >= 1)

    @classmethod
    def checked(cls, *, step: Any = None, between: Any = None, **names: Any) -> Options:
        """Options from what a caller passed, where a name may be a number and a list may be one item."""
        column, time, by, sheet, missing = (
            _texts(names.pop(option, None)) for option in ("column", "time", "by", "sheet", "missing")
        )
        given: dict[str, Any] = {option: str(value) for option, value in names.items() if value is not None}
        if given.get("decimal") in (".", ","):
            given["decimal"] = "point" if given["decimal"] == "." else "comma"
        for option, choices in _CHOICES.items():
            if given.get(option, choices[0]) not in choices:
                raise InputError(f"{option} must be one of {', '.join(choices)}, not {given[option]!r}.")
        try:
            codecs.lookup(given.get("encoding", "utf-8"))
        except (LookupError, ValueError):
            raise InputError(f"There is no encoding {given['encoding']!r}. Try utf-8, cp1252 or cp1251.") from None
        given |= {"missing": missing or None, "between": _ends(between)}
        return cls(column, ",".join(time) if time else None, by, sheet, _step(step), **given)


def _texts(given: Any) -> tuple[str, ...]:
    if given is None:
        return ()
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(dict.fromkeys(map(str, given))) if several else (str(given),)


def _ends(given: Any) -> tuple[Any, Any] | None:
    if given is None:
        return None
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError(f"between takes the first and the last time, such as (1950, 1980), not {given!r}.")
    for end in given:
        if end is not None:
            as_bound(end)
    return given[0], given[1]


def _step(given: Any) -> float | Span | None:
    if isinstance(given, timedelta):
        given = f"{given.days} days" if not given % timedelta(1) else f"{given.total_seconds()} seconds"
    if isinstance(given, str):
        with suppress(ValueError):
            given = float(given)
    if not isinstance(given, str):
        check_step(given)
        return given
    if span := Span.parse(given):
        return span
    raise InputError(
        f'step must be a positive number or a span such as "1 year", "3 months" or "7 days", not {given!r}.'
    )


def check_size(rows: int, columns: int) -> None:
    """Refuse a table past the limits. A single row is one series, which may be longer than a table is wide."""
    if columns > MOST_COLUMNS and rows > 2:
        raise InputError(f"The table has {columns:,} columns, and the limit is {MOST_COLUMNS:,}. Split the file.")
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"The table spans at least {rows:,} rows and {columns:,} columns, and the limit is {MOST_CELLS:,} cells. "
            "Split the file, or delete stray cells far from the data."
        )


def check_total(values: int) -> None:
    """Refuse a file whose parts together pass the limit of one table."""
    if values > MOST_CELLS:
        raise InputError(f"It holds at least {values:,} values, and the limit is {MOST_CELLS:,}. Save a part of it.")


def check_length(values: int) -> None:
    """Refuse a series past the limit."""
    if values > MOST_VALUES:
        raise InputError(f"The series has {values:,} values, and the limit is {MOST_VALUES:,}. Save a part of it.")
