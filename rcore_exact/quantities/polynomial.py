"""A FLINT polynomial that knows its variable, and where it was cut off."""

from __future__ import annotations

from typing import Any

from flint import fmpq, fmpq_poly

from ..runtime.errors import InputError
from ..runtime.public import public
from ..symbolic import text
from .exact_value import ExactValue, as_flint, as_result

_PICKLE_VERSION = 1


@public
class Polynomial(fmpq_poly):
    """A polynomial with exact coefficients, or the first terms of a series.

    `Quantity.polynomial`, `Quantity.rational_function`, `Quantity.series` and `Quantity.lowest_terms` return these.
    Each is a `flint.fmpq_poly`, the polynomial of the FLINT library, and ``polynomial[n]`` is the coefficient of the
    n-th power. Arithmetic gives a plain `flint.fmpq_poly`, which has no `variable` and no `order`, and
    cannot be pickled. Pass it to `Polynomial` to get one that can.

    As text it prints in FLINT's way, which calls every variable x. A notebook typesets it in its own variable, with
    the lowest power first, and `sympy.sympify` turns it into a SymPy expression in that variable.

    Attributes
    ----------
    variable : str
        The variable is "p" for the edge probability, or "q" for 1 - p.
    order : int or None
        For a series, the terms in ``p**order`` and all higher powers are left out. For a whole polynomial it is None.

    Examples
    --------
    >>> polynomial = rc.core(4, 3, 2).polynomial()
    >>> polynomial
    (-3)*x^4 + 4*x^3
    >>> polynomial.variable, polynomial.degree(), polynomial[3]
    ('p', 4, 4)

    In SymPy, a series shows where it was cut off.

    >>> import sympy
    >>> sympy.sympify(rc.core(60, 3, 2).series(4))
    1950540*p**3 + O(p**4)
    """

    def __init__(self, terms: Any = 0, variable: str = "p", order: int | None = None) -> None:
        super().__init__(terms)
        self.variable, self.order = variable, order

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

    def __reduce__(self) -> tuple[Any, ...]:
        """FLINT's own polynomials can be neither pickled nor copied."""
        coefficients = list(map(int, self.numer().coeffs()))
        return Polynomial, (0, self.variable, self.order), (_PICKLE_VERSION, coefficients, int(self.denom()))

    def __setstate__(self, state: tuple[int, list[int], int]) -> None:
        if state[0] != _PICKLE_VERSION:
            raise InputError(f"the pickle has version {state[0]}, and this release reads {_PICKLE_VERSION}; upgrade")
        super().__init__(fmpq_poly(*state[1:]))

    def _latex(self, printer: Any) -> str:
        return text.with_remainder(text.in_full(self, self.variable, latex=True), self.order, latex=True)

    def _repr_latex_(self) -> str:
        terms = text.shortened(self, self.variable, latex=True, room=text.PAGE, has_degree=self.order is None)
        return rf"$\displaystyle {text.with_remainder(terms, self.order, latex=True)}$"

    def _sympy_(self) -> Any:
        from ..symbolic import expressions, series

        variable = expressions.as_symbol(self.variable)
        terms = expressions.in_powers(self, variable)
        return expressions.printable(terms) if self.order is None else series.cut_off([terms], variable, self.order)
