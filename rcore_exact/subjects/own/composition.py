"""A quantity that the user's formula calls: on p itself, or on anything made from p."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from ...arithmetic.conversions import rational
from ...arithmetic.rings import (
    Balls,
    DegreeBounds,
    Degrees,
    Doubles,
    E,
    Infinity,
    Intervals,
    Jets,
    LocalFunctions,
    MultiPrecision,
    NearWholes,
    Polynomials,
    RationalFunctions,
    Rationals,
    Ring,
)
from ...arithmetic.rings.balls import NearWhole
from ...arithmetic.rings.functions import Function, horner
from ...arithmetic.spans import Span
from ...engine.certifying import accurate, are_worth_trying, throughout
from ...engine.definitions import Definition
from ...engine.methods import series
from ...engine.planning import value_plan
from ...runtime.errors import InputError, NoExactFormError, Undecided
from ...symbolic.equations import Equations


def _finite(definition: Definition, result: Any) -> Any:
    if isinstance(result, Infinity):
        raise InputError(f"the formula is undefined there: it calls {definition.label()}, which is infinite")
    return result


def at_p(ring: Ring[Any], definition: Definition) -> Any:
    if isinstance(ring, DegreeBounds):
        return definition.degrees
    job = value_plan(definition, ring)
    if isinstance(ring, Balls) and are_worth_trying(definition, job.cost):
        return arb(_finite(definition, accurate(definition, ring.point, ring.bits)))
    return _finite(definition, job.start(f"calling {definition.label()} in a formula", "Use fewer vertices"))


@dataclass(frozen=True)
class Called(Function):
    """A quantity as a function of its edge probability."""

    definition: Definition

    def _outside(self) -> InputError:
        return InputError(f"the formula is undefined there: it calls {self.definition.label()} outside [0, 1]")

    def _checked(self, span: Span) -> Span:
        if span.upper < 0 or span.lower > 1:
            raise self._outside()
        if span.lower < 0 or span.upper > 1:
            raise Undecided
        return span

    def _ring_at(self, ring: Ring[Any], x: Any) -> Ring[Any]:
        """One like it, in which p stands for x."""
        match ring:
            case Intervals():
                span = self._checked(Span.around(x))
                return Intervals(span.lower, span.upper, ring.bits) if span.width else Balls(span.lower, ring.bits)
            case Rationals():
                return Rationals(self._checked(Span.exactly(x)).lower)
            case Doubles():
                return Doubles(x)
            case MultiPrecision():
                return MultiPrecision(rational("the argument of a quantity", x), ring.bits)
            case Equations():
                return ring.at(x)
        raise NoExactFormError(f"it calls {self.definition.label()} on something other than p")

    def value(self, ring: Ring[Any], x: Any) -> Any:
        match ring:
            case DegreeBounds():
                own = self.definition.degrees.largest
                most = (x**own).largest if isinstance(own, int) else own
                return Degrees(most, most)
            case NearWholes():
                return NearWhole(0, self.value(ring.balls, x.collapsed()))
            case Intervals():
                span = self._checked(Span.around(x))
                return arb(_finite(self.definition, throughout(self.definition, span, ring.bits, ring.bits)))
            case LocalFunctions() if ring.sign(x) < 0 or ring.sign(ring.one - x) < 0:
                raise self._outside()
            case RationalFunctions() if not self.definition.may_jump:
                f = at_p(RationalFunctions(Polynomials()), self.definition).reduced()
                top, bottom = (horner(ring, list(map(ring.number, part.coeffs())), x) for part in (f.top, f.bottom))
                return ring.divide(top, bottom)
        return at_p(self._ring_at(ring, x), self.definition)

    def taylor(self, ring: Ring[E], x: E, order: int) -> list[E]:
        if isinstance(ring, NearWholes):
            raise Undecided
        return list(at_p(Jets(self._ring_at(ring, x), order), self.definition).terms)

    def series_at(self, x: fmpq, order: int) -> list[fmpq]:
        if self.definition.may_jump:  # its series holds on one side only
            raise NoExactFormError(f"it calls {self.definition.label()}, which may jump, on something other than p")
        return series(self.definition, order + 1).coeffs() if x == 0 else super().series_at(x, max(order, 1))
