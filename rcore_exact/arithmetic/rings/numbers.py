"""Rings of plain numbers: exact, modular, and the floating-point ones that break down."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import reduce
from operator import add
from typing import Any

from flint import fmpq, fmpz, nmod

from ..conversions import try_rational
from ..costs import Cost, Shape, Work, clipped, product_seconds
from ..limits import require
from ..rounding import to_double
from .base import Element, Exact, Ring


class Rationals(Ring):
    point: fmpq

    def __init__(self, point: fmpq) -> None:
        self.point, self.p, self.q = point, point, 1 - point

    def number(self, value: Exact) -> fmpq:
        return fmpq(value)

    def rescaled(self, factor: fmpq) -> Ring:
        return Rationals(self.point * factor)

    def power(self, base: fmpq, exponent: int) -> fmpq:
        if exponent > 2 and base in (0, 1, -1):
            exponent = 2 - exponent % 2  # FLINT takes only word-sized exponents
        elif (bits := clipped(exponent) * base.height_bits()) > 1e8:
            require(Cost(product_seconds(bits), bits), "an exact power on the way", "Use evaluate()")
        return base**exponent

    def bits(self, shape: Shape) -> float:
        return shape.degree * math.log2(int(self.point.q)) + shape.denominator_bits

    def cost(self, work: Work, shape: Shape) -> Cost:
        bits = self.bits(shape)
        reduction = 20 * product_seconds(bits)  # a gcd costs many products
        return Cost(
            2e-6 * work.products + work.full_products * reduction,
            150 * work.stored + (work.full_stored + 12) * bits / 4,
        )


class Residues(Ring):
    """Modulo a prime: a quick sign that a value is exactly zero, or a proof that it is not."""

    PRIME = 2**62 - 57
    point: fmpq

    def __init__(self, point: fmpq) -> None:
        self.point, self.p, self.q = point, self.number(point), self.number(1 - point)

    def number(self, value: Exact) -> nmod:
        value = fmpq(value)
        return nmod(value.p, self.PRIME) / nmod(value.q, self.PRIME)

    def rescaled(self, factor: fmpq) -> Ring:
        return Residues(self.point * factor)

    def converges(self, ratio: Element) -> bool:
        return True

    def cost(self, work: Work, shape: Shape) -> Cost:
        return Cost(3e-6 * work.products, 60 * work.stored)


class Doubles(Ring):
    """IEEE doubles as a C program has them: overflow gives infinity or NaN, not an exception."""

    def __init__(self, p: float) -> None:
        self.point, self.p, self.q = try_rational("p", p), p, 1.0 - p

    def number(self, value: Exact) -> float:
        return to_double(fmpq(value))

    def rescaled(self, factor: fmpq) -> Ring:
        return Doubles(self.p * self.number(factor))

    def power(self, base: float, exponent: int) -> float:
        sign = -1.0 if base < 0 and exponent % 2 else 1.0
        try:
            return sign * math.pow(abs(base), self.number(exponent))
        except OverflowError:
            return sign * math.inf

    def sum(self, terms: Iterable[float]) -> float:
        return reduce(add, terms, 0.0)  # from Python 3.12 on, sum() compensates for rounding

    def divide(self, top: float, bottom: float) -> float:
        return top / bottom if bottom else top * math.inf

    def converges(self, ratio: float) -> bool:
        return not abs(ratio) >= 1  # so that NaN stays NaN

    def cost(self, work: Work, shape: Shape) -> Cost:
        return Cost(3e-6 * work.products, 40 * work.stored)


class MultiPrecision(Ring):
    """mpmath at a fixed precision, in a context of its own."""

    point: fmpq

    def __init__(self, point: fmpq, bits: int) -> None:
        import mpmath

        self.context = mpmath.MPContext()
        self.context.prec = self.bits = bits
        self.point, self.p = point, self.number(point)
        self.q = 1 - self.p

    def number(self, value: Exact) -> Any:
        value = fmpq(value)
        return self.context.fdiv(int(value.p), int(value.q))

    def rescaled(self, factor: fmpq) -> Ring:
        return MultiPrecision(self.point * factor, self.bits)

    def divide(self, top: Any, bottom: Any) -> Any:
        return top / bottom if bottom else top * self.context.inf

    def converges(self, ratio: Any) -> bool:
        return not abs(ratio) >= 1

    def cost(self, work: Work, shape: Shape) -> Cost:
        product = 2e-5 + 1e-7 * (self.bits / 64) ** 1.6
        return Cost(work.products * product, (work.stored + 20) * (200 + self.bits / 7))


def global_mpf(mantissa: fmpz | int, exponent: int) -> Any:
    """mantissa * 2**exponent as an ordinary mpmath number, unrounded whatever mp.prec is."""
    import mpmath

    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), exponent))
