"""Match the names that a user gives to those in a file."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from tsanalysis.core.errors import InputError
from tsanalysis.reading.column import Column
from tsanalysis.reading.words import listed, name_key, quoted, without_unit


class NotThere(InputError):
    """A table lacks what is sought, which is no fault if another table of the file has it."""


class Named(Protocol):
    @property
    def name(self) -> str: ...


Item = TypeVar("Item", bound=Named)

_LIKENESSES: tuple[Callable[[str], str], ...] = (str, str.casefold, name_key, lambda name: name_key(without_unit(name)))


def matching(items: Sequence[Item], wanted: str | None) -> list[Item]:
    """The items of that name: exactly, or else whatever the case, spacing and unit."""
    for at, form in enumerate(_LIKENESSES if wanted is not None else ()):
        target = _LIKENESSES[min(at, 2)](str(wanted))
        if found := [item for item in items if form(item.name) == target]:
            return found
    return []


def columns_named(columns: list[Column], wanted: str, option: str) -> list[Column]:
    """The column of that name or number, or the columns of several names joined by commas."""
    if found := matching(columns, wanted) or matching(columns, f"column {wanted}"):
        return found[:1]
    if "," in wanted.strip(","):
        return [column for name in wanted.split(",") for column in columns_named(columns, name.strip(), option)]
    names = [quoted(column.name) for column in columns if column.heading or column.kind]
    raise NotThere(f"There is no column {quoted(wanted)} for {option}. The columns are {listed(names, 20)}.")
