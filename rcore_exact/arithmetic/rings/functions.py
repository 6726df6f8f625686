"""Functions that are not arithmetic, such as exp, and how each ring applies one."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from flint import arb, fmpq, fmpq_poly

from ...runtime.errors import InputError, NoExactFormError, Undecided
from ...runtime.progress import steps
from ..polynomials import valuation
from ..precision import precision
from .balls import Intervals, NearWhole, NearWholes
from .base import DegreeBounds, Degrees, E, Ring
from .expanded import Polynomials, Truncated, TruncatedSeries
from .jets import Jet, Jets
from .numbers import Doubles, MultiPrecision, Rationals, Residues, middle_as_mpf
from .ratios import RationalFunctions

_DOUBLE_BITS, _SPARE_BITS = 53, 40


class Function(ABC):
    """Of one real number."""

    @abstractmethod
    def value(self, ring: Ring[Any], x: Any) -> Any:
        """In a ring that holds no Taylor coefficients."""

    @abstractmethod
    def taylor(self, ring: Ring[E], x: E, order: int) -> list[E]:
        """Its coefficients at x, up to that order. Zeros at the end may be left out."""

    def series_at(self, x: fmpq, order: int) -> list[fmpq]:
        """The same, where it is analytic."""
        return self.taylor(Rationals(x), x, order)


def horner(ring: Ring[E], coefficients: Sequence[E], x: E) -> E:
    total = ring.zero
    for coefficient in steps(coefficients[::-1]):
        total = total * x + coefficient
    return total


def apply(ring: Ring[Any], function: Function, x: Any) -> Any:
    if isinstance(ring, Jets):
        start, *rest = x.terms
        if not rest:
            return Jet([apply(ring.inner, function, start)], ring.order)
        constants = [Jet([each], ring.order) for each in function.taylor(ring.inner, start, ring.order)]
        return horner(ring, constants, Jet([ring.inner.zero, *rest], ring.order))
    if isinstance(ring, TruncatedSeries):
        start = x.terms[0]
        rest = Truncated(x.terms - start, x.order)
        useful = 0 if rest.terms.is_zero() else (x.order - 1) // valuation(rest.terms)
        return horner(ring, list(map(ring.number, function.series_at(start, useful) or [fmpq(0)])), rest)
    return function.value(ring, x)


class Elementary(Function):
    """Its value at a fraction is seldom a fraction."""

    name: ClassVar[str]

    @abstractmethod
    def ball(self, x: arb) -> arb:
        """Where it is defined."""

    @abstractmethod
    def fraction(self, x: fmpq) -> fmpq | int | None:
        """Where it is defined. None unless the value is known to be rational."""

    @abstractmethod
    def written(self, sympy: Any, x: Any) -> Any: ...

    def is_defined(self, x: Any) -> bool | None:
        """At a fraction, or throughout a ball. None if the ball is too wide to tell."""
        return True

    def _require_defined(self, x: arb | fmpq) -> None:
        if (is_defined := self.is_defined(x)) is None:
            raise Undecided
        if not is_defined:
            raise InputError(f"the quantity is undefined there: the argument of {self.name} is outside its domain")

    def not_exact(self) -> NoExactFormError:
        return NoExactFormError(f"it uses {self.name}")

    def exact(self, x: fmpq) -> fmpq:
        self._require_defined(x)
        if (found := self.fraction(x)) is None:
            raise self.not_exact()
        return fmpq(found)

    def enclosed(self, x: arb) -> arb:
        self._require_defined(x)
        return self.ball(x)

    def near_whole(self, x: NearWhole) -> NearWhole:
        return NearWhole(0, self.enclosed(x.collapsed()))

    def _as_a_float_library_does(self, x: Any, bits: int) -> arb:
        with precision(bits + _SPARE_BITS):
            return self.ball(arb(x))

    def value(self, ring: Ring[Any], x: Any) -> Any:
        match ring:
            case Intervals():
                return self.enclosed(x)
            case Rationals():
                return self.exact(x)
            case NearWholes():
                return self.near_whole(x)
            case Doubles():
                return float(self._as_a_float_library_does(x, _DOUBLE_BITS))
            case MultiPrecision():
                found = self._as_a_float_library_does(x, ring.bits)
                return ring.context.mpf(middle_as_mpf(found) if found.is_finite() else math.nan)
            case DegreeBounds():
                return Degrees(math.inf, math.inf)
            case RationalFunctions() if (f := x.reduced()).top.degree() <= 0 and f.bottom.is_one():
                return ring.number(self.exact(f.top[0]))
            case Polynomials() if x.degree() <= 0:
                return fmpq_poly([self.exact(x[0])])
            case RationalFunctions() | Polynomials() | Residues():
                raise self.not_exact()
        return self.written(ring.sympy, x)  # type: ignore[attr-defined]


def _is_positive(x: Any) -> bool | None:
    return True if x > 0 else False if x <= 0 else None


def _over_factorials(ring: Ring[E], x: E, order: int) -> list[E]:
    """x/1!, x/2!, ..."""
    return [x * ring.number(fmpq(1, math.factorial(j))) for j in range(1, order + 1)]


def _slopes_of_log(ring: Ring[E], x: E, order: int) -> list[E]:
    inverse = ring.divide(ring.one, x)
    return [ring.power(inverse, j) * ring.number(fmpq((-1) ** (j - 1), j)) for j in range(1, order + 1)]


class _Exp(Elementary):
    name = "exp"

    def ball(self, x: arb) -> arb:
        return x.exp()

    def fraction(self, x: fmpq) -> int | None:
        return 1 if x == 0 else None

    def near_whole(self, x: NearWhole) -> NearWhole:
        return NearWhole(1, small.expm1()) if abs(small := x.collapsed()) < 1 else super().near_whole(x)

    def taylor(self, ring: Ring[E], x: E, order: int) -> list[E]:
        value = apply(ring, self, x)
        return [value, *_over_factorials(ring, value, order)]

    def written(self, sympy: Any, x: Any) -> Any:
        return sympy.exp(x)


class _Expm1(Elementary):
    name = "expm1"

    def ball(self, x: arb) -> arb:
        return x.expm1()

    def fraction(self, x: fmpq) -> int | None:
        return 0 if x == 0 else None

    def taylor(self, ring: Ring[E], x: E, order: int) -> list[E]:
        return [apply(ring, self, x), *_over_factorials(ring, apply(ring, EXP, x), order)]

    def written(self, sympy: Any, x: Any) -> Any:
        return sympy.exp(x) - 1


class _Log(Elementary):
    name = "log"

    def is_defined(self, x: Any) -> bool | None:
        return _is_positive(x)

    def ball(self, x: arb) -> arb:
        return x.log()

    def fraction(self, x: fmpq) -> int | None:
        return 0 if x == 1 else None

    def near_whole(self, x: NearWhole) -> NearWhole:
        return NearWhole(0, LOG1P.enclosed(x.rest)) if x.whole == 1 else super().near_whole(x)

    def taylor(self, ring: Ring[E], x: E, order: int) -> list[E]:
        return [apply(ring, self, x), *_slopes_of_log(ring, x, order)]

    def written(self, sympy: Any, x: Any) -> Any:
        return sympy.log(x)


class _Log1p(Elementary):
    name = "log1p"

    def is_defined(self, x: Any) -> bool | None:
        return _is_positive(x + 1)

    def ball(self, x: arb) -> arb:
        return x.log1p()

    def fraction(self, x: fmpq) -> int | None:
        return 0 if x == 0 else None

    def taylor(self, ring: Ring[E], x: E, order: int) -> list[E]:
        return [apply(ring, self, x), *_slopes_of_log(ring, ring.one + x, order)]

    def written(self, sympy: Any, x: Any) -> Any:
        return sympy.log(1 + x)


@dataclass(frozen=True)
class LogGamma(Elementary):
    """The logarithm of the gamma function of a positive number, or one of its derivatives."""

    name = "lgamma"

    derivatives: int = 0

    def is_defined(self, x: Any) -> bool | None:
        return _is_positive(x)

    def ball(self, x: arb) -> arb:
        if (n := self.derivatives) < 2:
            return x.digamma() if n else x.lgamma()
        return arb(n).zeta(x) * ((-1) ** (n % 2) * math.factorial(n - 1))  # type: ignore[no-any-return]

    def fraction(self, x: fmpq) -> int | None:
        return 0 if x in (1, 2) and not self.derivatives else None

    def taylor(self, ring: Ring[E], x: E, order: int) -> list[E]:
        slopes = (apply(ring, LogGamma(self.derivatives + j), x) for j in range(order + 1))
        return [slope * ring.number(fmpq(1, math.factorial(j))) for j, slope in enumerate(slopes)]

    def written(self, sympy: Any, x: Any) -> Any:
        return sympy.polygamma(self.derivatives - 1, x) if self.derivatives else sympy.loggamma(x)


@dataclass(frozen=True)
class Root(Elementary):
    """A power whose exponent is a fraction, and not whole."""

    exponent: fmpq

    @property
    def name(self) -> str:  # type: ignore[override]
        return "sqrt" if 2 * self.exponent == 1 else "a fractional power"

    def is_defined(self, x: Any) -> bool | None:
        return self.exponent > 0 if x == 0 else _is_positive(x)

    def ball(self, x: arb) -> arb:
        return x if x.is_zero() and self.exponent > 0 else x ** arb(self.exponent)

    def fraction(self, x: fmpq) -> fmpq | None:
        if x in (0, 1):
            return x
        if (degree := int(self.exponent.q)) > x.height_bits():
            return None
        root = fmpq(x.p.root(degree), x.q.root(degree))
        if root**degree != x:
            return None
        return Rationals(x).power(root if self.exponent > 0 else 1 / root, abs(int(self.exponent.p)))

    def taylor(self, ring: Ring[E], x: E, order: int) -> list[E]:
        terms, binomial = [], fmpq(1)
        for j in range(order + 1):
            terms.append(apply(ring, Root(self.exponent - j), x) * ring.number(binomial))
            binomial *= (self.exponent - j) / (j + 1)
        return terms

    def series_at(self, x: fmpq, order: int) -> list[fmpq]:
        if x == 0:
            raise InputError(f"the quantity has no series there, since it takes {self.name} of 0; use evaluate()")
        return super().series_at(x, order)

    def written(self, sympy: Any, x: Any) -> Any:
        return x ** sympy.Rational(int(self.exponent.p), int(self.exponent.q))


EXP, EXPM1, LOG, LOG1P, LGAMMA, SQRT = _Exp(), _Expm1(), _Log(), _Log1p(), LogGamma(), Root(fmpq(1, 2))


def real_power(ring: Ring[E], base: E, exponent: E) -> E:
    """For a base that is not negative."""
    is_a_number = isinstance(ring, Intervals | Rationals | NearWholes | Doubles | MultiPrecision)
    if is_a_number and ring.is_zero(base) and (sign := ring.sign(exponent)) >= 0:
        return ring.zero if sign else ring.one
    if isinstance(exponent, fmpq):  # as 2**p is rational at p = 1
        if exponent.q > 1:
            return apply(ring, Root(exponent), base)  # type: ignore[no-any-return]
        power = ring.power(base, abs(int(exponent)))
        return power if exponent >= 0 else ring.divide(ring.one, power)
    return apply(ring, EXP, exponent * apply(ring, LOG, base))  # type: ignore[no-any-return]
