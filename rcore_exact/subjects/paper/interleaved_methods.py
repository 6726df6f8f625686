"""The routes to interleaved_core, and its bound, with their prices."""

from __future__ import annotations

import math

from flint import arb, fmpq

from ...arithmetic.binomials import log_complement
from ...arithmetic.conversions import log2_of
from ...arithmetic.rings import Polynomials, TruncatedSeries
from ...arithmetic.spans import Span
from ...engine import guesses, output_costs
from ...engine.costs import Cost, Extent, Work, clipped
from ...engine.coverage import quick_blocks
from ...engine.guesses import degree, extent, power_loss, work
from ...engine.methods import in_powers_of_q, known_share
from ...engine.narrowing import Aim, Chance, Offer
from ...engine.prices import machine
from ...engine.registry import Route, Tier, bounds, share_given_edges, value
from ...engine.ring_costs import ring_cost
from ...models.hypergraphs import Point, Rounds
from ...runtime.limits import ASTRONOMICAL
from .common_sets import block_sizes, no_common_set_given
from .interleaved_core import InterleavedCore

# Past this many vertices the shapes are not counted.
_MOST_COUNTED = 300
# Dropping edges until none is left to drop costs about as much as drawing them this many times.
_DRAWINGS = 6


def _shapes(f: InterleavedCore) -> tuple[float, float]:
    """The shapes of at most v vertices; and the choices of some blocks, but not the largest, from those of just v."""
    if f.v > _MOST_COUNTED:
        return ASTRONOMICAL, ASTRONOMICAL
    shapes, pairs, choices = [1.0] + [0.0] * f.v, [1.0] + [0.0] * f.v, 0.0
    for size in block_sizes(f.v, f.k):
        for table in (shapes, pairs, pairs):  # a block is chosen or it is not
            for n in range(size, f.v + 1):
                table[n] += table[n - size]
        choices += pairs[f.v - size]
    return sum(shapes), choices


@guesses.own_extent.register(InterleavedCore)
def _interleaved_extent(f: InterleavedCore) -> Extent:
    in_q = clipped(f.r) * clipped(f.v) * math.log2(f.v + 1) / 2
    return Extent(degree(f), degree(f) + in_q, bits_in_q=in_q)


def _joint_products(f: InterleavedCore, shapes: float) -> float:
    return shapes * (2 + f.r.bit_length())


@guesses.work.register(InterleavedCore)
def _interleaved_work(f: InterleavedCore) -> Work:
    (shapes, choices), v = _shapes(f), clipped(f.v)
    in_one_round = 2 * choices + shapes * v / 2
    short = in_one_round / (4 * clipped(f.r) ** 2) / (clipped(f.k) + 1)
    joint, stored = _joint_products(f, shapes), shapes / 4 + v * v
    return Work(2 * in_one_round + 10 * joint, stored, short + joint / 4, v * v / 8 + shapes / 200)


@guesses.loss.register(InterleavedCore)
def _interleaved_loss(f: InterleavedCore, p: fmpq) -> float:
    smallness = -clipped(f.r) * log2_of(p) if p else 0
    return clipped(f.v) * (math.log2(f.v + 1) + 1) + smallness + power_loss(f) + f.r.bit_length()


value.method("in powers of q", InterleavedCore, Polynomials)(in_powers_of_q)


@share_given_edges.method("a variable for each round", InterleavedCore, only=True)
def round_by_round(f: InterleavedCore, ring: TruncatedSeries) -> Route:
    """The counts of other events do not serve, as they do not say in which round an edge is."""
    assert known_share(f, ring) is None
    terms, later_rounds = clipped(ring.order), min(f.r - 1, _MOST_COUNTED)
    pairs_of_terms = math.exp(min(math.log(ASTRONOMICAL), later_rounds * math.log(terms * (terms + 1) / 2)))
    products = clipped(_joint_products(f, _shapes(f)[0]) * pairs_of_terms)
    joint = Work(products, stored=clipped(f.v) ** 2 * math.sqrt(pairs_of_terms), full_products=products / 2)
    cost = ring_cost(ring, work(f), extent(f)) + ring_cost(ring, joint, extent(f))
    return Route(cost, lambda: 1 - no_common_set_given(f.v, f.k, f.r, ring.order - 1))


@quick_blocks.register(InterleavedCore)
def _one_block(f: InterleavedCore) -> float:
    return 1


@bounds.method("an edge in every round", InterleavedCore, Rounds, tier=Tier.QUICK)
def an_edge_in_every_round(chance: Chance[InterleavedCore, Rounds], aim: Aim) -> Offer:
    model, point = chance.model, chance.point

    def at_least() -> Span:
        # With given edges these events are negatively associated, so that one of them is no less likely.
        p = model.p_for(model.expected_edges(point))
        in_every_round = (model.rounds * log_complement(1 - p)).exp()
        return Span.of_chance(-(model.possible * (-in_every_round).log1p()).expm1(), arb(1))

    return Offer(chance.job(at_least))


@output_costs.testing_cost.register(InterleavedCore)
def _dropping_edges(f: InterleavedCore, entries: float, point: Point) -> Cost:
    return Cost(machine.ENTRY_SECONDS * entries * (_DRAWINGS + clipped(f.r) / 4), 8 * entries * clipped(f.r))
