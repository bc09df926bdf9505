"""Keep each system's derived source and machine code on disk, so that later processes only load them."""

import hashlib
import os
import sys
import threading
import types
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.ccallback import CFunc

from simulators.primitives.compiled import with_cache
from simulators.system import System

_POINTER = numba.types.CPointer(numba.float64)
_ARGUMENTS = (_POINTER, _POINTER, _POINTER, numba.int64)

# Compiled functions live as long as the process, because integrators hold only their addresses.
_loaded: dict[str, Any] = {}
_lock = threading.Lock()


def address_of(system: System) -> int:
    """Where the system's compiled `code` is. Parameters are its arguments, so changing them compiles nothing."""
    identity = (_generator_version(), system.inputs, tuple(system.parameters), system.logarithmic, system.trees)
    name = "simulators_derived_" + hashlib.sha256(repr(identity).encode()).hexdigest()[:24]
    with _lock:
        if name not in _loaded:
            _loaded[name] = _compile(name, system)
    return int(_loaded[name].address)


def cache_folder() -> Path:
    """SIMULATORS_CACHE_DIR, else a folder in NUMBA_CACHE_DIR, else one in the user's cache."""
    if chosen := os.environ.get("SIMULATORS_CACHE_DIR"):
        return Path(chosen).absolute()
    parents = (os.environ.get(name) for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"))
    return Path(next(filter(None, parents), None) or Path.home() / ".cache").absolute() / "tsanalysis-simulators"


@cache
def _generator_version() -> str:
    """Changes with any file that shapes the derived code, so that an upgrade never loads stale code."""
    files = (
        Path(__file__).parents[1] / f"{name}.py"
        for name in ("engine/generation", "engine/symbolic", "primitives/tables")
    )
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _compile(name: str, system: System) -> Any:
    source, path = _source(name, system)
    module = types.ModuleType(name)
    sys.modules[name] = module  # Numba finds a cached function's globals by its module's name.
    exec(compile(source, str(path or f"<{system.name}>"), "exec"), module.__dict__)
    return compile_code(module.code, cached=path is not None)


def compile_code(code: Callable[..., None], *, cached: bool = True) -> Any:
    """A function of three arrays and a whole number, compiled so that `evaluate` can call it at its `address`."""
    compiled = CFunc(code, (_ARGUMENTS, numba.void), {}, {"error_model": "numpy"})
    (with_cache(compiled, code) if cached else compiled).compile()
    return compiled


def _source(name: str, system: System) -> tuple[str, Path | None]:
    """The derived source, and its file if it could be stored."""
    with suppress(OSError, RuntimeError, UnicodeError):
        path = cache_folder() / f"{name}.py"
        stored = path.read_text(encoding="utf-8")
        if stored == _sealed(stored.rpartition("# sha256 ")[0]):
            return stored, path
    from simulators.engine.generation import source_of

    source = _sealed(source_of(system))
    try:
        path = cache_folder() / f"{name}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        # Renaming is atomic, so a concurrent process reads the whole file or none.
        draft = path.with_name(f"{uuid.uuid4().hex}.part")
        try:
            draft.write_text(source, encoding="utf-8")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, RuntimeError):  # RuntimeError: the user has no home folder.
        return source, None
    return source, path


def _sealed(source: str) -> str:
    """The source with a checksum as its last line, which exposes a file cut short by a crash."""
    return f"{source}# sha256 {hashlib.sha256(source.encode()).hexdigest()}\n"
