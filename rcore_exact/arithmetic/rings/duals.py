"""Dual numbers over any ring, which turn a formula into its derivative."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from ..costs import Cost, Shape, Work
from .base import Element, Exact, Ring


@dataclass(frozen=True, slots=True)
class Dual:
    value: Element
    slope: Element

    def __add__(self, other: Dual) -> Dual:
        return Dual(self.value + other.value, self.slope + other.slope)

    def __neg__(self) -> Dual:
        return Dual(-self.value, -self.slope)

    def __sub__(self, other: Dual) -> Dual:
        return Dual(self.value - other.value, self.slope - other.slope)

    def __mul__(self, other: Dual) -> Dual:
        return Dual(self.value * other.value, self.value * other.slope + self.slope * other.value)


class Duals(Ring):
    def __init__(self, inner: Ring, scale: Exact = 1) -> None:
        self.inner, self.scale = inner, scale
        self.point = inner.point

    @cached_property
    def p(self) -> Dual:
        return Dual(self.inner.p, self.inner.number(self.scale))

    @cached_property
    def q(self) -> Dual:
        return Dual(self.inner.q, -self.inner.number(self.scale))

    def number(self, value: Exact) -> Dual:
        return Dual(self.inner.number(value), self.inner.zero)

    def rescaled(self, factor: fmpq) -> Ring:
        return Duals(self.inner.rescaled(factor), self.scale * factor)

    def power(self, base: Dual, exponent: int) -> Dual:
        if not exponent:
            return self.number(1)
        lower = self.inner.power(base.value, exponent - 1)
        return Dual(lower * base.value, self.inner.number(exponent) * lower * base.slope)

    def is_zero(self, x: Dual) -> bool:
        return self.inner.is_zero(x.value) and self.inner.is_zero(x.slope)

    def sign(self, x: Dual) -> int:
        return self.inner.sign(x.value)

    def converges(self, ratio: Dual) -> bool:
        return self.inner.converges(ratio.value)

    def divide(self, top: Dual, bottom: Dual) -> Dual:
        value = self.inner.divide(top.value, bottom.value)
        return Dual(value, self.inner.divide(top.slope - value * bottom.slope, bottom.value))

    def named(self, name: str, index: tuple[int, ...], value: Dual) -> Dual:
        return Dual(self.inner.named(name, index, value.value), self.inner.named(f"{name}'", index, value.slope))

    def cost(self, work: Work, shape: Shape) -> Cost:
        once = self.inner.cost(work, shape)
        return Cost(4 * once.seconds + 3e-6 * work.products, 2 * once.memory)
