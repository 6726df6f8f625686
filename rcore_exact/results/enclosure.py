"""Numbers that are proved to lie between two others."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias, cast

from flint import arb, fmpq

from ..arithmetic.conversions import (
    Number,
    Whole,
    is_of_sympy,
    is_symbolic,
    rational,
    try_constant,
    try_rational,
    whole,
    whole_exponent,
)
from ..arithmetic.rounding import digits_of_bounds, round_decimal, to_double
from ..arithmetic.spans import LONGEST_EXPONENT, Span
from ..runtime.errors import InputError, PrecisionError, TooLargeError, Undecided, shown
from ..runtime.public import public
from . import formatting
from .exact import ExactFields
from .formatting import formatted_alike, is_only_a_width, typeset_number

Relation: TypeAlias = Callable[[Any, Any], bool]

ARITHMETIC = "interval arithmetic"
# Bounds that share fewer bits, about six digits, stand for no one number.
_FEWEST_BITS = 20
_SPARE_DIGITS = 30
# The result of more operations than this in a row forgets how it was made.
_LONGEST_RECIPE = 50


class Recipe(NamedTuple):
    """How to compute a number again, as it must be where it serves as p."""

    #: From a number of bits to a span that aims at so many.
    closer: Callable[[int], Span]
    steps: int = 0


class Real:
    """A real number that is proved to lie in a span. Each answer about it is the true one, or else a PrecisionError."""

    __slots__ = ()
    _op_priority = 100.0  # so that a SymPy expression on the left leaves the operation to us
    #: The end of the message for a question that its span does not settle.
    _remedy = "; use its lower and upper"

    # What a subclass supplies.

    def _span(self) -> Span:
        raise NotImplementedError

    def _enclosed(self, span: Span) -> Enclosure:
        """The result of arithmetic on it."""
        return Enclosure(span.lower, span.upper, ARITHMETIC, None, self._shown_digits)

    @property
    def _shown_digits(self) -> int:
        return 15

    @property
    def _infinity(self) -> float | None:
        return None

    @property
    def _recipe(self) -> Recipe | None:
        return None

    def _narrowest(self) -> Span:
        """With what `_narrow` has found."""
        return self._span()

    def _narrow(self) -> bool:
        """Try to learn more of the number. False if there is nothing more to try."""
        return False

    def _range(self) -> str:
        span, digits = self._span(), self._shown_digits
        return f"between {round_decimal(span.lower, digits, -1)} and {round_decimal(span.upper, digits, 1)}"

    def _in_brief(self) -> str:
        return f"one {self._range()}"

    # Comparing.

    def _is(self, relation: Relation, other: object) -> bool:
        if not isinstance(other, Real):
            if is_symbolic(other) and relation is not operator.eq:
                return relation(self._sympy_(), other)
            if (number := _Given.of(other, self._shown_digits + _SPARE_DIGITS)) is None:
                return NotImplemented  # type: ignore[no-any-return]
            other = number
        if self._infinity or other._infinity or other is self:
            return relation(self._infinity or 0.0, other._infinity or 0.0)
        while (answer := _holds(relation, self._narrowest(), other._narrowest())) is None:
            if not (self._narrow() | other._narrow()):
                raise PrecisionError(
                    f"a number {self._range()} may lie on either side of {other._in_brief()}{self._remedy}"
                )
        return answer

    def _equals_number(self, other: object) -> bool:
        """Text is no number here, as it is none to a float."""
        return NotImplemented if isinstance(other, str) else self._is(operator.eq, other)

    def __lt__(self, other: Real | Number) -> bool:
        return self._is(operator.lt, other)

    def __le__(self, other: Real | Number) -> bool:
        return self._is(operator.le, other)

    def __gt__(self, other: Real | Number) -> bool:
        return self._is(operator.gt, other)

    def __ge__(self, other: Real | Number) -> bool:
        return self._is(operator.ge, other)

    # Rounding.

    def _rounded(self, rule: Callable[[Any], Any]) -> Any:
        """By a rule that never falls as its argument rises."""
        if self._infinity:
            return rule(self._infinity)
        while (result := rule(self._narrowest().lower)) != rule(self._narrowest().upper):
            if not self._narrow():
                raise PrecisionError(f"a number {self._range()} may round either way{self._remedy}")
        return result

    def __round__(self, places: Whole | None = None) -> Any:
        """An int; or with places, the float nearest to the rounded number."""
        if places is None:
            return int(self._rounded(round))
        count = whole("places", places, -LONGEST_EXPONENT, LONGEST_EXPONENT)
        return self._infinity or to_double(self._rounded(lambda x: round(x * fmpq(10) ** count)) / fmpq(10) ** count)

    def __floor__(self) -> int:
        return int(self._rounded(math.floor))

    def __ceil__(self) -> int:
        return int(self._rounded(math.ceil))

    def __trunc__(self) -> int:
        return int(self._rounded(math.trunc))

    __int__ = __trunc__

    def __format__(self, spec: str) -> str:
        if is_only_a_width(spec):
            return format(str(self), spec)
        span = self._span()
        if (written := formatted_alike(span.lower, span.upper, self._shown_digits, spec)) is None:
            raise PrecisionError(f"a number {self._range()} does not settle the format {spec!r}; use str()")
        return written

    # Arithmetic.

    def _combined(self, other: object, operation: Callable[[Any, Any], Any]) -> Enclosure:
        if (theirs := span_of(other)) is None:
            return operation(self._sympy_(), other) if is_of_sympy(other) else NotImplemented
        try:
            span = operation(self._span(), theirs)
        except Undecided:
            raise PrecisionError(
                "the divisor's bounds hold zero, so the quotient has none; narrow them first"
            ) from None
        return self._enclosed(span)._joined_with(other)._made_by(operation, self, other)

    def __add__(self, other: Real | Number) -> Enclosure:
        return self._combined(other, operator.add)

    def __sub__(self, other: Real | Number) -> Enclosure:
        return self._combined(other, operator.sub)

    def __rsub__(self, other: Number) -> Enclosure:
        return self._combined(other, lambda mine, theirs: theirs - mine)

    def __mul__(self, other: Real | Number) -> Enclosure:
        return self._combined(other, operator.mul)

    def __truediv__(self, other: Real | Number) -> Enclosure:
        return self._combined(other, operator.truediv)

    def __rtruediv__(self, other: Number) -> Enclosure:
        return self._combined(other, lambda mine, theirs: theirs / mine)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Enclosure:
        return self._enclosed(-self._span())._made_by(operator.neg, self)

    def __abs__(self) -> Enclosure:
        return self._enclosed(abs(self._span()))._made_by(abs, self)

    def __pos__(self) -> Real:
        return self

    def __pow__(self, exponent: Whole) -> Enclosure:
        power = whole_exponent(exponent, ". For any other power, take float() first")
        if power < 0:
            return (1 / self) ** -power
        return self._enclosed(self._span() ** power)._made_by(lambda span: span**power, self)

    # As other libraries take it.

    @property
    def real(self) -> Real:
        return self

    @property
    def imag(self) -> int:
        return 0

    def conjugate(self) -> Real:
        return self

    def _tight_span(self) -> Span:
        if (span := self._span()).accuracy < _FEWEST_BITS:
            raise PrecisionError(f"no one number stands for all those {self._range()}; use its lower and upper")
        return span

    def _as_double(self) -> float:
        return to_double(self._tight_span().middle)

    def _sympy_(self) -> Any:
        return formatting.as_sympy(self._tight_span(), self._shown_digits)

    def _mpmath_(self, bits: int, rounding: str) -> Any:
        return formatting.as_mpf(self._tight_span().middle, bits, rounding)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if formatting.keeps_proofs(ufunc, inputs):
            operands = [formatting.boxed(x) if isinstance(x, Real) else x for x in inputs]
        else:
            operands = list(map(_for_numpy, inputs))
        return getattr(ufunc, method)(*operands, **options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function.__name__ not in formatting.FLOAT_FUNCTIONS:
            return function.__wrapped__(*arguments, **options)
        return function(*map(_for_numpy, arguments), **{name: _for_numpy(x) for name, x in options.items()})


numbers.Real.register(Real)


class _Given(Real):
    """The other side of a comparison, when it is of another library. Its `_infinity` may be NaN."""

    def __init__(self, number: object, span: Span | None) -> None:
        self.number, self.span = number, span

    @classmethod
    def of(cls, number: Any, digits: int) -> _Given | None:
        """An irrational number of SymPy's is taken to that many digits."""
        is_float_like = isinstance(number, numbers.Number) and not isinstance(number, numbers.Rational | complex)
        if is_float_like and try_rational("a number", number) is None:  # an infinity, or NaN
            return cls(float(number), None)
        if (span := span_of(number)) is None and is_of_sympy(number):
            span = formatting.around_sympy_number(number, digits)
        return None if span is None else cls(number, span)

    def _span(self) -> Span:
        return cast(Span, self.span)

    @property
    def _infinity(self) -> float | None:
        return cast(float, self.number) if self.span is None else None

    def _in_brief(self) -> str:
        return shown(self.number)


