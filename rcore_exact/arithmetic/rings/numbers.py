"""Rings of plain numbers: exact, modular, and the floating-point ones that break down."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import reduce
from operator import add
from typing import Any

from flint import arb, fmpq, nmod

from ...runtime.limits import require_room
from ..conversions import try_rational
from ..rounding import to_double
from .base import Exact, Ring, division_by_zero

# A power of more bits than this is checked against the memory limit, at a byte a bit for GMP's scratch space.
_LONG_POWER_BITS = 10**8


class Rationals(Ring[fmpq]):
    point: fmpq

    def __init__(self, point: fmpq) -> None:
        self.point = self.settings = point
        self.p, self.q = point, 1 - point

    def number(self, value: Exact) -> fmpq:
        return fmpq(value)

    def rescaled(self, factor: fmpq) -> Rationals:
        return Rationals(self.point * factor)

    def power(self, base: fmpq, exponent: int) -> fmpq:
        if exponent > 2 and base in (0, 1, -1):
            exponent = 2 - exponent % 2  # FLINT takes only word-sized exponents
        elif (bits := exponent * base.height_bits()) > _LONG_POWER_BITS:
            require_room(bits, "an exact power on the way", "Use a smaller exponent, or a p with fewer digits")
        return base**exponent

    def divide(self, top: fmpq, bottom: fmpq) -> fmpq:
        if bottom == 0:
            raise division_by_zero()
        return top / bottom


class Residues(Ring[nmod]):
    """Modulo a prime: a quick sign that a value is exactly zero, or a proof that it is not."""

    PRIME = 2**62 - 57
    point: fmpq

    def __init__(self, point: fmpq) -> None:
        self.point = self.settings = point
        self.p, self.q = self.number(point), self.number(1 - point)

    def number(self, value: Exact) -> nmod:
        value = fmpq(value)
        return nmod(value.p, self.PRIME) / nmod(value.q, self.PRIME)

    def rescaled(self, factor: fmpq) -> Residues:
        return Residues(self.point * factor)

    def power(self, base: nmod, exponent: int) -> nmod:
        return base**exponent

    def divide(self, top: nmod, bottom: nmod) -> nmod:
        return top / bottom

    def converges(self, ratio: nmod) -> bool:
        return True


class Doubles(Ring[float]):
    """IEEE doubles as a C program has them: overflow gives infinity or NaN, not an exception."""

    def __init__(self, p: float) -> None:
        self.point, self.settings = try_rational("p", p), p
        self.p, self.q = p, 1.0 - p

    def number(self, value: Exact) -> float:
        return to_double(fmpq(value))

    def rescaled(self, factor: fmpq) -> Doubles:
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


class MultiPrecision(Ring[Any]):
    """mpmath at a fixed precision, in a context of its own."""

    point: fmpq

    def __init__(self, point: fmpq, bits: int) -> None:
        import mpmath

        self.context = mpmath.MPContext()
        self.context.prec = self.bits = bits
        self.point, self.settings = point, (point, bits)
        self.p = self.number(point)
        self.q = 1 - self.p

    def number(self, value: Exact) -> Any:
        value = fmpq(value)
        return self.context.fdiv(int(value.p), int(value.q))

    def rescaled(self, factor: fmpq) -> MultiPrecision:
        return MultiPrecision(self.point * factor, self.bits)

    def power(self, base: Any, exponent: int) -> Any:
        return base**exponent

    def divide(self, top: Any, bottom: Any) -> Any:
        return top / bottom if bottom else top * self.context.inf

    def converges(self, ratio: Any) -> bool:
        return not abs(ratio) >= 1


def middle_as_mpf(ball: arb) -> Any:
    """That of a finite ball, as an ordinary mpmath number, unrounded whatever mp.prec is."""
    import mpmath

    mantissa, exponent = map(int, ball.mid().man_exp())
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(mantissa, exponent))
