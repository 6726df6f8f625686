"""Making one piece of the code, and proving that it meets the tolerance."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from functools import reduce
from operator import itemgetter
from typing import NamedTuple

from flint import arb, fmpq

from ...arithmetic.rounding import to_double
from . import fitting
from .curves import Stretch
from .fitting import Fit
from .remainders import DEGREES, Remainders
from .target import LARGEST_INT, VANISHING, roundings

# Values that differ by more than this factor are not tried on one piece, since Horner's rule would cancel too much.
_MOST_SPREAD = 100
# The shares of the tolerance for a power of p or q, for the terms that are dropped, and for the remainder.
_POWER_SHARE, _DROPPED_SHARE, _REMAINDER_SHARE = fmpq(1, 2), fmpq(1, 4), fmpq(1, 8)
# A higher power of a mantissa could underflow.
_MOST_POWER = 900
# Values that differ by less than this share are one double, or two neighbours.
_FLAT = arb((1, -54))
# The log and log1p of the library are taken to be within 2 units in the last place, which is this many roundings.
_LOG_ROUNDINGS = 4
# In a sum of logarithms, each is also multiplied once and added three times.
_LOG_SUM_ROUNDINGS = _LOG_ROUNDINGS + 4
# While y is below this, even after rounding, log1p(-y) enlarges its error by no more than that factor.
_MOST_SHORTFALL, _ENLARGEMENT = fmpq(7, 10), 4
# No quotient may have a larger relative error than this, however large its logarithm is.
_LOOSEST = fmpq(1, 8)
# In place of p = 0 or 1, a piece is tested at this share of its radius from there.
_TEST_INSET = fmpq(1, 2**40)


class Piece(NamedTuple):
    """From `start` up to the next piece, the quantity is p**p_power * q**q_power times the fit."""

    start: float
    centre: float
    radius: float
    p_power: int
    q_power: int
    exponent: int
    #: If true, that product is 1 less the quantity. Only the code for a logarithm has such pieces.
    is_shortfall: bool
    coefficients: tuple[float, ...]


def _least_size(balls: list[arb]) -> arb:
    return reduce(arb.min, (ball.abs_lower() for ball in balls))


def _most_size(balls: list[arb]) -> arb:
    return reduce(arb.max, (ball.abs_upper() for ball in balls))


def probes_of(low: fmpq, high: fmpq) -> list[fmpq]:
    """They stay off p = 0 and 1, where the quantity may be 0 or undefined."""
    inset = (high - low) / 16
    return [low if low > 0 else inset, (low + high) / 2, high if high < 1 else 1 - inset]


class Fitter:
    """It makes pieces whose product is within a tolerance of a curve. It uses the precision in force."""

    is_shortfall = False

    def __init__(self, remainders: Remainders, rtol: arb, atol: arb) -> None:
        self.remainders, self.curve, self.rtol, self.atol = remainders, remainders.curve, rtol, atol

    def _powers(self, low: fmpq, high: fmpq) -> Iterator[tuple[int, int]]:
        """Of p and q. The code takes a power only of the smaller, which it knows exactly."""

        def is_affordable(power: int) -> bool:
            return power <= _MOST_POWER and roundings(power) < self.rtol * _POWER_SHARE

        if 2 * high <= 1 and is_affordable(power := self.curve.order_in_p.power):
            yield power, 0
        if 2 * low >= 1 and is_affordable(power := self.curve.order_in_q.power):
            yield 0, power

    def _allowed(self, stretch: Stretch, probes: dict[fmpq, arb]) -> arb:
        """About the error that the quotient may have, from its values at some points."""
        relative = (self.rtol - roundings(stretch.p_power + stretch.q_power + 1)) * _least_size([*probes.values()])
        return relative if stretch.p_power or stretch.q_power else relative.max(self.atol)

    def is_accurate(self, stretch: Stretch, fit: Fit) -> bool:
        """True is a proof. Each power costs a rounding, and so may the last scaling."""
        values = [value for *_, value in fit.cells(stretch)]
        later = roundings(stretch.p_power + stretch.q_power + 1)
        if not _most_size(values) * arb((1, fit.exponent)) * stretch.most_factor() * (1 + later) < sys.float_info.max:
            return False
        if fit.error * (1 + later) <= (self.rtol - later) * _least_size(values):
            return True
        return (fit.error * (1 + later) + later * _most_size(values)) * arb((1, fit.exponent)) + VANISHING <= self.atol

    def _quotients(self, stretch: Stretch, points: list[fmpq]) -> dict[fmpq, arb]:
        return {p: self.curve.value(p) / stretch.factor(p) for p in points}

    def _flattest(self, low: fmpq, high: fmpq) -> tuple[Stretch, dict[fmpq, arb]] | None:
        """With the quotient's values at the probes."""

        def is_usable(stretch: Stretch) -> bool:
            """Only a power that divides the quantity can serve at its own end."""
            at_zero = low == 0 and stretch.p_power and not self.curve.order_in_p.divides
            at_one = high == 1 and stretch.q_power and not self.curve.order_in_q.divides
            return not (self.remainders.is_a_proof and (at_zero or at_one))

        options = []
        for stretch in filter(
            is_usable, (Stretch(low, high, *powers) for powers in [(0, 0), *self._powers(low, high)])
        ):
            probes = self._quotients(stretch, probes_of(low, high))
            if (allowed := self._allowed(stretch, probes)) > 0:
                sizes = [*probes.values()]
                spread = _most_size(sizes) / _least_size(sizes).max(allowed / self.rtol)
                options.append((spread.mid(), stretch, probes))
        flat_enough = [option for option in options if option[0] < _MOST_SPREAD]
        return min(flat_enough, key=itemgetter(0))[1:] if flat_enough else None

    def _interpolated(self, stretch: Stretch, probes: dict[fmpq, arb]) -> Fit | None:
        allowed = self._allowed(stretch, probes)
        wanted = allowed * _REMAINDER_SHARE / fitting.interpolation(DEGREES[-1]).lebesgue
        if (remainder := self.remainders.remainder(stretch, wanted, [*map(abs, probes.values())])) is None:
            return None
        values = [*self._quotients(stretch, fitting.nodes(stretch, remainder.degree)).values()]
        if not all(value.is_finite() for value in values):
            return None
        fit = fitting.interpolated(stretch, values, remainder, allowed * _DROPPED_SHARE)
        return fit if fit is None or self.remainders.is_a_proof else self._tested(stretch, fit)

    def _tested(self, stretch: Stretch, fit: Fit) -> Fit:
        """Its error allows for what is seen at the ends, which are no nodes."""
        inset = stretch.radius * _TEST_INSET
        ends = [stretch.low or inset, stretch.high if stretch.high < 1 else 1 - inset]
        quotients = {p: self.curve.accurate(p) / stretch.factor(p) * arb((1, -fit.exponent)) for p in ends}
        misses = [quotient - fit.at(p) for p, quotient in quotients.items()]
        return fit._replace(error=fit.error + _most_size(misses))

    def _is_as_good_as_zero(self, values: arb) -> bool:
        return values.is_zero() or (self.curve.may_vanish and abs(values) < VANISHING)

    def _flat(self, low: fmpq, high: fmpq) -> Fit | None:
        """A constant, where the result is the same double throughout."""
        probes = reduce(arb.union, (self.curve.value(p) for p in probes_of(low, high)))
        if self._is_as_good_as_zero(probes):
            return fitting.ZERO if self._is_as_good_as_zero(self.remainders.values(low, high)) else None
        if probes.rad() < _FLAT * abs(probes) and (values := self.remainders.values(low, high)).is_finite():
            return fitting.constant(values) if values.rad() < _FLAT * abs(values) else None
        return None

    def _piece(self, stretch: Stretch, fit: Fit) -> Piece:
        centre, radius = (fit.centre, fit.radius) if len(fit.coefficients) > 1 else (0.0, 1.0)
        powers = stretch.p_power, stretch.q_power
        return Piece(to_double(stretch.low), centre, radius, *powers, fit.exponent, self.is_shortfall, fit.coefficients)

    def on(self, low: fmpq, high: fmpq) -> Piece | None:
        stretch, fit = Stretch(low, high), self._flat(low, high)
        if fit is None and (flattest := self._flattest(low, high)) is not None:
            stretch, fit = flattest[0], self._interpolated(*flattest)
        if fit is None or abs(fit.exponent) > LARGEST_INT:
            return None
        return self._piece(stretch, fit) if fit is fitting.ZERO or self.is_accurate(stretch, fit) else None

    def at(self, p: fmpq) -> Piece:
        """For that one double."""
        value = self.curve.value(p)
        if value.is_nan():
            return self._piece(Stretch(p, p), fitting.ZERO._replace(coefficients=(math.nan,)))
        return self._piece(Stretch(p, p), fitting.ZERO if self._is_as_good_as_zero(value) else fitting.constant(value))