def _for_numpy(x: Any) -> Any:
    if isinstance(x, list | tuple):
        return list(map(_for_numpy, x))
    return x._as_double() if isinstance(x, Real) else x


def span_of(operand: object) -> Span | None:
    """None for what is no number of ours or Python's."""
    if isinstance(operand, Real):
        return operand._span()
    if isinstance(operand, arb) and operand.is_finite():
        return Span.around(operand)
    return None if (constant := try_constant(operand)) is None else Span.exactly(constant)


def closer_span(number: object, bits: int) -> Span:
    """Of a number that `span_of` takes. It is computed further if it knows how."""
    span, recipe = cast(Span, span_of(number)), number._recipe if isinstance(number, Real) else None
    if recipe is not None and span.accuracy < bits:
        with suppress(TooLargeError, PrecisionError, Undecided):
            return span & recipe.closer(bits)
    return span


def _holds(relation: Relation, mine: Span, theirs: Span) -> bool | None:
    """None unless it is the same for all the numbers in the spans."""
    is_possible = {
        -1: mine.lower < theirs.upper,
        0: mine.lower <= theirs.upper and theirs.lower <= mine.upper,
        1: mine.upper > theirs.lower,
    }
    answers = {relation(sign, 0) for sign in is_possible if is_possible[sign]}
    return answers.pop() if len(answers) == 1 else None


