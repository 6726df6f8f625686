"""Values at a p that is a real constant, such as log(100)/100. It is enclosed ever more closely until they settle."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

from flint import fmpq

from ..arithmetic.conversions import is_of_sympy, is_symbolic
from ..arithmetic.precision import precision
from ..arithmetic.spans import ANY_CHANCE, Span
from ..engine.certifying import throughout
from ..engine.definitions import Definition
from ..engine.precision_loop import GUARD_BITS, Answer, Settle, first_try, normalised, working_bits
from ..results.enclosure import Real, closer_span
from ..runtime.errors import InputError, PrecisionError, Undecided, shown
from ..runtime.limits import timed
from ..symbolic.constants import ball_of

# The point is enclosed to these multiples of the working bits in turn.
_MULTIPLES = (1, 2, 4, 16, 64)
# A fraction that stands in for it has this many bits right, where it can.
_NEAR_BITS = 128
# Bounds that share fewer bits, about six digits, stand for no one number.
_FEWEST_BITS = 20


@dataclass(frozen=True)
class RealPoint:
    #: From a number of bits to a span that aims at so many. It may raise `Undecided`.
    closer: Callable[[int], Span]
    text: str

    def span(self, bits: int) -> Span:
        """Its number is known to be a probability."""
        return self.closer(bits) & ANY_CHANCE

    def over(self, divisor: int) -> RealPoint:
        return RealPoint(lambda bits: self.closer(bits) / Span.exactly(divisor), f"{self.text} / {divisor}")

    def within(self, most: int) -> Span | None:
        """A span of it that lies between 0 and that number, if there is one."""
        for multiple in _MULTIPLES:
            with suppress(Undecided):
                span = self.closer(multiple * _NEAR_BITS)
                if span.upper < 0 or span.lower > most:
                    return None
                if span.lower >= 0 and span.upper <= most:
                    return span
        return None

    @property
    def near(self) -> fmpq:
        """For work that rounds p anyway, or only estimates."""
        spans = (self.closer(multiple * _NEAR_BITS) for multiple in _MULTIPLES)
        with suppress(Undecided):
            if (span := next((each for each in spans if each.accuracy >= _FEWEST_BITS), None)) is not None:
                return span.middle
        raise PrecisionError(f"no one number stands for {self.text}; give its lower or upper bound")


def _around_a_constant(constant: object, bits: int) -> Span:
    with precision(bits + GUARD_BITS):
        return Span.around(ball_of(constant))


def real_constant(x: object) -> RealPoint | None:
    """A value or enclosure of ours, or a SymPy constant. None for anything else."""
    if isinstance(x, Real):
        return RealPoint(cache(partial(closer_span, x)), shown(x))
    is_a_constant = is_of_sympy(x) and not is_symbolic(x) and getattr(x, "is_finite", None) is not False
    return RealPoint(cache(partial(_around_a_constant, x)), shown(x)) if is_a_constant else None


def not_exact(point: RealPoint) -> InputError:
    return InputError(f"this needs a rational p, and {point.text} is not known to be one; use evaluate() for digits")


def certified_at(definition: Definition, point: RealPoint, bits: int, settle: Settle[Answer]) -> Answer:
    """Offer `settle` ever tighter results until it accepts one."""
    bits = working = bits + GUARD_BITS
    if definition.trend is None:  # its formula widens the span as it does a rounding error
        working = working_bits(first_try(definition, point.span(_NEAR_BITS).middle, bits))
    last = None
    with timed(f"the value of {definition.label()}"):
        for multiple in _MULTIPLES:
            with suppress(Undecided):
                span = point.span(multiple * (working + GUARD_BITS))
                if span == last and multiple > _MULTIPLES[2]:
                    break
                last = span
                result = normalised(throughout(definition, span, multiple * bits, multiple * working))
                if result is not None and (answer := settle(result)) is not None:
                    return answer
    raise PrecisionError(
        f"the digits of {definition.label()} do not settle at p = {point.text}. Either that p is known too roughly, or "
        "the value is too near zero, a rounding tie or a pole. Use enclose(), or give a fraction near that p"
    )
