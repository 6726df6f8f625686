"""The routes to pure_literal and satisfiable, and the bounds on satisfiable, with their prices."""

from __future__ import annotations

import math
from typing import Any, cast

from flint import arb, fmpq

from ...arithmetic.rings import Intervals, Polynomials, Ring
from ...arithmetic.rounding import to_double
from ...arithmetic.spans import Span
from ...engine import guesses, output_costs
from ...engine.costs import Cost, Extent, Job, Work, clipped
from ...engine.coverage import quick_blocks
from ...engine.enclosures import exact_route
from ...engine.guesses import extent_in, finer, formula_cost, loss, power_loss, rough_edges, sparseness
from ...engine.methods import in_powers_of_q
from ...engine.narrowing import Aim, Chance, Offer
from ...engine.prices import machine
from ...engine.registry import SHARED_ALONG, Route, Tier, bounds, every_size, value
from ...engine.ring_costs import ball_cost, ring_cost
from ...models.clauses import Clauses
from ...models.hypergraphs import EdgeModel, Point
from ...runtime.errors import worded
from ...runtime.limits import ASTRONOMICAL
from ..connectivity.methods import DENSE, logarithm_cost
from . import kernels
from .events import PureLiteral, SatEvent, Satisfiable, TwoSatisfiable, WideSatisfiable

SHARED_ALONG[PureLiteral] = "v"

value.method("in powers of q", SatEvent, Polynomials)(in_powers_of_q)


def _power_of_two(exponent: float) -> float:
    return 2.0**exponent if exponent < math.log2(ASTRONOMICAL) else ASTRONOMICAL


def _rough_threshold(k: int) -> float:
    """In clauses a variable. It is a little above the one that is known or conjectured."""
    return _power_of_two(clipped(k)) * math.log(2) - 1


@guesses.own_extent.register(SatEvent)
def _sat_extent(f: SatEvent) -> Extent:
    edges, in_q = rough_edges(f), clipped(f.v) * math.log2(2 * f.v + 2)
    return Extent(edges, edges + in_q, bits_in_q=in_q)


