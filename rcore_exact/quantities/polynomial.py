"""A FLINT polynomial that knows its variable, and where it was cut off."""

from __future__ import annotations

from typing import Any

from flint import fmpq, fmpq_poly

from ..runtime.public import public
from ..symbolic import text
from .exact_value import ExactValue, as_flint, as_result


@public
class Polynomial(fmpq_poly):
    """A `flint.fmpq_poly` in `variable`, which is "p" or "q". If `order` is not None, it is a series modulo p**order.

    A notebook typesets it, lowest power first, and `sympy.sympify` takes it. Its `str` is FLINT's, which calls any
    variable x. Arithmetic on it gives a plain `fmpq_poly`.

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
        """The coefficients, lowest power first."""
        return list(map(ExactValue, super().coeffs()))

    def __call__(self, point: Any) -> Any:
        return as_result(super().__call__(as_flint(point)))  # type: ignore[call-overload]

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
