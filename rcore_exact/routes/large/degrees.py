"""The bounds on min_degree, and their prices."""

from __future__ import annotations

import math
from functools import partial

from flint import arb

from ...arithmetic.binomials import binomial_ball, tails
from ...arithmetic.conversions import possible_edges
from ...arithmetic.rings import Balls, Polynomials
from ...definitions.cores import MinDegree
from ...kernels import degrees
from ...kernels.transfer import in_either_model
from ...models.hypergraphs import GivenEdges, RandomEdges, RandomHypergraph
from ..core_guesses import table_work
from ..costs import Extent, clipped
from ..machine import machine
from ..narrowing import MOST_TERMS, Aim, Chance, Offer, best_length, bits_below, log2_size
from ..ring_costs import absent_cost, ball_cost, ring_cost
from ..ways import Tier, bounds
from .coverage import quick_blocks

# A term is taken to be this many times its rough size.
_MARGIN = 4
# The bounds on degrees have no sum over sizes, and cost as much as this many of its blocks.
_BLOCKS_FOR_DEGREES = 400


def _rough_term(model: RandomHypergraph, r: int, size: int) -> arb:
    """About the mean number of sets of that many light vertices. Each has the edges that miss half of the others."""
    edges = possible_edges(model.v - 1 - size // 2, model.k - 1)
    return _MARGIN * binomial_ball(model.v, size) * tails(edges, model.p, r).below ** size


@quick_blocks.register(MinDegree)
def _degree_blocks(event: MinDegree) -> float:
    return _BLOCKS_FOR_DEGREES


@bounds.method("nearly independent degrees", MinDegree, (RandomEdges, GivenEdges), tier=Tier.QUICK)
def nearly_independent_degrees(chance: Chance[MinDegree, RandomHypergraph], aim: Aim) -> Offer:
    in_random_edges = partial(degrees.nearly_independent, r=chance.event.r)
    return Offer(chance.job(lambda: in_either_model(chance.model, in_random_edges)))


@bounds.method("inclusion-exclusion", MinDegree, (RandomEdges, GivenEdges))
def inclusion_exclusion(chance: Chance[MinDegree, RandomHypergraph], aim: Aim) -> Offer | None:
    """With about `light` light vertices on average, its terms grow like light**s / s!."""
    model, r = chance.model, chance.event.r
    light = degrees.light_sets_bound(model, r, 1)

    def up_to(largest: int) -> Offer:
        terms, width = clipped(largest), arb(0) if largest == model.v else _rough_term(model, r, largest)
        largest_term_bits = min(2 ** min(100, log2_size(light) + 1), terms * log2_size(2 + light))
        bits = bits_below(aim.width, width) + largest_term_bits + 2 * terms * clipped(r - 1) + 2 * model.v.bit_length()
        work, degree = table_work(MinDegree(largest, model.k, r)), terms * clipped(r - 1)
        if isinstance(model, GivenEdges) and r > 1:
            work.full_products, work.full_stored = work.products / machine.BORDER_PRODUCTS_A_FULL_ONE, work.stored / 4
            weights = ring_cost(Polynomials(), work, Extent(degree, degree * math.log2(model.possible + 1)))
        else:
            weights = ball_cost(Balls(model.p, bits), work)
        cost = weights.then(absent_cost(model, bits, terms))
        return Offer(chance.job(lambda: degrees.bonferroni(model, r, largest), cost, bits), width)

    return best_length(up_to, min(model.v, MOST_TERMS), aim)
