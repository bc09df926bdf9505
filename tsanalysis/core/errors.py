"""The one error that bad input raises, and the check of whole-number settings."""

from numbers import Integral


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the way out."""


def check_whole(name: str, value: object, *, least: int = 1, most: int | None = None) -> None:
    """Refuse a setting that is neither None nor a whole number in its range."""
    if value is None:
        return
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or int(value) < least or (most is not None and int(value) > most):  # type: ignore[call-overload]
        allowed = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {allowed}, not {value!r}.")
