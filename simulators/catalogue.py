"""The built-in systems: the modules of `systems/`, each loaded when it is asked for."""

import pkgutil
import runpy
from functools import cache
from importlib import import_module
from pathlib import Path

from simulators import systems
from simulators.errors import SimulationError, unknown
from simulators.system import System

SystemLike = str | System


@cache
def system_names() -> tuple[str, ...]:
    """The names of the built-in systems."""
    return tuple(module.name.replace("_", "-") for module in pkgutil.iter_modules(systems.__path__))


def get_system(system: SystemLike) -> System:
    """The built-in system of this name, or the SYSTEM that a file ending in .py defines. A System stays as it is."""
    if isinstance(system, System):
        return system
    if str(system).endswith(".py"):
        return _from_file(Path(system))
    name = str(system).lower().replace("_", "-").replace("é", "e").replace("ö", "o")
    if name not in system_names():
        raise unknown("system", system, system_names())
    return import_module(f"{systems.__name__}.{name.replace('-', '_')}").SYSTEM


def _from_file(path: Path) -> System:
    try:
        content = path.read_bytes()
        return _run_file(path.resolve(), content)
    except OSError as error:
        raise SimulationError(f"Cannot read {path}: {error.strerror}.") from None


@cache
def _run_file(path: Path, content: bytes) -> System:
    """`content` only keys the cache, so that an edited file is run again."""
    try:
        found = runpy.run_path(str(path)).get("SYSTEM")
    except Exception as error:
        raise SimulationError(f"{path.name} failed to run: {type(error).__name__}: {error}") from error
    if not isinstance(found, System):
        raise SimulationError(f"{path.name} must define SYSTEM = simulators.System(...).")
    return found
