"""Proved numbers on their way out: as text, and to other libraries."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from typing import Any

from flint import arb, fmpq

from ..arithmetic import rounding
from ..arithmetic.conversions import dyadic, rational
from ..arithmetic.precision import precision
from ..arithmetic.rounding import round_decimal
from ..arithmetic.spans import Span
from ..symbolic.text import long_integers

# A ball with a longer binary exponent is not turned into fractions.
_LONGEST_EXPONENT = 10**6
# The ends of a ball are written with this many digits more than it was asked for, which is more than it has.
_SPARE_DIGITS = 30
# A percentage shows two more places than its precision, and a tie has one more than that.
_HAIR_DIGITS = 5


def is_moderate(ball: arb) -> bool:
    return ball.is_zero() or abs(rounding.magnitude(ball.mid())) < _LONGEST_EXPONENT


def typeset_number(text: str) -> str:
    """As LaTeX."""
    mantissa, _, exponent = text.partition("e")
    power = "-" * exponent.startswith("-") + exponent.lstrip("+-0")
    return mantissa.replace("inf", r"\infty") + (rf" \times 10^{{{power or 0}}}" if exponent else "")


def is_only_a_width(spec: str) -> bool:
    return bool(re.fullmatch(r"(.?[<>^])?\d*s?", spec))


def tie_in(ball: arb, text: str) -> fmpq | None:
    """The value's own text, if a shorter format would find it half-way, and the ball may lie on either side."""
    if not text.partition("e")[0].rstrip("0.").endswith("5") or not is_moderate(ball):
        return None
    with precision(ball.bits() + 64):
        return rational("a value", text) if ball.overlaps(arb(text)) else None


def _with_places(spec: str) -> tuple[str, int]:
    """The format with a precision, which is six by default as for a float; and that precision."""
    if given := re.search(r"\.(\d+)[a-zA-Z%]?$", spec):
        return spec, int(given[1])
    return f"{spec[:-1]}.6{spec[-1]}" if spec[-1] in "eEfFgG%" else f"{spec}.6g", 6


def _written(number: Decimal, spec: str, places: int) -> str:
    if number == 0 and spec[-1] in "eE":
        number = Decimal(f"0e-{places}")  # or Decimal would write 0.000e+3
    with localcontext(Context()):
        return format(number, spec)


def _just_beside(number: Decimal, side: int, places: int) -> Decimal:
    """So close to it that a format of that precision writes everything between the two alike."""
    last_place = int(number.as_tuple().exponent)
    hair = min(last_place, 0) - places - _HAIR_DIGITS
    exact = Context(prec=number.adjusted() - hair + 2, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return exact.add(number, Decimal(f"{side}e{hair}"))


def _outward(lower: fmpq, upper: fmpq, digits: int) -> list[Decimal]:
    return [
        Decimal(str(rounding.round_decimal(x, digits + _SPARE_DIGITS, side))) for x, side in ((lower, -1), (upper, 1))
    ]


def formatted_alike(lower: fmpq, upper: fmpq, digits: int, spec: str) -> str | None:
    """None unless every number between them is written so."""
    spec, places = _with_places(spec)
    low, high = (_written(end, spec, places) for end in _outward(lower, upper, digits))
    return low if low == high else None


def formatted_exactly(x: fmpq, spec: str) -> str:
    """Both ends round alike once they have more digits than the format shows, or than the fraction needs."""
    digits = _with_places(spec)[1] + 1
    while (written := formatted_alike(x, x, digits, spec)) is None:
        digits *= 2
    return written


def formatted(ball: arb, digits: int, text: str, side_of_text: int | None, spec: str) -> str | None:
    """None if it is not settled. `side_of_text` is the sign of the true value less its text, where that is known."""
    spec, places = _with_places(spec)
    if side_of_text == 0:
        return _written(Decimal(text), spec, places)
    if not is_moderate(ball):
        return None
    lower, upper = map(dyadic, (ball, ball) if ball.is_exact() else rounding.ends(ball))
    ends = _outward(lower, upper, digits)
    if side_of_text is not None:
        ends[side_of_text < 0] = _just_beside(Decimal(text), side_of_text, places)
    low, high = (_written(end, spec, places) for end in ends)
    return low if low == high else None


# Proved numbers as SymPy, mpmath and NumPy take them. Each library loads only when it is the one that asks.

#: NumPy's functions that only make sense on floats, and so are given floats.
FLOAT_FUNCTIONS = {"isclose", "allclose", "round", "around", "linspace", "geomspace", "logspace", "interp"}
_COMPARISONS = {"less", "less_equal", "greater", "greater_equal", "equal", "not_equal", "maximum", "minimum"}
_ARITHMETIC = {"add", "subtract", "multiply", "divide", "negative", "positive", "absolute"}
_SHORT_FRACTION_BITS = 64


def is_a_short_fraction(span: Span) -> bool:
    return not span.width and span.lower.height_bits() <= _SHORT_FRACTION_BITS


def around_sympy_number(number: Any, digits: int) -> Span | None:
    """On SymPy's own claim to its digits. None unless it is a real number."""
    if not (number.is_number and number.is_extended_real):
        return None
    near = rational("a number", number.evalf(digits + 2, strict=True))
    error = abs(near) / fmpq(10) ** digits
    return Span(near - error, near + error)


def as_float_of_sympy(middle: Any, text: str, digits: int) -> Any:
    """The SymPy Float that is nearest to the middle, unless rounding twice would make it print another text."""
    import sympy

    with long_integers():
        nearest, as_printed = sympy.Float(middle, digits), sympy.Float(text, digits)
        return nearest if str(nearest) == str(as_printed) else as_printed


def as_sympy(span: Span, most_digits: int) -> Any:
    """A Rational if it is exact and short, and otherwise a Float of the digits that are proved."""
    from ..symbolic import expressions

    if is_a_short_fraction(span):
        return expressions.rational(span.lower)
    digits = most_digits
    while digits > 1 and round_decimal(span.lower, digits) != round_decimal(span.upper, digits):
        digits -= 1
    return as_float_of_sympy(expressions.rational(span.middle), str(round_decimal(span.middle, digits)), digits)


def as_mpf(x: fmpq, bits: int, rounding: str) -> Any:
    import mpmath

    return mpmath.make_mpf(mpmath.libmp.from_rational(int(x.p), int(x.q), bits, rounding))


def keeps_proofs(ufunc: Any, inputs: Sequence[Any]) -> bool:
    """Comparisons do. Arithmetic does too, except with an array of NumPy's own numbers, which gives floats."""
    has_plain_array = any(getattr(x, "ndim", 0) and x.dtype != object for x in inputs)
    return ufunc.__name__ in _COMPARISONS or (ufunc.__name__ in _ARITHMETIC and not has_plain_array)


def boxed(number: object) -> Any:
    """In an array, so that NumPy calls its own operators."""
    import numpy as np

    return np.array(number, dtype=object)
