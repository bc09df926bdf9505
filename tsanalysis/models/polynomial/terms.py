"""Polynomials as tables of terms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import comb
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.polynomials import differentiate, evaluate

MOST_BYTES = 2 * 2**30


@dataclass(frozen=True, eq=False)
class Polynomial:
    """Each row of `factors` lists the variables that one term multiplies, padded with -1."""

    factors: Ints
    coefficients: Floats

    def __len__(self) -> int:
        return len(self.coefficients)

    @property
    def degree(self) -> int:
        """The most factors in one term."""
        return int((self.factors >= 0).sum(axis=1).max())

    def __call__(self, points: Floats) -> Floats:
        return evaluate(self.factors, self.coefficients, np.ascontiguousarray(points))

    def gradient(self, points: Floats) -> Floats:
        """The derivative by each variable (columns) at each point (rows)."""
        return differentiate(self.factors, self.coefficients, np.ascontiguousarray(points))

    def rescaled(self, scales: Floats, result_scale: float) -> Polynomial:
        """The same relation after each variable, and the result, is multiplied by its scale."""
        with np.errstate(all="ignore"):
            divisors = np.append(scales, 1.0)[self.factors].prod(axis=1)
            return Polynomial(self.factors, self.coefficients * (result_scale / divisors))

    def to_sympy(self, variables: Sequence[Any]) -> Any:
        """The polynomial of these sympy expressions."""
        import sympy

        terms = zip(self.factors.tolist(), self.coefficients.tolist(), strict=True)
        return sympy.Add(*(sympy.Mul(sympy.Float(c), *(variables[v] for v in row if v >= 0)) for row, c in terms))

    def term_names(self, variables: Sequence[str]) -> list[str]:
        """Each term as text, such as "y(k-1)^2 y(k-3)". The constant is "1"."""
        powers = [Counter(variable for variable in row if variable >= 0) for row in self.factors.tolist()]
        return [" ".join(variables[v] + (f"^{n}" if n > 1 else "") for v, n in term.items()) or "1" for term in powers]


def count_terms(variables: int, degree: int) -> int:
    """How many monomials have at most this degree."""
    return comb(variables + degree, degree)


def check_memory(rows: int, variables: int, degree: int) -> None:
    """Refuse a candidate set whose table of values would not fit, before any of it is built."""
    count = count_terms(variables, degree)
    needed = 8 * count * (rows + degree)
    if needed > MOST_BYTES:
        raise InputError(
            f"{variables} variables at degree {degree} give {count:,} candidate terms, which on {rows:,} samples need "
            f"{needed // 2**30:,} GiB of memory or more; the limit is {MOST_BYTES // 2**30} GiB. "
            "Lower the degree or the number of variables."
        )


def all_terms(variables: int, degree: int) -> Ints:
    """The factors of every monomial up to this degree, lowest degree first."""
    rows = [
        term + (-1,) * (degree - order)
        for order in range(degree + 1)
        for term in combinations_with_replacement(range(variables), order)
    ]
    return np.array(rows, dtype=np.int64)


def term_values(factors: Ints, points: Floats) -> Floats:
    """The value of each term (rows) at each point (columns)."""
    columns = np.ascontiguousarray(points.T)
    values = np.empty((len(factors), len(points)))
    known: dict[tuple[int, ...], int] = {}
    for row, padded in enumerate(factors.tolist()):
        term = tuple(variable for variable in padded if variable >= 0)
        if term and term[:-1] in known:
            np.multiply(values[known[term[:-1]]], columns[term[-1]], out=values[row])
        else:
            values[row] = columns[list(term)].prod(axis=0)
        known[term] = row
    return values


def sum_text(names: Sequence[str], coefficients: Floats) -> str:
    """A sum of named terms as text, with six digits of each coefficient."""
    parts = [
        f"{'-' if value < 0 else '+'} {abs(value):.6g}{'' if name == '1' else ' ' + name}"
        for name, value in zip(names, coefficients, strict=True)
    ]
    text = " ".join(parts)
    return text[2:] if text.startswith("+") else "-" + text[2:]
