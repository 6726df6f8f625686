"""Polynomials, series and equations as SymPy expressions. Importing this loads SymPy."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from functools import cache, partial
from typing import Any

import sympy
from flint import fmpq, fmpq_poly
from sympy.core.add import _unevaluated_Add
from sympy.core.evalf import evalf_table

from ..arithmetic import conversions
from ..runtime.errors import InputError, shown
from ..runtime.public import public
from .text import long_integers, terms_of


class Dressed:
    """List it before a SymPy class. An instance equals the plain object, and whatever is made from it is plain."""

    __slots__ = ()
    args: Any

    @property
    def func(self) -> Any:
        return type(self).__bases__[-1]

    def _plain(self) -> Any:
        return self.func._from_args(self.args)

    def __eq__(self, other: object) -> bool:
        return bool(self._plain() == (other._plain() if isinstance(other, Dressed) else other))

    def __hash__(self) -> int:
        return hash(self._plain())


# C cuts a longer integer short, with no more than a warning.
_LONGEST_LITERAL_BITS = 63
# Where terms of opposite signs are this large, a probability keeps under half of a double's digits.
_RUINOUS = 2**31
_DOUBLE_DIGITS = 17


def as_symbol(symbol: object) -> Any:
    if symbol is None or isinstance(symbol, str):
        return sympy.Symbol(symbol or "p")
    if not isinstance(symbol, sympy.Expr):
        raise InputError(f"symbol must be a SymPy symbol or a name; got {shown(symbol)}")
    return symbol


def rational(c: fmpq) -> Any:
    return sympy.Rational.from_coprime_ints(int(c.p), int(c.q)) if c.q != 1 else sympy.Integer(int(c.p))


def with_exact_floats(expression: Any) -> Any:
    """Each Float as its exact binary value, so that SymPy rounds nothing that it works out from them."""
    exact = {x: rational(conversions.rational("a Float", x)) for x in expression.atoms(sympy.Float)}
    return expression.xreplace(exact) if exact else expression


def in_powers(f: fmpq_poly, base: Any) -> Any:
    return sympy.Add(*(_times(c, base**i) for i, c in terms_of(f)))


def by_edge_count(counts: fmpq_poly, edges: int, p: Any) -> Any:
    return sympy.Add(*(_times(c, p**m * (1 - p) ** (edges - m)) for m, c in terms_of(counts)))


def factored(f: fmpq_poly, p: Any) -> Any:
    content, factors = f.factor()
    return _times(content, sympy.Mul(*(printable(in_powers(factor, p)) ** n for factor, n in factors)))


def _times(c: fmpq, expression: Any) -> Any:
    if expression.is_Add and c != 1:  # SymPy would multiply 3*(1 - p) out
        return sympy.Mul(rational(c), expression, evaluate=False)
    return rational(c) * expression


def _is_long(number: Any) -> bool:
    return bool(number.is_Rational and max(abs(number.p), number.q).bit_length() > _LONGEST_LITERAL_BITS)


def _cancels(expression: Any) -> bool:
    """Whether a sum in it has huge terms of opposite signs."""
    sums = ([term.as_coeff_Mul()[0] for term in terms.args] for terms in expression.atoms(sympy.Add))
    return any(min(coefficients) < -_RUINOUS and max(coefficients) > _RUINOUS for coefficients in sums)


def _with_doubles(expression: Any) -> Any:
    """Its long numbers as doubles, for a compiled language. That is refused where rounding them would ruin it."""
    advice = 'For code that is right in doubles, use the quantity\'s to_code("c")'
    if _cancels(expression):
        raise InputError(f"the expression has huge terms of opposite signs, which cancel in doubles. {advice}")
    doubles = {number: sympy.Float(number, _DOUBLE_DIGITS) for number in filter(_is_long, expression.atoms())}
    if not all(sys.float_info.min <= abs(double) <= sys.float_info.max for double in doubles.values()):
        raise InputError(f"the expression has a number that is outside the range of a double. {advice}")
    return expression.xreplace(doubles)


def _still_printable(name: str) -> Callable[..., Any]:
    def method(self: Dressed, *others: Any, **options: Any) -> Any:
        plain = [other._plain() if isinstance(other, _PrintsLongIntegers) else other for other in others]
        return printable(getattr(self._plain(), name)(*plain, **options))

    return method


class _PrintsLongIntegers(Dressed):
    """Printed with the limit on digits lifted, and with doubles where a language has no long integers."""

    __slots__ = ()

    def _printed(self, printer: Any, **settings: Any) -> Any:
        with long_integers():
            return printer._print(self._plain(), **settings)

    _sympystr = _sympyrepr = _latex = _pretty = _printed

    def _compiled(self, printer: Any) -> Any:
        return printer._print(_with_doubles(self._plain()))

    _ccode = _cxxcode = _fcode = _rust_code = _compiled

    _op_priority = 10.005  # just above that of an expression, which then leaves the operation to us
    __add__, __radd__, __sub__, __rsub__ = map(_still_printable, ("__add__", "__radd__", "__sub__", "__rsub__"))
    __mul__, __rmul__, __truediv__, __neg__ = map(_still_printable, ("__mul__", "__rmul__", "__truediv__", "__neg__"))
    diff, subs, expand, removeO = map(_still_printable, ("diff", "subs", "expand", "removeO"))

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return printable, (self._plain(),)


@cache
def _printable_type(plain: Any) -> type:
    dressed = type(plain.__name__, (_PrintsLongIntegers, plain), {"__slots__": ()})
    # evalf looks up the exact type, and for any other would not raise its precision where terms cancel.
    evalf_table[dressed] = evalf_table[plain]
    return dressed


@public
def printable(expression: Any) -> Any:
    """Return a SymPy sum or product in a form that prints, however long its numbers are.

    Python normally refuses to print an integer of over 4,300 digits, and a C compiler cuts short one of over 19. What
    `Quantity.to_sympy` returns prints at any length, and ``sympy.ccode`` writes its long numbers as doubles, or raises
    `InputError` if they would overflow or cancel. That stays so through the operators ``+``, ``-``, ``*`` and ``/``,
    and through its methods ``diff``, ``subs``, ``expand`` and ``removeO``. Pass any other expression that you derive
    from it to this function.

    Parameters
    ----------
    expression : SymPy expression
        The sum or product to print. Anything else is returned unchanged.

    Returns
    -------
    SymPy expression
        An expression that is equal to the given one.

    Raises
    ------
    ValueError
        This comes from printing the result, and not from the call itself. Python raises it if `expression` holds too
        long an integer but is neither a sum nor a product. Use `long_integers` to print such an expression.

    Examples
    --------
    >>> import sympy
    >>> slope = sympy.Add((rc.connectivity(4, 3) * 10**5000).to_sympy().diff(), 1)
    >>> len(str(rc.printable(slope))) > 15_000
    True
    >>> rc.printable(slope) == slope
    True
    """
    if type(expression) not in (sympy.Add, sympy.Mul):
        return expression
    if not (any(map(_is_long, expression.atoms(sympy.Rational))) or _cancels(expression)):
        return expression
    wrapped = sympy.Expr.__new__(_printable_type(expression.func), *expression.args)
    wrapped.is_commutative = True
    return wrapped


# Series whose coefficients are polynomials, as SymPy expressions.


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


# Equations that print as a person writes them: T(n - c), where SymPy's alphabetical order gives T(-c + n).

_LONG = (sympy.Sum, sympy.Product, sympy.Piecewise)


def _place_of_term(term: Any) -> tuple[bool, bool]:
    return term.could_extract_minus_sign(), term.has(*_LONG)


def _place_of_factor(factor: Any) -> int:
    """Signs and constants come first, and a sum or product last, so that its range is plain."""
    is_sign = factor.is_Pow and factor.base == -1
    in_order = (
        factor.is_Number,
        is_sign,
        factor.as_base_exp()[0].is_Symbol,
        isinstance(factor, sympy.binomial),
        factor.is_Function and not factor.has(*_LONG),
        not factor.has(*_LONG),
        isinstance(factor, sympy.Piecewise),
        True,
    )
    return next(place for place, applies in enumerate(in_order) if applies)


@cache
def _in_written_order(kind: Any) -> type:
    """A printer like that one, which sorts each sum and product before it prints it."""

    def print_sum(printer: Any, terms: Any, **settings: Any) -> Any:
        ordered = sorted(terms.as_ordered_terms(), key=_place_of_term)
        return kind._print_Add(printer, sympy.Add._from_args(ordered), **settings)

    def print_product(printer: Any, factors: Any, **settings: Any) -> Any:
        ordered = sorted(sympy.ordered(factors.args), key=_place_of_factor)
        return kind._print_Mul(printer, sympy.Mul._from_args(ordered), **settings)

    methods: dict[str, Any] = {"_print_Add": print_sum, "_print_Mul": print_product}
    return type(kind.__name__, (kind,), methods)


class WrittenEq(Dressed, sympy.Eq):  # type: ignore[misc]
    __slots__ = ()

    def _plain(self) -> Any:
        return sympy.Eq(*self.args, evaluate=False)

    def _printed(self, printer: Any) -> Any:
        sorting = copy(printer)
        sorting.__class__ = _in_written_order(printer.__class__)
        sorting._settings = printer._settings | {"order": "none"}
        return sorting._print(self._plain())

    _sympystr = _latex = _pretty = _printed

    def __reduce_ex__(self, protocol: Any) -> Any:
        return partial(sympy.Eq, evaluate=False), self.args