# A lower bound this near 1 is printed as its distance from 1.
_NEAR_ONE = fmpq(1, 10**9)


class _Remembers:
    """Its recipe is no field: it plays no part in equality, and is left out of a copy or a pickle."""

    __slots__ = ("_how",)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


@public
@dataclass(frozen=True, repr=False, eq=False)
class Enclosure(ExactFields, _Remembers, Real):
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

    def _latex(self, printer: Any) -> str:
        if not self.width:
            text, what = self._exactly()
            return rf"{typeset_number(text)} \quad \text{{({what})}}"
        low, high = map(typeset_number, self._ends())
        return rf"\left[{low},\ {high}\right] \quad \text{{(proved: {self.method})}}"

    def _repr_latex_(self) -> str:
        return f"${self._latex(None)}$" + (f"\n\n{self.advice}" if self.advice and self.width else "")

    def _span(self) -> Span:
        return Span(fmpq(self.lower), fmpq(self.upper))

    @property
    def _shown_digits(self) -> int:
        return self.digits

    def _enclosed(self, span: Span) -> Enclosure:
        return replace(self, lower=span.lower, upper=span.upper)

    @property
    def _recipe(self) -> Recipe | None:
        return getattr(self, "_how", None)

    def _made_by(self, operation: Callable[..., Span], *operands: object) -> Enclosure:
        """For one that is not yet handed out."""
        steps = [1 + each._recipe.steps for each in operands if isinstance(each, Real) and each._recipe]
        if 0 < sum(steps) <= _LONGEST_RECIPE:
            recipe = Recipe(lambda bits: operation(*(closer_span(each, bits) for each in operands)), sum(steps))
            object.__setattr__(self, "_how", recipe)
        return self

    def _joined_with(self, operand: object) -> Enclosure:
        """As the result of arithmetic, with what the other operand says of its proof."""
        if not isinstance(operand, Enclosure):
            return self
        method = self.method if operand.method == self.method else ARITHMETIC
        advice, digits = self.advice or operand.advice, max(self.digits, operand.digits)
        return replace(self, method=method, advice=advice, digits=digits)
