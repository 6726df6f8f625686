"""Correct rounding, to nearest with ties to even, of exact numbers and of balls.

A ball rounds only if both its ends round alike; otherwise the answer is None.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import arb, fmpq, fmpz

from .conversions import dyadic, log2_of
from .precision import precision

BITS_PER_DIGIT = math.log2(10)
# Bounds are printed to at least this many digits, and to this many past those that they share.
_FEWEST_DIGITS, _DIGITS_PAST_AGREEMENT = 6, 3


class Rounded(NamedTuple):
    """mantissa * 10**exponent, where the mantissa has just the digits asked for, or is 0."""

    mantissa: fmpz
    exponent: int

    def as_rational(self) -> fmpq:
        return self.mantissa * fmpq(10) ** self.exponent

    def __str__(self) -> str:
        if self.mantissa == 0:
            return "0"
        sign, digits = "-" if self.mantissa < 0 else "", str(abs(self.mantissa))
        lead = self.exponent + len(digits) - 1
        if -4 <= lead < 0:
            return f"{sign}0.{'0' * (-lead - 1)}{digits}"
        if 0 <= lead < len(digits):
            return f"{sign}{digits[: lead + 1]}.{digits[lead + 1 :]}".rstrip(".")
        power = f"{'+' if lead > 0 else ''}{fmpz(lead)}"
        return f"{sign}{digits[0]}.{digits[1:]}".rstrip(".") + f"e{power}"


def _nearest(top: fmpz, bottom: fmpz) -> fmpz:
    quotient, remainder = divmod(top, bottom)
    up = 2 * remainder > bottom or (2 * remainder == bottom and quotient % 2 == 1)
    return quotient + 1 if up else quotient


def floor_log2(x: fmpq) -> int:
    top, bottom = abs(x.p), x.q
    guess = top.bit_length() - bottom.bit_length()
    reached = top >= bottom << guess if guess >= 0 else top << -guess >= bottom
    return guess if reached else guess - 1


def round_decimal(x: fmpq, digits: int, direction: int = 0) -> Rounded:
    """To significant digits: the nearest, or with direction 1 or -1 the next above or below."""
    if x == 0:
        return Rounded(fmpz(0), 0)
    limit = fmpz(10) ** digits
    exponent = math.floor(floor_log2(x) / BITS_PER_DIGIT) - digits  # one or two too low
    top, bottom = x.p * fmpz(10) ** max(0, -exponent), x.q * fmpz(10) ** max(0, exponent)
    while abs(top) >= limit * bottom:
        bottom, exponent = bottom * 10, exponent + 1
    mantissa = -direction * (-direction * top // bottom) if direction else _nearest(top, bottom)
    return Rounded(mantissa // 10, exponent + 1) if abs(mantissa) == limit else Rounded(mantissa, exponent)


def digits_of_bounds(lower: fmpq, upper: fmpq, most: int) -> int:
    """That are worth printing."""
    if lower == upper:
        return most
    shared = math.floor(log2_of(max(-lower, upper) / (upper - lower)) / BITS_PER_DIGIT)
    return min(most, max(_FEWEST_DIGITS, shared + _DIGITS_PAST_AGREEMENT))


def round_binary(x: fmpq, bits: int, least_exponent: int | None = None) -> fmpq:
    """To significant bits, and to a multiple of 2**least_exponent if the format has subnormals."""
    if x == 0:
        return x
    exponent = floor_log2(x) + 1 - bits
    if least_exponent is not None:
        exponent = max(exponent, least_exponent)
    return _nearest(x.p << max(0, -exponent), x.q << max(0, exponent)) * fmpq(2) ** exponent


def to_double(x: fmpq) -> float:
    try:
        return int(x.p) / int(x.q)  # Python rounds this correctly, subnormals included
    except OverflowError:
        return math.inf if x > 0 else -math.inf


def magnitude(exact: arb) -> int:
    """The e with 2**(e-1) <= |x| < 2**e, for a non-zero ball of radius zero."""
    mantissa, exponent = exact.man_exp()
    return int(exponent) + mantissa.bit_length()


def ends(ball: arb) -> tuple[arb, arb]:
    with precision(max(64, min(ball.bits(), ball.rel_accuracy_bits())) + 64):
        return ball.lower(), ball.upper()


def _double_of(exact: arb) -> float:
    size = 0 if exact.is_zero() else magnitude(exact)
    if abs(size) > 1100:
        return math.copysign(math.inf if size > 0 else 0.0, 1 if exact > 0 else -1)
    return to_double(dyadic(exact))


def ball_to_double(ball: arb) -> float | None:
    low, high = map(_double_of, ends(ball))
    return low if low == high else None


def ball_to_decimal(ball: arb, digits: int) -> Rounded | None:
    """Round a ball that excludes zero. Its exponent may itself have hundreds of digits."""
    size, shift = magnitude(ball.mid()), 0
    if abs(size) > 10_000:
        with precision(ball.bits() + 4 * digits + 2 * size.bit_length() + 64):
            shift = int(dyadic((size * arb.const_log2() / arb.const_log10()).mid()).floor())
            ball = ball * (-shift * arb.const_log10()).exp()
    low, high = (round_decimal(dyadic(end), digits) for end in ends(ball))
    return Rounded(low.mantissa, low.exponent + shift) if low == high else None