@guesses.busy_edges.register(SatEvent)
def _well_past_the_threshold(f: SatEvent, model: EdgeModel) -> int:
    """A small formula needs some more clauses. The pure literal rule stops below 2 a variable for every k."""
    per_variable = 2 if isinstance(f, PureLiteral) else math.ceil(_rough_threshold(f.k))
    return per_variable * (model.v * 3 // 2 + 6)


def _powers_loss(f: SatEvent) -> float:
    return power_loss(f) + min(clipped(f.k), clipped(f.v))


# pure_literal.


@guesses.work.register(PureLiteral)
@guesses.work.register(TwoSatisfiable)
def _a_power_for_each_pair(f: SatEvent) -> Work:
    v, recurrences = clipped(f.v), 1 if isinstance(f, PureLiteral) else 2
    terms = v * clipped(max(1, f.v - f.k + 1)) / 2
    each = 3 * recurrences + _powers_loss(f) * machine.PRODUCTS_PER_POWER_BIT
    return Work(terms * each, recurrences * v, recurrences**2 * terms / (clipped(f.k) + 1), v / 3)


@guesses.loss.register(PureLiteral)
def _pure_literal_loss(f: PureLiteral, p: fmpq) -> float:
    """With few clauses the recurrence's terms are as large as the number of orders in which to remove variables."""
    return clipped(f.v) * (math.log2(f.v + 1) + 0.5) + _powers_loss(f)


@every_size.method("formula", PureLiteral)
def formula_for_every_size(f: PureLiteral, ring: Ring[Any]) -> Route:
    ring = finer(ring, loss, f)
    return Route(formula_cost(f, ring), lambda: f.every_size(ring), ring=ring)


# satisfiable, for k = 2.


def _clauses_a_variable(f: TwoSatisfiable, p: fmpq) -> float:
    """Each edge of a graph stands for four clauses."""
    return 4 * sparseness(f, p)[1]


@guesses.loss.register(TwoSatisfiable)
def _two_sat_loss(f: TwoSatisfiable, p: fmpq) -> float:
    return clipped(f.v) * (math.log2(f.v + 1) + 1) + _powers_loss(f)


def _series_loss(f: TwoSatisfiable, p: fmpq) -> float:
    return clipped(f.v) * 15 / (3 + _clauses_a_variable(f, p)) + _powers_loss(f)  # fitted


@value.method("series square root", TwoSatisfiable, Intervals)
def series_square_root(f: TwoSatisfiable, ring: Intervals) -> Route:
    ring, v = finer(ring, _series_loss, f), clipped(f.v)
    powers = ball_cost(ring, Work(v * (8 + _powers_loss(f)), stored=4 * v))
    series = logarithm_cost(ring, v, is_dense=_clauses_a_variable(f, ring.high) > DENSE).repeated(3)
    return Route(powers + series, lambda: kernels.by_square_root(ring, f.v), ring=ring)


# satisfiable, for k >= 3.

# On one more, there are 2**64 sets of assignments.
_MOST_VARIABLES = 5


@guesses.formula_cost.register(WideSatisfiable)
def _assignments_cost(f: WideSatisfiable, ring: Ring[Any]) -> Cost:
    terms = 1 if f.v == f.k else rough_edges(f)
    total = ring_cost(ring, Work(terms * _powers_loss(f), 3, terms, 3), extent_in(ring, f))
    if f.v == f.k:
        return total
    halves = _power_of_two(_power_of_two(clipped(f.v - 1)))
    symmetries = math.prod(range(2, 2 * min(f.v, 8), 2))  # the sets are astronomically many long before that
    passes = min(ASTRONOMICAL, halves / symmetries + 4 * terms)
    sets = Cost(machine.ASSIGNMENT_SET_SECONDS * halves * passes, machine.ASSIGNMENT_SET_BYTES * halves)
    if f.v > _MOST_VARIABLES:
        sets.obstacle = (
            f"For k >= 3, satisfiable is exact only on up to {_MOST_VARIABLES} variables, or on just k. Past that, use "
            f"{worded('enclose()', 'rcore enclose')} for proved bounds on its value, or "
            f"{worded('rc.simulate()', 'rcore simulate')} for an estimate"
        )
    return total.then(sets)


@guesses.loss.register(WideSatisfiable)
def _assignments_loss(f: WideSatisfiable, p: fmpq) -> float:
    """There are 2**(2**v) sets of assignments. It is past any limit where that is many bits."""
    return _powers_loss(f) + (2 ** min(f.v, 8) if f.v > f.k else 0)


# The bounds on satisfiable.

# Where the pure literal rule seldom works, this share of the width gets it run, though never advised.
_SHARE_ABOVE, _SHARE_BELOW = fmpq(1, 16), fmpq(1, 2000)


def _rule_mostly_works(model: Clauses, point: Point) -> bool:
    """Whether the clauses are below its threshold, which is twice that of the 2-core."""
    from ...peeling.saddle_points import threshold  # which loads NumPy

    return to_double(model.expected_edges(point) / model.v) < 2 * threshold(model.k, 2).load


@quick_blocks.register(Satisfiable)
def _one_block(f: Satisfiable) -> float:
    return 1


@bounds.method("the first moment", TwoSatisfiable, Clauses, tier=Tier.QUICK)
@bounds.method("the first moment", WideSatisfiable, Clauses, tier=Tier.QUICK)
def first_moment(chance: Chance[Satisfiable, Clauses], aim: Aim) -> Offer:
    model = chance.model
    bits = chance.bits + 2 * (model.possible >> model.k).bit_length()
    return Offer(chance.job(lambda: Span.at_most(kernels.maximal_assignments(model, chance.point)), bits=bits))


@bounds.method("the pure literal rule", WideSatisfiable, Clauses)
def pure_literal_rule(chance: Chance[WideSatisfiable, Clauses], aim: Aim) -> Offer:
    cleared = cast(Job[Span], exact_route(PureLiteral(chance.event.v, chance.event.k), chance.point, aim.bits))
    share = _SHARE_BELOW if _rule_mostly_works(chance.model, chance.point) else _SHARE_ABOVE
    return Offer(cleared.then(lambda span: Span(span.lower, fmpq(1))), arb(chance.known.width * share))


# Simulation.

# The true threshold is about this share of the rough one.
_SHARE_OF_THE_ROUGH = 0.94
# Below this share of it, over k, a solver finds an assignment at once.
_EASY_BELOW = 2.3
# At the threshold of 3-SAT, each variable adds this to log2 of the solver's conflicts.
_BITS_A_VARIABLE = 0.072


@output_costs.testing_cost.register(PureLiteral)
def _peeling_in_numpy(f: PureLiteral, entries: float, point: Point) -> Cost:
    return Cost(machine.ENTRY_SECONDS * entries)


@output_costs.testing_cost.register(Satisfiable)
def _solving(f: Satisfiable, entries: float, point: Point) -> Cost:
    """The solver's work is exponential in v near the threshold and above it, and for k = 2 never. It is fitted."""
    k, density = clipped(f.k), clipped(to_double(f.model.expected_edges(point) / max(1, f.v)))
    nearness, conflicts = density / (_SHARE_OF_THE_ROUGH * _rough_threshold(f.k)), 0.0
    if k > 2:
        easy_below = _EASY_BELOW / k
        hardness = max(0.0, nearness - easy_below) / (1 - easy_below) if nearness < 1 else nearness ** (-1.2 / (k - 2))
        conflicts = _power_of_two(clipped(f.v) * min(1.0, _BITS_A_VARIABLE * (k - 2) ** 1.7) * hardness)
    loading = machine.SOLVER_CALL_SECONDS + machine.SOLVER_ENTRY_SECONDS * entries
    seconds = loading + machine.CONFLICT_SECONDS * conflicts
    return Cost(seconds, machine.OBJECT_BYTES * entries)
