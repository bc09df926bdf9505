"""How the integrators are compiled, and how they call a system's code.

The cache has a twin in tsanalysis/kernels/machine_code.py, since neither package may import the other.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps
from numba.extending import intrinsic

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
    """Compile on first use, cache on disk, and release the GIL."""
    return cast(Function, with_cache(numba.njit(nogil=True, error_model="numpy")(function), function))


def _call_code(typing_context: Any, code: Any, state: Any, parameters: Any, out: Any, tangents: Any) -> Any:
    """Call the generated function at the address `code` on three contiguous float64 arrays.

    Going through an address keeps the system out of the caller's type, so each integrator is compiled only once.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = zip(signature.args[1:4], arguments[1:4], strict=True)
        values = [context.make_array(kind)(context, builder, array).data for kind, array in arrays] + [arguments[4]]
        pointer = ir.FunctionType(ir.VoidType(), [value.type for value in values]).as_pointer()
        builder.call(builder.inttoptr(arguments[0], pointer), values)
        return context.get_dummy_value()

    return numba.void(numba.int64, state, parameters, out, numba.int64), emit


# Kernels call it without the typing context.
evaluate: Callable[..., None] = intrinsic(_call_code)
