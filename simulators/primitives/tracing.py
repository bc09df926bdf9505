"""Record what a system's equations compute, as nested tuples.

The record identifies the equations exactly, helper functions and constants included, so it can key the disk cache
without importing sympy.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from simulators.errors import SimulationError, number
from simulators.primitives.tables import look_up_all

Tree = tuple[Any, ...]

_KINKED = ("absolute", "sign", "minimum", "maximum")
FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "tan", "arctan", "sinh", "cosh", "tanh", *_KINKED)
_ARITHMETIC = ("add", "subtract", "multiply", "divide", "power", "negative", "positive", "square")
_ALLOWED = f"Equations may use arithmetic, simulators.Table and these numpy functions: {', '.join(FUNCTIONS)}."


class Term(np.lib.mixins.NDArrayOperatorsMixin):
    """Stands in for a variable or parameter, and remembers what is done to it."""

    def __init__(self, *tree: Any) -> None:
        self.tree: Tree = tree

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, out: Any = None) -> "Term":
        if method != "__call__" or ufunc.__name__ not in FUNCTIONS + _ARITHMETIC:
            raise SimulationError(f"The equations use {ufunc.__name__}, which cannot be derived. {_ALLOWED}")
        return Term(ufunc.__name__, *map(tree_of, inputs))

    def __bool__(self) -> NoReturn:
        raise SimulationError(f"The equations cannot branch on a variable or parameter. {_ALLOWED}")

    def __float__(self) -> NoReturn:
        raise SimulationError(f"The equations need a plain number here, as the math module does. {_ALLOWED}")


def tree_of(value: object) -> Tree:
    """The record of a term or of a constant."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, Term):
        return value.tree
    if isinstance(value, Real):
        return ("number", number("A constant in the equations", value))
    raise SimulationError(f"The equations produced a {type(value).__name__} where one number belongs. {_ALLOWED}")


def trace(equations: Callable[..., Any], inputs: Sequence[str], parameters: Sequence[str]) -> tuple[Tree, ...]:
    """One record for each value that `equations` returns."""
    try:
        returned = equations(*(Term("name", x) for x in inputs), **{name: Term("name", name) for name in parameters})
    except (TypeError, AttributeError) as error:
        cause = str(error).replace("'Term' object", "a variable or parameter")
        raise SimulationError(
            f"The equations cannot be derived: {cause}. They take each variable as its own argument, and no time. "
            f"{_ALLOWED}"
        ) from error
    return tuple(map(tree_of, _each(returned)))


def has_kinks(tree: Any) -> bool:
    """Whether a record, or a tuple of them, holds an operation whose derivative jumps."""
    if not isinstance(tree, tuple) or tree[0] == "name":
        return False
    return tree[0] in ("table", *_KINKED) or any(map(has_kinks, tree))


def vanishes_at_zero(equations: Callable[..., Any], inputs: Sequence[str], parameters: Sequence[str], i: int) -> bool:
    """Whether the i-th value is zero when the i-th input is, at a few arbitrary values of everything else."""
    for values in np.exp(np.random.default_rng(0).normal(0, 0.5, (4, len(inputs) + len(parameters)))):
        values[i] = 0
        with np.errstate(all="ignore"):
            returned = equations(*values[: len(inputs)], **dict(zip(parameters, values[len(inputs) :], strict=True)))
        # NaN comes from forms such as x log x, which do vanish.
        if abs(_each(returned)[i]) > 0:
            return False
    return True


def _each(returned: Any) -> Sequence[Any]:
    return returned if isinstance(returned, tuple | list) or getattr(returned, "ndim", 0) > 0 else [returned]


@dataclass(frozen=True)
class Table:
    """A function given by values at even steps from `low` to `high`, and constant outside that range.

    Inside equations, `table(u)` interpolates linearly and `table(u, spline=True)` by a natural cubic spline. `spline`
    may be a parameter of the system.
    """

    low: float
    high: float
    values: Sequence[float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "low", number("A table's low end", self.low))
        object.__setattr__(self, "high", number("A table's high end", self.high, above=self.low))
        object.__setattr__(self, "values", tuple(number("A table's value", value) for value in self.values))
        if len(self.values) < 2:
            raise SimulationError(f"A table needs at least 2 values, not {len(self.values)}.")

    def __call__(self, at: Any, spline: Any = False) -> Any:
        if isinstance(at, Term) or isinstance(spline, Term):
            return Term("table", (self.low, self.high, *self.values), tree_of(at), tree_of(spline))
        return look_up_all((self.low, self.high, *self.values), 0, at, spline)[()]
