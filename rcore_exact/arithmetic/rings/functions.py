"""Rings in which p is a variable: polynomials, truncated series and rational functions."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from flint import fmpq, fmpq_poly, fmpz

from ..costs import Cost, Shape, Work, clipped, product_seconds
from ..errors import InputError
from ..polynomials import BLOCK_BITS, X, homogenised, product_of_powers
from ..progress import steps
from .base import Element, Exact, Ring, division_by_zero
from .numbers import Rationals


class ExpandedRing(Ring):
    """What polynomials and series share. In both, p stands for a linear polynomial, `line`."""

    line: fmpq_poly
    #: Terms from this power on are dropped.
    order: float

    @abstractmethod
    def element(self, polynomial: fmpq_poly) -> Element: ...

    @abstractmethod
    def polynomial(self, element: Element) -> fmpq_poly: ...

    @abstractmethod
    def dimensions(self, shape: Shape) -> tuple[float, float]:
        """The number of terms of an element of that shape, and the bits of each."""

    @property
    def p(self) -> Element:
        return self.element(self.line)

    @property
    def q(self) -> Element:
        return self.element(1 - self.line)

    def number(self, value: Exact) -> Element:
        return self.element(fmpq_poly([value]))

    def from_odds(self, edge_polynomial: Element, edges: int) -> Element:
        counts = self.polynomial(edge_polynomial)
        degree = max(0, counts.degree())
        dense = homogenised(counts, degree, -1)
        return self.element(dense if self.line == X else dense(self.line)) * self.power(self.q, edges - degree)

    def from_odds_cost(self, counts: Shape, result: Shape) -> Cost:
        terms = min(counts.degree + 1, self.order)
        shifts = shift_cost(terms, counts.bits + terms).repeated(1 if self.line == X else 2)
        return shifts.then(self.cost(Work(1, 2, 1.5, 2), result))

    def binomial_mean(self, trials: int, weight: Callable[[Ring, int], Element], start: int) -> Element:
        scalars, ways, terms = Rationals(fmpq(0)), fmpz(1), []
        for e in steps(range(int(min(trials + 1, self.order)))):
            terms.append(ways * weight(scalars, e) if e >= start else 0)
            ways = ways * (trials - e) // (e + 1)
        return self.from_odds(self.odds()[0].element(fmpq_poly(terms)), trials)

    @abstractmethod
    def odds(self) -> tuple[ExpandedRing, Element]: ...

    def _scale_bits(self) -> float:
        return math.log2(int(self.line.denom()))

    def cost(self, work: Work, shape: Shape) -> Cost:
        terms, bits = self.dimensions(shape)
        size = terms * (bits + 200)
        cut_short = self.order <= shape.degree / 4  # then nearly every element has the full length
        products = max(work.products / 3, work.full_products) if cut_short else work.full_products
        stored = max(work.stored / 2, work.full_stored) if cut_short else work.full_stored
        seconds = 3e-6 * work.products + products * product_seconds(size)
        return Cost(seconds, 200 * work.stored + (0.75 * stored + 8.5) * size / 8)


def shift_cost(terms: float, bits: float) -> Cost:
    """A Taylor shift whose result has that many terms of that many bits."""
    size = terms * (bits + 64)
    return Cost(3.5 * product_seconds(size), 10.5 * size / 8)


class Polynomials(ExpandedRing):
    order = math.inf

    def __init__(self, line: fmpq_poly = X) -> None:
        self.line = line

    def element(self, polynomial: fmpq_poly) -> fmpq_poly:
        return fmpq_poly(polynomial) if polynomial is self.line else polynomial

    def polynomial(self, element: fmpq_poly) -> fmpq_poly:
        return element

    def rescaled(self, factor: fmpq) -> Polynomials:
        return Polynomials(self.line * factor)

    @property
    def is_q_basis(self) -> bool:
        return self.line == 1 - X

    def odds(self) -> tuple[ExpandedRing, Element]:
        return Polynomials(), fmpq_poly(X)

    def power(self, base: fmpq_poly, exponent: int) -> fmpq_poly:
        if base.degree() <= 0:
            return fmpq_poly([Rationals(fmpq(0)).power(base[0], exponent)])
        return fmpq_poly(1).left_shift(exponent) if base == X else base**exponent

    def product_of_powers(self, factors: Iterable[tuple[Element, int]]) -> Element:
        return product_of_powers(list(factors))

    def dimensions(self, shape: Shape) -> tuple[float, float]:
        bits = shape.q_bits if self.is_q_basis else shape.bits + shape.degree * self._scale_bits()
        return shape.degree + 1, bits

    def blocked_cost(self, work: Work, shape: Shape) -> Cost:
        """The cost where every large product goes through product_of_powers."""
        terms, bits = self.dimensions(shape)
        whole = self.cost(work, shape)
        blocked = max(2.3 * terms * bits, 1.4 * terms * bits + 7 * BLOCK_BITS) / 8
        return Cost(1.5 * whole.seconds, min(whole.memory, blocked))


@dataclass(frozen=True, slots=True)
class Truncated:
    terms: fmpq_poly
    order: int

    def __add__(self, other: Truncated) -> Truncated:
        return Truncated(self.terms + other.terms, self.order)

    def __neg__(self) -> Truncated:
        return Truncated(-self.terms, self.order)

    def __sub__(self, other: Truncated) -> Truncated:
        return Truncated(self.terms - other.terms, self.order)

    def __mul__(self, other: Truncated) -> Truncated:
        return Truncated(self.terms.mul_low(other.terms, self.order), self.order)


def valuation(f: fmpq_poly) -> int:
    """The lowest power in a non-zero polynomial."""
    return next(i for i in range(f.length()) if f[i] != 0)


class TruncatedSeries(ExpandedRing):
    """Power series about p = 0, modulo p**order for order >= 1."""

    order: int

    def __init__(self, order: int, line: fmpq_poly = X) -> None:
        self.order, self.line = order, line

    def element(self, polynomial: fmpq_poly) -> Truncated:
        return Truncated(polynomial.truncate(self.order), self.order)

    def polynomial(self, element: Truncated) -> fmpq_poly:
        return element.terms

    def rescaled(self, factor: fmpq) -> TruncatedSeries:
        return TruncatedSeries(self.order, self.line * factor)

    def odds(self) -> tuple[ExpandedRing, Element]:
        return TruncatedSeries(self.order), self.element(X)

    def is_zero(self, x: Truncated) -> bool:
        return x.terms.is_zero()

    def power(self, base: Truncated, exponent: int) -> Truncated:
        constant = base.terms[0]
        rest = base.terms - constant
        if rest.is_zero():
            return self.element(fmpq_poly([Rationals(fmpq(0)).power(constant, exponent)]))
        useful = (self.order - 1) // valuation(rest)
        if constant == 0 and exponent > useful:
            return self.element(fmpq_poly(0))
        if constant == 1 and base.terms.degree() == 1:
            terms = [fmpq(1)]
            for j in range(min(exponent, useful)):
                terms.append(terms[-1] * rest[1] * (exponent - j) / (j + 1))
            return self.element(fmpq_poly(terms))
        if constant == 1 and useful < exponent.bit_length():  # the binomial series is the shorter way
            total = fmpq_poly(1)
            for j in reversed(range(useful)):
                total = 1 + total.mul_low(rest, self.order) * fmpq(exponent - j, j + 1)
            return self.element(total)
        result = self.element(fmpq_poly(1))
        for bit in bin(exponent)[2:]:
            result = result * result * base if bit == "1" else result * result
        return result

    def converges(self, ratio: Truncated) -> bool:
        if abs(ratio.terms[0]) >= 1:
            raise InputError("the quantity has no series at p = 0: its geometric bound diverges there")
        return True

    def divide(self, top: Truncated, bottom: Truncated) -> Truncated:
        if bottom.terms[0] == 0:
            raise division_by_zero()
        inverse, known = fmpq_poly([1 / bottom.terms[0]]), 1
        while known < self.order:  # Newton's method
            known *= 2
            inverse = inverse.mul_low(2 - bottom.terms.mul_low(inverse, known), known)
        return top * self.element(inverse)

    def dimensions(self, shape: Shape) -> tuple[float, float]:
        terms = min(clipped(self.order), shape.degree + 1)
        per_term = math.log2(3 * shape.degree / terms + 2) + shape.denominator_bits / (shape.degree + 1)
        return terms, min(shape.bits, terms * per_term) + terms * self._scale_bits()


@dataclass(frozen=True, slots=True)
class Ratio:
    top: fmpq_poly
    bottom: fmpq_poly

    def __add__(self, other: Ratio) -> Ratio:
        return Ratio(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio(self.top * other.top, self.bottom * other.bottom)

    def derivative(self, scale: fmpq) -> Ratio:
        """With respect to scale * p."""
        top = self.top.derivative() * self.bottom - self.top * self.bottom.derivative()
        return Ratio(top / scale, self.bottom**2)

    def reduced(self) -> Ratio:
        """In lowest terms, with 1 as the denominator's lowest coefficient."""
        top, bottom = self.top, self.bottom
        if bottom.degree() > 0:
            common = top.gcd(bottom)
            top, bottom = top // common, bottom // common
        lowest = bottom[valuation(bottom)]
        return Ratio(top / lowest, bottom / lowest)


