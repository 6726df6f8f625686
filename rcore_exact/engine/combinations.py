"""Quantities that are made from others."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, ClassVar, cast

from flint import fmpq

from ..arithmetic.rings import (
    Degrees,
    DifferentialRing,
    E,
    Infinity,
    Jets,
    LocalFunctions,
    Ratio,
    Ring,
    Truncated,
    is_about_zero,
)
from ..arithmetic.rings.base import division_by_zero
from ..arithmetic.rings.jets import Jet
from ..runtime.errors import InputError
from ..symbolic.labels import label
from .definitions import Composite, Definition, Growth, Mixture, Recurrent, outermost, parts_first

# Constants are combined as soon as they are built, unless repeated squaring has made them longer than this.
_LONGEST_CONSTANT_BITS = 10**7


def undefined(what: str, cause: str = "a divergent bound") -> InputError:
    return InputError(f"the quantity is undefined there: {cause} makes it {what}")


def _sign(ring: Ring[E], x: E | Infinity) -> int:
    return x.sign if isinstance(x, Infinity) else ring.sign(x)


@dataclass(frozen=True, eq=False, repr=False)
class Constant(Definition):
    name = "constant"

    value: fmpq

    @property
    def arguments(self) -> dict[str, Any]:
        return {"value": self.value}

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return ring.number(self.value)

    @property
    def formula_degrees(self) -> Degrees:
        return Degrees(0)

    @property
    def constant(self) -> fmpq:
        return self.value


@dataclass(frozen=True, eq=False, repr=False)
class Binary(Composite):
    only_joins_parts = True

    left: Definition
    right: Definition

    @property
    def operands(self) -> tuple[Definition, Definition]:
        return self.left, self.right

    @property
    def _constants(self) -> tuple[fmpq, fmpq] | None:
        a, b = self.left.constant, self.right.constant
        if a is None or b is None or a.height_bits() + b.height_bits() > _LONGEST_CONSTANT_BITS:
            return None
        return a, b


class Sum(Binary):
    name = "+"
    #: What the right operand is multiplied by.
    sign: ClassVar[int] = 1

    def formula(self, ring: Ring[E], *parts: E) -> E:
        a, b = parts
        return a + b if self.sign > 0 else a - b

    def where_infinite(self, ring: Ring[E], *parts: E | Infinity) -> Infinity:
        signs = {x.sign * sign for x, sign in zip(parts, (1, self.sign)) if isinstance(x, Infinity)}
        if len(signs) == 2:
            raise undefined("infinity minus infinity")
        return Infinity(signs.pop())

    @property
    def formula_degrees(self) -> Degrees:
        return self.left.degrees + self.right.degrees

    @cached_property
    def constant(self) -> fmpq | None:
        if self.sign < 0 and self.left is self.right and self.is_polynomial:
            return fmpq(0)
        return None if (both := self._constants) is None else both[0] + self.sign * both[1]

    @cached_property
    def valuation(self) -> int:
        return min(self.left.valuation, self.right.valuation) if self.is_polynomial else 0

    @cached_property
    def trend(self) -> int | None:
        moving = [(part, sign) for part, sign in zip(self.operands, (1, self.sign)) if part.constant is None]
        trends = {part.trend and part.trend * sign for part, sign in moving}
        return trends.pop() if len(trends) == 1 else None

    def mixture(self, *parts: Mixture) -> Mixture | None:
        a, b = parts
        if self.sign > 0:
            return Mixture(max(a.trials, b.trials), a.ceiling + b.ceiling, max(a.degree, b.degree))
        return Mixture.of(b.trials, a.ceiling) if self.left.constant is not None and a.ceiling >= b.ceiling else None


class Difference(Sum):
    name, sign = "-", -1

    @cached_property
    def is_chance(self) -> bool:
        return self.left.constant == 1 and self.right.is_chance


class Product(Binary):
    name = "*"

    def formula(self, ring: Ring[E], *parts: E) -> E:
        a, b = parts
        return a * b

    def where_infinite(self, ring: Ring[E], *parts: E | Infinity) -> Infinity:
        a, b = parts
        if not (sign := _sign(ring, a) * _sign(ring, b)):
            raise undefined("zero times infinity")
        return Infinity(sign)

    @property
    def formula_degrees(self) -> Degrees:
        return self.left.degrees * self.right.degrees

    @cached_property
    def is_chance(self) -> bool:
        return self.left.is_chance and self.right.is_chance

    def mixture(self, *parts: Mixture) -> Mixture:
        a, b = parts
        return Mixture(a.trials + b.trials, a.ceiling * b.ceiling, a.degree + b.degree)

    @cached_property
    def constant(self) -> fmpq | None:
        if self.is_polynomial and 0 in (self.left.constant, self.right.constant):
            return fmpq(0)
        return None if (both := self._constants) is None else both[0] * both[1]

    @cached_property
    def valuation(self) -> int:
        return self.left.valuation + self.right.valuation if self.is_polynomial else 0

    @cached_property
    def trend(self) -> int | None:
        for factor, other in (self.operands, self.operands[::-1]):
            if factor.constant and other.trend:
                return other.trend if factor.constant > 0 else -other.trend
        return None


class Quotient(Binary):
    name = "/"
    is_polynomial = False

    def ring_of_parts(self, ring: Ring[E]) -> Ring[Any]:
        """Cancelling a power of p uses up that many terms of a series."""
        return ring.longer(self.right.valuation) if is_about_zero(ring) else ring

    def formula(self, ring: Ring[E], *parts: E) -> E:
        a, b = parts
        # A series that stays zero past the degree of its numerator is zero.
        if isinstance(b, Truncated) and b.terms.is_zero() and b.order > self.right.degrees.top:
            raise division_by_zero()
        return ring.divide(a, b)

    def where_infinite(self, ring: Ring[E], *parts: E | Infinity) -> E | Infinity:
        a, b = parts
        if isinstance(b, Infinity):
            if isinstance(a, Infinity):
                raise undefined("infinity over infinity")
            return ring.zero
        if not (sign := ring.sign(b)):
            raise division_by_zero()
        return Infinity(_sign(ring, a) * sign)

    @property
    def formula_degrees(self) -> Degrees:
        return self.left.degrees / self.right.degrees


def difference(a: Definition, b: Definition | fmpq) -> Definition:
    return Difference(a, Constant(b) if isinstance(b, fmpq) else b)


def complement(chance: Definition) -> Definition:
    return Difference(Constant(fmpq(1)), chance)


def quotient(a: Definition, b: Definition) -> Definition:
    if b.constant == 0:
        raise division_by_zero()
    return Quotient(a, b) if b.constant is None else Product(Constant(1 / b.constant), a)


# Quantities made from one other: powers, derivatives, rescalings and the geometric bound.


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

    def mixture(self, *parts: Mixture) -> Mixture | None:
        (base,), n = parts, self.exponent
        if base.ceiling > 1 and n * base.ceiling.height_bits() > _LONGEST_CONSTANT_BITS:
            return None
        return Mixture(n * base.trials, base.ceiling**n if base.ceiling > 1 else base.ceiling, n * base.degree)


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
        """At a place where the part may jump, from the part's value there and its form on each side.

        The derivative exists if the sides meet that value, and agree in their derivatives up to this order.
        """
        pieces = [side.reduced() for side in sides if not isinstance(side, Infinity)]
        if isinstance(value, Infinity) or len(pieces) < len(sides):
            raise undefined("the slope of infinity")
        cause = "a divergent bound" if self.may_diverge else "a branch"
        if any(ring.has_pole(piece) or ring.sign(piece - value) for piece in pieces):
            raise undefined("jump, so it has no derivative", cause)
        for _ in range(self.order):
            pieces = [ring.derivative(piece, 1) for piece in pieces]
            if ring.sign(pieces[0] - pieces[-1]):
                raise undefined("bend sharply, so its derivatives from the left and right differ", cause)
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

    def mixture(self, *parts: Mixture) -> Mixture:
        """Each success is kept with chance `factor`."""
        return parts[0]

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
    is_polynomial = False
    may_diverge = True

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

    @property
    def typeset_formula(self) -> Sequence[str]:
        return [
            r"\frac{S}{1-S} \text{ where } |S| < 1, \text{ else } {+\infty}, \quad S = " + label(self.inner, latex=True)
        ]


# Quantities whose number of vertices is a symbol. They combine as others do, but have no values.


@dataclass(frozen=True, eq=False, repr=False)
class Varying(Definition):
    #: The same quantity on some number of vertices, which does not matter.
    example: Recurrent
    symbol: Any

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.example.name

    @property
    def kind(self) -> str:  # type: ignore[override]
        return self.example.kind

    @property
    def meaning(self) -> str:  # type: ignore[override]
        return self.example.meaning

    @property
    def arguments(self) -> dict[str, Any]:
        return self.example.arguments | {self.example.letter: self.symbol}

    def formula(self, ring: Ring[E], *parts: E) -> E:
        raise InputError(f"{self.label()} has no value until {self.symbol} is a number")

    @property
    def formula_degrees(self) -> Degrees:
        return Degrees(math.inf)

    @property
    def typeset_formula(self) -> Sequence[str]:
        return self.example.typeset_formula


def varying_parts(definition: Definition) -> list[Varying]:
    return [part for part in outermost(definition, lambda x: isinstance(x, Varying)) if isinstance(part, Varying)]


def with_each_varying(definition: Definition, substitute: Callable[[Varying], Definition]) -> Definition:
    """The same combination, of other parts."""
    rebuilt: dict[Definition, Definition] = {}
    for node in parts_first(definition, attrgetter("operands")):
        if isinstance(node, Varying):
            rebuilt[node] = substitute(node)
        else:
            operands = {name: rebuilt[x] for name, x in node.fields.items() if isinstance(x, Definition)}
            rebuilt[node] = replace(node, **operands)  # type: ignore[type-var]
    return rebuilt[definition]


def on_vertices(definition: Definition, v: int) -> Definition:
    return with_each_varying(definition, lambda part: part.example.on(v))


def joint_growth(growths: list[Growth]) -> Growth:
    """That of any sum or product of quantities with these."""
    return Growth(
        max(each.slope for each in growths),
        max(each.fewest for each in growths),
        any(each.has_exceptions for each in growths),
    )
