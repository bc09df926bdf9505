"""A system's equations in sympy. Importing this is slow, so running a cached system never does."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from simulators.primitives.tables import look_up_all
from simulators.primitives.tracing import Table, Tree
from simulators.system import System

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "positive": operator.pos,
    "square": lambda value: value**2,
    "arctan": sympy.atan,
    "absolute": sympy.Abs,
    "minimum": sympy.Min,
    "maximum": sympy.Max,
}


class Lookup(sympy.Function):
    """Lookup(table's number, order of derivative, argument, spline weight)."""

    is_real = True

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        table, order, at, spline = self.args
        return Lookup(table, order + 1, at, spline) * at.diff(symbol)


@dataclass(frozen=True)
class Equations:
    """The right-hand sides, in the symbols of the inputs (variables, then delayed ones) and the parameters."""

    inputs: tuple[sympy.Symbol, ...]
    parameters: tuple[sympy.Symbol, ...]
    sides: tuple[sympy.Expr, ...]
    tables: tuple[tuple[float, ...], ...]

    def numeric(self, expressions: Sequence[sympy.Expr]) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        """`f(states, parameters)`, where the last axis runs over the inputs in `states` and over `expressions` in f."""

        def lookup(table: int, order: int, at: np.ndarray, spline: float) -> np.ndarray:
            return look_up_all(self.tables[table], order, at, spline)

        function = sympy.lambdify(
            [self.inputs, self.parameters], list(expressions), [{"Lookup": lookup}, "numpy"], cse=True, dummify=True
        )

        def evaluate(states: np.ndarray, parameters: np.ndarray) -> np.ndarray:
            with np.errstate(all="ignore"):
                values = function(np.moveaxis(states, -1, 0), parameters)
            return np.stack([np.broadcast_to(value, states.shape[:-1]) for value in values], axis=-1).astype(float)

        return evaluate

    @cached_property
    def jacobian(self) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        """As `numeric`, for the derivatives of the sides by the inputs, in the last two axes."""
        entries = self.numeric([derivative(side, x) for side in self.sides for x in self.inputs])
        shape = (len(self.sides), len(self.inputs))
        return lambda states, values: entries(states, values).reshape(states.shape[:-1] + shape)


@lru_cache(maxsize=64)
def equations_of(system: System) -> Equations:
    """Replay the system's record on sympy symbols. Decimal constants become exact fractions."""
    symbols = {name: sympy.Symbol(name, real=True) for name in (*system.inputs, *system.parameters)}
    tables: dict[tuple[float, ...], int] = {}

    def replay(tree: Tree) -> sympy.Expr:
        operation, *operands = tree
        if operation == "name":
            return symbols[operands[0]]
        if operation == "number":
            return exact(operands[0])
        if operation == "table":
            return Lookup(tables.setdefault(operands[0], len(tables)), 0, *map(replay, operands[1:]))
        return (_OPERATIONS.get(operation) or getattr(sympy, operation))(*map(replay, operands))

    sides = tuple(map(replay, system.trees))
    inputs, parameters = (tuple(symbols[name] for name in names) for names in (system.inputs, system.parameters))
    return Equations(inputs, parameters, sides, tuple(tables))


def exact(value: float) -> sympy.Rational:
    """The simple fraction that a float stands for: 8/3 for 2.6666666666666665."""
    decimal = sympy.Rational(repr(float(value)))
    simple = decimal.limit_denominator(1000)
    return simple if float(simple) == value else decimal


def derivative(expression: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    """The derivative away from kinks and jumps."""
    return expression.diff(symbol).replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)


def per_capita(side: sympy.Expr, population: sympy.Symbol) -> sympy.Expr:
    """side / population, cancelled where it can be, so that it stays finite when the population underflows."""
    terms = [sympy.factor_terms(term) for term in sympy.Add.make_args(side)]
    return sympy.Add(*(term / population for term in terms))


def readable(expression: sympy.Expr, system: System) -> sympy.Expr:
    """The expression with its look-ups written as NAME(u) and their derivatives as NAME'(u).

    A table has the name that it is given beside the equations, or else a number.
    """
    nearby = getattr(system.equations, "__globals__", {})
    names = {(each.low, each.high, *each.values): name for name, each in nearby.items() if isinstance(each, Table)}
    labels = [names.get(table, f"table{i + 1}") for i, table in enumerate(equations_of(system).tables)]
    return expression.replace(Lookup, lambda table, order, at, _: sympy.Function(labels[table] + "'" * int(order))(at))
