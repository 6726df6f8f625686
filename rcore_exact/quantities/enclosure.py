"""A number that is known only to lie between two others."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, rational, try_constant, whole_exponent
from ..arithmetic.rounding import digits_of_bounds, round_decimal, to_double
from ..arithmetic.spans import Span
from ..runtime.errors import InputError, PrecisionError, Undecided, shown
from ..runtime.public import public
from .formatting import formatted_alike, is_only_a_width, typeset_number
from .value import Value

# A lower bound this near 1 is printed as its distance from 1.
_NEAR_ONE = fmpq(1, 10**9)
_ARITHMETIC = "interval arithmetic"


@public
@dataclass(frozen=True, repr=False)
class Enclosure:
    """A real number that lies from `lower` to `upper`, with proof. Both are `fmpq`, and `method` names the proof.

    Where the bounds are far apart, `advice` says so, and what may help; otherwise it is None. The bounds print
    rounded outwards, to at most `digits` digits. Enclosures combine with each other, with values and with numbers
    by +, -, *, / and whole powers. `x in enclosure` says whether a number lies between the bounds. A comparison such
    as `<`, a format such as `.3f` and `float()` each give the true answer, or raise PrecisionError.

    >>> chance = rc.connectivity(10**6, 3).enclose(edges=4_600_000, digits=6)
    >>> chance
    between 0.362178 and 0.362179 (proved: small components)
    >>> f"{1 - chance**2:.2%}", chance < 0.5
    ('86.88%', True)
    """

    lower: fmpq
    upper: fmpq
    method: str
    advice: str | None = None
    digits: int = 15

    __array_ufunc__ = None  # so that a NumPy number on the left leaves the operation to us
    _op_priority = 100.0  # and a SymPy number too

    def __post_init__(self) -> None:
        for end in ("lower", "upper"):
            object.__setattr__(self, end, rational(end, getattr(self, end)))
        if self.lower > self.upper:
            raise InputError("an Enclosure's lower bound may not be above its upper bound")

    @property
    def width(self) -> fmpq:
        """The upper bound less the lower."""
        return self.upper - self.lower

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON. The bounds are text, rounded outwards."""
        lower, upper = (str(round_decimal(end, self.digits, side)) for end, side in ((self.lower, -1), (self.upper, 1)))
        return {"lower": lower, "upper": upper, "method": self.method, "advice": self.advice}

    def __contains__(self, number: Number) -> bool:
        """A value or an enclosure is in it only if all that it may be is."""
        span = _span_of(number) or Span.exactly(rational("a number in an Enclosure", number))
        return self.lower <= span.lower and span.upper <= self.upper

    def __float__(self) -> float:
        """The correctly rounded double, if the bounds settle it."""
        if (double := to_double(self.lower)) != to_double(self.upper):
            raise PrecisionError(f"no one float is proved for a number {self._range()}; use its lower and upper")
        return double

    def __format__(self, spec: str) -> str:
        if is_only_a_width(spec):
            return format(str(self), spec)
        if (written := formatted_alike(self.lower, self.upper, self.digits, spec)) is None:
            raise PrecisionError(f"a number {self._range()} does not settle the format {spec!r}; use str()")
        return written

    def _is(self, relation: Callable[[fmpq, fmpq], bool], other: object) -> bool:
        if (theirs := _span_of(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        if (answer := relation(self.lower, theirs.upper)) != relation(self.upper, theirs.lower):
            raise PrecisionError(f"a number {self._range()} may lie on either side of {shown(other)}")
        return answer

    def __lt__(self, other: Enclosure | Value | Number) -> bool:
        return self._is(operator.lt, other)

    def __le__(self, other: Enclosure | Value | Number) -> bool:
        return self._is(operator.le, other)

    def __gt__(self, other: Enclosure | Value | Number) -> bool:
        return self._is(operator.gt, other)

    def __ge__(self, other: Enclosure | Value | Number) -> bool:
        return self._is(operator.ge, other)

    def __bool__(self) -> bool:
        return abs(self) > 0

    def _exactly(self) -> tuple[str, str]:
        """Its one value as text, and what that text is."""
        rounded = round_decimal(self.lower, self.digits)
        return str(rounded), "exact" if rounded.as_rational() == self.lower else "rounded from an exact fraction"

    def _ends(self) -> tuple[str, str]:
        """As text, rounded outwards."""
        is_near_one = self.lower > 1 - _NEAR_ONE and self.upper <= 1
        lower, upper = (1 - self.upper, 1 - self.lower) if is_near_one else (self.lower, self.upper)
        digits = digits_of_bounds(lower, upper, self.digits)
        low, high = ("1" if x == 1 else str(round_decimal(x, digits, side)) for x, side in ((lower, -1), (upper, 1)))
        return (f"1 - {high}", f"1 - {low}" if lower else "1") if is_near_one else (low, high)

    def _range(self) -> str:
        return "between {} and {}".format(*self._ends())

    def __repr__(self) -> str:
        if not self.width:
            return "{} ({})".format(*self._exactly())
        return f"{self._range()} (proved: {self.method})" + (f"\n{self.advice}" if self.advice else "")

    def _repr_latex_(self) -> str:
        if not self.width:
            text, what = self._exactly()
            return rf"${typeset_number(text)} \quad \text{{({what})}}$"
        low, high = map(typeset_number, self._ends())
        typeset = rf"$\left[{low},\ {high}\right] \quad \text{{(proved: {self.method})}}$"
        return typeset + (f"\n\n{self.advice}" if self.advice else "")

    def _combined(self, other: object, operation: Callable[[Span, Span], Span]) -> Enclosure:
        if (theirs := _span_of(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        try:
            span = operation(Span(self.lower, self.upper), theirs)
        except Undecided:
            raise PrecisionError(
                "the divisor's bounds hold zero, so the quotient has none; narrow them first"
            ) from None
        if not isinstance(other, Enclosure):
            return Enclosure(span.lower, span.upper, self.method, self.advice, self.digits)
        method = self.method if other.method == self.method else _ARITHMETIC
        return Enclosure(span.lower, span.upper, method, self.advice or other.advice, max(self.digits, other.digits))

    def __add__(self, other: Enclosure | Value | Number) -> Enclosure:
        return self._combined(other, operator.add)

    def __sub__(self, other: Enclosure | Value | Number) -> Enclosure:
        return self._combined(other, operator.sub)

    def __rsub__(self, other: Value | Number) -> Enclosure:
        return self._combined(other, lambda mine, theirs: theirs - mine)

    def __mul__(self, other: Enclosure | Value | Number) -> Enclosure:
        return self._combined(other, operator.mul)

    def __truediv__(self, other: Enclosure | Value | Number) -> Enclosure:
        return self._combined(other, operator.truediv)

    def __rtruediv__(self, other: Value | Number) -> Enclosure:
        return self._combined(other, lambda mine, theirs: theirs / mine)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Enclosure:
        return self * -1

    def __abs__(self) -> Enclosure:
        return self._combined(self, lambda mine, _: abs(mine))

    def __pos__(self) -> Enclosure:
        return self

    def __pow__(self, exponent: Whole) -> Enclosure:
        power = whole_exponent(exponent)
        return (1 / self) ** -power if power < 0 else self._combined(self, lambda base, _: base**power)


def _span_of(operand: object) -> Span | None:
    if isinstance(operand, Enclosure):
        return Span(operand.lower, operand.upper)
    if isinstance(operand, Value):
        if not operand.ball.is_finite():
            raise InputError("an infinite value has no bounds to combine with an Enclosure")
        return Span.around(operand.ball)
    return None if (constant := try_constant(operand)) is None else Span.exactly(constant)
