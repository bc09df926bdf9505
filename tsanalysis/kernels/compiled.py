"""Kernels, which load the compiler only when they need it. That takes longer than all the loops of a census."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import update_wrapper
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Python does about a million operations on array elements in a second.
_MOST_IN_ONE_CALL, _MOST_IN_ONE_PROCESS = 30_000, 500_000
_interpreted = 0
_loading = threading.Lock()
_interpreting: ContextVar[bool] = ContextVar("interpreting", default=False)


class _Kernel:
    """Stands in for Numba's dispatcher until the first call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return (self._dispatcher or self._load())(*arguments, **keywords)

    @property
    def _numba_type_(self) -> Any:
        """By this, Numba lets one kernel call another."""
        return self._load()._numba_type_

    def _load(self) -> Any:
        with _loading:
            if self._dispatcher is None:
                from tsanalysis.kernels.machine_code import compile_on_call

                self._dispatcher = compile_on_call(self.py_func)
        return self._dispatcher


class _InterpretableKernel(_Kernel):
    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return (self.py_func if _interpreting.get() else super().__call__)(*arguments, **keywords)


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL so that `threads.map_blocks` can spread the work.

    Arithmetic is never reordered or fused. With fast-math, fresh and cached code round differently, which breaks ties
    between neighbours differently and changes the run of a saved model.
    """
    return cast(Function, _Kernel(function))


def interpretable_kernel(function: Function) -> Function:
    """A `kernel` that runs as plain Python within `interpreting`."""
    return cast(Function, _InterpretableKernel(function))


@contextmanager
def interpreting(wanted: bool = True) -> Iterator[None]:
    """Meanwhile, this thread runs interpretable kernels without compiling them."""
    token = _interpreting.set(wanted)
    try:
        yield
    finally:
        _interpreting.reset(token)


def is_light(operations: int) -> bool:
    """Whether Python would do this much work sooner than the compiler would load. If so, it is counted as done.

    The answer depends on what ran before, so ask only for a kernel that gives the same bits when it is `interpreted`:
    one that compares, adds, multiplies, divides and takes square roots, but takes no powers or logarithms.
    """
    global _interpreted
    if "numba" in sys.modules or operations > min(_MOST_IN_ONE_CALL, _MOST_IN_ONE_PROCESS - _interpreted):
        return False
    _interpreted += operations
    return True


def interpreted(compiled: Function) -> Function:
    """A kernel as plain Python."""
    return cast(Function, cast(_Kernel, compiled).py_func)
