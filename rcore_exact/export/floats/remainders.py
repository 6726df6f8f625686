"""Bounds on how far a quantity is from a polynomial on a stretch of p. They use the precision in force."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_poly

from ...arithmetic.conversions import dyadic
from ...arithmetic.polynomials import X
from ...arithmetic.rings import Intervals, Jets, Ratio
from ...arithmetic.rings.balls import ball_power
from ...arithmetic.rounding import round_binary
from ...engine import policy
from ...engine.combinations import Constant, Difference, Power, Quotient, complement
from ...engine.costs import Cost, require
from ...engine.definitions import Definition, Mixture
from ...engine.planning import value_plan
from ...engine.policy import by_the_tariff
from ...quantities.subdivision import taylor_coefficients
from ...runtime.errors import NoExactFormError, Undecided
from ...subjects.own.definitions import Variable
from .curves import Curve, Stretch

#: The degrees at which a quantity may be interpolated.
DEGREES = (4, 8, 12, 16, 20, 26, 32, 40, 48)
# The Bernstein ellipses that are tried, each by the sum of its semi-axes in units of the stretch's radius.
_ELLIPSES = tuple(map(fmpq, ("2", "5/2", "3", "4", "5", "7", "10", "14", "28", "100", "1000", "1000000")))
_UNBOUNDED = arb(0, arb.pos_inf())


class Remainder(NamedTuple):
    """Some polynomial of this degree is within `error` of the quantity over its factor, throughout the stretch."""

    degree: int
    error: arb


class Remainders(ABC):
    #: False if it only guesses, so that the code must be labelled as tested.
    is_a_proof = True

    def __init__(self, curve: Curve) -> None:
        self.curve = curve

    @abstractmethod
    def remainder(self, stretch: Stretch, wanted: arb, sizes: list[arb]) -> Remainder | None:
        """With about the least degree that gives that error. `sizes` are some values there, to guess by."""

    @abstractmethod
    def _values(self, low: fmpq, high: fmpq) -> arb: ...

    def values(self, low: fmpq, high: fmpq) -> arb:
        """A ball that holds every value on that range. It may be infinite."""
        if self.curve.definition.trend is not None:
            return self.curve.value(low).union(self.curve.value(high))
        return self._values(low, high)


def _semi_axes(stretch: Stretch, rho: fmpq) -> tuple[fmpq, fmpq]:
    return stretch.radius * (rho + 1 / rho) / 2, stretch.radius * (rho - 1 / rho) / 2


def by_bernstein(most: arb, rho: fmpq, wanted: arb) -> Remainder | None:
    """For a function that is analytic within that ellipse, and no larger than `most`."""
    bounds = (Remainder(degree, 2 * most / (rho**degree * (rho - 1))) for degree in DEGREES)
    return next((bound for bound in bounds if bound.error <= wanted), None)


# A mixture is bounded at complex p by its values at real p.

# The odds at which a mixture is evaluated are rounded to this many bits more than it takes to tell them apart.
_SPARE_ODDS_BITS = 8
# Between those odds the bound is about this share looser, in its logarithm, than it is at them.
_CHORD_SHARE = 0.3


def _short_chance(odds: fmpq, bits: int, side: int) -> fmpq:
    """A short p whose odds are near those, and on that side of them."""
    moved = odds * (1 + fmpq(4 * side, 2**bits))
    return round_binary(moved / (1 + moved), bits) if moved < 1 else 1 - round_binary(1 / (1 + moved), bits)


def most_between(curve: Curve, degree: int, stretch: Stretch, least_odds: fmpq, most_odds: fmpq) -> arb:
    """At least a mixture over the stretch's factor, at every p with odds in that range."""
    bits = _SPARE_ODDS_BITS + int((most_odds / (most_odds - least_odds)).ceil()).bit_length()
    between = dyadic(arb(least_odds * most_odds).sqrt().mid())
    chances = [_short_chance(odds, bits, side) for odds, side in ((least_odds, -1), (between, 0), (most_odds, 1))]
    assert chances[0] / (1 - chances[0]) <= least_odds and most_odds <= chances[-1] / (1 - chances[-1])
    # With t = log(p/q), the logarithm of the quotient is convex(t) - free * log(1 + e**t).
    free = degree - stretch.p_power - stretch.q_power
    points = [
        (arb(p / (1 - p)).log(), (curve.accurate(p) / stretch.factor(p)).log() - free * arb(-p).log1p())
        for p in sorted(set(chances))
    ]
    if not all(convex.is_finite() for _, convex in points):
        return _UNBOUNDED

    def most_under_the_chord(start: arb, first: arb, stop: arb, last: arb) -> arb:
        slope = (last - first) / (stop - start)
        peak = (slope / (free - slope)).log() if 0 < slope < free else stop if slope > 0 else start
        t = peak.mid().max(start.mid()).min(stop.mid()).mid()
        rise = slope - free / (1 + (-t).exp())  # what is under the chord is concave, so it is under its tangent at t
        return first + slope * (t - start) - free * t.exp().log1p() + (rise * (start - t)).max(rise * (stop - t))

    return reduce(arb.max, (most_under_the_chord(*a, *b) for a, b in pairwise(points))).exp()


