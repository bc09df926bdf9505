"""A function compiled by Numba, with its machine code kept on disk."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps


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
            # Numba would first load all that it needs to compile, which takes longer than most kernels run.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # A damaged pickle can raise any error.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # A full disk, or a damaged index that may not be replaced, costs only time.
            super().save_overload(signature, compiled)


def compile_on_call(function: Callable[..., Any]) -> Any:
    """Numba's dispatcher. It keeps its code on disk, if the installation or the user's cache is writable."""
    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError):
        compiled._cache = _MendingCache(function)  # noqa: SLF001  Numba has no public way to choose the cache.
    return compiled
