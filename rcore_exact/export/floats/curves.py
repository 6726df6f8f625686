"""The certified values from which code is made, and how the quantity vanishes at p = 0 and 1."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from flint import arb, fmpq

from ...arithmetic.polynomials import X, valuation
from ...arithmetic.rings import Balls, Infinity, Ratio, TruncatedSeries
from ...arithmetic.rings.balls import ball_power
from ...engine import policy
from ...engine.certifying import certified
from ...engine.definitions import Definition
from ...engine.guesses import degree
from ...engine.methods import series
from ...engine.planning import plan
from ...engine.policy import by_the_tariff
from ...engine.precision_loop import GUARD_BITS, Result
from ...engine.registry import first_terms
from ...quantities.subdivision import taylor_coefficients
from ...runtime.errors import InputError, NoExactFormError, PrecisionError, TooLargeError, Undecided, unless_undefined
from .target import VANISHING

#: The relative accuracy of a value.
VALUE_BITS = 72
# The next value may cancel this many times as many bits as the last did, up to that many.
_LOSS_MARGIN, _MOST_LOST_BITS = 1.1, 1400
# The slope at an end is measured this many bits inside one over the degree, and at most that many from the end.
_BITS_INSIDE, _MOST_BITS_INSIDE = 16, 100
# A slope that is this near a whole number is taken for it, up to where a float no longer tells.
_NEAR_WHOLE, _STEEPEST = 0.1, 2**53


class Order(NamedTuple):
    """Near an end, the quantity is like this power of the distance to it."""

    power: int
    #: Whether that power is proved to divide it. Otherwise it is a guess, which serves only away from the end.
    divides: bool


class Stretch(NamedTuple):
    """A range of p, on which the quantity is to be approximated after dividing it by p**p_power * q**q_power."""

    low: fmpq
    high: fmpq
    p_power: int = 0
    q_power: int = 0

    @property
    def middle(self) -> fmpq:
        return (self.low + self.high) / 2

    @property
    def radius(self) -> fmpq:
        return (self.high - self.low) / 2

    def factor(self, p: fmpq) -> arb:
        return ball_power(arb(p), self.p_power) * ball_power(arb(1 - p), self.q_power)

    def least_factor(self) -> arb:
        return ball_power(arb(self.low), self.p_power) * ball_power(arb(1 - self.high), self.q_power)

    def most_factor(self) -> arb:
        return ball_power(arb(self.high), self.p_power) * ball_power(arb(1 - self.low), self.q_power)


def log2_size(x: arb) -> float:
    """Roughly, for a ball that excludes 0."""
    return float(abs(x).log() / arb.const_log2())


def _value_of(f: Ratio, p: fmpq) -> arb:
    bottom = f.bottom(p)
    return arb(f.top(p) / bottom) if bottom else arb.nan()


class Curve:
    """It uses the precision in force. A value is NaN where the quantity is infinite or undefined."""

    def __init__(self, definition: Definition, *, may_vanish: bool, exact: Ratio | None = None) -> None:
        self.definition = definition
        #: The quantity in lowest terms, if that is at hand.
        self.exact = exact
        #: Whether the code has no use for the digits of a value that rounds to 0.
        self.may_vanish = may_vanish
        self._values: dict[fmpq, arb] = {}
        #: A guess at the bits that cancel, from its last value's first ball.
        self._lost = 0

    def _certified(self, p: fmpq, is_enough: Callable[[arb], bool]) -> arb:
        accuracies: list[int] = []

        def settle(x: Result) -> arb | None:
            if not isinstance(x, arb):
                return arb.nan() if isinstance(x, Infinity) else arb(x)
            accuracies.append(x.rel_accuracy_bits())
            return x if is_enough(x) else None

        value = arb.nan()
        with unless_undefined():
            value = certified(self.definition, p, VALUE_BITS + self._lost, settle)
        if accuracies:
            cancelled = VALUE_BITS + self._lost - max(0, accuracies[0])
            margin = _LOSS_MARGIN if accuracies[0] > 0 else 2
            self._lost = int(min(_MOST_LOST_BITS, max(0, margin * (cancelled + GUARD_BITS))))
        return value

    def _remembered(self, p: fmpq, may_vanish: bool) -> arb:
        def is_enough(x: arb) -> bool:
            return x.rel_accuracy_bits() >= VALUE_BITS or (may_vanish and abs(x) < VANISHING)

        known = self._values.get(p)
        if known is None or not (known.is_nan() or is_enough(known)):
            self._values[p] = self._certified(p, is_enough) if self.exact is None else _value_of(self.exact, p)
        return self._values[p]

    def value(self, p: fmpq) -> arb:
        return self._remembered(p, self.may_vanish)

    def accurate(self, p: fmpq) -> arb:
        """However small it is."""
        return self._remembered(p, False)

    def slope_at(self, end: int) -> float:
        """About the power of the distance to that end which it is like. It is negative at a pole."""
        at_the_end = self.value(fmpq(end))
        if (at_the_end > 0 or at_the_end < 0) and not self.definition.may_jump:
            return 0.0
        distance = fmpq(1, 2 ** min(_MOST_BITS_INSIDE, _BITS_INSIDE + int(degree(self.definition)).bit_length()))
        with suppress(TooLargeError, PrecisionError):
            ratio = self.accurate(abs(end - 2 * distance)) / self.accurate(abs(end - distance))
            if ratio > 0 and ratio.is_finite():
                return log2_size(ratio)
        return 0.0

    def _proved_power(self, end: int, guess: int) -> int | None:
        """A power of the distance to that end which divides the quantity: the guess, or else the highest."""
        line = 1 - X if end else X
        with by_the_tariff():
            seconds = plan(first_terms.of(self.definition, TruncatedSeries(guess, line))).cost.seconds
        if seconds > policy.CODE_EXACT_FORM_SECONDS:
            return None
        try:
            before = series(self.definition, guess, line=line)
        except NoExactFormError:  # its coefficients are irrational, but a ball can still be exactly 0
            with suppress(Undecided):
                balls = taylor_coefficients(self.definition, Balls(fmpq(end), VALUE_BITS), guess, lambda cost: None)
                return guess if all(ball.is_zero() for ball in balls[:guess]) else None
            return None
        except (InputError, TooLargeError):
            return None
        return guess if before.is_zero() else valuation(before)

    def _order_at(self, end: int, known: int) -> Order:
        """`known` is a power that divides it."""
        slope = self.slope_at(end)
        if not known + _NEAR_WHOLE < slope < _STEEPEST or abs(slope - (guess := round(slope))) > _NEAR_WHOLE:
            return Order(known, True)
        power = self._proved_power(end, guess)
        return Order(guess, False) if power is None and not known else Order(power or known, True)

    @cached_property
    def order_in_p(self) -> Order:
        return self._order_at(0, self.definition.valuation)

    @cached_property
    def order_in_q(self) -> Order:
        return self._order_at(1, 0)
