"""What the user may say about a file, and the limits on its size."""

from __future__ import annotations

import codecs
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import check_step

MOST_BYTES = 250_000_000
MOST_CELLS = 30_000_000
MOST_COLUMNS = 50_000
MOST_SERIES = 200_000

_CHOICES = {
    "layout": ("columns", "rows", "wrapped"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
}


@dataclass(frozen=True)
class Options:
    """The options of `read`. `missing` is None unless the user named the codes."""

    column: str | None = None
    time: str | None = None
    by: tuple[str, ...] = ()
    sheet: str | None = None
    step: float | None = None
    layout: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] | None = None
    encoding: str | None = None

    @classmethod
    def checked(cls, *, by: Any = None, missing: Any = None, step: Any = None, **names: Any) -> Options:
        """Options from what a caller passed, where a name may be a number and a list may be one item."""
        check_step(step)
        given = {option: str(value) for option, value in names.items() if value is not None}
        if given.get("decimal") in (".", ","):
            given["decimal"] = "point" if given["decimal"] == "." else "comma"
        for option, choices in _CHOICES.items():
            if given.get(option, choices[0]) not in choices:
                raise InputError(f"{option} must be one of {', '.join(choices)}, not {given[option]!r}.")
        try:
            codecs.lookup(given.get("encoding", "utf-8"))
        except (LookupError, ValueError):
            raise InputError(f"There is no encoding {given['encoding']!r}. Try utf-8, cp1252 or cp1251.") from None
        return cls(by=_texts(by), missing=_texts(missing) or None, step=step, **given)


def _texts(given: Any) -> tuple[str, ...]:
    if given is None:
        return ()
    return tuple(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else (str(given),)


def check_size(rows: int, columns: int) -> None:
    """Refuse a table past the limits. A single row is one series, which may be longer than a table is wide."""
    if columns > MOST_COLUMNS and rows > 2:
        raise InputError(f"The table has {columns:,} columns, and the limit is {MOST_COLUMNS:,}. Split the file.")
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"The table spans at least {rows:,} rows and {columns:,} columns, and the limit is {MOST_CELLS:,} cells. "
            "Split the file, or delete stray cells far from the data."
        )
