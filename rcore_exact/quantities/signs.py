"""The proved sign of a quantity over all of (0,1), by exact root isolation.

A quantity is worked out by arithmetic on polynomials, and by branches on their signs. So nothing about it changes
between the roots of the polynomials whose signs are asked, which are its landmarks. A formula with a function such as
exp has none, so its range is subdivided instead.
"""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from ..arithmetic.precision import precision
from ..arithmetic.rings import Infinity, LocalFunctions, Polynomials
from ..arithmetic.roots import (
    AT,
    RIGHT,
    Bracket,
    Function,
    Landmark,
    Landmarks,
    descartes_bound,
    isolate,
    points_between,
)
from ..engine.certifying import accurate, sign_at
from ..engine.costs import Cost, require, threads_for
from ..engine.definitions import Definition
from ..engine.output_costs import bisection_cost, least_sign_chart_cost, separation_cost
from ..engine.planning import value_plan
from ..runtime.errors import NoExactFormError, unless_undefined
from ..runtime.progress import activity
from .subdivision import Subdivision

_ZERO, _ONE = fmpq(0), fmpq(1)


class State(NamedTuple):
    #: None where the quantity is undefined.
    sign: int | None
    is_finite: bool


@dataclass(frozen=True)
class Mark:
    """A point where something may change: a zero, a pole, or the edge of a region of divergence."""

    root: Bracket
    state: State


@dataclass(frozen=True)
class SignChart:
    marks: list[Mark]
    #: One more than the marks: the state before, between and after them.
    between: list[State]


class _Survey:
    """Looks at a quantity place by place, and pays for each step from one budget."""

    def __init__(self, definition: Definition, what: str, instead: str) -> None:
        self.definition, self.what, self.instead = definition, what, instead
        self.landmarks, self.spent = Landmarks(), least_sign_chart_cost(definition)
        self._polynomials: dict[Hashable, fmpq_poly] = {}

    def pay(self, cost: Cost) -> None:
        self.spent = self.spent.then(cost)
        require(self.spent, self.what, self.instead)

    def state(self, left: fmpq, right: fmpq) -> State:
        """At the one landmark between these points; or around the point, if they are equal."""
        place = Landmark(self.landmarks, left, right)
        ring = LocalFunctions(Polynomials(), place, RIGHT if left == right else AT, self._polynomials)
        job = value_plan(self.definition, ring)
        self.pay(job.cost)
        with unless_undefined():
            f = job.run()
            return State(f.sign, False) if isinstance(f, Infinity) else State(ring.sign(f), True)
        return State(None, False)

    def roots(self, f: fmpz_poly) -> list[Bracket]:
        if descartes_bound(f) > 1:
            require(self.spent.then(separation_cost(f)), self.what, self.instead)
        with threads_for(bisection_cost(f), f.length()):
            return isolate(f, lambda piece: self.pay(bisection_cost(piece)))


def sign_if_defined(definition: Definition, p: fmpq) -> int | None:
    with unless_undefined():
        return sign_at(definition, p)
    return None


def as_function(definition: Definition) -> Function:
    """For a `Bracket`."""

    @lru_cache(maxsize=8)
    def value(x: fmpq, bits: int, lost: int) -> arb:
        result = accurate(definition, x, bits, lost)
        with precision(bits + 8):
            return result.sign * arb.pos_inf() if isinstance(result, Infinity) else arb(result)

    # Rounding the request up lets the sign and the secant at one point share an evaluation.
    return lambda x, bits, lost: value(x, 1 << max(6, (bits - 1).bit_length()), -(-lost // 128) * 128)


def _by_landmarks(survey: _Survey) -> SignChart:
    roots: list[Bracket] = []
    while True:  # a look at each known stretch may find further landmarks in it
        known = survey.landmarks.product.degree()
        samples = points_between(fmpq(0), roots, fmpq(1))
        between = [survey.state(sample, sample) for sample in samples]
        if survey.landmarks.product.degree() == known:
            marks = [Mark(root, survey.state(*sides)) for root, sides in zip(roots, pairwise(samples))]
            if survey.landmarks.product.degree() == known:
                return SignChart(marks, between)
        roots = survey.roots(survey.landmarks.product)


def _by_subdivision(survey: _Survey, low: fmpq, high: fmpq, instead: str) -> SignChart:
    definition, function = survey.definition, as_function(survey.definition)
    cuts = [low, *(stop for _, stop in Subdivision(definition, survey.pay).pieces(low, high, instead))]
    signs = {cut: sign_at(definition, cut) for cut in cuts}
    roots, between = [], [signs[low] or signs[cuts[1]]]
    for start, stop in pairwise(cuts):
        if start > low and not signs[start]:
            roots.append(Bracket(function, start, start))
        elif signs[start] * signs[stop] < 0:
            roots.append(Bracket(function, start, stop))
        else:
            continue
        between.append(signs[stop])
    for before, after in pairwise(roots):
        while before.high >= after.low:
            before.halve()
            after.halve()
    return SignChart([Mark(root, State(0, True)) for root in roots], [State(sign, True) for sign in between])


def sign_chart(
    definition: Definition, what: str, instead: str, otherwise: str, low: fmpq = _ZERO, high: fmpq = _ONE
) -> SignChart:
    """It holds at least from `low` to `high`. `otherwise` is the advice for a formula whose sign cannot be proved."""
    survey = _Survey(definition, what, instead)
    require(survey.spent, what, instead)
    with activity(what, survey.spent.seconds):
        with suppress(NoExactFormError):
            return _by_landmarks(survey)
        return _by_subdivision(survey, low, high, otherwise)
