"""What a formula may ask of a ring, and of its elements."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from operator import mul
from typing import Generic, Protocol, TypeAlias, TypeVar

from flint import fmpq, fmpz

from ...runtime.errors import InputError
from ...runtime.progress import steps

Exact: TypeAlias = int | fmpz | fmpq
_Same = TypeVar("_Same")


class Element(Protocol):
    """Elements of one ring have +, - and * with each other. For all else, even the number 1, ask the ring."""

    def __add__(self: _Same, other: _Same, /) -> _Same: ...
    def __sub__(self: _Same, other: _Same, /) -> _Same: ...
    def __mul__(self: _Same, other: _Same, /) -> _Same: ...
    def __neg__(self: _Same) -> _Same: ...


E = TypeVar("E", bound=Element)


class Weight(Protocol):
    """A number that depends on a count of edges but not on p, written over any ring."""

    def __call__(self, ring: Ring[E], edges: int, /) -> E: ...


@dataclass(frozen=True)
class Infinity:
    """The value of a divergent bound. It is in no ring: only combinations of quantities meet it."""

    sign: int


def division_by_zero() -> InputError:
    return InputError("the quantity is undefined there: it divides by zero")


class Ring(ABC, Generic[E]):
    """A commutative ring with one element that stands for the edge probability."""

    p: E
    q: E
    #: The number that p stands for; None where p is a variable.
    point: fmpq | None = None
    #: Rings of one class with equal settings are equal, so what is computed in one serves the other.
    settings: Hashable
    _hash: int | None = None

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other.settings == self.settings

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(self.settings)
        return self._hash

    @abstractmethod
    def number(self, value: Exact) -> E: ...

    @abstractmethod
    def rescaled(self, factor: fmpq) -> Ring[E]:
        """The same ring, in which p stands for factor * p."""

    @abstractmethod
    def power(self, base: E, exponent: int) -> E:
        """For a whole exponent >= 0, with 0**0 = 1."""

    @abstractmethod
    def divide(self, top: E, bottom: E) -> E: ...

    def working(self) -> AbstractContextManager[None]:
        """The block inside which to compute with the elements."""
        return nullcontext()

    @property
    def zero(self) -> E:
        return self.number(0)

    @property
    def one(self) -> E:
        return self.number(1)

    def binomial(self, n: int, k: int) -> E:
        return self.number(fmpz.bin_uiui(n, k) if n < 2**32 else fmpz(n - k + 1).rising(k) // fmpz(1).rising(k))

    def sum(self, terms: Iterable[E]) -> E:
        return sum(terms, self.zero)

    def dot(self, left: Iterable[E], right: Iterable[E]) -> E:
        return self.sum(map(mul, left, right))

    def product_of_powers(self, factors: Iterable[tuple[E, int]]) -> E:
        result = self.one
        for base, exponent in factors:
            result = result * self.power(base, exponent)
        return result

    def is_zero(self, x: E) -> bool:
        """True only if x is certainly zero."""
        return bool(x == 0)

    def sign(self, x: E) -> int:
        """In the rings whose elements are ordered."""
        return int(x > 0) - int(x < 0)  # type: ignore[operator]

    def converges(self, ratio: E) -> bool:
        """Whether the geometric series of this ratio does."""
        return self.sign(self.one - ratio) > 0 and self.sign(self.one + ratio) > 0

    def named(self, name: str, index: tuple[int, ...], value: E) -> E:
        """Mark a part worth a name. Only the ring of equations does anything with it."""
        return value

    def odds(self) -> tuple[Ring[E], E]:
        """A ring in which to build edge polynomials, and its x = p/q."""
        return self, self.named("x", (), self.divide(self.p, self.q))

    def from_odds(self, edge_polynomial: E, edges: int) -> E:
        """The probability q**edges * a(p/q) of an edge polynomial built in `odds()`."""
        return self.power(self.q, edges) * edge_polynomial

    def binomial_mean(self, trials: int, weight: Weight, start: int) -> E:
        """The sum of b(e; trials, p) * weight(e) over e >= start."""
        total, ways = self.zero, self.one  # ways is C(trials, e) * p**e
        for e in steps(range(trials + 1)):
            if e >= start:
                total = total + ways * self.power(self.q, trials - e) * weight(self, e)
            ways = ways * self.p * self.number(fmpq(trials - e, e + 1))
        return total


class DifferentialRing(Ring[E]):
    """A ring whose elements are functions of p, and so have derivatives."""

    def longer(self, order: int) -> Ring[E]:
        """The ring whose elements hold enough to give a derivative of that order in this one."""
        return self

    @abstractmethod
    def derivative(self, f: E, order: int) -> E:
        """Of an element of `longer(order)`, with respect to this ring's p."""


