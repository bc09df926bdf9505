"""Models as versioned JSON. A file holds only numbers and names, so loading runs no code."""

import inspect
import json
import os
import re
from abc import abstractmethod
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

import tsanalysis
from tsanalysis.core.errors import InputError, Refusal
from tsanalysis.core.files import user_path, write_file
from tsanalysis.core.result import plain
from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.core.transform import KINDS, Transform
from tsanalysis.models.base import Model

Stored: TypeAlias = Mapping[str, Any]
FORMAT, VERSION = "tsanalysis model", 1


class SavedModel(Model):
    """A model that writes down what it has learnt, and takes it up again."""

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the model as versioned JSON, for `ts.load_model`. Only an earlier saved model is ever replaced."""
        self._require_valid()
        given = {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}
        stored = {
            "format": FORMAT,
            "version": VERSION,
            "written_by": tsanalysis.__version__,
            "model": next(kind for kind in type(self).__mro__ if kind.__module__.startswith("tsanalysis.")).__name__,
            "parameters": {name: list(value) if isinstance(value, range) else value for name, value in given.items()},
            **self._stored(),
        }
        # JSON's shortest decimals give every float back exactly.
        lines = [f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in plain(stored).items()]
        return write_file(path, "{\n" + ",\n".join(lines) + "\n}\n", is_saved_model)

    @abstractmethod
    def _stored(self) -> dict[str, Any]: ...

    @abstractmethod
    def _restore(self, stored: Stored) -> None:
        """Take up what `_stored` gave. Compiled loops trust their indices, so each must be checked."""


def is_saved_model(opening: str) -> bool:
    """Whether a file that opens with this text is a saved model."""
    return re.match(rf'\s*{{\s*"format":\s*"{FORMAT}"', opening) is not None


def read_model(path: str | os.PathLike[str], kinds: Mapping[str, type[SavedModel]]) -> SavedModel:
    """The model in a file, as an instance of the one of `kinds` that it names."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load_model takes the path of a saved model, not {type(path).__name__}.")
    try:
        stored = json.loads(user_path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path} is not a saved model: it is not complete JSON.") from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError(f"{path} is not a saved model. Write one with `tsanalysis model FILE` or a model's save().")
    if stored.get("version") != VERSION:
        raise InputError(
            f"{path} is a model of format {stored.get('version')!r}, and this release reads format {VERSION}. "
            "Upgrade tsanalysis."
        )
    try:
        expect(stored["model"] in kinds, "the kind of model is unknown")
        model = kinds[stored["model"]](**stored["parameters"])
        model.valid_, model.reason_ = True, None
        model._restore(stored)  # noqa: SLF001  The class stands in this module.
        return model
    except (KeyError, TypeError, ValueError, IndexError, OverflowError, AttributeError, Refusal) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"The model in {path} is damaged: {fault}. Fit and save it again.") from None


def restored_transform(stored: Stored) -> Transform:
    expect(stored["kind"] in KINDS, "the transform is unknown")
    centre, lift = (float(numbers(stored[name], 0)) for name in ("centre", "lift"))
    return Transform(
        stored["kind"], centre, positive(stored["spread"]), lift, positive(stored["size"]), stored["bounded"]
    )


def restored_series(stored: Stored) -> Series:
    start = stored["start"]
    start = datetime.fromisoformat(start) if isinstance(start, str) else float(numbers(start, 0))
    return Series(stored["values"], stored["step"], str(stored["unit"]), start, str(stored["name"]))


def whole(value: Any) -> int:
    expect(isinstance(value, int) and 0 < value <= 10**9, "a count is not a positive whole number")
    return int(value)


def numbers(values: Any, dimensions: int) -> Floats:
    array = np.array(values, dtype=float)
    expect(array.ndim == dimensions and array.size > 0 and np.isfinite(array).all(), "some numbers are lacking")
    return array


def whole_table(values: Any) -> Ints:
    array = np.array(values)
    expect(array.ndim == 2 and array.dtype.kind == "i", "a table of whole numbers holds something else")
    return array.astype(np.int64)


def positive(value: Any) -> float:
    expect(numbers(value, 0) > 0, "a step or a scale is not positive")
    return float(value)


def expect(condition: Any, fault: str) -> None:
    if not condition:
        raise ValueError(fault)
