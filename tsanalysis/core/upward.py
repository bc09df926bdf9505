"""The two ways up from the core. Both load late, so the layers stay apart."""

from importlib import import_module
from types import ModuleType


def presentation() -> ModuleType:
    """The report's package, which words and draws plain dicts."""
    return import_module("tsanalysis.report")


def reader() -> ModuleType:
    """The module that finds the times and the series among a table's columns."""
    return import_module("tsanalysis.reading.read")
