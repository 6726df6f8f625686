"""Constants, and the sums, differences, products and quotients of quantities."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from flint import fmpq

from ..arithmetic.rings import Degrees, E, Infinity, Ring, Truncated, TruncatedSeries
from ..arithmetic.rings.base import division_by_zero
from ..runtime.errors import InputError
from .base import Composite, Definition

# Constants are combined as soon as they are built, unless repeated squaring has made them longer than this.
_LONGEST_CONSTANT_BITS = 10**7


def undefined(what: str) -> InputError:
    return InputError(f"the quantity is undefined there: a divergent bound makes it {what}")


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

    def ring_of_parts(self, ring: Ring[E]) -> Ring[Any]:
        """Cancelling a power of p uses up that many terms of a series."""
        return ring.longer(self.right.valuation) if isinstance(ring, TruncatedSeries) else ring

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

    @cached_property
    def is_polynomial(self) -> bool:
        return False


def difference(a: Definition, b: Definition | fmpq) -> Definition:
    return Difference(a, Constant(b) if isinstance(b, fmpq) else b)


def complement(chance: Definition) -> Definition:
    return Difference(Constant(fmpq(1)), chance)


def quotient(a: Definition, b: Definition) -> Definition:
    if b.constant == 0:
        raise division_by_zero()
    return Quotient(a, b) if b.constant is None else Product(Constant(1 / b.constant), a)
