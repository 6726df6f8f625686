"""A series in the inverse of a size, with the condition under which it holds."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy

import rcore_exact as rc

from ..runtime.public import public
from ..symbolic.expressions import Dressed, with_remainder
from ..symbolic.line_breaks import for_a_notebook
from ..symbolic.text import long_integers


@public
class Expansion(Dressed, sympy.Add):  # type: ignore[misc]
    """A series in powers of 1/v, together with the condition under which it is proved.

    `Family.asymptotic` returns one, where v is the number of vertices. So does `iblt.floor`, where the number of cells
    takes the place of v. It is a SymPy sum that prints its largest term first. The sum ends in an O-term, which
    stands for all the terms that were left out. Drop the O-term with ``removeO()`` before you substitute a number
    for v.

    Anything that SymPy makes from an expansion is a plain expression, which has no `holds_for`.

    Attributes
    ----------
    holds_for : SymPy inequality or sympy.true
        The condition under which the expansion is proved. It is ``sympy.true`` if there is no condition left to meet.

    Examples
    --------
    This is the chance of a 2-core when ``c * v`` edges are expected.

    >>> import sympy
    >>> v, c = sympy.symbols("v c")
    >>> expansion = rc.core(v, 3, 2).asymptotic(edges=c * v, order=3)
    >>> expansion.removeO()
    (135*c**4 + 36*c**3)/v**2
    >>> expansion.holds_for
    c < 0.8184691607
    >>> expansion.removeO().subs({c: sympy.Rational(1, 2), v: 100})
    207/160000
    """

    holds_for = sympy.true

    @classmethod
    def _from_args(cls, *arguments: Any, **options: Any) -> Any:
        return sympy.Add._from_args(*arguments, **options)

    def to_code(self, language: str, *, name: str = "f") -> str:
        """Return the expansion as exact source text for Mathematica or Sage.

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
        >>> import sympy
        >>> v, c = sympy.symbols("v c")
        >>> print(rc.core(v, 3, 2).asymptotic(edges=c * v, order=3).to_code("mathematica"))
        (* This expansion holds for c < 0.8184691607. *)
        f = (135*c^4 + 36*c^3)/v^2 + O[v, Infinity]^3
        """
        return rc.to_code(self, language, name=name)

    def _in_order(self) -> tuple[list[Any], Any]:
        """Its terms, and what its O-term holds."""
        remainder = self.getO()
        (size,) = remainder.variables
        powers = sympy.collect(self.removeO(), size, evaluate=False) if len(self.args) > 1 else {}
        ordered = sorted(powers, key=lambda power: -power.as_coeff_exponent(size)[1])
        return [powers[power] * power for power in ordered], remainder.expr

    def _sympystr(self, printer: Any) -> str:
        with long_integers():
            return _joined(map(printer._print, [*self._in_order()[0], self.getO()]))

    def _latex(self, printer: Any) -> str:
        terms, remainder = self._in_order()
        with long_integers():
            return _joined([*map(printer._print, terms), rf"O\left({printer._print(remainder)}\right)"])

    def __repr__(self) -> str:
        return sympy.sstr(self) + ("" if self.holds_for == sympy.true else f"  for {self.holds_for}")  # type: ignore[no-any-return]

    __str__ = __repr__

    def _with_its_condition(self) -> str:
        condition = "" if self.holds_for == sympy.true else rf" \quad \text{{for }} {sympy.latex(self.holds_for)}"
        return f"{sympy.latex(self)}{condition}"

    def _repr_latex_(self) -> str:
        return for_a_notebook(self._with_its_condition())

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return sympy.Expr.__new__, (Expansion, *self.args), {"is_commutative": True, "holds_for": self.holds_for}


def _joined(terms: Iterable[str]) -> str:
    first, *later = terms
    return first + "".join(f" - {term[1:].lstrip()}" if term.startswith("-") else f" + {term}" for term in later)


def expansion(coefficients: Iterable[Any], size: Any, order: int, holds_for: Any = sympy.true) -> Expansion:
    """From the coefficients of 1, 1/size, 1/size**2, ..."""
    terms = [coefficient / size**power for power, coefficient in enumerate(coefficients)]
    whole = with_remainder(terms, sympy.Order(size**-order, (size, sympy.oo)))
    result: Expansion = sympy.Expr.__new__(Expansion, *sympy.Add.make_args(whole))
    result.is_commutative, result.holds_for = True, holds_for
    return result
