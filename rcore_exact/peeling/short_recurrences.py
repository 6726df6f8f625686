"""A_v for r = 3 and k up to 4, and for r = 4 and k = 2, in O(v**2) products of a long number by a short one.

There the generating function of W(.,n) is the mean of exp(a polynomial in y and z) over one normal variable y. Put
y**j into that mean, and call the coefficient of z**s its *moment* (j, s). A *relation* is a polynomial whose mean is 0,
and in which theta stands for z d/dz. docs/mathematics/cores.md#short-recurrences derives them.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from operator import mul
from typing import Any, NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from ..runtime.progress import steps
from .low_degree import elementary

_CONTEXT = fmpq_mpoly_ctx.get(("y", "z", "theta", "x"), "lex")
y, z, theta, x = _CONTEXT.gens()

#: For each power of y, in the order in which they are solved: a relation that gives its moments from earlier ones.
Relations = dict[int, fmpq_mpoly]


def applies(k: int, r: int) -> bool:
    return (r == 3 and k <= 4) or (k, r) == (2, 4)


def _below_three(n: int, k: int) -> Relations:
    """y has mean z and variance z."""
    exponent = z
    for j in (1, 2):
        for i, e in enumerate(elementary(k, j, 2), start=1):
            exponent += fmpq((-1) ** (j - 1) * math.comb(n, k - i), j) * x**j * e.compose(y, z)

    def by_parts(j: int) -> fmpq_mpoly:
        return y ** (j + 1) - z * ((y**j).derivative("y") + y**j * (1 + exponent.derivative("y")))

    def along_z(j: int) -> fmpq_mpoly:
        return y**j * (y**2 - z * (2 * theta + 1) - z**2 * (1 - 2 * exponent.derivative("z")))

    higher = {j + 2: along_z(j) for j in range(1, k - 1)}
    return {1: by_parts(0), 2: by_parts(1), **higher, 0: (by_parts(1) - along_z(0)) / z}


def _graphs_below_four(n: int) -> Relations:
    """y has mean n x and variance x."""
    linear = 1 + y + y**2 / 2 + y**3 / 6 - (x + n * x**2) * (1 + y) / 2 + n * x**3 / 3
    exponent = z * linear + z**2 * (x**3 / 6 - x**2 * (1 + y) ** 2 / 4)

    def by_parts(j: int) -> fmpq_mpoly:
        return y**j * (y - n * x) - x * ((y**j).derivative("y") + y**j * exponent.derivative("y"))

    def along_z(j: int) -> fmpq_mpoly:
        return y**j * (theta - z * exponent.derivative("z"))

    return {0: along_z(0), 1: by_parts(0), 2: by_parts(1), 3: by_parts(2) - 3 * x * along_z(1)}


def relations(n: int, k: int, r: int) -> Relations:
    assert applies(k, r)
    return _below_three(n, k) if r == 3 else _graphs_below_four(n)


@cache
def terms(k: int, r: int) -> int:
    """The moments in all its relations, for a typical n."""
    return sum(len({exponents[:2] for exponents in each.monoms()}) for each in relations(k, k, r).values())


#: From some polynomials in x to their values, all times one factor that is not 0.
Weigher = Callable[[Sequence[fmpq_poly]], list[arb]]


def _whole_weights(odds: fmpq) -> Weigher:
    def weigh(polynomials: Sequence[fmpq_poly]) -> list[arb]:
        values = [each(odds) for each in polynomials]
        denominator = math.lcm(*(int(value.q) for value in values))
        return [arb((value * denominator).p) for value in values]

    return weigh


class _Step(NamedTuple):
    """One relation, solved for the moment (power, s). A weight is a constant, plus a slope times s."""

    power: int
    #: Where each term's moment lies in a flat list, as seen from the moment (0, s). Those with a slope come first.
    places: list[int]
    constants: list[arb]
    slopes: list[arb]
    #: The constant and the slope of the divisor.
    divisor: tuple[arb, arb]

    @classmethod
    def of(cls, power: int, relation: fmpq_mpoly, moments: int, weigh: Weigher) -> _Step:
        """With -z in place of z."""
        weights: dict[int, list[fmpq_poly]] = defaultdict(lambda: [fmpq_poly(), fmpq_poly()])
        for exponents, coefficient in relation.terms():
            j, delay, has_theta, edges = map(int, exponents)
            assert j < moments
            weight, term = weights[j - moments * delay], fmpq_poly([(-1) ** delay * coefficient]).left_shift(edges)
            weight[0] += -delay * term if has_theta else term
            weight[1] += has_theta * term
        divisor = [-each for each in weights.pop(power)]
        places = sorted(weights, key=lambda place: weights[place][1].is_zero())
        slopes = [weights[place][1] for place in places if not weights[place][1].is_zero()]
        constant, slope, *others = weigh([*divisor, *(weights[place][0] for place in places), *slopes])
        return cls(power, places, others[: len(places)], others[len(places) :], (constant, slope))


def signed_row(first: arb, n: int, k: int, r: int, largest: int, weigh: Weigher) -> list[arb]:
    """first * (-1)**s W(s,n) / s! for s = 0..largest."""
    solved = relations(n, k, r)
    count = len(solved)
    each_step = [_Step.of(power, relation, count, weigh) for power, relation in solved.items()]
    start = count * -(min(place for step in each_step for place in step.places) // count)
    moments: list[Any] = [arb(0)] * (start + count * (largest + 1))
    moments[start] = first
    for s, here in enumerate(range(start, len(moments), count)):
        for power, places, weights, slopes, (constant, slope) in each_step:
            if slopes:
                weights = [weight + s * each for weight, each in zip(weights, slopes)] + weights[len(slopes) :]
            if s or power:
                products = map(mul, weights, [moments[here + place] for place in places])
                moments[here + power] = sum(products, next(products)) / (constant if power else constant + s * slope)
    return moments[start::count]


def coreless(v: int, k: int, r: int, odds: fmpq | arb) -> arb:
    """A_v at those odds, at the precision in force. A fraction keeps the weights short.

    The sum over n of A_n z**n / n! times the generating function of W(.,n) at -z is 1. So each A_n goes into its own
    recurrence as the first value, and is never multiplied by a long number.
    """
    weigh: Weigher = _whole_weights(odds) if isinstance(odds, fmpq) else lambda each: [arb_poly(f)(odds) for f in each]
    left = [arb(1)] + [arb(0)] * v
    for n in steps(range(v)):
        row = signed_row(left[n], n, k, r, v - n, weigh)
        left[n + 1 :] = [total - term for total, term in zip(left[n + 1 :], row[1:])]
    return left[v] * arb.fac_ui(v)
