"""Quantities made from one other: powers, derivatives, rescalings and the geometric bound."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

from flint import fmpq

from ..arithmetic.rings import Degrees, DifferentialRing, E, Infinity, Jets, LocalFunctions, Ratio, Ring
from ..arithmetic.rings.jets import Jet
from .base import Composite, Definition
from .combinations import undefined


@dataclass(frozen=True, eq=False, repr=False)
class Unary(Composite):
    inner: Definition

    @property
    def operands(self) -> tuple[Definition]:
        return (self.inner,)

    @property
    def arguments(self) -> dict[str, Any]:
        return {name: x for name, x in self.fields.items() if name != "inner"}


@dataclass(frozen=True, eq=False, repr=False)
class Power(Unary):
    name, only_joins_parts = "**", True

    exponent: int

    def formula(self, ring: Ring[E], *parts: E) -> E:
        (base,) = parts
        return ring.power(base, self.exponent)

    def where_infinite(self, ring: Ring[E], *parts: E | Infinity) -> E | Infinity:
        return parts[0] if self.exponent % 2 else Infinity(1)

    @property
    def formula_degrees(self) -> Degrees:
        return self.inner.degrees**self.exponent

    @cached_property
    def is_chance(self) -> bool:
        return self.inner.is_chance

    @cached_property
    def valuation(self) -> int:
        return self.exponent * self.inner.valuation

    @cached_property
    def trend(self) -> int | None:
        return self.inner.trend if self.inner.in_unit_interval else None


@dataclass(frozen=True, eq=False, repr=False)
class Derivative(Unary):
    name = "derivative"

    order: int

    def ring_of_parts(self, ring: Ring[E]) -> Ring[Any]:
        return ring.longer(self.order) if isinstance(ring, DifferentialRing) else Jets(ring, self.order)

    def formula(self, ring: Ring[E], *parts: E) -> E:
        (f,) = parts
        if isinstance(ring, DifferentialRing):
            return cast(E, ring.derivative(f, self.order))
        return Jets(ring, self.order).highest_derivative(cast(Jet[E], f))

    def where_infinite(self, ring: Ring[E], *parts: E | Infinity) -> E:
        raise undefined("the slope of infinity")

    def across(self, ring: LocalFunctions, value: Ratio | Infinity, *sides: Ratio | Infinity) -> Ratio:
        """At a place where a bound may start to diverge, from the part's value there and its form on each side.

        The derivative exists if the sides meet that value, and agree in their derivatives up to this order.
        """
        pieces = [side.reduced() for side in sides if not isinstance(side, Infinity)]
        if isinstance(value, Infinity) or len(pieces) < len(sides):
            raise undefined("the slope of infinity")
        if any(ring.has_pole(piece) or ring.sign(piece - value) for piece in pieces):
            raise undefined("jump, so it has no derivative")
        for _ in range(self.order):
            pieces = [ring.derivative(piece, 1) for piece in pieces]
            if ring.sign(pieces[0] - pieces[-1]):
                raise undefined("bend sharply, so its derivatives from the left and right differ")
        return pieces[0]

    @property
    def formula_degrees(self) -> Degrees:
        return self.inner.degrees.derivative(self.order)

    @cached_property
    def constant(self) -> fmpq | None:
        is_past_the_degree = self.is_polynomial and self.order > self.inner.degrees.top
        return fmpq(0) if is_past_the_degree or self.inner.constant is not None else None

    @cached_property
    def valuation(self) -> int:
        return max(0, self.inner.valuation - self.order)


def derivative(f: Definition, order: int) -> Definition:
    if isinstance(f, Derivative):
        return Derivative(f.inner, f.order + order)
    return Derivative(f, order) if order else f


@dataclass(frozen=True, eq=False, repr=False)
class Rescaled(Unary):
    name, only_joins_parts = "rescale", True

    factor: fmpq

    def ring_of_parts(self, ring: Ring[E]) -> Ring[E]:
        return ring.rescaled(self.factor)

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return parts[0]

    def where_infinite(self, ring: Ring[E], *parts: E | Infinity) -> E | Infinity:
        return parts[0]

    @property
    def formula_degrees(self) -> Degrees:
        return self.inner.degrees

    @cached_property
    def constant(self) -> fmpq | None:
        return self.inner.constant

    @cached_property
    def valuation(self) -> int:
        return self.inner.valuation

    @cached_property
    def trend(self) -> int | None:
        return self.inner.trend

    @cached_property
    def in_unit_interval(self) -> bool:
        return self.inner.in_unit_interval

    @cached_property
    def is_chance(self) -> bool:
        return self.inner.is_chance


class LowerBound(Rescaled):
    kind = "estimate"
    meaning = "Algorithm 1 at p/r. An estimate, not a proved bound: it can lie above the true probability."


class Geometric(Unary):
    name, kind, only_joins_parts = "geometric_bound", "estimate", True
    meaning = (
        "S/(1-S), the sum of the powers of S, and +infinity where that diverges. Built on Algorithm 1 it is "
        "an estimate, not a proved bound: it can fall below the true probability."
    )

    def formula(self, ring: Ring[E], *parts: E) -> E | Infinity:
        (S,) = parts
        return ring.divide(S, ring.one - S) if ring.converges(S) else Infinity(1)

    def where_infinite(self, ring: Ring[E], *parts: E | Infinity) -> Infinity:
        return Infinity(1)

    @property
    def formula_degrees(self) -> Degrees:
        """With S = a/b, it is a/(b-a)."""
        S = self.inner.degrees
        return Degrees(S.top, S.largest)

    @cached_property
    def valuation(self) -> int:
        return self.inner.valuation

    @cached_property
    def is_polynomial(self) -> bool:
        return False

    @cached_property
    def may_diverge(self) -> bool:
        return True
