"""The bounds on connectivity, and their prices."""

from __future__ import annotations

import math
from functools import partial

from flint import arb, fmpq

from ...arithmetic.rings import Balls
from ...arithmetic.spans import Span
from ...definitions.connectivity import Connectivity
from ...kernels import circle, cuts, degrees
from ...kernels.transfer import in_either_model
from ...models.hypergraphs import GivenEdges, RandomEdges, RandomHypergraph
from ..connectivity import logarithm_cost
from ..costs import Cost, clipped, rough_binomial
from ..machine import machine
from ..narrowing import MOST_TERMS, Aim, Chance, Offer, best_length, bits_below, log2_size
from ..ring_costs import absent_cost
from ..ways import Tier, bounds

# A block of cuts is negligible if it is this share of what is unknown.
_NEGLIGIBLE = 1e-4
# The error of a series is about this many times its first term that is left out.
_ERROR_IN_TERMS = 4
# The bits that a complex series logarithm loses, for each vertex.
_CIRCLE_LOSS = 4
# The circle is not priced beyond this many vertices.
_MOST_CIRCLE_VERTICES = 10**5


def by_isolated_vertices(model: RandomEdges) -> Span:
    """It is connected unless a vertex is isolated, or else it splits."""
    none_isolated = degrees.nearly_independent(model, 1)
    if 2 * model.k <= model.v and not cuts.splits(model, model.k, model.k) < none_isolated.lower:
        return Span(fmpq(0), none_isolated.upper)
    split = Span.at_most(cuts.split_chance(model, 1, arb(none_isolated.width) * _NEGLIGIBLE))
    return Span(max(fmpq(0), none_isolated.lower - split.upper), none_isolated.upper)


def _sizes_of_closed_sets(small: int, k: int) -> float:
    """About how many different numbers of edges the components of a set of that many vertices can hold."""
    partitions = math.exp(min(100.0, math.pi * math.sqrt(2 * small / 3) / clipped(k) ** 0.35))  # fitted
    return min(1 + rough_binomial(small, k), partitions)


@bounds.method("isolated vertices", Connectivity, (RandomEdges, GivenEdges), tier=Tier.QUICK)
def isolated_vertices(chance: Chance[Connectivity, RandomHypergraph], aim: Aim) -> Offer:
    return Offer(chance.job(lambda: in_either_model(chance.model, by_isolated_vertices)))


@bounds.method("small components", Connectivity, (RandomEdges, GivenEdges))
def small_components(chance: Chance[Connectivity, RandomHypergraph], aim: Aim) -> Offer | None:
    model, half = chance.model, chance.model.v // 2
    any_factor, isolated = model.any_factor(), cuts.closed_sets(model, 1, 1)
    halves = cuts.splits(model, half, half) * any_factor * model.v if model.k <= half else arb(0)
    # A longer series does nothing for the chance of a cut down the middle.
    wanted = aim.width.max(2 * halves).upper()

    def up_to(small: int) -> Offer:
        left_out = sum((cuts.closed_sets(model, size, size) for size in (small + 1, 2 * small)), arb(0))
        if small + 1 >= model.k:
            left_out += any_factor * cuts.splits(model, small + 1, small + 1)
        terms, width = clipped(small), _ERROR_IN_TERMS * left_out + halves
        bits = bits_below(wanted, width) + terms * log2_size(2 + 4 * isolated) + 2 * model.v.bit_length()
        if isinstance(model, GivenEdges):
            powers = terms * _sizes_of_closed_sets(small, model.k) / 3
            inverse = Cost(machine.SPARSE_TERM_SECONDS * terms * powers, powers * (machine.OBJECT_BYTES + terms))
            cost = inverse.then(absent_cost(model, bits, powers))
        else:
            cost = logarithm_cost(Balls(model.p, bits), terms, is_dense=True).then(absent_cost(model, bits, 2 * terms))
        work = partial(cuts.connectivity, model, small, wanted * _NEGLIGIBLE, chance.bits)
        return Offer(chance.job(work, cost.then(Cost(machine.CUT_BLOCKS_SECONDS)), bits), width)

    return best_length(up_to, min((model.v - 1) // 2, MOST_TERMS), aim._replace(width=wanted))


@bounds.method("a mean over a circle", Connectivity, GivenEdges)
def mean_over_a_circle(chance: Chance[Connectivity, GivenEdges], aim: Aim) -> Offer | None:
    """By Bernstein's inequality, the edges stray from their mean by `reach` with less than the wanted chance."""
    model, accuracy = chance.model, bits_below(aim.width)
    if model.v > _MOST_CIRCLE_VERTICES:
        return None
    unlikeliness = math.log(2) * (accuracy + log2_size(model.any_factor()))
    variance = clipped(min(model.m, model.possible - model.m))
    reach = unlikeliness / 3 + math.sqrt(unlikeliness**2 / 9 + 2 * unlikeliness * variance)
    points = int(min(reach, max(model.m, model.possible - model.m))) // 2 * 2 + 3
    v, bits = clipped(model.v), accuracy + _CIRCLE_LOSS * model.v + model.possible.bit_length()
    each = logarithm_cost(Balls(model.p, bits), v, is_dense=True)
    each = each.then(absent_cost(RandomEdges(model.v, model.k, model.p), bits, v))
    cost = Cost(each.seconds * machine.COMPLEX_SLOWDOWN * points / 2, 2 * each.memory)
    return Offer(chance.job(lambda: circle.connectivity(model, points), cost, bits), aim.width / 2)
