"""The ring that writes a formula down instead of expanding it. SymPy loads when one is made."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from itertools import islice
from typing import Any

from flint import fmpq

import rcore_exact as rc

from ..arithmetic.rings import Ring
from ..arithmetic.rings.base import Exact, Weight, division_by_zero
from .text import long_integers

# SymPy slows down on longer expressions, and fails on deeper ones.
_MOST_NODES = 300
_MOST_TYPESET = 20


class System(list[Any]):
    """A list of equations, which a notebook typesets if it is short."""

    def to_code(self, language: str, *, name: str = "f") -> str:
        """As `rc.to_code` writes them."""
        return rc.to_code(self, language, name=name)

    def _repr_latex_(self) -> str | None:
        import sympy

        if len(self) > _MOST_TYPESET:
            return None
        with long_integers():
            lines = r" \\[1ex] & ".join(map(sympy.latex, self))
        return rf"$\displaystyle \begin{{aligned}} & {lines} \end{{aligned}}$"

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


class Equations(Ring[Any]):
    """Each named part becomes a symbol, and its definition joins `equations`.

    With `indexed`, a recurrence is written once, with sums and products over its indices.
    """

    def __init__(self, symbol: Any, *, indexed: bool) -> None:
        import sympy

        self.sympy: Any = sympy
        self.p, self.q, self.indexed = symbol, 1 - symbol, indexed
        self.settings = symbol
        self.equations: list[Any] = []
        self._definitions: dict[str, Any] = {str(symbol): None}

    def number(self, value: Exact) -> Any:
        value = fmpq(value)
        return self.sympy.Rational(int(value.p), int(value.q))

    def rescaled(self, factor: fmpq) -> Equations:
        return self.at(self.p * self.number(factor))

    def at(self, p: Any) -> Equations:
        """The ring that shares its equations, in which that expression stands for p."""
        ring = copy(self)
        ring.p, ring.q, ring.settings, ring._hash = p, 1 - p, p, None
        return ring

    def binomial(self, n: Any, k: Any) -> Any:
        return self.sympy.binomial(n, k)

    def power(self, base: Any, exponent: int) -> Any:
        return base**exponent

    def divide(self, top: Any, bottom: Any) -> Any:
        if self.is_zero(bottom):
            raise division_by_zero()
        return top / bottom

    def sum(self, terms: Iterable[Any]) -> Any:
        return self.sympy.Add(*terms)

    def product_of_powers(self, factors: Iterable[tuple[Any, int]]) -> Any:
        return self.sympy.Mul(*(base**exponent for base, exponent in factors))

    def converges(self, ratio: Any) -> bool:
        return True

    def binomial_mean(self, trials: Any, weight: Weight, start: int) -> Any:
        if isinstance(trials, int) and trials <= 1:
            return super().binomial_mean(trials, weight, start)
        e = self.indices("e")
        term = self.binomial(trials, e) * self.p**e * self.q ** (trials - e) * weight(self, e)
        return self.sympy.Sum(term, (e, start, trials))

    def free_name(self, name: str, suffix: str, meaning: object) -> tuple[str, bool]:
        """The name, with primes if it already means something else; and whether it is new."""
        while self._definitions.get(name + suffix, meaning) != meaning:
            name += "'"
        is_new = name + suffix not in self._definitions
        self._definitions[name + suffix] = meaning
        return name + suffix, is_new

    def state(self, left: Any, right: Any) -> None:
        from .expressions import WrittenEq

        self.equations.append((WrittenEq if self.indexed else self.sympy.Eq)(left, right, evaluate=False))

    def indices(self, names: str) -> Any:
        """As `sympy.symbols`. One that has the name of p gets a prime."""
        taken = set(map(str, self.p.free_symbols))
        return self.sympy.symbols(names, cls=lambda name: self.sympy.Symbol(name + "'" * (name in taken), integer=True))

    def function(self, name: str, meaning: object) -> tuple[Any, bool]:
        """A function of indices, named as by `free_name`; and whether it is new."""
        name, is_new = self.free_name(name, "", meaning)
        return self.sympy.Function(name), is_new

    def cases(self, *base_cases: tuple[Any, Any], otherwise: Any) -> Any:
        """Each base case is a value and its condition. SymPy is kept from rearranging the conditions."""
        return self.sympy.Piecewise(*base_cases, (otherwise, True), evaluate=False)

    def named(self, name: str, index: tuple[int, ...], value: Any) -> Any:
        if value.is_Number:
            return value
        text, is_new = self.free_name(name, f"_{{{','.join(map(str, index))}}}" if index else "", value)
        symbol = self.sympy.Symbol(text)
        if is_new:
            self.state(symbol, value)
        return symbol

    def is_short(self, value: Any) -> bool:
        return next(islice(self.sympy.preorder_traversal(value), _MOST_NODES, None), None) is None

    def named_if_long(self, value: Any) -> Any:
        """Cuts a long combination into pieces E_1, E_2, ..., each named for the number of its equation."""
        return value if self.is_short(value) else self.named("E", (len(self.equations) + 1,), value)
