"""Kernels that can also run as plain Python, where a census is too short to repay loading the compiler."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_interpreting: ContextVar[bool] = ContextVar("interpreting", default=False)


@contextmanager
def interpreted(wanted: bool = True) -> Iterator[None]:
    """Meanwhile, this thread runs deferred kernels without compiling them."""
    token = _interpreting.set(wanted)
    try:
        yield
    finally:
        _interpreting.reset(token)


def deferred_kernel(function: Function) -> Function:
    """A `kernel` that imports Numba only when it is first run compiled. It cannot call another kernel."""

    @cache
    def compiled() -> Function:
        from tsanalysis.kernels.compiled import kernel

        return kernel(function)

    @wraps(function)
    def run(*arguments: Any) -> Any:
        return (function if _interpreting.get() else compiled())(*arguments)

    return cast(Function, run)
