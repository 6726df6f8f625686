"""Equations that print as a person writes them: T(n - c), where SymPy's alphabetical order gives T(-c + n)."""

from __future__ import annotations

from copy import copy
from functools import cache, partial
from typing import Any

import sympy

from .dressed import Dressed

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
