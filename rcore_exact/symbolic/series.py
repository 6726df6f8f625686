"""Series whose coefficients are polynomials, as SymPy expressions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy
from flint import fmpq, fmpq_poly
from sympy.core.add import _unevaluated_Add

from .expressions import printable, rational


def in_binomials(coefficients: Iterable[fmpq], n: Any) -> Any:
    """The sum of coefficients[j] * C(n, j)."""
    return sympy.Add(*(rational(c) * sympy.binomial(n, j) for j, c in enumerate(coefficients) if c))


def with_remainder(terms: Iterable[Any], remainder: Any) -> Any:
    """Each term is known to outweigh the O-term. SymPy would test that by limits, which is slow."""
    parts = [part for part in sympy.Add.make_args(sympy.Add(*terms)) if part != 0]
    return _unevaluated_Add(*parts, remainder)


def cut_off(terms: Iterable[Any], p: Any, order: int) -> Any:
    return printable(with_remainder(terms, sympy.Order(p**order, p)))


def in_v(
    differences: Sequence[fmpq_poly], exceptions: Mapping[int, fmpq_poly], v: Any, fewest: int, p: Any, order: int
) -> Any:
    def coefficient(m: int) -> Any:
        polynomial = in_binomials((difference[m] for difference in differences), v - fewest)
        return polynomial + sum(rational(excess[m]) * sympy.KroneckerDelta(v, n) for n, excess in exceptions.items())

    return cut_off([coefficient(m) * p**m for m in range(order)], p, order)