# Proved bounds on degrees. Running a formula in this ring bounds the degree of its result.

#: A whole number, or infinity where the bound would be too long to be of use.
Bound: TypeAlias = int | float
_LONGEST_BITS = 20_000


def binomial_bound(n: int, k: int) -> Bound:
    return math.comb(n, k) if min(k, n - k) * n.bit_length() <= _LONGEST_BITS else math.inf


def power_bound(base: int, exponent: int, times: Bound) -> Bound:
    if exponent * base.bit_length() > _LONGEST_BITS:
        return math.inf if times else 0
    return _times(base**exponent, times)


def _plus(a: Bound, b: Bound) -> Bound:
    return math.inf if math.inf in (a, b) else a + b


def _times(n: int, a: Bound) -> Bound:
    if n == 0 or a == 0:
        return 0
    return math.inf if a == math.inf or int(n * a).bit_length() > _LONGEST_BITS else n * a


@dataclass(frozen=True, slots=True)
class Degrees:
    """The function is a quotient of polynomials of at most these degrees."""

    top: Bound
    bottom: Bound = 0
    #: A bound on the different roots of the bottom, if a better one than its degree is known.
    different_roots: Bound = math.inf

    @property
    def poles(self) -> Bound:
        return min(self.bottom, self.different_roots)

    @property
    def largest(self) -> Bound:
        return max(self.top, self.bottom)

    def __add__(self, other: Degrees) -> Degrees:
        top = max(_plus(self.top, other.bottom), _plus(other.top, self.bottom))
        return Degrees(top, _plus(self.bottom, other.bottom), _plus(self.poles, other.poles))

    __sub__ = __add__

    def __neg__(self) -> Degrees:
        return self

    def __mul__(self, other: Degrees) -> Degrees:
        return Degrees(_plus(self.top, other.top), _plus(self.bottom, other.bottom), _plus(self.poles, other.poles))

    def __truediv__(self, other: Degrees) -> Degrees:
        return self * Degrees(other.bottom, other.top)

    def __pow__(self, exponent: int) -> Degrees:
        return Degrees(_times(exponent, self.top), _times(exponent, self.bottom), self.poles)

    def derivative(self, order: int) -> Degrees:
        """Each derivative raises every pole's multiplicity by one, and lowers the degree at infinity."""
        growth = _times(order, self.poles)
        top = _plus(self.top, growth)
        return Degrees(top if top == math.inf else max(0, top - order), _plus(self.bottom, growth), self.poles)


class DegreeBounds(Ring[Degrees]):
    p = q = Degrees(1)
    settings = None

    def number(self, value: Exact) -> Degrees:
        return Degrees(0)

    def binomial(self, n: int, k: int) -> Degrees:
        return Degrees(0)

    def rescaled(self, factor: fmpq) -> DegreeBounds:
        return self

    def power(self, base: Degrees, exponent: int) -> Degrees:
        return base**exponent

    def divide(self, top: Degrees, bottom: Degrees) -> Degrees:
        return top / bottom