class RationalFunctions(Ring):
    """Formal quotients, with a record of where the quantity may not equal its quotient."""

    def __init__(self, polynomials: Polynomials) -> None:
        self.polynomials = polynomials
        self.p, self.q = self.lift(polynomials.p), self.lift(polynomials.q)
        #: At the roots of these the quantity is infinite or undefined.
        self.breaks: list[fmpq_poly] = []
        #: At the roots of these an infinite value may change its sign.
        self.turns: list[fmpq_poly] = []

    def lift(self, polynomial: fmpq_poly) -> Ratio:
        return Ratio(polynomial, fmpq_poly(1))

    def number(self, value: Exact) -> Ratio:
        return self.lift(fmpq_poly([value]))

    def rescaled(self, factor: fmpq) -> Ring:
        ring = RationalFunctions(self.polynomials.rescaled(factor))
        ring.breaks, ring.turns = self.breaks, self.turns
        return ring

    def power(self, base: Ratio, exponent: int) -> Ratio:
        return Ratio(self.polynomials.power(base.top, exponent), self.polynomials.power(base.bottom, exponent))

    def is_zero(self, x: Ratio) -> bool:
        return x.top.is_zero()

    def converges(self, ratio: Ratio) -> bool:
        self.breaks += [ratio.bottom - ratio.top, ratio.bottom + ratio.top]
        return True

    def divide(self, top: Ratio, bottom: Ratio) -> Ratio:
        if self.is_zero(bottom):
            raise division_by_zero()
        self.breaks.append(bottom.top)
        return top * Ratio(bottom.bottom, bottom.top)

    def cost(self, work: Work, shape: Shape) -> Cost:
        return self.polynomials.cost(work, shape).repeated(3)
