"""The bounds on min_degree, and their prices."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from flint import arb

from ...arithmetic.binomials import binomial_ball, tails
from ...arithmetic.conversions import possible_edges
from ...arithmetic.rings import Balls, Polynomials
from ...arithmetic.spans import Span
from ...definitions.cores import MinDegree
from ...formulas.models import GivenEdges, Model, RandomEdges
from ...kernels import degrees
from .. import machine
from ..core_guesses import table_work
from ..costs import Cost, Shape, Work, clipped
from ..ring_costs import ball_cost, ring_cost
from .offers import Bounds, Found, Offer, best_length, bits_below, enough_edges, log2_size

#: A series of more terms than this is not even priced.
MOST_TERMS = 10**6
# A term is taken to be this many times its rough size.
_MARGIN = 4


def nearly_independent(model: RandomEdges, r: int) -> Span:
    span = degrees.as_if_independent(model, r) & degrees.by_pairs(model, r)
    span &= enough_edges(model, MinDegree(model.v, model.k, r))
    return span & degrees.by_draws(model, r) if model.k < model.v else span


def absent_cost(model: Model, bits: float, times: float) -> Cost:
    """Of finding the chance that some edges are absent, that many times."""
    each = machine.PRODUCTS_PER_EXPONENTIAL * (machine.EXPONENTIALS_GIVEN_EDGES if isinstance(model, GivenEdges) else 1)
    return ball_cost(Balls(model.p, bits + model.possible.bit_length()), Work(times * each, stored=1))


def _rough_term(model: Model, r: int, size: int) -> arb:
    """About the mean number of sets of that many light vertices. Each has the edges that miss half of the others."""
    edges = possible_edges(model.v - 1 - size // 2, model.k - 1)
    return _MARGIN * binomial_ball(model.v, size) * tails(edges, model.p, r).below ** size


class DegreeBounds(Bounds[MinDegree]):
    def quick(self) -> Iterator[Found]:
        yield Found("nearly independent degrees", self.in_either_model(partial(nearly_independent, r=self.event.r)))

    def offers(self, known: Span, wanted: arb, seconds: float) -> Iterator[Offer]:
        light = degrees.light_sets_bound(self.model, self.event.r, 1)
        most = min(self.model.v, MOST_TERMS)
        return best_length(lambda largest: self.bonferroni(largest, wanted, light), most, wanted, seconds)

    def bonferroni(self, largest: int, wanted: arb, light: arb) -> Offer:
        """With about `light` light vertices on average, its terms grow like light**s / s!."""
        model, r, terms = self.model, self.event.r, clipped(largest)
        largest_term_bits = min(2 ** min(100, log2_size(light) + 1), terms * log2_size(2 + light))
        bits = bits_below(wanted) + largest_term_bits + 2 * terms * clipped(r - 1) + 2 * model.v.bit_length()
        work, degree = table_work(MinDegree(largest, model.k, r)), terms * clipped(r - 1)
        if isinstance(model, GivenEdges) and r > 1:
            work.full_products, work.full_stored = work.products / machine.BORDER_PRODUCTS_A_FULL_ONE, work.stored / 4
            weights = ring_cost(Polynomials(), work, Shape(degree, degree * math.log2(model.possible + 1)))
        else:
            weights = ball_cost(Balls(model.p, bits), work)
        cost = weights.then(absent_cost(model, bits, terms))
        width = arb(0) if largest == model.v else _rough_term(model, r, largest)
        return Offer("inclusion-exclusion", width, self.job(cost, lambda: degrees.bonferroni(model, r, largest), bits))
