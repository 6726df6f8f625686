"""Exact results: fractions and polynomials."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar

from flint import fmpq, fmpq_poly

import rcore_exact as rc

from ..arithmetic.conversions import rational, try_rational
from ..runtime.errors import InputError
from ..runtime.public import public
from ..symbolic import text
from ..symbolic.line_breaks import for_a_notebook
from .formatting import as_mpf, formatted_exactly, is_only_a_width
from .notebooks import typeset_plain_lists


def as_flint(number: object) -> object:
    """Python's own fractions, as FLINT takes them. Other libraries' numbers do their own arithmetic."""
    return rational("a number", number) if isinstance(number, Fraction | Decimal | float) else number


def as_result(result: Any) -> Any:
    return ExactValue(result) if type(result) is fmpq else result


def _arithmetic(inherited: Callable[..., Any]) -> Callable[..., Any]:
    return lambda self, *others: as_result(inherited(self, *map(as_flint, others)))


def _comparison(relation: Callable[[Any, Any], bool]) -> Callable[[fmpq, object], Any]:
    def compare(self: fmpq, other: object) -> Any:
        if isinstance(other, float) and not math.isfinite(other):
            return relation(0.0, other)
        number = None if isinstance(other, str) else try_rational("a number", other)
        inherited = getattr(fmpq, f"__{relation.__name__}__")
        return inherited(self, other if number is None else number)

    return compare


@public
class ExactValue(fmpq):
    """An exact fraction that works with Python's own numbers.

    `Quantity.exact` and `Quantity.given_edges` return one. It is a `flint.fmpq`, the fraction of the FLINT library.
    Unlike a plain `flint.fmpq`, it also compares and combines with a `fractions.Fraction`, a `decimal.Decimal` or a
    float, and it takes a format such as ``.3f``.

    A float stands for its exact binary value, so arithmetic with a float gives an exact fraction too.

    Attributes
    ----------
    numerator : flint.fmpz
        The numerator, in lowest terms.
    denominator : flint.fmpz
        The denominator, which is positive.

    Examples
    --------
    >>> from fractions import Fraction
    >>> chance = rc.core(4, 3, 2).exact("1/2")
    >>> chance, chance.numerator, chance.denominator
    (5/16, 5, 16)
    >>> chance == Fraction(5, 16), 1 - chance == 0.6875
    (True, True)
    >>> float(chance), f"{chance:.1%}"
    (0.3125, '31.2%')
    """

    __slots__ = ()

    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __hash__ = fmpq.__hash__

    __add__, __radd__ = _arithmetic(fmpq.__add__), _arithmetic(fmpq.__radd__)
    __sub__, __rsub__ = _arithmetic(fmpq.__sub__), _arithmetic(fmpq.__rsub__)
    __mul__, __rmul__ = _arithmetic(fmpq.__mul__), _arithmetic(fmpq.__rmul__)
    __truediv__, __rtruediv__ = _arithmetic(fmpq.__truediv__), _arithmetic(fmpq.__rtruediv__)
    __neg__, __pos__, __abs__ = _arithmetic(fmpq.__neg__), _arithmetic(fmpq.__pos__), _arithmetic(fmpq.__abs__)

    def __pow__(self, exponent: Any) -> Any:
        return as_result(fmpq(self) ** exponent)

    def __round__(self, places: Any = None) -> Any:
        return as_result(round(fmpq(self), places))

    def __format__(self, spec: str) -> str:
        return format(str(self), spec) if is_only_a_width(spec) else formatted_exactly(self, spec)

    def __reduce__(self) -> tuple[Any, ...]:
        return ExactValue, (int(self.p), int(self.q))

    def _latex(self, printer: Any) -> str:
        return text.number(self, latex=True)

    def _sympy_(self) -> Any:
        from ..symbolic import expressions

        return expressions.rational(self)

    def _mpmath_(self, bits: int, rounding: str) -> Any:
        return as_mpf(self, bits, rounding)


class ExactFields:
    """For a frozen dataclass. The fields that `_exact_fields` names become ExactValues, also from an older pickle."""

    _exact_fields: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for name in self._exact_fields:
            object.__setattr__(self, name, ExactValue(rational(name, getattr(self, name))))

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)
        self.__post_init__()


_PICKLE_VERSION = 1


@public
class Polynomial(fmpq_poly):
    """A polynomial with exact coefficients, or the first terms of a series.

    `Quantity.polynomial`, `Quantity.rational_function`, `Quantity.series` and `Quantity.lowest_terms` return these.
    Each is a `flint.fmpq_poly`, the polynomial of the FLINT library, and ``polynomial[n]`` is the coefficient of the
    n-th power. Arithmetic gives a plain `flint.fmpq_poly`, which has no `variable` and no `order`, and
    cannot be pickled. Pass it to `Polynomial` to get one that can.

    Its ``str`` is FLINT's, which calls every variable x. IPython and notebooks show it in its own variable, with the
    lowest power first, and so does Python's own prompt for a series. `sympy.sympify` turns it into a SymPy expression
    in that variable.

    Attributes
    ----------
    variable : str
        The variable is "p" for the edge probability, or "q" for 1 - p.
    order : int or None
        For a series, this power and all higher ones are left out. For a whole polynomial it is None.

    Examples
    --------
    >>> polynomial = rc.core(4, 3, 2).polynomial()
    >>> polynomial
    (-3)*x^4 + 4*x^3
    >>> polynomial.variable, polynomial.degree(), polynomial[3]
    ('p', 4, 4)

    A series shows where it was cut off.

    >>> rc.core(60, 3, 2).series(4)
    1950540*p^3 + O(p^4)
    """

    def __init__(self, terms: Any = 0, variable: str = "p", order: int | None = None) -> None:
        super().__init__(terms)
        self.variable, self.order = variable, order
        typeset_plain_lists()

    def __getitem__(self, power: int) -> fmpq:
        return ExactValue(super().__getitem__(power))

    def coeffs(self) -> list[fmpq]:
        """Return the coefficients, with the lowest power first.

        Returns
        -------
        list of ExactValue
            Entry n is the coefficient of the n-th power. The list ends at the last coefficient that is not zero.

        Examples
        --------
        >>> rc.core(4, 3, 2).polynomial().coeffs()
        [0, 0, 0, 4, -3]
        """
        return list(map(ExactValue, super().coeffs()))

    def __call__(self, point: Any) -> Any:
        """Return the exact value of the polynomial at a point.

        Parameters
        ----------
        point : int, float, Fraction, Decimal or flint.fmpq
            The value of `variable`. So for a polynomial in q, give 1 - p. A float stands for its exact binary value.

        Returns
        -------
        ExactValue
            The value, with no rounding. For a series, it is the sum of only the terms that were kept.

        Raises
        ------
        InputError
            If `point` is infinite or NaN.
        TypeError
            If `point` is of a kind that FLINT cannot take, such as text.

        Examples
        --------
        >>> f = rc.core(4, 3, 2)
        >>> f.polynomial()(0.25), f.polynomial("q")(0.75)
        (13/256, 13/256)
        """
        return as_result(super().__call__(as_flint(point)))  # type: ignore[call-overload]

    def to_code(self, language: str, *, name: str = "f") -> str:
        """Return the polynomial or series as exact source text for Mathematica or Sage.

        Parameters
        ----------
        language : {"mathematica", "sage"}
            The language to write.
        name : str, default "f"
            The name that the code defines.

        Returns
        -------
        str
            The source text, which ends in a newline.

        Raises
        ------
        InputError
            The language or the name is invalid.

        Examples
        --------
        >>> print(rc.core(60, 3, 2).series(4).to_code("sage"))
        p = PowerSeriesRing(QQ, "p").gen()
        f = 1950540*p^3 + O(p^4)
        """
        return rc.to_code(self, language, name=name)

    def __reduce__(self) -> tuple[Any, ...]:
        """FLINT's own polynomials can be neither pickled nor copied."""
        coefficients = list(map(int, self.numer().coeffs()))
        return Polynomial, (0, self.variable, self.order), (_PICKLE_VERSION, coefficients, int(self.denom()))

    def __setstate__(self, state: tuple[int, list[int], int]) -> None:
        if state[0] != _PICKLE_VERSION:
            raise InputError(f"the pickle has version {state[0]}, and this release reads {_PICKLE_VERSION}; upgrade")
        super().__init__(fmpq_poly(*state[1:]))

    def _in_full(self, *, latex: bool) -> str:
        terms = text.in_full(self, self.variable, latex=latex)
        return text.with_remainder(terms, self.variable, self.order, latex=latex)

    def _typeset_within(self, room: text.Room) -> str:
        terms = text.shortened(self, self.variable, latex=True, room=room, has_degree=self.order is None)
        return text.with_remainder(terms, self.variable, self.order, latex=True)

    def __repr__(self) -> str:
        return str(self) if self.order is None else self._in_full(latex=False)

    def _latex(self, printer: Any) -> str:
        return self._in_full(latex=True)

    def _in_a_list(self) -> str:
        return self._typeset_within(text.LINE)

    def _repr_latex_(self) -> str:
        return for_a_notebook(self._typeset_within(text.PAGE))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self._in_full(latex=False))

    def _sympy_(self) -> Any:
        from ..symbolic import expressions

        variable = expressions.as_symbol(self.variable)
        terms = expressions.in_powers(self, variable)
        return (
            expressions.printable(terms) if self.order is None else expressions.cut_off([terms], variable, self.order)
        )


def with_a_variable(f: fmpq_poly) -> Polynomial:
    """Arithmetic forgets whether a polynomial was in p or in q, so its result keeps FLINT's own letter."""
    return f if isinstance(f, Polynomial) else Polynomial(f, "x")