class OfAMixture(Remainders):
    def __init__(self, curve: Curve, mixture: Mixture) -> None:
        super().__init__(curve)
        self.mixture = mixture
        self.shortfall = Curve(Difference(Constant(mixture.ceiling), curve.definition), may_vanish=False)

    def _growth(self, stretch: Stretch, rho: fmpq) -> arb:
        """At least the logarithm of (|z| + |1 - z|)**free on the ellipse. It is convex, so corners bound it."""
        wide, tall = _semi_axes(stretch, rho)
        corners = (stretch.middle - wide, stretch.middle + wide)
        left, right = (arb(x * x + tall * tall).sqrt() + arb((1 - x) ** 2 + tall * tall).sqrt() for x in corners)
        return (self.mixture.degree - stretch.p_power - stretch.q_power) * left.max(right).log()

    def _may_use(self, stretch: Stretch, rho: fmpq) -> bool:
        """An end may lie inside the ellipse only if the quotient is a polynomial there, and never on it."""
        wide, _ = _semi_axes(stretch, rho)
        to_zero, to_one = stretch.middle - wide, 1 - stretch.middle - wide
        clears_zero = to_zero > 0 or (to_zero < 0 and (not stretch.p_power or self.curve.order_in_p.divides))
        return clears_zero and (to_one > 0 or (to_one < 0 and (not stretch.q_power or self.curve.order_in_q.divides)))

    def on_the_ellipse(self, stretch: Stretch, rho: fmpq) -> arb:
        """At least the size of the quotient."""
        wide, p, q = _semi_axes(stretch, rho)[0], stretch.middle, 1 - stretch.middle
        odds = abs(p - wide) / (q + wide), (p + wide) / abs(q - wide)
        return self._growth(stretch, rho).exp() * most_between(self.curve, self.mixture.degree, stretch, *odds)

    def remainder(self, stretch: Stretch, wanted: arb, sizes: list[arb]) -> Remainder | None:
        least, most = min(size.mid() for size in sizes), max(size.mid() for size in sizes)
        spread, to_gain = (float((most / x).log()) if x > 0 else 0.0 for x in (least, wanted))

        def guessed_degree(rho: fmpq) -> float:
            beyond = float(_semi_axes(stretch, rho)[0] / stretch.radius - 1) / 2
            growth = (1 + _CHORD_SHARE) * float(self._growth(stretch, rho))
            return (to_gain + growth + spread * beyond) / math.log(float(rho))

        if stretch.p_power + stretch.q_power > self.mixture.degree:  # a guess at an order was wrong
            return None
        rho = min((rho for rho in _ELLIPSES if self._may_use(stretch, rho)), key=guessed_degree, default=None)
        if rho is None or guessed_degree(rho) > DEGREES[-1]:
            return None
        return by_bernstein(self.on_the_ellipse(stretch, rho), rho, wanted)

    def _values(self, low: fmpq, high: fmpq) -> arb:
        def most(curve: Curve, degree: int) -> arb:
            if low == 0 or high == 1:  # no term grows faster towards the end than q**degree does, or p**degree
                inner = high if low == 0 else low
                return curve.accurate(inner) / ball_power(arb(1 - high + low), degree)
            return most_between(curve, degree, Stretch(low, high), low / (1 - low), high / (1 - high))

        ceiling = self.mixture.ceiling
        if high - low == 1:
            return arb(0).union(arb(ceiling))
        if 2 * self.curve.value((low + high) / 2) < ceiling:
            return arb(0, most(self.curve, self.mixture.degree).abs_upper())
        return ceiling + arb(0, most(self.shortfall, self.mixture.trials).abs_upper())


# A quotient of short polynomials is bounded on a disc by its Taylor coefficients.


