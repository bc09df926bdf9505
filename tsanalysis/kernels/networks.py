"""What the trained networks share. Their weights are a plain dict, of arrays in use and of tensors in training."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from tsanalysis.core.series import Floats


@cache
def shipped(file: Path) -> dict[str, Any]:
    """The weights in a file of the package."""
    with np.load(file, allow_pickle=False) as stored:
        return widened(stored)


def widened(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The weights are stored in half precision, and used in single."""
    return {name: part.astype(np.float32) if part.dtype == np.float16 else part for name, part in stored.items()}


def perceptron(weights: Mapping[str, Any], member: str, inputs: Any, rectify: Any) -> Any:
    """Two hidden layers beside a linear path."""

    def layer(name: str, given: Any) -> Any:
        return given @ weights[f"{member}.{name}"] + weights[f"{member}.{name}.bias"]

    hidden = rectify(layer("first", inputs))
    return layer("last", hidden + rectify(layer("second", hidden))) + layer("straight", inputs)


def rectified(values: Floats) -> Floats:
    """The networks' one nonlinearity."""
    return np.maximum(values, 0)
