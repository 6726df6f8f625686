"""Every conversion between users' numbers and FLINT's."""

from __future__ import annotations

import math
import numbers
import operator
import re
from collections.abc import Sequence, Sized
from decimal import Decimal
from itertools import islice
from typing import Any, SupportsIndex, TypeAlias

from flint import arb, fmpq, fmpz

from ..runtime.cache import recall, remember
from ..runtime.errors import InputError, shown, worded
from ..runtime.limits import require_quick_preparation, require_room

# An int, Fraction, Decimal, fmpq, SymPy rational, mpf, string, or a Python or NumPy float.
Number: TypeAlias = Any
Whole: TypeAlias = SupportsIndex

A_PROBABILITY = "a number from 0 to 1, such as 0.1, '1/3', '1e-6' or '5%'"

_DECIMAL = re.compile(r"([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?", re.ASCII)
_HEX = re.compile(r"([-+]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([-+]?\d+))?", re.ASCII)
_LARGEST_EXPONENT = 10**7
# A number longer than this is built only if memory would hold this many like it, as any formula needs.
_LONG_BITS = 10**6
_COPIES = 192
_BINOMIAL_BITS_A_SECOND = 1.5e7
# Room for each listed item and what is made from it. An iterator may be endless, so it is stopped well short.
_ITEM_BYTES, _UNSEEN_ITEM_BYTES, _CHUNK = 100, 1000, 10_000


def is_symbol(value: object) -> bool:
    """Whether it is a SymPy symbol. This does not load SymPy."""
    return getattr(value, "is_Symbol", False) is True


def is_of_sympy(value: object) -> bool:
    """Whether it is a SymPy expression."""
    return hasattr(value, "as_coeff_Mul")


def is_symbolic(value: object) -> bool:
    """Whether it is a SymPy expression with a symbol in it."""
    return bool(getattr(value, "free_symbols", None))


def is_several(value: object) -> bool:
    """Whether it is a list, an array or the like."""
    return bool(getattr(value, "ndim", 0)) or (isinstance(value, Sequence) and not isinstance(value, str | bytes))


def _as_integer(value: Any) -> int | None:
    """A float counts if it is the whole number that it prints as. So 1e22 does, and 1e23 does not."""
    if isinstance(value, float):
        return int(value) if value.is_integer() and Decimal(value) == Decimal(repr(float(value))) else None
    try:
        return None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        return None


def whole(name: str, value: object, minimum: int = 0, maximum: int | None = None) -> int:
    """An integer of any library, or a float such as 1e4, as an int within the range."""
    number = _as_integer(value)
    if number is None or number < minimum or (maximum is not None and number > maximum):
        accepted = f"of at least {minimum}" if maximum is None else f"from {minimum} to {shown(maximum)}"
        raise InputError(f"{name} must be a whole number {accepted}; got {shown(value)}")
    return number


def flag(name: str, value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"{name} must be True or False; got {shown(value)}")
    return bool(value)


