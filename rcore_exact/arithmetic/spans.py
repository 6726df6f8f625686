"""Intervals with rational ends. Unlike a ball, one can run from 1e-20 to 1e-3, or from 1 - 1e-900 to 1."""

from __future__ import annotations

import math
from dataclasses import dataclass

from flint import arb, fmpq

from ..runtime.errors import ContradictionError, TooLargeError, Undecided
from .conversions import dyadic, log2_of
from .precision import precision
from .rings.base import Exact, Ring, division_by_zero
from .rounding import floor_log2, magnitude, round_decimal

#: An end that is nearer to zero than 2 to minus this power is moved outwards. One beyond 2 to this power is refused.
LONGEST_EXPONENT = 10**6
# An end keeps this many bits past those that the width leaves known.
_SPARE_BITS = 64
# An exact number that grows longer than the longest exponent is rounded to this many bits.
_ROUNDED_BITS = 4096
_DIGITS_SHOWN = 17


def _too_large() -> TooLargeError:
    return TooLargeError("the value is too large for its bounds to be held as fractions; use evaluate()")


def _as_rational(end: arb, direction: int) -> fmpq:
    """A ball of radius zero, or the next number in that direction that is short enough to write down."""
    size = 0 if end.is_zero() else magnitude(end)
    if size > LONGEST_EXPONENT:
        raise _too_large()
    if size > -LONGEST_EXPONENT:
        return dyadic(end)
    return direction / fmpq(2) ** LONGEST_EXPONENT if (end > 0) == (direction > 0) else fmpq(0)


def _shortened(end: fmpq, scale: fmpq, direction: int) -> fmpq:
    """Moved in that direction by far less than the scale, and than its distance from 0 and from 1."""
    if end.height_bits() <= 2 * _SPARE_BITS:
        return end
    exponent = floor_log2(min(scale, abs(end), abs(1 - end))) - _SPARE_BITS
    if floor_log2(end) > LONGEST_EXPONENT:
        raise _too_large()
    unit = fmpq(2) ** max(exponent, -LONGEST_EXPONENT)
    return direction * (direction * end / unit).ceil() * unit


@dataclass(frozen=True)
class Span:
    """The numbers from `lower` to `upper`. Each operation gives a span that holds all of its possible results."""

    lower: fmpq
    upper: fmpq

    def __post_init__(self) -> None:
        if self.lower > self.upper:
            lower, upper = (round_decimal(end, _DIGITS_SHOWN) for end in (self.lower, self.upper))
            raise ContradictionError(
                f"two proofs contradict each other: a number is at least {lower} by one, and at most {upper} by the "
                "other. This is a fault in rcore-exact, so no result is given; please report the call"
            )

    @classmethod
    def exactly(cls, x: Exact) -> Span:
        return cls(fmpq(x), fmpq(x))

    @classmethod
    def around(cls, ball: arb) -> Span:
        if not ball.is_finite():
            raise Undecided
        if ball.is_exact():
            return cls(_as_rational(ball, -1), _as_rational(ball, 1))
        with precision(max(0, min(ball.rel_accuracy_bits(), LONGEST_EXPONENT)) + _SPARE_BITS):
            low, high = ball.lower(), ball.upper()
        return cls(_as_rational(low, -1), _as_rational(high, 1))

    @classmethod
    def of_chance(cls, low: arb, high: arb | None = None) -> Span:
        """For a probability that is at least a number in `low`, and at most one in `high`. They may be infinite.

        Without `high`, the probability lies in `low`.
        """
        high = low if high is None else high
        lower = cls.around(low).lower if low > 0 else fmpq(0)
        upper = cls.around(high).upper if high < 1 else fmpq(1)
        return cls(max(lower, fmpq(0)), min(upper, fmpq(1)))

    @classmethod
    def at_most(cls, bound: arb) -> Span:
        """For a probability."""
        return cls.of_chance(arb(0), bound)

    @classmethod
    def at_least(cls, bound: arb) -> Span:
        """For a probability."""
        return cls.of_chance(bound, arb(1))

    @classmethod
    def _outward(cls, *results: fmpq) -> Span:
        lower, upper = min(results), max(results)
        if lower == upper and lower.height_bits() <= LONGEST_EXPONENT:
            return cls(lower, upper)
        scale = upper - lower or abs(upper) / fmpq(2) ** _ROUNDED_BITS
        return cls(_shortened(lower, scale, -1), _shortened(upper, scale, 1))

    @property
    def width(self) -> fmpq:
        return self.upper - self.lower

    @property
    def middle(self) -> fmpq:
        return (self.lower + self.upper) / 2

    @property
    def accuracy(self) -> float:
        """About the bits that its numbers share: infinite if it is exact, and otherwise 0 if it holds zero."""
        if not self.width:
            return math.inf
        nearest = max(self.lower, -self.upper)
        return max(0.0, log2_of(nearest / self.width)) if nearest > 0 else 0.0

    def is_at_most(self, limit: fmpq) -> bool | None:
        """Whether the number is; None if the span holds numbers on both sides."""
        return None if self.lower <= limit < self.upper else self.upper <= limit

    def as_ball(self, bits: int) -> arb:
        with precision(bits):
            return arb(self.lower).union(arb(self.upper))

    def complement(self) -> Span:
        return Span(1 - self.upper, 1 - self.lower)

    def __and__(self, other: Span) -> Span:
        return Span(max(self.lower, other.lower), min(self.upper, other.upper))

    def __neg__(self) -> Span:
        return Span(-self.upper, -self.lower)

    def __abs__(self) -> Span:
        return Span(max(fmpq(0), self.lower, -self.upper), max(-self.lower, self.upper))

    def __add__(self, other: Span) -> Span:
        return Span._outward(self.lower + other.lower, self.upper + other.upper)

    def __sub__(self, other: Span) -> Span:
        return self + -other

    def __mul__(self, other: Span) -> Span:
        return Span._outward(*(a * b for a in (self.lower, self.upper) for b in (other.lower, other.upper)))

    def __truediv__(self, other: Span) -> Span:
        if not other.sign():
            raise division_by_zero()
        return self * Span(1 / other.upper, 1 / other.lower)

    def __pow__(self, exponent: int) -> Span:
        """For an exponent of 0 or more."""
        if self.lower < 0 and exponent % 2:  # an odd power rises, so each end can be taken alone
            low, high = (Span.exactly(abs(end)) ** exponent for end in (self.lower, self.upper))
            return Span(-low.upper, high.upper if self.upper >= 0 else -high.lower)
        power, square = Span.exactly(1), abs(self)
        while exponent:
            power, exponent = power * square if exponent % 2 else power, exponent // 2
            square = square * square if exponent else square
        return power

    def sign(self) -> int:
        if self.lower <= 0 <= self.upper and self.width:
            raise Undecided
        return int(self.lower > 0) - int(self.upper < 0)


ANY_CHANCE = Span(fmpq(0), fmpq(1))


class Spans(Ring[Span]):
    """For the formulas that only combine their parts, and so never ask for p."""

    settings = None

    def number(self, value: Exact) -> Span:
        return Span.exactly(value)

    def rescaled(self, factor: fmpq) -> Spans:
        return self

    def power(self, base: Span, exponent: int) -> Span:
        return base**exponent

    def divide(self, top: Span, bottom: Span) -> Span:
        return top / bottom

    def sign(self, x: Span) -> int:
        return x.sign()
