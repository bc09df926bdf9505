"""Write the Python source of a system's right-hand side and its linearisation.

The function is `code(state, parameters, out, tangents)`. `state` holds the inputs and then `tangents` perturbations of
them; `out` receives the right-hand sides and then the Jacobian times each perturbation. Variables that the system
integrates as logarithms come in, and have their rates go out, as logarithms.
"""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy.printing.pycode import PythonCodePrinter

from simulators.engine.symbolic import derivative, equations_of, per_capita
from simulators.system import System

_LEAST_LOG = -300.0
_HEADER = """# Derived from a system's equations by the simulators package. Safe to delete.
import math

from simulators.primitives.tables import look_up, packed
"""


class _Printer(PythonCodePrinter):
    def _print_Lookup(self, lookup: sympy.Expr) -> str:
        table, order, at, spline = lookup.args
        return f"look_up(TABLE{table}, {order}, {self._print(at)}, {self._print(spline)})"

    def _print_Rational(self, fraction: sympy.Rational) -> str:
        return repr(float(fraction))

    _print_Half = _print_Rational

    def _print_Integer(self, integer: sympy.Integer) -> str:
        return str(integer) if abs(integer) < 2**31 else repr(float(integer))

    def _print_Pow(self, power: sympy.Pow, rational: bool = False) -> Any:
        # Numba raises on 0.0 ** -2 whatever its error model; a division gives infinity.
        if power.exp.is_Integer and power.exp < -1:
            return f"(1.0 / {self._print(power.base**-power.exp)})"
        return super()._print_Pow(power, rational)


def source_of(system: System) -> str:
    """The text of a module that defines `code`."""
    equations = equations_of(system)
    inputs, size, width = equations.inputs, len(system.variables), len(system.inputs)
    logs = system.logarithmic * (width // size)
    sides = [per_capita(side, x) if log else side for side, x, log in zip(equations.sides, inputs, logs, strict=False)]
    # A population that did not cancel is held above _LEAST_LOG, where its per-capita rate is not 0 / 0.
    held = [
        log and any(side.subs(x, 0).has(sympy.nan, sympy.zoo) for side in sides)
        for x, log in zip(inputs, logs, strict=True)
    ]
    slopes = {
        f"j{row}_{column}": derivative(side, x)
        * (x if logs[column] else 1)
        * (sympy.Symbol(f"free{column}") if held[column] else 1)
        for row, side in enumerate(sides)
        for column, x in enumerate(inputs)
    }
    slopes = {name: slope for name, slope in slopes.items() if slope != 0}
    names = {x: sympy.Symbol(f"x{i}", real=True) for i, x in enumerate(inputs)}
    names |= {p: sympy.Symbol(f"p{i}", real=True) for i, p in enumerate(equations.parameters)}

    body = []
    for i, log in enumerate(logs):
        if held[i]:
            body += [f"x{i} = math.exp(max(state[{i}], {_LEAST_LOG}))", f"free{i} = state[{i}] > {_LEAST_LOG}"]
        else:
            body += [f"x{i} = math.exp(state[{i}])" if log else f"x{i} = state[{i}]"]
    body += [f"p{i} = parameters[{i}]" for i in range(len(equations.parameters))]
    body += _assignments([f"out[{i}]" for i in range(size)], [side.xreplace(names) for side in sides], "a")
    body += ["if tangents == 0:", "    return"]
    body += _assignments(list(slopes), [slope.xreplace(names) for slope in slopes.values()], "b")
    body += ["for k in range(1, tangents + 1):"]
    for row in range(size):
        terms = [f"j{row}_{i} * state[{width} * k + {i}]" for i in range(width) if f"j{row}_{i}" in slopes]
        body += [f"    out[{size} * k + {row}] = {' + '.join(terms) or '0.0'}"]
    tables = [f"TABLE{i} = packed({table!r})" for i, table in enumerate(equations.tables)]
    lines = [_HEADER, *tables, "", "def code(state, parameters, out, tangents):", *(f"    {line}" for line in body)]
    return "\n".join(lines) + "\n"


def _assignments(targets: Sequence[str], expressions: Sequence[sympy.Expr], prefix: str) -> list[str]:
    shared, reduced = sympy.cse(expressions, sympy.numbered_symbols(prefix, real=True))
    pairs = [*shared, *zip(targets, reduced, strict=True)]
    return [f"{target} = {_Printer().doprint(expression)}" for target, expression in pairs]
