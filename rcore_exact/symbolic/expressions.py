"""FLINT polynomials as SymPy expressions."""

from __future__ import annotations

from functools import cache
from typing import Any

import sympy
from flint import fmpq, fmpq_poly

from ..runtime.errors import InputError, shown
from .dressed import Dressed
from .long_integers import long_integers, printable as public_printable
from .text import terms_of

_PRINTABLE_BITS = 2000  # under 640 digits, the lowest limit Python accepts


def as_symbol(symbol: object) -> Any:
    if symbol is None or isinstance(symbol, str):
        return sympy.Symbol(symbol or "p")
    if not isinstance(symbol, sympy.Expr):
        raise InputError(f"symbol must be a SymPy symbol or a name; got {shown(symbol)}")
    return symbol


def rational(c: fmpq) -> Any:
    return sympy.Rational.from_coprime_ints(int(c.p), int(c.q)) if c.q != 1 else sympy.Integer(int(c.p))


def in_powers(f: fmpq_poly, base: Any) -> Any:
    return sympy.Add(*(_times(c, base**i) for i, c in terms_of(f)))


def by_edge_count(counts: fmpq_poly, edges: int, p: Any) -> Any:
    return sympy.Add(*(_times(c, p**m * (1 - p) ** (edges - m)) for m, c in terms_of(counts)))


def factored(f: fmpq_poly, p: Any) -> Any:
    content, factors = f.factor()
    return _times(content, sympy.Mul(*(in_powers(factor, p) ** n for factor, n in factors)))


def _times(c: fmpq, expression: Any) -> Any:
    if expression.is_Add and c != 1:  # SymPy would multiply 3*(1 - p) out
        return sympy.Mul(rational(c), expression, evaluate=False)
    return rational(c) * expression


class _PrintsLongIntegers(Dressed):
    """Printed with the limit on digits lifted."""

    __slots__ = ()

    def _printed(self, printer: Any, **settings: Any) -> Any:
        with long_integers():
            return printer._print(self._plain(), **settings)

    _sympystr = _sympyrepr = _latex = _pretty = _printed

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return public_printable, (self._plain(),)


@cache
def _printable_type(plain: Any) -> type:
    return type(plain.__name__, (_PrintsLongIntegers, plain), {"__slots__": ()})


def printable(expression: Any) -> Any:
    """The same expression, made to print however long its numbers are."""
    if type(expression) not in (sympy.Add, sympy.Mul):
        return expression
    numbers = expression.atoms(sympy.Rational)
    if all(max(abs(c.p), c.q).bit_length() < _PRINTABLE_BITS for c in numbers):
        return expression
    wrapped = sympy.Expr.__new__(_printable_type(expression.func), *expression.args)
    wrapped.is_commutative = True
    return wrapped
