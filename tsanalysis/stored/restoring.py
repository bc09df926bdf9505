"""A result from its plain-dict form. Its class's annotations say what each list was."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import MISSING, fields, is_dataclass
from datetime import datetime
from functools import cache, partial
from importlib import import_module
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.result import Result


def restore(data: Mapping[str, Any]) -> Result:
    """Fields that were added since take their defaults, and keys that this release does not know are kept."""
    result = _instance(_class_of(data["result"]), data)
    # So that it is worded and drawn as it was stored, and nothing is added or lost in storing it again.
    vars(result)["to_dict"] = partial(deepcopy, data)
    return result


def restored(value: Any) -> Any:
    """A result where the value is one, and anything else as it is."""
    return restore(value) if isinstance(value, Mapping) and isinstance(value.get("result"), str) else value


@cache
def _class_of(kind: str) -> type[Result]:
    """A class is known once its module has loaded. Most stored results are of the tools of `analyse`."""
    package = import_module("tsanalysis")
    for name in ("analyse", *package.__all__):
        getattr(package, name)
        if found := [each for each in _subclasses(Result) if vars(each).get("VIEW") == kind]:
            return found[0]
    raise InputError(f"This release knows no result of the kind {kind!r}. Upgrade tsanalysis.")


def _subclasses(parent: type[Result]) -> Iterator[type[Result]]:
    for child in parent.__subclasses__():
        yield from (child, *_subclasses(child))


def _instance(kind: Any, data: Mapping[str, Any]) -> Any:
    hints, values = _hints(kind), {}
    for field in (field for field in fields(kind) if field.init):
        if field.name in data:
            values[field.name] = _typed(data[field.name], hints[field.name])
        elif field.default is MISSING and field.default_factory is MISSING:
            values[field.name] = None
    return kind(**values)


_hints = cache(get_type_hints)


def _typed(value: Any, hint: Any) -> Any:
    if value is None or (result := restored(value)) is not value:
        return value and result
    origin, parts = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, UnionType):
        return next((typed for part in parts if (typed := _typed(value, part)) is not value), value)
    if origin is datetime and isinstance(value, str):
        return datetime.fromisoformat(value)
    if isinstance(value, list) and origin is np.ndarray:
        return _array(value, get_args(parts[1])[0] if parts else None)
    if isinstance(value, list) and origin is tuple:
        each = parts[:1] * len(value) if parts[-1] is Ellipsis else parts
        return tuple(map(_typed, value, each))
    if isinstance(value, dict) and is_dataclass(origin):
        return _instance(origin, value)
    if isinstance(value, dict) and origin in (dict, Mapping) and parts:
        return {key: _typed(item, parts[1]) for key, item in value.items()}
    return value


def _array(values: list[Any], dtype: Any) -> np.ndarray:
    """An array without a stated type holds times, which may be dates."""
    dated = dtype is None and bool(values) and isinstance(values[0], str)
    return np.array(values, "M8[us]" if dated else dtype)
