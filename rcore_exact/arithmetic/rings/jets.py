"""Taylor coefficients over any ring, which turn a formula into its derivatives."""

from __future__ import annotations

from contextlib import AbstractContextManager
from functools import cached_property
from itertools import islice
from math import factorial
from operator import add, mul, sub
from typing import Generic

from flint import fmpq, fmpz

from ...runtime.errors import Borderline
from .base import DifferentialRing, E, Exact, Ring
from .numbers import Doubles, MultiPrecision


class Jet(Generic[E]):
    """The coefficients of 1, h, ..., h**order. Zeros at the end may be left out, which keeps constants cheap."""

    __slots__ = ("order", "terms")

    def __init__(self, terms: list[E], order: int) -> None:
        self.terms, self.order = terms, order

    def __add__(self, other: Jet[E]) -> Jet[E]:
        a, b = self.terms, other.terms
        return Jet([*map(add, a, b), *a[len(b) :], *b[len(a) :]], self.order)

    def __neg__(self) -> Jet[E]:
        return Jet([-term for term in self.terms], self.order)

    def __sub__(self, other: Jet[E]) -> Jet[E]:
        a, b = self.terms, other.terms
        return Jet([*map(sub, a, b), *a[len(b) :], *(-term for term in b[len(a) :])], self.order)

    def __mul__(self, other: Jet[E]) -> Jet[E]:
        short, long = (self.terms, other.terms) if len(self.terms) <= len(other.terms) else (other.terms, self.terms)
        terms = [short[0] * term for term in long]
        for i in range(1, len(short)):
            for j, term in enumerate(islice(long, self.order + 1 - i), start=i):
                if j < len(terms):
                    terms[j] = terms[j] + short[i] * term
                else:
                    terms.append(short[i] * term)
        return Jet(terms, self.order)


class Jets(DifferentialRing[Jet[E]]):
    """p stands for the inner ring's p plus scale * h, and powers of h past `order` are dropped."""

    def __init__(self, inner: Ring[E], order: int, scale: Exact = 1) -> None:
        self.inner, self.order, self.scale = inner, order, fmpq(scale)
        self.point, self.settings = inner.point, (inner, order, self.scale)

    @cached_property
    def p(self) -> Jet[E]:  # type: ignore[override]
        return Jet([self.inner.p, self.inner.number(self.scale)], self.order)

    @cached_property
    def q(self) -> Jet[E]:  # type: ignore[override]
        return Jet([self.inner.q, self.inner.number(-self.scale)], self.order)

    def working(self) -> AbstractContextManager[None]:
        return self.inner.working()

    def number(self, value: Exact) -> Jet[E]:
        return Jet([self.inner.number(value)], self.order)

    def rescaled(self, factor: fmpq) -> Jets[E]:
        return Jets(self.inner.rescaled(factor), self.order, self.scale * factor)

    def power(self, base: Jet[E], exponent: int) -> Jet[E]:
        """By the binomial theorem for (c + h g)**exponent, which needs no division and ends at h**order."""
        inner, (c, *g) = self.inner, base.terms
        last = min(exponent, self.order) if g else 0
        if len(g) > 1 and last > 2 * exponent.bit_length():
            half = self.power(base, exponent // 2)
            return half * half * base if exponent % 2 else half * half
        c_power = inner.power(c, exponent - last)
        terms = [inner.binomial(exponent, last) * c_power] if last else [c_power]
        for j in reversed(range(last)):  # Horner's rule in h g
            c_power, order = c_power * c, self.order - j - 1
            higher = Jet(terms, order) * Jet(g[: order + 1], order)
            terms = [inner.binomial(exponent, j) * c_power if j else c_power, *higher.terms]
        return Jet(terms, self.order)

    def is_zero(self, x: Jet[E]) -> bool:
        return all(map(self.inner.is_zero, x.terms))

    def sign(self, x: Jet[E]) -> int:
        return self.inner.sign(x.terms[0])

    def converges(self, ratio: Jet[E]) -> bool:
        inner, at_the_point = self.inner, ratio.terms[0]
        if inner.converges(at_the_point):
            return True
        is_exact = not isinstance(inner, Doubles | MultiPrecision)
        if is_exact and not (inner.sign(inner.one - at_the_point) and inner.sign(inner.one + at_the_point)):
            raise Borderline
        return False

    def divide(self, top: Jet[E], bottom: Jet[E]) -> Jet[E]:
        inner, (lowest, *higher) = self.inner, bottom.terms
        terms: list[E] = []
        for j in range(self.order + 1):
            left_over = self._coefficient(top, j) - inner.sum(map(mul, higher, reversed(terms)))
            terms.append(inner.divide(left_over, lowest))
        return Jet(terms, self.order)

    def named(self, name: str, index: tuple[int, ...], value: Jet[E]) -> Jet[E]:
        if type(self.inner).named is Ring.named:
            return value
        # A name with j primes means the j-th derivative, which is j! times the coefficient.
        inner, terms = self.inner, []
        for j, term in enumerate(value.terms):
            symbol = inner.named(name + "'" * j, index, term * inner.number(factorial(j)))
            terms.append(symbol * inner.number(fmpq(1, factorial(j))))
        return Jet(terms, self.order)

    def _coefficient(self, f: Jet[E], j: int) -> E:
        return f.terms[j] if j < len(f.terms) else self.inner.zero

    def longer(self, order: int) -> Jets[E]:
        return Jets(self.inner, self.order + order, self.scale)

    def derivative(self, f: Jet[E], order: int) -> Jet[E]:
        per_step = self.scale**order
        factors = (self.inner.number(fmpz(j + 1).rising(order) / per_step) for j in range(self.order + 1))
        return Jet(list(map(mul, f.terms[order:], factors)) or [self.inner.zero], self.order)

    def highest_derivative(self, f: Jet[E]) -> E:
        """With respect to h, as an element of the inner ring."""
        return self._coefficient(f, self.order) * self.inner.number(factorial(self.order))
