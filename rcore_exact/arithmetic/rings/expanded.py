"""The rings of polynomials and of truncated series."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeGuard

from flint import fmpq, fmpq_poly, fmpz

from ...runtime.errors import InputError, Undecided, worded
from ...runtime.progress import steps
from ..polynomials import X, homogenised, product_of_powers, reversed_polynomial, valuation
from .base import DifferentialRing, E, Exact, Weight
from .numbers import Rationals

_SCALARS = Rationals(fmpq(0))
# FLINT multiplies the zeros at the start of a series too. From this many terms on, it pays to set them aside.
_LONG_SERIES = 24


class ExpandedRing(DifferentialRing[E]):
    """What polynomials and series share. In both, p stands for a linear polynomial, `line`."""

    line: fmpq_poly
    #: Terms from this power on are dropped.
    order: float

    @abstractmethod
    def element(self, polynomial: fmpq_poly) -> E: ...

    @abstractmethod
    def polynomial(self, element: E) -> fmpq_poly: ...

    @abstractmethod
    def odds(self) -> tuple[ExpandedRing[E], E]: ...

    @property
    def p(self) -> E:  # type: ignore[override]
        return self.element(self.line)

    @property
    def q(self) -> E:  # type: ignore[override]
        return self.element(1 - self.line)

    @property
    def slope(self) -> fmpq:
        return self.line[1]

    @property
    def is_in_q(self) -> bool:
        return self.line is not X and self.line == 1 - X

    def number(self, value: Exact) -> E:
        return self.element(fmpq_poly([value]))

    def cut_short(self, polynomial: fmpq_poly) -> fmpq_poly:
        """Without the terms that this ring drops."""
        return self.polynomial(self.element(polynomial))

    def from_odds(self, edge_polynomial: E, edges: int) -> E:
        counts = self.polynomial(edge_polynomial)
        degree = max(0, counts.degree())
        dense = homogenised(counts, degree, -1)
        return self.element(dense if self.line == X else dense(self.line)) * self.power(self.q, edges - degree)

    def binomial_mean(self, trials: int, weight: Weight, start: int) -> E:
        ways, terms = fmpz(1), []
        for e in steps(range(int(min(trials + 1, self.order)))):
            terms.append(ways * weight(_SCALARS, e) if e >= start else 0)
            ways = ways * (trials - e) // (e + 1)
        return self.from_odds(self.odds()[0].element(fmpq_poly(terms)), trials)

    def _differentiated(self, f: fmpq_poly, order: int) -> fmpq_poly:
        if order > f.degree():
            return fmpq_poly(0)
        for _ in range(order):
            f = f.derivative()
        return f / self.slope**order


class Polynomials(ExpandedRing[fmpq_poly]):
    order = math.inf

    def __init__(self, line: fmpq_poly = X) -> None:
        self.line, self.settings = line, None if line is X else tuple(line.coeffs())

    def element(self, polynomial: fmpq_poly) -> fmpq_poly:
        return fmpq_poly(polynomial) if polynomial is self.line else polynomial

    def polynomial(self, element: fmpq_poly) -> fmpq_poly:
        return element

    def rescaled(self, factor: fmpq) -> Polynomials:
        return Polynomials(self.line * factor)

    def odds(self) -> tuple[Polynomials, fmpq_poly]:
        return Polynomials(), fmpq_poly(X)

    def power(self, base: fmpq_poly, exponent: int) -> fmpq_poly:
        if base.degree() <= 0:
            return fmpq_poly([_SCALARS.power(base[0], exponent)])
        return fmpq_poly(1).left_shift(exponent) if base == X else base**exponent

    def product_of_powers(self, factors: Iterable[tuple[fmpq_poly, int]]) -> fmpq_poly:
        return product_of_powers(list(factors))

    def divide(self, top: fmpq_poly, bottom: fmpq_poly) -> fmpq_poly:
        """Where the bottom divides the top."""
        return top / bottom

    def derivative(self, f: fmpq_poly, order: int) -> fmpq_poly:
        return self._differentiated(f, order)


@dataclass(frozen=True)
class Truncated:
    """A series that is known modulo p**order. Dividing by a multiple of p leaves fewer terms known."""

    terms: fmpq_poly
    order: int

    def __add__(self, other: Truncated) -> Truncated:
        return self._with(other, self.terms + other.terms)

    def __neg__(self) -> Truncated:
        return Truncated(-self.terms, self.order)

    def __sub__(self, other: Truncated) -> Truncated:
        return self._with(other, self.terms - other.terms)

    def __mul__(self, other: Truncated) -> Truncated:
        order = self.order if self.order <= other.order else other.order
        a, b = self.terms, other.terms
        if order < _LONG_SERIES or not (self.first_power or other.first_power):
            return Truncated(a.mul_low(b, order), order)
        a, b = a.right_shift(self.first_power), b.right_shift(other.first_power)
        late = self.first_power + other.first_power
        return Truncated(a.mul_low(b, max(0, order - late)).left_shift(late), order)

    @cached_property
    def first_power(self) -> int:
        """It is not sought in a short series."""
        return valuation(self.terms) if self.terms.length() >= _LONG_SERIES else 0

    def _with(self, other: Truncated, terms: fmpq_poly) -> Truncated:
        if self.order == other.order:
            return Truncated(terms, self.order)
        return _known_below(min(self.order, other.order), terms)


def _known_below(order: int, terms: fmpq_poly) -> Truncated:
    if order < 1:
        raise Undecided
    return Truncated(terms.truncate(order), order)


class TruncatedSeries(ExpandedRing[Truncated]):
    """Power series in the variable of `line`, modulo its power `order` >= 1. By default that variable is p."""

    order: int

    def __init__(self, order: int, line: fmpq_poly = X) -> None:
        self.order, self.line = order, line
        self.settings = order, None if line is X else tuple(line.coeffs())

    def element(self, polynomial: fmpq_poly) -> Truncated:
        length = min(self.order, polynomial.length())  # FLINT takes only word-sized lengths
        return Truncated(polynomial.truncate(length), self.order)

    def polynomial(self, element: Truncated) -> fmpq_poly:
        return element.terms

    def rescaled(self, factor: fmpq) -> TruncatedSeries:
        return TruncatedSeries(self.order, self.line * factor)

    def odds(self) -> tuple[TruncatedSeries, Truncated]:
        assert is_about_zero(self)  # elsewhere every term of an edge polynomial matters
        return TruncatedSeries(self.order), self.element(X)

    def is_zero(self, x: Truncated) -> bool:
        return x.terms.is_zero() and x.order >= self.order

    def power(self, base: Truncated, exponent: int) -> Truncated:
        order, constant = base.order, base.terms[0]
        rest = base.terms - constant
        if rest.is_zero():
            return Truncated(fmpq_poly([_SCALARS.power(constant, exponent)]), order)
        useful = (order - 1) // valuation(rest)
        if constant == 0 and exponent > useful:
            return Truncated(fmpq_poly(0), order)
        if base.terms == X:
            return Truncated(X.left_shift(exponent - 1) if exponent else fmpq_poly(1), order)
        if constant == 1 and base.terms.degree() == 1:
            terms = [fmpq(1)]
            for j in range(min(exponent, useful)):
                terms.append(terms[-1] * rest[1] * (exponent - j) / (j + 1))
            return Truncated(fmpq_poly(terms), order)
        if constant == 1 and useful < exponent.bit_length():  # the binomial series is the shorter way
            total = fmpq_poly(1)
            for j in reversed(range(useful)):
                total = 1 + total.mul_low(rest, order) * fmpq(exponent - j, j + 1)
            return Truncated(total, order)
        result = self.one
        for bit in bin(exponent)[2:]:
            result = result * result * base if bit == "1" else result * result
        return result

    @property
    def _has_none(self) -> str:
        """Only a request for a series in q leads away from 0."""
        return f"the quantity has no series at p = {0 if is_about_zero(self) else 1}"

    def converges(self, ratio: Truncated) -> bool:
        if abs(ratio.terms[0]) >= 1:
            raise InputError(f"{self._has_none}: its geometric bound diverges there")
        return True

    def divide(self, top: Truncated, bottom: Truncated) -> Truncated:
        """The power of p that divides the bottom is cancelled first."""
        if bottom.terms.is_zero():
            raise Undecided
        shift = valuation(bottom.terms)
        if not top.terms.truncate(shift).is_zero():
            whole = worded("rational_function()", "rcore poly without --order or --terms")
            raise InputError(f"{self._has_none}, where it or a part has a pole; use {whole}")
        top, bottom = (_known_below(f.order - shift, f.terms.right_shift(shift)) for f in (top, bottom))
        inverse, known = fmpq_poly([1 / bottom.terms[0]]), 1
        while known < bottom.order:  # Newton's method
            known *= 2
            inverse = inverse.mul_low(2 - bottom.terms.mul_low(inverse, known), known)
        return top * _known_below(bottom.order, inverse)

    def longer(self, order: int) -> TruncatedSeries:
        return TruncatedSeries(self.order + order, self.line)

    def derivative(self, f: Truncated, order: int) -> Truncated:
        return _known_below(f.order - order, self._differentiated(f.terms, order))


def is_about_zero(ring: object) -> TypeGuard[TruncatedSeries]:
    """Whether its elements are series about p = 0, from which a high power of p drops out."""
    return isinstance(ring, TruncatedSeries) and ring.line[0] == 0


def in_inverse_powers(top: fmpq_poly, bottom: fmpq_poly, order: int) -> fmpq_poly:
    """The terms of top/bottom below 1/n**order, where the top's degree is at most the bottom's."""
    assert top.degree() <= bottom.degree()
    ring = TruncatedSeries(order)
    above, below = (ring.element(reversed_polynomial(f, bottom.degree())) for f in (top, bottom))
    return ring.divide(above, below).terms
