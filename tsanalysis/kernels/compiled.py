"""How kernels are compiled and cached."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps

Function = TypeVar("Function", bound=Callable[..., Any])


class _SealedCode(CompileResultCacheImpl):
    """Machine code with a checksum, because loading damaged code can crash the process."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        code = dumps(super().reduce(compiled))
        return sha256(code).digest(), code

    def rebuild(self, context: Any, sealed: tuple[bytes, bytes]) -> Any:
        checksum, code = sealed
        if sha256(code).digest() != checksum:
            raise ValueError("the cached code is damaged")
        return super().rebuild(context, pickle.loads(code))


class _MendingCache(FunctionCache):
    """Numba's cache, except that whatever cannot be read is compiled and stored again."""

    _impl_class = _SealedCode

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # A damaged pickle can raise any error.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # A full disk, or a damaged index that may not be replaced, costs only time.
            super().save_overload(signature, compiled)


def with_cache(compiled: Any, function: Callable[..., Any]) -> Any:
    """Keep the machine code of a Numba function on disk, if the installation or the user's cache is writable."""
    with suppress(RuntimeError):
        compiled._cache = _MendingCache(function)  # noqa: SLF001  Numba has no public way to choose the cache.
    return compiled


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL so that `threads.map_blocks` can spread the work.

    Arithmetic is never reordered or fused. With fast-math, fresh and cached code round differently, which breaks ties
    between neighbours differently and changes the run of a saved model.
    """
    return cast(Function, with_cache(numba.njit(nogil=True, error_model="numpy")(function), function))
