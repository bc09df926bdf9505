"""Match the names that a user gives to those in a file."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from tsanalysis.core.errors import InputError, suggestion
from tsanalysis.reading.column import Column
from tsanalysis.reading.words import listed, name_key, quoted, without_unit


class NotThere(InputError):
    """A table lacks what is sought, which is no fault if another table of the file has it."""


class Named(Protocol):
    @property
    def name(self) -> str: ...


Item = TypeVar("Item", bound=Named)

_LIKENESSES: tuple[Callable[[str], str], ...] = (str, str.casefold, name_key, lambda name: name_key(without_unit(name)))


def matching(items: Sequence[Item], wanted: str) -> list[Item]:
    """The items of that name: exactly, or else whatever the case, spacing and unit."""
    for at, form in enumerate(_LIKENESSES):
        target = _LIKENESSES[min(at, 2)](wanted)
        if found := [item for item in items if target in (form(item.name), form(getattr(item, "title", item.name)))]:
            return found
    return []


def sheet_named(names: list[str], wanted: str, kind: str) -> str:
    """The sheet, or other `kind` of part of a file, with that name or number."""
    matches = [name for name in names if name == wanted] or [
        name for name in names if name_key(name) == name_key(wanted)
    ]
    if matches:
        return matches[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    choices = f"Choose {listed(list(map(quoted, names)))}, or count from 1."
    raise InputError(f"There is no {kind} {quoted(wanted)}.{suggestion(wanted, names)} {choices}")


def columns_named(columns: list[Column], wanted: str, option: str) -> list[Column]:
    """The column of that name or number, or the columns of several names joined by commas."""
    if found := matching(columns, wanted) or matching(columns, f"column {wanted}"):
        return found[:1]
    if "," in wanted.strip(","):
        return [column for name in wanted.split(",") for column in columns_named(columns, name.strip(), option)]
    names = [column.name for column in columns if column.heading or column.kind]
    raise NotThere(f"There is no column {quoted(wanted)} for {option}. {offered(wanted, names, 'columns')}")


def offered(wanted: str, names: Sequence[str], kind: str = "series", others: Sequence[str] = ()) -> str:
    """What follows a name that is not there: the nearest among `names` and `others`, and all the names."""
    near = suggestion(wanted, [*names, *others])
    return f"{near} The {kind} are {listed(list(map(quoted, names)), 20)}.".lstrip()