class ShortfallFitter(Fitter):
    """For log1p(-y), where y is 1 less the quantity."""

    is_shortfall = True

    def __init__(self, remainders: Remainders, rtol: arb, atol: arb) -> None:
        own = roundings(_LOG_ROUNDINGS + 1)
        super().__init__(remainders, (rtol - own) / (_ENLARGEMENT * (1 + own)), atol / (2 * _ENLARGEMENT))

    def is_accurate(self, stretch: Stretch, fit: Fit) -> bool:
        unit = arb((1, fit.exponent))
        is_in_range = all(value * unit * stretch.most_factor() < _MOST_SHORTFALL for *_, value in fit.cells(stretch))
        return is_in_range and super().is_accurate(stretch, fit)


class LogarithmFitter(Fitter):
    """For a sum of the logarithms of the factors."""

    def _powers(self, low: fmpq, high: fmpq) -> Iterator[tuple[int, int]]:
        a, b = (
            order.power if order.power <= LARGEST_INT else 0 for order in (self.curve.order_in_p, self.curve.order_in_q)
        )
        yield from (powers for powers in dict.fromkeys([(a, 0), (0, b), (a, b)]) if any(powers))

    def _allowed_share(self, logarithm: arb, of_the_quotient: arb) -> arb:
        """The relative error that the quotient may have, given the least and the most size of those logarithms."""
        own = roundings(_LOG_SUM_ROUNDINGS)
        return (self.rtol - own) * logarithm - 2 * own * of_the_quotient

    def _allowed(self, stretch: Stretch, probes: dict[fmpq, arb]) -> arb:
        logarithm = _least_size([self.curve.value(p).log() for p in probes])
        share = self._allowed_share(logarithm, _most_size([quotient.log() for quotient in probes.values()]))
        is_roomy = share > self.rtol * logarithm * _POWER_SHARE or not (stretch.p_power or stretch.q_power)
        return share.min(_LOOSEST) * _least_size([*probes.values()]) if is_roomy else arb(0)

    def is_accurate(self, stretch: Stretch, fit: Fit) -> bool:
        scale = fit.exponent * arb.const_log2()
        for start, stop, value in fit.cells(stretch):
            if not value > 2 * fit.error:
                return False
            own, cell = scale + value.log(), stretch._replace(low=start, high=stop)
            most = own + cell.most_factor().log()
            least = own + cell.least_factor().log()  # NaN at an end
            size = -most if most < 0 else least
            if not fit.error / (value - fit.error) <= self._allowed_share(size, abs(scale) + abs(value.log())):
                return False
        return True
