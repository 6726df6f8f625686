"""Rings of balls. Every element contains the true value; use them inside `working()`."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property

from flint import arb, fmpq

from ...runtime.errors import Undecided
from ..precision import precision
from .base import Exact, Ring, division_by_zero


def ball_power(base: arb, exponent: int) -> arb:
    """Unlike `**`, this takes a base that is negative or straddles zero, at any exponent."""
    if exponent <= 1:
        return base if exponent else arb(1)
    if base > 0:
        return base**exponent
    if base < 0:
        return (-1) ** (exponent % 2) * (-base) ** exponent  # type: ignore[no-any-return]
    return base if base.is_zero() else arb(0, base.abs_upper() ** exponent)


class Intervals(Ring[arb]):
    """Balls that contain the value at every p from `low` to `high`, with midpoints of that many bits."""

    def __init__(self, low: fmpq, high: fmpq, bits: float) -> None:
        self.low, self.high, self.bits = low, high, math.ceil(bits)
        self.settings = low, high, self.bits

    @cached_property
    def p(self) -> arb:  # type: ignore[override]
        return self._spanning(self.low, self.high)

    @cached_property
    def q(self) -> arb:  # type: ignore[override]
        return self._spanning(1 - self.high, 1 - self.low)

    def _spanning(self, low: fmpq, high: fmpq) -> arb:
        with precision(self.bits):
            return arb(low) if low == high else arb(low).union(arb(high))

    def with_bits(self, bits: float) -> Intervals:
        return Intervals(self.low, self.high, bits)

    def rescaled(self, factor: fmpq) -> Intervals:
        return Intervals(self.low * factor, self.high * factor, self.bits)

    def working(self) -> AbstractContextManager[None]:
        return precision(self.bits)

    def number(self, value: Exact) -> arb:
        return arb(value)

    def power(self, base: arb, exponent: int) -> arb:
        return ball_power(base, exponent)

    def sign(self, x: arb) -> int:
        if x.contains(0) and not x.is_zero():
            raise Undecided
        return super().sign(x)

    def divide(self, top: arb, bottom: arb) -> arb:
        if not self.sign(bottom):
            raise division_by_zero()
        return top / bottom


class Balls(Intervals):
    """Balls at the one point p."""

    point: fmpq

    def __init__(self, point: fmpq, bits: float) -> None:
        self.low = self.high = self.point = point
        self.bits = math.ceil(bits)
        self.settings = point, self.bits

    def with_bits(self, bits: float) -> Balls:
        return Balls(self.point, bits)

    def rescaled(self, factor: fmpq) -> Balls:
        return Balls(self.point * factor, self.bits)


# Repeated squaring would make the whole part fill the memory.
_LONGEST_WHOLE_BITS = 2**17


@dataclass(frozen=True, slots=True)
class NearWhole:
    whole: int
    rest: arb

    def collapsed(self) -> arb:
        return self.rest + self.whole

    def __add__(self, other: NearWhole) -> NearWhole:
        return NearWhole(self.whole + other.whole, self.rest + other.rest)

    def __neg__(self) -> NearWhole:
        return NearWhole(-self.whole, -self.rest)

    def __sub__(self, other: NearWhole) -> NearWhole:
        return NearWhole(self.whole - other.whole, self.rest - other.rest)

    def __mul__(self, other: NearWhole) -> NearWhole:
        if self.whole.bit_length() + other.whole.bit_length() > _LONGEST_WHOLE_BITS:
            return NearWhole(0, self.collapsed() * other.collapsed())
        return NearWhole(self.whole * other.whole, self.rest * other.collapsed() + self.whole * other.rest)


class NearWholes(Ring[NearWhole]):
    """An exact integer plus a ball, so that 1 - (1 - 1e-1000000) costs no precision.

    Dense hypergraphs need it: there a probability is 1 to millions of digits.
    """

    def __init__(self, balls: Balls) -> None:
        self.balls, self.point, self.settings = balls, balls.point, balls

    def working(self) -> AbstractContextManager[None]:
        return self.balls.working()

    @cached_property
    def p(self) -> NearWhole:  # type: ignore[override]
        return self.one - self.q if 2 * self.balls.point > 1 else NearWhole(0, self.balls.p)

    @cached_property
    def q(self) -> NearWhole:  # type: ignore[override]
        return NearWhole(0, self.balls.q)

    def number(self, value: Exact) -> NearWhole:
        value = fmpq(value)
        return NearWhole(int(value.p), arb(0)) if value.q == 1 else NearWhole(0, arb(value))

    def rescaled(self, factor: fmpq) -> NearWholes:
        return NearWholes(self.balls.rescaled(factor))

    def power(self, base: NearWhole, exponent: int) -> NearWhole:
        if exponent <= 1:
            return base if exponent else self.one
        if base.whole == 1 and abs(base.rest) * exponent < 1:
            return NearWhole(1, (base.rest.log1p() * exponent).expm1())
        return NearWhole(0, ball_power(base.collapsed(), exponent))

    def is_zero(self, x: NearWhole) -> bool:
        return x.collapsed().is_zero()

    def sign(self, x: NearWhole) -> int:
        return self.balls.sign(x.collapsed())

    def divide(self, top: NearWhole, bottom: NearWhole) -> NearWhole:
        return NearWhole(0, self.balls.divide(top.collapsed(), bottom.collapsed()))
