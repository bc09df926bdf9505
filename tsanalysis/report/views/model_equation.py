"""A global model's equation and its ERR table."""

from typing import Any

import numpy as np

from tsanalysis.report.style import BLUE, Axes, floats
from tsanalysis.report.views import Data

KIND = "model_equation"
TITLE = "Equation"
ABOUT = (
    "A term's error reduction ratio (ERR) is the share of the sum of squares that it explains beyond the terms above "
    "it. A term with a tiny ratio can still decide the shape of the attractor."
)
_LONGEST_SHOWN = 20


def summary(data: Data) -> str:
    if len(data["terms"]) <= _LONGEST_SHOWN:
        return f"{data['text']}."
    left, meanings = data["text"].split(" = ")[0], data["text"].split(", where ", 1)[1]
    return f"{left} is a sum of {len(data['terms'])} terms, where {meanings}."


def draw(data: Data, ax: Axes) -> None:
    err = floats(data["err"])
    ax.semilogy(np.arange(1, len(err) + 1), np.maximum(err, 1e-30), "o", color=BLUE, markersize=4)
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set(xlabel="term, in the order of choice", ylabel="error reduction ratio")


def table(data: Data) -> tuple[list[str], list[list[Any]]]:
    rows = zip(data["terms"], data["coefficients"], data["err"], strict=True)
    return ["Term", "Coefficient", "ERR"], [[term, c if c is None else f"{c:.6g}", err] for term, c, err in rows]
