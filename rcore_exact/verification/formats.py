"""Numbers as programs store and print them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from typing import Any

from flint import arb, fmpq

from ..arithmetic.conversions import dyadic, try_rational, whole
from ..arithmetic.precision import precision
from ..arithmetic.rounding import ends, magnitude, round_binary, to_double
from ..runtime.errors import InputError, choice, shown

# Binary floating-point formats: rounding into one, and counting the steps between two of its numbers. Numbers here are
# balls of radius zero, because an mpf's exponent can be too large for a fraction.


def _exactly(mantissa: int, exponent: int) -> arb:
    with precision(mantissa.bit_length() + 2):
        return arb((mantissa, exponent))


def _from_dyadic(x: fmpq, shift: int = 0) -> arb:
    return _exactly(int(x.p), shift + 1 - x.q.bit_length())


@dataclass(frozen=True)
class Format:
    name: str
    bits: int
    #: Every number is a multiple of 2**least and below 2**greatest. None for mpmath, which has no such limits.
    least: int | None = None
    greatest: int | None = None

    @property
    def digits(self) -> float:
        return self.bits * math.log10(2)

    @property
    def round_trip_digits(self) -> int:
        return math.ceil(self.digits) + 1

    @property
    def smallest_normal(self) -> arb:
        return arb(0) if self.least is None else _exactly(1, self.least + self.bits - 1)

    def nearest(self, x: fmpq | arb) -> arb:
        """To an exact number."""
        shift = 0
        if isinstance(x, arb):
            if x.is_zero() or (self.least is not None and magnitude(x) < self.least):
                return arb(0)
            mantissa, exponent = x.man_exp()
            x, shift = fmpq(mantissa), int(exponent)
        rounded = _from_dyadic(round_binary(x, self.bits, None if self.least is None else self.least - shift), shift)
        if self.greatest is not None and not rounded.is_zero() and magnitude(rounded) > self.greatest:
            return arb(math.inf if rounded > 0 else -math.inf)
        return rounded

    def nearest_to_ball(self, ball: arb) -> arb | None:
        low, high = map(self.nearest, ends(ball))
        return low if low == high else None

    def _position(self, x: arb) -> int:
        """Neighbours in the format get neighbouring integers."""
        if x.is_zero():
            return 0
        mantissa, exponent = map(int, x.man_exp())
        ulp = magnitude(x) - self.bits if self.least is None else max(self.least, magnitude(x) - self.bits)
        within = abs(mantissa) << (exponent - ulp) if exponent >= ulp else abs(mantissa) >> (ulp - exponent)
        position = within + ((ulp - (self.least or 0)) << (self.bits - 1))
        return position if mantissa > 0 else -position

    def ulps(self, a: arb, b: arb) -> float:
        """The steps from one number of the format to another: an int, or infinity."""
        if a == b:
            return 0
        if not (a.is_finite() and b.is_finite()) or (self.least is None and not a * b > 0):
            return math.inf
        steps = abs(self._position(a) - self._position(b))
        return steps if steps.bit_length() < 1000 else math.inf

    def text(self, x: arb) -> str:
        if not x.is_finite():
            return str(float(x))
        if self.bits <= 53 and self.least is not None:
            double = 0.0 if x.is_zero() else to_double(dyadic(x))
            return repr(double) if self.bits == 53 else f"{double:.{self.round_trip_digits}g}"
        return str(x.str(min(self.round_trip_digits, 40), radius=False))


DOUBLE = Format("float64", 53, -1074, 1024)
NAMED = {"float64": DOUBLE, "float32": Format("float32", 24, -149, 128)}


def format_named(precision: str | int) -> Format:
    if isinstance(precision, int):
        return Format("binary", whole("precision", precision, 2, 10**6))
    return NAMED[choice("precision", precision, NAMED, also=", or a number of bits")]


def read(result: Any) -> tuple[arb, Format]:
    """What a function returned, exactly, and the format it came in. Exact types are taken as doubles."""
    if getattr(result, "shape", None) == () and hasattr(result, "dtype"):
        result = result[()]
    if type(result).__name__ in ("mpf", "Float") and hasattr(result, "_mpf_"):
        sign, mantissa, exponent, length = result._mpf_
        # An mpf does not record its precision. One made under workprec is longer than its context says.
        bits = max(getattr(result, "_prec", None) or result.context.prec, length)
        special = not mantissa and exponent
        return arb(float(result)) if special else _exactly((-1) ** sign * int(mantissa), exponent), Format("mpf", bits)
    form = DOUBLE
    if getattr(getattr(result, "dtype", None), "kind", None) == "f" and result.dtype.itemsize != 8:
        import numpy as np

        info = np.finfo(result.dtype)
        form = Format(result.dtype.name, info.nmant + 1, info.minexp - info.nmant, info.maxexp)
    if isinstance(result, str | bytes | bool | complex) or getattr(result, "shape", ()) != ():
        raise TypeError(f"the function returned a {type(result).__name__}, not a real number")
    exact = try_rational("the result", result)
    return (arb(float(result)) if exact is None else form.nearest(exact)), form


# Numbers as programs and spreadsheets print them, and how much of each was lost in the printing.

_NAN = re.compile(r"[-+]?([qs]?nan[qs]?(\(\w*\))?|1[.,]#(qnan|snan|ind)\d*|#num!|#n/a|n/?a|indeterminate)")
_INFINITY = re.compile(r"([-+]?)(inf|infinity|∞|1[.,]#inf\d*)")
# Fortran writes D or Q for E, and drops the letter before an exponent of three digits.
_DECIMAL = re.compile(r"([-+]?)(?=[.,]?\d)(\d*)(?:[.,](\d*))?(?:[edq]([-+]?\d+)|([-+]\d{3}))?\s*(%?)", re.ASCII)
_LONGEST_EXPONENT = 6
# Fewer digits than this, beside others that round-trip, are not chance trailing zeros.
_SUSPICIOUSLY_SHORT = 3


@dataclass(frozen=True)
class Printed:
    """`value` is a float only for NaN and the infinities. `unit` is the last decimal place; 0 for hex."""

    value: fmpq | float
    unit: fmpq
    digits: int = 0
    has_exponent: bool = False


def parse(name: str, cell: str) -> Printed:
    text = cell.lower().replace("\N{MINUS SIGN}", "-").lstrip("'=").strip('" ')
    if _NAN.fullmatch(text):
        return Printed(math.nan, fmpq(0))
    if infinity := _INFINITY.fullmatch(text):
        return Printed(-math.inf if infinity[1] == "-" else math.inf, fmpq(0))
    if re.search(rf"[edqp][-+]?[1-9]\d{{{_LONGEST_EXPONENT},}}$", text) and ("x" not in text or "p" in text):
        raise InputError(f"{name} has an exponent of over {_LONGEST_EXPONENT} digits: {shown(cell)}")
    if decimal := _DECIMAL.fullmatch(text):
        sign, before, after, lettered, bare, percent = decimal.groups("")
        unit = fmpq(10) ** (int(lettered or bare or 0) - len(after) - 2 * len(percent))
        mantissa = try_rational(name, sign + before + after)
        assert mantissa is not None
        return Printed(mantissa * unit, unit, len((before + after).lstrip("0")), bool(lettered or bare))
    # A hex number without a point or exponent is more likely a bit pattern than a value.
    exact = None if re.fullmatch(r"0x[\da-f]{2,}", text) else try_rational(name, text.replace(",", "."))
    if exact is None:
        raise InputError(f"{name} is {f'not a number: {shown(cell)}' if cell else 'missing'}")
    return Printed(exact, fmpq(0))


@dataclass
class Column:
    """How a column of numbers was printed. Show it every number with `add`, and then ask for a `spread`.

    Shortest forms and %g drop trailing zeros, so a number's own length is not all the evidence.
    """

    round_trip_digits: int
    longest: int = 0
    #: The last decimal places seen; two are as good as many.
    units: set[fmpq] = field(default_factory=set)
    has_exponent: bool = False
    has_exact: bool = False

    def add(self, number: Printed) -> None:
        if number.unit:
            self.longest = max(self.longest, number.digits)
            self.has_exponent |= number.has_exponent
            if len(self.units) < 2:
                self.units.add(number.unit)
        else:
            self.has_exact |= isinstance(number.value, fmpq)

    def spread(self, number: Printed) -> fmpq:
        """How far the real result may lie from its printed form; 0 where the print pins it down."""
        if not number.unit or number.digits >= self.round_trip_digits:
            return fmpq(0)
        bare = 10 * number.unit >= 1 and number.value in (0, 1)
        if number.value == 0:
            return fmpq(0) if bare or number.has_exponent else number.unit / 2
        if len(self.units) == 1 and not self.has_exponent:  # a fixed number of places
            return number.unit / 2
        round_trips = self.longest >= self.round_trip_digits or self.has_exact
        if round_trips and (bare or number.digits >= self.round_trip_digits - _SUSPICIOUSLY_SHORT):
            return fmpq(0)
        return number.unit / 2 / fmpq(10) ** (max(0, self.longest - number.digits) if bare else 0)
