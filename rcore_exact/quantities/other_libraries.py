"""Proved numbers as SymPy, mpmath and NumPy take them. Each library loads only when it is the one that asks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from ..arithmetic.conversions import rational
from ..arithmetic.rounding import round_decimal
from ..arithmetic.spans import Span
from ..symbolic.long_integers import long_integers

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