class OfARatio(Remainders):
    def __init__(self, curve: Curve, f: Ratio) -> None:
        super().__init__(curve)
        self.f = f

    def _shifted(self, stretch: Stretch) -> list[arb_poly]:
        """The top and the bottom of the quotient, in powers of p less the middle."""
        factor = X**stretch.p_power * (1 - X) ** stretch.q_power
        common = self.f.top.gcd(factor)
        return [_about(stretch.middle, f) for f in (self.f.top // common, self.f.bottom * (factor // common))]

    def remainder(self, stretch: Stretch, wanted: arb, sizes: list[arb]) -> Remainder | None:
        top, bottom = self._shifted(stretch)
        bounds = []
        for rho in _ELLIPSES:
            wide, _ = _semi_axes(stretch, rho)
            if (least := abs(bottom[0]) - _most_change(bottom, wide)) > 0:
                bounds.append(by_bernstein((abs(top[0]) + _most_change(top, wide)) / least, rho, wanted))
        return min(filter(None, bounds), key=lambda bound: bound.degree, default=None)

    def _values(self, low: fmpq, high: fmpq) -> arb:
        stretch = Stretch(low, high)
        top, bottom = (f[0] + arb(0, _most_change(f, stretch.radius).abs_upper()) for f in self._shifted(stretch))
        return top / bottom


def _about(middle: fmpq, f: fmpq_poly) -> arb_poly:
    """Exactly, and then in balls, since its terms may cancel to any depth."""
    return arb_poly(f(X + middle))


def _most_change(f: arb_poly, radius: fmpq) -> arb:
    """From its value at 0, within that distance."""
    return arb_poly([0, *map(abs, f.coeffs()[1:])])(arb(radius))


# Any other formula is bounded by a high derivative, in interval arithmetic.

_JET_DEGREES, _JET_BITS = (8, 20), 256


class ProofTooLong(Exception):
    """The proof has used up its budget."""


class ByDerivatives(Remainders):
    def __init__(self, curve: Curve) -> None:
        super().__init__(curve)
        self._seconds = 0.0

    def _taylor(self, definition: Definition, low: fmpq, high: fmpq, order: int) -> arb:
        """It holds the coefficient of that order at every p of the range."""
        ring = Intervals(low, high, _JET_BITS)
        with by_the_tariff():
            self._seconds += value_plan(definition, Jets(ring, order)).cost.seconds + policy.CODE_PIECE_SECONDS
        if self._seconds > policy.CODE_PROOF_SECONDS:
            raise ProofTooLong
        with suppress(Undecided, NoExactFormError):
            terms = taylor_coefficients(definition, ring, order, _within_the_limits)
            if all(term.is_finite() for term in terms):
                return arb(terms[order])
        return _UNBOUNDED

    def remainder(self, stretch: Stretch, wanted: arb, sizes: list[arb]) -> Remainder | None:
        quotient, divided_out = self.curve.definition, 0
        for base, power, is_at_its_end in (
            (Variable(), stretch.p_power, stretch.low == 0),
            (complement(Variable()), stretch.q_power, stretch.high == 1),
        ):
            if is_at_its_end:  # then each coefficient of the quotient is a mean of a later one
                divided_out += power
            elif power:
                quotient = Quotient(quotient, Power(base, power))
        if 2 * stretch.radius == 1 and divided_out:
            return None
        for degree in _JET_DEGREES:
            coefficient = self._taylor(quotient, stretch.low, stretch.high, degree + 1 + divided_out)
            if (error := 2 * coefficient.abs_upper() * (stretch.radius / 2) ** (degree + 1)) <= wanted:
                return Remainder(degree, error)
            if not coefficient.is_finite():
                break
        return None

    def _values(self, low: fmpq, high: fmpq) -> arb:
        return self._taylor(self.curve.definition, low, high, 0)


def _within_the_limits(cost: Cost) -> None:
    require(cost, "bounding a derivative for the proof of float code", "Use a smaller formula")


# Where nothing can be proved in time, the polynomial is only checked at points.

_TESTED_DEGREE, _TESTED_POINTS = 26, 8


class Unproved(Remainders):
    is_a_proof = False

    def remainder(self, stretch: Stretch, wanted: arb, sizes: list[arb]) -> Remainder:
        return Remainder(_TESTED_DEGREE, arb(0))

    def _values(self, low: fmpq, high: fmpq) -> arb:
        points = [low + (high - low) * j / _TESTED_POINTS for j in range(_TESTED_POINTS + 1)]
        return reduce(arb.union, (self.curve.value(p) for p in points if 0 < p < 1))
