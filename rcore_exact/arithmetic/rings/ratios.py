"""The rings of rational functions."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_poly

from ..polynomials import valuation
from .base import DifferentialRing, Exact, Ring, division_by_zero
from .expanded import Polynomials

if TYPE_CHECKING:
    from ..roots import Place


@dataclass(frozen=True, slots=True)
class Ratio:
    top: fmpq_poly
    bottom: fmpq_poly

    def __add__(self, other: Ratio) -> Ratio:
        if self.bottom == other.bottom:
            return Ratio(self.top + other.top, self.bottom)
        return Ratio(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio(self.top * other.top, self.bottom * other.bottom)

    def derivative(self) -> Ratio:
        """The quotient rule, less the repeated factors of the bottom, which would double its degree each time."""
        slope = self.bottom.derivative()
        repeated = self.bottom.gcd(slope) * self.bottom.leading_coefficient()
        simple = self.bottom // repeated
        return Ratio(self.top.derivative() * simple - self.top * (slope // repeated), self.bottom * simple)

    def reduced(self) -> Ratio:
        """In lowest terms, with 1 as the denominator's lowest coefficient."""
        top, bottom = self.top, self.bottom
        if bottom.degree() > 0:
            common = top.gcd(bottom)
            top, bottom = top // common, bottom // common
        lowest = bottom[valuation(bottom)]
        return Ratio(top / lowest, bottom / lowest)


class RationalFunctions(DifferentialRing[Ratio]):
    """Formal quotients: every geometric series is taken to converge."""

    def __init__(self, polynomials: Polynomials) -> None:
        self.polynomials, self.settings = polynomials, polynomials
        self.p, self.q = self.lift(polynomials.p), self.lift(polynomials.q)

    def lift(self, polynomial: fmpq_poly) -> Ratio:
        return Ratio(polynomial, fmpq_poly(1))

    def number(self, value: Exact) -> Ratio:
        return self.lift(fmpq_poly([value]))

    def rescaled(self, factor: fmpq) -> RationalFunctions:
        return RationalFunctions(self.polynomials.rescaled(factor))

    def power(self, base: Ratio, exponent: int) -> Ratio:
        return Ratio(self.polynomials.power(base.top, exponent), self.polynomials.power(base.bottom, exponent))

    def is_zero(self, x: Ratio) -> bool:
        return x.top.is_zero()

    def converges(self, ratio: Ratio) -> bool:
        return True

    def divide(self, top: Ratio, bottom: Ratio) -> Ratio:
        if self.is_zero(bottom):
            raise division_by_zero()
        if top.bottom == bottom.bottom:  # as in S / (1 - S), whose degree would otherwise double
            return Ratio(top.top, bottom.top)
        return top * Ratio(bottom.bottom, bottom.top)

    def derivative(self, f: Ratio, order: int) -> Ratio:
        for _ in range(order):
            f = f.derivative()
        return Ratio(f.top / self.polynomials.slope**order, f.bottom)


# Rational functions that stand for a quantity at one place, where each branch can be decided.


class LocalFunctions(RationalFunctions):
    """With side -1 or 1, an element equals the quantity throughout some interval on that side of the place.

    With side 0 it has the quantity's value at the place itself, and its denominator does not vanish there.
    """

    def __init__(self, polynomials: Polynomials, place: Place, side: int, known: dict[Hashable, fmpq_poly]) -> None:
        super().__init__(polynomials)
        self.place, self.side, self.settings = place, side, (polynomials, place, side)
        #: The polynomial parts found so far, which are the same at every place.
        self.known = known

    def rescaled(self, factor: fmpq) -> LocalFunctions:
        return LocalFunctions(self.polynomials.rescaled(factor), self.place, self.side, self.known)

    def beside(self) -> list[LocalFunctions]:
        """The rings on each side of the place on which this ring's p stays within [0,1]."""
        ends = {-1: fmpq(0), 1: 1 / self.polynomials.slope}
        sides = [side for side, end in ends.items() if not self.place.is_at(end)]
        return [LocalFunctions(self.polynomials, self.place, side, self.known) for side in sides]

    def sign(self, x: Ratio) -> int:
        return self.place.sign_of(x.top, self.side) * self.place.sign_of(x.bottom, self.side)

    def converges(self, ratio: Ratio) -> bool:
        return Ring.converges(self, ratio)

    def divide(self, top: Ratio, bottom: Ratio) -> Ratio:
        if not self.place.sign_of(bottom.top, self.side):
            raise division_by_zero()
        return super().divide(top, bottom)

    def has_pole(self, x: Ratio) -> bool:
        """For a function in lowest terms."""
        return not self.place.sign_of(x.bottom, self.side)
