"""Which transforms a polynomial may try, and how its variable is printed and stored."""

from __future__ import annotations

from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats
from tsanalysis.core.transform import KINDS, Kind, Transform
from tsanalysis.models.storage import Stored, expect, numbers, positive


def log_stretch(scaling: Transform, values: Floats) -> float:
    """The mean of log(dx/dy). Zeros, where a root's slope is infinite, count as half the least positive value."""
    if scaling.kind != "none":
        values = np.maximum(values, values[values > 0].min() / 2)
    return -float(np.nanmean(scaling.log_slope(values)))


def shown_scale(scaling: Transform) -> float:
    """The factor from y to the variable of the printed equation, which is in the data's units unless centred."""
    return 1.0 if scaling.centre else scaling.spread


def definition(scaling: Transform, name: str) -> str:
    """The variable of the printed equation, in terms of the series."""
    name = f"measured {name}" if name in ("y", "e") else name
    inner = name if scaling.kind == "none" else f"{scaling.kind}({name})"
    if not scaling.centre:
        return inner
    centred = f"{inner} {'-' if scaling.centre > 0 else '+'} {abs(scaling.centre):.10g}"
    return centred if scaling.spread == 1 else f"({centred}) / {scaling.spread:.10g}"


def stored_scaling(scaling: Transform) -> dict[str, Any]:
    return {"transform": scaling.kind, "centre": scaling.centre, "scale": scaling.spread}


def restored_scaling(stored: Stored) -> Transform:
    expect(stored["transform"] in KINDS, "the transform is unknown")
    return Transform(stored["transform"], float(numbers(stored["centre"], 0)), positive(stored["scale"]))


def transforms_to_try(values: Floats, asked: str | None) -> list[Kind]:
    """The transform asked for, or else none and whichever of the logarithm and the square root the values allow."""
    least = np.nanmin(values)
    if asked is None:
        # Over a narrow range of positive values, any transform is all but a straight line.
        return ["none"] if least < 0 or least > 0.7 * np.nanmax(values) else ["none", "log" if least > 0 else "sqrt"]
    if not isinstance(asked, str) or asked not in KINDS:
        raise InputError(f"transform must be one of {', '.join(map(repr, KINDS))}, not {asked!r}.")
    if asked != "none" and (least < 0 or (least == 0 and asked == "log")):
        way_out = "sqrt" if least == 0 else "none"
        raise InputError(f"transform={asked!r} cannot take the value {least:g}. Use transform={way_out!r}.")
    return [kind for kind in KINDS if kind == asked]


def permitted_range(values: Floats, scaling: Transform) -> tuple[float, float]:
    """The range of y in which a free run must stay: the data's, widened by 30 %, and not below an abundance of 0.

    The top is widened in the data's units, since 30 % of a range of logarithms can be a factor of ten.
    """
    scaled = scaling.forward(values)
    low, high = float(np.nanmin(scaled)), float(np.nanmax(scaled))
    span = high - low
    floor = -np.inf
    if scaling.kind == "none" and np.nanmin(values) >= 0:
        floor = -scaling.centre / scaling.spread - 0.01 * span
    top = high + 0.3 * span
    if scaling.kind != "none":
        largest = np.nanmax(values)
        top = min(top, float(scaling.forward(np.array([largest + 0.3 * (largest - np.nanmin(values))]))[0]))
    return max(low - 0.3 * span, floor), top
