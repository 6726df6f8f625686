"""Constants, and the sums, products and quotients of quantities."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from flint import fmpq, fmpq_poly

from ...arithmetic.costs import Cost, Shape, Work, clipped
from ...arithmetic.errors import InputError
from ...arithmetic.limits import require
from ...arithmetic.rings import (
    Element,
    Infinity,
    RationalFunctions,
    Ring,
    TruncatedSeries,
)
from ...arithmetic.rings.base import division_by_zero
from ...arithmetic.rings.functions import valuation
from ...symbolic.text import number
from .base import Definition

SUM, PRODUCT, POWER, ATOM = range(4)


def undefined(what: str) -> InputError:
    return InputError(f"the quantity is undefined there: a divergent bound makes it {what}")


def _sign(ring: Ring, x: Element) -> int:
    return x.sign if isinstance(x, Infinity) else ring.sign(x)


class Combination(Definition):
    #: How tightly the label binds, for parentheses.
    binding: ClassVar[int] = ATOM

    def formula_cost(self, ring: Ring) -> Cost:
        shape = self.shape
        if isinstance(ring, TruncatedSeries) and not self.is_polynomial:  # such a series never ends
            endless = 4 * clipped(ring.order)
            shape = Shape(max(shape.degree, endless), shape.bits * endless, None, shape.denominator_bits)
        return sum((part.route(ring).cost for part in self.parts), ring.cost(self._work, shape))

    @property
    def _work(self) -> Work:
        return Work(4, 3, 1, 2)

    @staticmethod
    def _operand(part: Definition, binding: int, latex: bool) -> str:
        text = part.label(latex)
        if isinstance(part, Constant):
            own = SUM if part.value < 0 else PRODUCT if part.value.q > 1 else ATOM
        else:
            own = part.binding if isinstance(part, Combination) else ATOM
        return text if own >= binding else rf"\left({text}\right)" if latex else f"({text})"


@dataclass(frozen=True)
class Constant(Combination):
    value: fmpq

    def formula(self, ring: Ring) -> Element:
        return ring.number(self.value)

    def label(self, latex: bool = False) -> str:
        return number(self.value, latex=latex, short=True)

    @property
    def constant(self) -> fmpq:
        return self.value

    @property
    def shape(self) -> Shape:
        bits = self.value.height_bits()
        return Shape(0, bits, bits, bits)


@dataclass(frozen=True)
class Binary(Combination):
    left: Definition
    right: Definition

    @property
    def parts(self) -> tuple[Definition, ...]:
        return self.left, self.right

    @cached_property
    def shape(self) -> Shape:
        return self.left.shape * self.right.shape

    def _note_signs(self, ring: Ring, *values: Element) -> None:
        """Where one operand is infinite, the sign of the other decides the result."""
        if isinstance(ring, RationalFunctions) and self.may_diverge:
            ring.turns += [value.top for value in values]


@dataclass(frozen=True)
class Sum(Binary):
    binding = SUM

    #: 1 for a sum, -1 for a difference.
    sign: int

    def formula(self, ring: Ring) -> Element:
        a, b = self.left.over(ring), self.right.over(ring)
        signs = {x.sign * s for x, s in ((a, 1), (b, self.sign)) if isinstance(x, Infinity)}
        if len(signs) == 2:
            raise undefined("infinity minus infinity")
        return Infinity(signs.pop()) if signs else a + b if self.sign > 0 else a - b

    def label(self, latex: bool = False) -> str:
        return f"{self.left.label(latex)} {'+' if self.sign > 0 else '-'} {self._operand(self.right, PRODUCT, latex)}"

    @cached_property
    def constant(self) -> fmpq | None:
        if self.sign < 0 and self.left == self.right and self.is_polynomial:
            return fmpq(0)
        a, b = self.left.constant, self.right.constant
        return None if a is None or b is None else a + self.sign * b

    @property
    def valuation(self) -> int:
        return min(self.left.valuation, self.right.valuation) if self.is_polynomial else 0

    @property
    def trend(self) -> int | None:
        moving = [(part, s) for part, s in ((self.left, 1), (self.right, self.sign)) if part.constant is None]
        trends = {part.trend and part.trend * s for part, s in moving}
        return trends.pop() if len(trends) == 1 else None

    @cached_property
    def shape(self) -> Shape:
        a, b = self.left.shape, self.right.shape
        return a + b if self.is_polynomial else a * b

    @property
    def _work(self) -> Work:
        return Work(1, 3, 0.1 if self.is_polynomial else 1, 1)


@dataclass(frozen=True)
class Product(Binary):
    binding = PRODUCT

    def formula(self, ring: Ring) -> Element:
        a, b = self.left.over(ring), self.right.over(ring)
        self._note_signs(ring, a, b)
        if not (isinstance(a, Infinity) or isinstance(b, Infinity)):
            return a * b
        if not (sign := _sign(ring, a) * _sign(ring, b)):
            raise undefined("zero times infinity")
        return Infinity(sign)

    def label(self, latex: bool = False) -> str:
        if self.left == Constant(fmpq(-1)):
            return "-" + self._operand(self.right, PRODUCT, latex)
        return (r" \cdot " if latex else " * ").join(self._operand(part, PRODUCT, latex) for part in self.parts)

    @cached_property
    def constant(self) -> fmpq | None:
        a, b = self.left.constant, self.right.constant
        if self.is_polynomial and 0 in (a, b):
            return fmpq(0)
        return None if a is None or b is None else a * b

    @property
    def valuation(self) -> int:
        return self.left.valuation + self.right.valuation if self.is_polynomial else 0

    @property
    def trend(self) -> int | None:
        for factor, other in (self.parts, self.parts[::-1]):
            if factor.constant and other.trend:
                return other.trend if factor.constant > 0 else -other.trend
        return None


@dataclass(frozen=True)
class Quotient(Binary):
    binding = PRODUCT

    def formula(self, ring: Ring) -> Element:
        if isinstance(ring, TruncatedSeries):
            return self._series(ring)
        a, b = self.left.over(ring), self.right.over(ring)
        self._note_signs(ring, a)
        if isinstance(b, Infinity):
            if isinstance(a, Infinity):
                raise undefined("infinity over infinity")
            return ring.zero
        if not isinstance(a, Infinity):
            return ring.divide(a, b)
        if not (sign := ring.sign(b)):
            raise division_by_zero()
        return Infinity(a.sign * sign)

    def _series(self, ring: TruncatedSeries) -> Element:
        """Cancel the power of p that divides the denominator, which takes that many more terms of both."""

        def terms(part: Definition, order: int) -> fmpq_poly:
            route = part.route(TruncatedSeries(order, ring.line))
            require(route.cost, f"the series of {self.label()}", "Ask for a lower order")
            return route.run().terms  # type: ignore[no-any-return]

        order = self.right.valuation + ring.order
        while (bottom := terms(self.right, order)).is_zero():
            if order > 2 * self.right.shape.degree:
                raise division_by_zero()
            order *= 2
        shift = valuation(bottom)
        top = terms(self.left, shift + ring.order)
        if not top.truncate(shift).is_zero():
            raise InputError("the quantity has no series at p = 0, where it has a pole; use rational_function()")
        if order < shift + ring.order:
            bottom = terms(self.right, shift + ring.order)
        return ring.divide(ring.element(top.right_shift(shift)), ring.element(bottom.right_shift(shift)))

    def label(self, latex: bool = False) -> str:
        if latex:
            return rf"\frac{{{self.left.label(True)}}}{{{self.right.label(True)}}}"
        return f"{self._operand(self.left, PRODUCT, False)} / {self._operand(self.right, POWER, False)}"

    @property
    def is_polynomial(self) -> bool:
        return False


def difference(a: Definition, b: Definition | fmpq) -> Definition:
    return Sum(a, Constant(b) if isinstance(b, fmpq) else b, -1)


def quotient(a: Definition, b: Definition) -> Definition:
    if b.constant == 0:
        raise division_by_zero()
    return Quotient(a, b) if b.constant is None else Product(Constant(1 / b.constant), a)
