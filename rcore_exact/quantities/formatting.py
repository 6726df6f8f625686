"""Writing a certified value by a format such as .3e, where every digit shown is settled."""

from __future__ import annotations

import re
from decimal import Context, Decimal, localcontext

from flint import arb, fmpq

from ..arithmetic import rounding
from ..arithmetic.conversions import dyadic, rational

# A ball with a longer binary exponent is not turned into fractions.
_LONGEST_EXPONENT = 10**6
# The ends of a ball are written with this many digits more than it was asked for, which is more than it has.
_SPARE_DIGITS = 30


def _is_moderate(ball: arb) -> bool:
    return ball.is_zero() or abs(rounding.magnitude(ball.mid())) < _LONGEST_EXPONENT


def tie_in(ball: arb, text: str) -> fmpq | None:
    """The value's own text, if a shorter format would find it half-way, and the ball cannot say on which side."""
    if not text.partition("e")[0].rstrip("0.").endswith("5") or not _is_moderate(ball):
        return None
    tie, (low, high) = rational("a value", text), rounding.ends(ball)
    return tie if dyadic(low) <= tie <= dyadic(high) else None


def _written(number: Decimal, spec: str) -> str:
    if "." not in spec:  # six places, as a float has by default
        spec = f"{spec[:-1]}.6{spec[-1]}" if spec[-1] in "eEfFgG%" else f"{spec}.6g"
    if number == 0 and (places := re.search(r"\.(\d+)[eE]$", spec)):
        number = Decimal(f"0e-{places[1]}")  # or Decimal would write 0.000e+3
    with localcontext(Context()):
        return format(number, spec)


def formatted(ball: arb, digits: int, text: str, side_of_text: int | None, spec: str) -> str | None:
    """None if it is not settled. `side_of_text` is the sign of the true value less its text, where that is known."""
    if side_of_text == 0:
        return _written(Decimal(text), spec)
    if not _is_moderate(ball):
        return None
    ends = [dyadic(end) for end in ((ball, ball) if ball.is_exact() else rounding.ends(ball))]
    if side_of_text is not None:
        # Nothing that a settled format shows changes between the text and a point this close to it.
        tie = rational("a value", text)
        ends[side_of_text < 0] = tie + side_of_text * abs(tie) / 10 ** (digits + _SPARE_DIGITS - 2)
    outward = (rounding.round_decimal(end, digits + _SPARE_DIGITS, side) for end, side in zip(ends, (-1, 1)))
    low, high = (_written(Decimal(str(end)), spec) for end in outward)
    return low if low == high else None