def _scaled(name: str, mantissa: fmpz, base: int, exponent: int) -> fmpq | None:
    if mantissa == 0:
        return fmpq(0)
    if exponent > _LARGEST_EXPONENT:
        return None
    if (bits := -exponent * (base - 1).bit_length()) > _LONG_BITS:
        instead = f"Use {worded('series(order)', 'rcore poly --order')} for the behaviour near 0"
        require_room(_COPIES * bits // 8, f"holding {name} exactly", instead)
    return fmpq(mantissa) * fmpq(base) ** exponent


def _from_text(name: str, text: str) -> fmpq | None:
    text = text.strip().lower()
    if text.endswith("%"):
        percent = None if "%" in text[:-1] else _from_text(name, text[:-1])
        return None if percent is None else percent / 100
    if text.count("/") == 1:
        top, bottom = (_from_text(name, part) for part in text.split("/"))
        return None if top is None or not bottom else top / bottom
    match = _DECIMAL.fullmatch(text) or _HEX.fullmatch(text)
    if not match:
        return None
    sign, before, after, exponent = match.groups("")
    power = int(fmpz(exponent.lstrip("+") or "0"))
    if "x" in text:
        return _scaled(name, fmpz(int(sign + before + after, 16)), 2, power - 4 * len(after))
    return _scaled(name, fmpz(sign.lstrip("+") + before + after), 10, power - len(after))


def _is_a_lazy_constant(value: object) -> bool:
    """As mpmath.pi is. It has no digits of its own, and would give those of the global precision."""
    return callable(value) and hasattr(value, "_mpf_")


def described(value: object) -> str:
    """A value that is no exact number, with the way to make it one."""
    if hasattr(value, "ball"):
        return "a Value, which is not exact; pass its str() or float()"
    if hasattr(value, "upper") and hasattr(value, "method"):
        return f"bounds, which are not exact; pass the lower or upper of this {type(value).__name__}"
    if _is_a_lazy_constant(value):
        return f"{shown(value)}, which is not exact; pass mpmath.mpf() of it, at the precision that you want"
    return shown(value)


def try_rational(name: str, value: Any) -> fmpq | None:
    """The exact value of a finite real number; None for anything else."""
    if isinstance(value, bool):
        return None
    if isinstance(value, fmpq | fmpz):
        return fmpq(value)
    if isinstance(value, str | Decimal):
        return _from_text(name, str(value))
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if type(value).__name__ in ("mpf", "Float") and hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        if not mantissa and exponent:  # mpmath's infinities and NaN
            return None
        return _scaled(name, fmpz((-1) ** sign * int(mantissa)), 2, int(exponent))
    if _is_a_lazy_constant(value):
        return None
    try:
        return fmpq(*map(int, value.as_integer_ratio()))
    except (AttributeError, ValueError, OverflowError):
        return None


def rational(name: str, value: Number) -> fmpq:
    number = try_rational(name, value)
    if number is None:
        raise InputError(f"{name} must be a finite number such as 0.1, '1/3' or '1e-6'; got {described(value)}")
    return number


def whole_exponent(value: Number, advice: str = "") -> int:
    """Of any sign, and in any notation."""
    number = try_rational("the exponent", value)
    if number is None or number.q != 1:
        raise InputError(f"the exponent must be a whole number; got {shown(value)}{advice}")
    return int(number)


def try_constant(operand: object) -> fmpq | None:
    """The other side of an operator. None for a foreign type, which may know better; bad text or NaN is an error."""
    if isinstance(operand, str | float):
        return rational("a constant", operand)
    return try_rational("a constant", operand)


def probability(name: str, value: Number) -> fmpq:
    number = try_rational(name, value)
    if number is None or not 0 <= number <= 1:
        raise InputError(f"{name} must be {A_PROBABILITY}; got {described(value)}")
    return number


def listed(name: str, values: Any) -> list[Any]:
    """The items of an iterable that is not a string. More than memory would hold are refused."""
    try:
        items = None if isinstance(values, str | bytes) else iter(values)
    except TypeError:
        items = None
    if items is None:
        raise InputError(f"{name} must be a list or other iterable; got {shown(values)}")
    what, instead = f"listing {name}", "Give fewer at a time"
    if isinstance(values, range):  # len() fails on the longest
        require_room(_ITEM_BYTES * ((values.stop - values.start) // values.step), what, instead)
    elif isinstance(values, Sized):
        require_room(_ITEM_BYTES * len(values), what, instead)
    else:
        found: list[Any] = []
        while chunk := list(islice(items, _CHUNK)):
            found += chunk
            require_room(_UNSEEN_ITEM_BYTES * len(found), f"listing the first {len(found):,} of {name}", instead)
        return found
    return list(items)


def require_a_short_binomial(v: int, k: int) -> None:
    smaller = max(1, min(k, v - k))
    bits = smaller * (3 * v // smaller).bit_length()  # C(v,k) <= (3v/k)**k
    require_a_short_count(bits, f"C({shown(v)}, {shown(k)}) possible edges")


def require_a_short_count(bits: int, counted: str) -> None:
    """Of a number of edges, which a smaller k would shorten."""
    if bits > _LONG_BITS:
        what = f"working with {counted}"
        require_room(_COPIES * bits // 8, what, "Use a smaller k")
        require_quick_preparation(bits / _BINOMIAL_BITS_A_SECOND, what, "Use a smaller k")


def possible_edges(v: int, k: int) -> int:
    """C(v,k), refused where the number alone is too long to work with."""
    smaller = min(k, v - k)
    if smaller * v.bit_length() < 10_000:
        return math.comb(v, k)
    require_a_short_binomial(v, k)
    if (binomial := recall(key := ("binomial", v, smaller))) is None:
        binomial = _long_binomial(v, smaller)
        remember(key, binomial, binomial.bit_length() / 8)
    return int(binomial)


def _long_binomial(n: int, k: int) -> int:
    """FLINT's own binomial is quick only if k is a large share of n."""
    return int(fmpz.bin_uiui(n, k) if n < 8 * k else fmpz(n - k + 1).rising(k) // fmpz(1).rising(k))


def binomial_reaches(n: int, k: int, least: int) -> bool:
    """Whether C(n,k) >= least, for least >= 1. It is exact, and quick however large C(n,k) is."""
    if k > n:
        return False
    binomial = 1
    for j in range(min(k, n - k)):  # C(n,j) >= 2**j here, so the loop ends early
        if binomial >= least:
            break
        binomial = binomial * (n - j) // (j + 1)
    return binomial >= least


def dyadic(exact: arb) -> fmpq:
    """The value of a ball of radius zero."""
    mantissa, exponent = exact.man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def log2_of(x: fmpq) -> float:
    """About log2 x for x > 0, also where x is outside the range of doubles."""
    return math.log2(int(x.p)) - math.log2(int(x.q))
