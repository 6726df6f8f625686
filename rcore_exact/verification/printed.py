"""Numbers as programs and spreadsheets print them, and how much of each was lost in the printing."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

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


def spreads(column: list[Printed], round_trip_digits: int) -> list[fmpq]:
    """How far each real result may lie from its printed form; 0 where the print pins it down.

    Shortest forms and %g drop trailing zeros, so a number's own length is not all the evidence.
    """
    decimals = [number for number in column if number.unit]
    longest = max((number.digits for number in decimals), default=0)
    fixed = len({number.unit for number in decimals}) == 1 and not any(n.has_exponent for n in decimals)
    round_trips = longest >= round_trip_digits or any(not n.unit and isinstance(n.value, fmpq) for n in column)

    def spread(number: Printed) -> fmpq:
        if not number.unit or number.digits >= round_trip_digits:
            return fmpq(0)
        bare = 10 * number.unit >= 1 and number.value in (0, 1)
        if number.value == 0:
            return fmpq(0) if bare or number.has_exponent else number.unit / 2
        if fixed:
            return number.unit / 2
        if round_trips and (bare or number.digits >= round_trip_digits - _SUSPICIOUSLY_SHORT):
            return fmpq(0)
        return number.unit / 2 / fmpq(10) ** (max(0, longest - number.digits) if bare else 0)

    return list(map(spread, column))
