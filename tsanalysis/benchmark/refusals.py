"""A simulator's refusals, as this package's one error."""

from collections.abc import Iterator
from contextlib import contextmanager

from simulators.errors import SimulationError
from tsanalysis.core.errors import InputError


@contextmanager
def simulation_errors() -> Iterator[None]:
    """Report a simulator's refusal or blow-up as bad input."""
    try:
        yield
    except SimulationError as error:
        raise InputError(str(error)) from None
