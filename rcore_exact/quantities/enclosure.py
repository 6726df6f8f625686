"""A number that is known only to lie between two others."""

from __future__ import annotations

from dataclasses import dataclass, replace

from flint import fmpq

from ..arithmetic.conversions import Number, rational
from ..arithmetic.rounding import digits_of_bounds, round_decimal, to_double
from ..arithmetic.spans import Span
from ..runtime.errors import InputError, PrecisionError
from ..runtime.public import public
from .exact_value import ExactFields
from .formatting import typeset_number
from .real import ARITHMETIC, Real, span_of

# A lower bound this near 1 is printed as its distance from 1.
_NEAR_ONE = fmpq(1, 10**9)


@public
@dataclass(frozen=True, repr=False, eq=False)
class Enclosure(ExactFields, Real):
    """A real number that is proved to lie between two bounds.

    `Quantity.enclose` and `Quantity.enclose_root` return an enclosure, and so does arithmetic on a `Value`. The bounds
    print rounded outwards (the lower one down, and the upper one up), so the printed bounds are proved too.

    Enclosures combine with each other, with values and with numbers by ``+``, ``-``, ``*``, ``/`` and whole powers.
    ``x in enclosure`` says whether the number x lies between the bounds, which are included.

    A comparison with a number, a call of `round` or `float`, and a format such as ``.3f`` each give the answer for
    the true number. If the bounds are too far apart to settle that answer, they raise `PrecisionError`. Between two
    enclosures, ``==`` asks only whether all their attributes are equal.

    Attributes
    ----------
    lower : ExactValue
        The lower bound, as an exact fraction.
    upper : ExactValue
        The upper bound, as an exact fraction.
    method : str
        The name of the method that proves the bounds.
    advice : str or None
        If the bounds were found to be far apart, this text says so, and says what may help. Otherwise it is None.
    digits : int
        The bounds are printed with at most this many significant digits.

    Examples
    --------
    >>> chance = rc.connectivity(10**6, 3).enclose(edges=4_600_000, digits=6)
    >>> chance
    between 0.362178 and 0.362179 (proved: small components)
    >>> chance < 0.5, 0.36 in chance
    (True, False)
    >>> f"{1 - chance**2:.2%}"
    '86.88%'
    """

    lower: fmpq
    upper: fmpq
    method: str
    advice: str | None = None
    digits: int = 15

    _exact_fields = ("lower", "upper")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.lower > self.upper:
            raise InputError("an Enclosure's lower bound may not be above its upper bound")

    @property
    def width(self) -> fmpq:
        """The upper bound minus the lower bound, as an exact fraction."""
        return self.upper - self.lower

    def as_dict(self) -> dict[str, object]:
        """Return the enclosure as plain data for JSON.

        Returns
        -------
        dict
            The keys ``"lower"`` and ``"upper"`` hold the bounds as decimal text, rounded outwards to `digits`
            significant digits. ``"method"`` holds the name of the proof, and ``"advice"`` holds the advice or None.

        Examples
        --------
        >>> rc.connectivity(10**6, 3).enclose(edges=4_600_000, digits=6).as_dict()
        {'lower': '0.362178', 'upper': '0.362179', 'method': 'small components', 'advice': None}
        """
        lower, upper = (str(round_decimal(end, self.digits, side)) for end, side in ((self.lower, -1), (self.upper, 1)))
        return {"lower": lower, "upper": upper, "method": self.method, "advice": self.advice}

    def __contains__(self, number: Number) -> bool:
        """A value or an enclosure is in it only if all that it may be is."""
        span = span_of(number) or Span.exactly(rational("a number in an Enclosure", number))
        return self.lower <= span.lower and span.upper <= self.upper

    def __float__(self) -> float:
        """The correctly rounded double, if the bounds settle it."""
        if (double := to_double(self.lower)) != to_double(self.upper):
            raise PrecisionError(f"no one float is proved for a number {self._range()}; use its lower and upper")
        return double

    def __eq__(self, other: object) -> bool:
        """Two enclosures are equal if they have the same fields."""
        return vars(self) == vars(other) if isinstance(other, Enclosure) else self._equals_number(other)

    def __hash__(self) -> int:
        return hash(self.lower)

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

    def _span(self) -> Span:
        return Span(fmpq(self.lower), fmpq(self.upper))

    @property
    def _shown_digits(self) -> int:
        return self.digits

    def _enclosed(self, span: Span) -> Enclosure:
        return replace(self, lower=span.lower, upper=span.upper)

    def _joined_with(self, operand: object) -> Enclosure:
        """As the result of arithmetic, with what the other operand says of its proof."""
        if not isinstance(operand, Enclosure):
            return self
        method = self.method if operand.method == self.method else ARITHMETIC
        advice, digits = self.advice or operand.advice, max(self.digits, operand.digits)
        return replace(self, method=method, advice=advice, digits=digits)
