"""Bad input, data that cannot tell, and the checks of settings."""

from collections.abc import Iterable, Sequence
from numbers import Integral, Real


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the way out."""


class Refusal(Exception):
    """The data cannot support an estimate. It reaches the user as a result's `reason`, never as an error.

    Code that must tell one cause from another catches a subclass.
    """


def suggestion(wanted: str, names: Iterable[str]) -> str:
    """A question, led by a space, that offers the name which was most likely meant; nothing if none is near."""
    from difflib import get_close_matches

    known, typed = {name.casefold(): name for name in names}, wanted.casefold()
    opened = [name for name in known if len(typed) > 2 and name.startswith(typed)]
    near = opened if len(opened) == 1 else get_close_matches(typed, known, n=1, cutoff=0.65)
    return f" Did you mean {known[near[0]]!r}?" if near else ""


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """Refuse a setting that is none of its choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def check_positive(name: str, value: object, unit: str) -> None:
    """Refuse a setting that is not a finite number above zero."""
    if not isinstance(value, (float, Real)) or isinstance(value, bool) or not 0 < float(value) < float("inf"):
        raise InputError(f"{name} must be a positive number {unit}, not {value!r}.")


def check_whole(name: str, value: object, *, least: int = 1, most: int | None = None, required: bool = False) -> None:
    """Refuse a setting that is not a whole number in its range. None passes, unless one is `required`."""
    if value is None and not required:
        return
    whole = isinstance(value, (int, Integral)) and not isinstance(value, bool)
    if not whole or int(value) < least or (most is not None and int(value) > most):  # type: ignore[call-overload]
        allowed = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {allowed}, not {value!r}.")
