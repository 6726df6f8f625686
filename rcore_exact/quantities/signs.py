"""The proved sign of a quantity over all of (0,1), by exact root isolation.

A quantity is worked out by arithmetic on polynomials, and by branches on their signs. So nothing about it changes
between the roots of the polynomials whose signs are asked, which are its landmarks.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from ..arithmetic.rings import Infinity, LocalFunctions, Polynomials
from ..arithmetic.roots import AT, RIGHT, Bracket, Landmark, Landmarks, descartes_bound, isolate, points_between
from ..engine.costs import Cost, require, threads_for
from ..engine.definitions import Definition
from ..engine.output_costs import bisection_cost, least_sign_chart_cost, separation_cost
from ..engine.planning import value_plan
from ..runtime.errors import InputError
from ..runtime.progress import activity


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
        try:
            f = job.run()
        except InputError:
            return State(None, False)
        return State(f.sign, False) if isinstance(f, Infinity) else State(ring.sign(f), True)

    def roots(self, f: fmpz_poly) -> list[Bracket]:
        if descartes_bound(f) > 1:
            require(self.spent.then(separation_cost(f)), self.what, self.instead)
        with threads_for(bisection_cost(f), f.length()):
            return isolate(f, lambda piece: self.pay(bisection_cost(piece)))


def sign_chart(definition: Definition, what: str, instead: str) -> SignChart:
    survey = _Survey(definition, what, instead)
    require(survey.spent, what, instead)
    roots: list[Bracket] = []
    with activity(what, survey.spent.seconds):
        while True:  # a look at each known stretch may find further landmarks in it
            known = survey.landmarks.product.degree()
            samples = points_between(fmpq(0), roots, fmpq(1))
            between = [survey.state(sample, sample) for sample in samples]
            if survey.landmarks.product.degree() == known:
                marks = [Mark(root, survey.state(*sides)) for root, sides in zip(roots, pairwise(samples))]
                if survey.landmarks.product.degree() == known:
                    return SignChart(marks, between)
            roots = survey.roots(survey.landmarks.product)
