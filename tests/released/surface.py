"""The public surface as sets of short statements. A later release may add statements, and may drop none."""

import inspect
from collections.abc import Mapping

import click
import pandas as pd

import simulators
import tsanalysis as ts
from tsanalysis.cli.main import main

PACKAGES = ("tsanalysis", "simulators")
# The keys of these mappings are findings, such as which models earned a weight.
FINDINGS = ("models",)


def names():
    """Every exported name, with the arguments of functions and the members of classes."""
    for module in (ts, simulators, simulators.panel, simulators.reference, simulators.published_orbits):
        for name in getattr(module, "__all__", None) or filter(str.isupper, _public(module)):
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            yield path
            if inspect.isclass(value):
                outside = [base.__name__ for base in value.__mro__ if not base.__module__.startswith(PACKAGES)]
                yield from (f"{path} is a {base}" for base in outside if not base.startswith("_"))
                yield from _members(path, value)
            if callable(value) and not (inspect.isclass(value) and issubclass(value, BaseException)):
                yield from _arguments(path, value)


def flags():
    """Every command with its arguments, flags and choices."""
    for name in [*main.list_commands(None), "analyze"]:
        parameters = main.get_command(None, name).params
        yield f"{name} requires {sum(parameter.required for parameter in parameters)}"
        for parameter in parameters:
            for flag in parameter.opts:
                yield f"{name} {flag}{'' if getattr(parameter, 'is_flag', False) else ' VALUE'}"
                if parameter.multiple or parameter.nargs == -1:
                    yield f"{name} {flag} repeats"
                if isinstance(parameter.type, click.Choice):
                    yield from (f"{name} {flag} {choice}" for choice in parameter.type.choices)


def attributes(value, path="", seen=()):
    """The attributes and methods of an object, and of the objects that it holds."""
    if isinstance(value, pd.DataFrame):
        yield from (f"{path}[{column}]" for column in value.columns)
    elif type(value).__module__.startswith(PACKAGES) and type(value) not in seen:
        yield from _members(path, type(value))
        for name in _public(value):
            if not inspect.isroutine(part := getattr(value, name)):
                yield f"{path}.{name}"
                yield from attributes(part, f"{path}.{name}", (*seen, type(value)))
    elif isinstance(value, list | tuple):
        for part in value[:3]:
            yield from attributes(part, f"{path}[]", seen)


def keys(data, path=""):
    """The keys of JSON data at every depth."""
    if isinstance(data, Mapping):
        for key, part in data.items():
            yield f"{path}/{key}"
            if key not in FINDINGS:
                yield from keys(part, f"{path}/{key}")
    elif isinstance(data, list):
        for part in data:
            yield from keys(part, f"{path}[]")


def of_object(value):
    """Attributes, and the keys of the plain-dict form where there is one."""
    yield from attributes(value)
    if hasattr(value, "to_dict") and not isinstance(value, pd.DataFrame):
        yield from keys(value.to_dict())


def _public(value):
    return [name for name in dir(value) if not name.startswith("_")]


def _members(path, kind):
    for name in _public(kind):
        member = inspect.getattr_static(kind, name)
        if inspect.isfunction(member) and member.__module__.startswith(PACKAGES):
            yield from _arguments(f"{path}.{name}", member)


def _arguments(path, function):
    parameters = list(inspect.signature(function).parameters.values())
    required = [p.name for p in parameters if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    yield f"{path} requires ({', '.join(name for name in required if name != 'self')})"
    for position, p in enumerate(parameters):
        if p.name == "self":
            continue
        if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD):
            yield f"{path}({p.name} at {position})"
        if p.kind != p.POSITIONAL_ONLY:
            plain = p.default is None or isinstance(p.default, str | int | float | tuple)
            yield f"{path}({'**' if p.kind == p.VAR_KEYWORD else p.name}={repr(p.default) if plain else ''})"
