"""An exact result that compares rightly with Python's numbers, which FLINT's own fraction does not."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar

from flint import fmpq

from ..arithmetic.conversions import rational, try_rational
from ..runtime.public import public
from .formatting import formatted_exactly, is_only_a_width
from .other_libraries import as_mpf


def as_flint(number: object) -> object:
    """Python's own fractions, as FLINT takes them. Other libraries' numbers do their own arithmetic."""
    return rational("a number", number) if isinstance(number, Fraction | Decimal | float) else number


def as_result(result: Any) -> Any:
    return ExactValue(result) if type(result) is fmpq else result


def _arithmetic(inherited: Callable[..., Any]) -> Callable[..., Any]:
    return lambda self, *others: as_result(inherited(self, *map(as_flint, others)))


def _comparison(relation: Callable[[Any, Any], bool]) -> Callable[[fmpq, object], Any]:
    def compare(self: fmpq, other: object) -> Any:
        if isinstance(other, float) and not math.isfinite(other):
            return relation(0.0, other)
        number = None if isinstance(other, str) else try_rational("a number", other)
        inherited = getattr(fmpq, f"__{relation.__name__}__")
        return inherited(self, other if number is None else number)

    return compare


@public
class ExactValue(fmpq):
    """An exact fraction that works with Python's own numbers.

    `Quantity.exact` and `Quantity.given_edges` return one. It is a `flint.fmpq`, the fraction of the FLINT library.
    Unlike a plain `flint.fmpq`, it also compares and combines with a `fractions.Fraction`, a `decimal.Decimal` or a
    float, and it takes a format such as ``.3f``.

    A float stands for its exact binary value, so arithmetic with a float gives an exact fraction too.

    Attributes
    ----------
    numerator : flint.fmpz
        The numerator, in lowest terms.
    denominator : flint.fmpz
        The denominator, which is positive.

    Examples
    --------
    >>> from fractions import Fraction
    >>> chance = rc.core(4, 3, 2).exact("1/2")
    >>> chance, chance.numerator, chance.denominator
    (5/16, 5, 16)
    >>> chance == Fraction(5, 16), 1 - chance == 0.6875
    (True, True)
    >>> float(chance), f"{chance:.1%}"
    (0.3125, '31.2%')
    """

    __slots__ = ()

    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __hash__ = fmpq.__hash__

    __add__, __radd__ = _arithmetic(fmpq.__add__), _arithmetic(fmpq.__radd__)
    __sub__, __rsub__ = _arithmetic(fmpq.__sub__), _arithmetic(fmpq.__rsub__)
    __mul__, __rmul__ = _arithmetic(fmpq.__mul__), _arithmetic(fmpq.__rmul__)
    __truediv__, __rtruediv__ = _arithmetic(fmpq.__truediv__), _arithmetic(fmpq.__rtruediv__)
    __neg__, __pos__, __abs__ = _arithmetic(fmpq.__neg__), _arithmetic(fmpq.__pos__), _arithmetic(fmpq.__abs__)

    def __pow__(self, exponent: Any) -> Any:
        return as_result(fmpq(self) ** exponent)

    def __round__(self, places: Any = None) -> Any:
        return as_result(round(fmpq(self), places))

    def __format__(self, spec: str) -> str:
        return format(str(self), spec) if is_only_a_width(spec) else formatted_exactly(self, spec)

    def __reduce__(self) -> tuple[Any, ...]:
        return ExactValue, (int(self.p), int(self.q))

    def _sympy_(self) -> Any:
        from ..symbolic import expressions

        return expressions.rational(self)

    def _mpmath_(self, bits: int, rounding: str) -> Any:
        return as_mpf(self, bits, rounding)


class ExactFields:
    """For a frozen dataclass. The fields that `_exact_fields` names become ExactValues, also from an older pickle."""

    _exact_fields: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for name in self._exact_fields:
            object.__setattr__(self, name, ExactValue(rational(name, getattr(self, name))))

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)
        self.__post_init__()
