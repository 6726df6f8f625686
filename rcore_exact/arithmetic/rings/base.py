"""What a formula may ask of a ring. Elements themselves support +, - and *."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import mul
from typing import Any, TypeAlias

from flint import fmpq, fmpz

from ..costs import Cost, Shape, Work
from ..errors import InputError
from ..progress import steps

Element: TypeAlias = Any
Exact: TypeAlias = int | fmpz | fmpq


@dataclass(frozen=True)
class Infinity:
    """The value of a divergent bound. It is in no ring: only combinations of quantities meet it."""

    sign: int


def division_by_zero() -> InputError:
    return InputError("the quantity is undefined there: it divides by zero")


class Ring(ABC):
    """A commutative ring with one element that stands for the edge probability."""

    p: Element
    q: Element
    #: The number that p stands for; None where p is a variable.
    point: fmpq | None = None

    @abstractmethod
    def number(self, value: Exact) -> Element: ...

    @abstractmethod
    def rescaled(self, factor: fmpq) -> Ring:
        """The same ring, in which p stands for factor * p."""

    @abstractmethod
    def cost(self, work: Work, shape: Shape) -> Cost:
        """What that work costs here, when its result as a polynomial has that shape."""

    @property
    def zero(self) -> Element:
        return self.number(0)

    @property
    def one(self) -> Element:
        return self.number(1)

    def binomial(self, n: int, k: int) -> Element:
        return self.number(fmpz.bin_uiui(n, k) if n < 2**32 else fmpz(n - k + 1).rising(k) // fmpz(1).rising(k))

    def power(self, base: Element, exponent: int) -> Element:
        """For a whole exponent >= 0, with 0**0 = 1."""
        return base**exponent

    def sum(self, terms: Iterable[Element]) -> Element:
        return sum(terms, self.zero)

    def dot(self, left: Iterable[Element], right: Iterable[Element]) -> Element:
        return self.sum(map(mul, left, right))

    def product_of_powers(self, factors: Iterable[tuple[Element, int]]) -> Element:
        result = self.one
        for base, exponent in factors:
            result = result * self.power(base, exponent)
        return result

    def is_zero(self, x: Element) -> bool:
        """True only if x is certainly zero."""
        return bool(x == 0)

    def sign(self, x: Element) -> int:
        return int(x > 0) - int(x < 0)

    def divide(self, top: Element, bottom: Element) -> Element:
        if self.is_zero(bottom):
            raise division_by_zero()
        return top / bottom

    def converges(self, ratio: Element) -> bool:
        """Whether the geometric series of this ratio does."""
        return self.sign(self.one - ratio) > 0 and self.sign(self.one + ratio) > 0

    def named(self, name: str, index: tuple[int, ...], value: Element) -> Element:
        """Mark a part worth a name. Only the ring of equations does anything with it."""
        return value

    def odds(self) -> tuple[Ring, Element]:
        """A ring in which to build edge polynomials, and its x = p/q."""
        return self, self.named("x", (), self.divide(self.p, self.q))

    def from_odds(self, edge_polynomial: Element, edges: int) -> Element:
        """The probability q**edges * a(p/q) of an edge polynomial built in `odds()`."""
        return self.power(self.q, edges) * edge_polynomial

    def binomial_mean(self, trials: int, weight: Callable[[Ring, int], Element], start: int) -> Element:
        """The sum of b(e; trials, p) * weight(scalars, e) over e >= start."""
        total, ways = self.zero, self.one  # ways is C(trials, e) * p**e
        for e in steps(range(trials + 1)):
            if e >= start:
                total = total + ways * self.power(self.q, trials - e) * weight(self, e)
            ways = ways * self.p * self.number(fmpq(trials - e, e + 1))
        return total
