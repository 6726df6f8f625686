"""Numbers as programs and spreadsheets print them, and how much of each was lost in the printing."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

from flint import fmpq

from ..arithmetic.conversions import try_rational
from ..runtime.errors import InputError, shown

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
