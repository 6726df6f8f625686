"""The bounds on connectivity, and their prices."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

from flint import arb, fmpq

from ...arithmetic.rings import Balls
from ...arithmetic.spans import Span
from ...definitions.connectivity import Connectivity
from ...formulas.models import GivenEdges, RandomEdges
from ...kernels import circle, cuts
from .. import machine
from ..connectivity import logarithm_cost
from ..costs import Cost, clipped, rough_binomial
from .degrees import MOST_TERMS, absent_cost, nearly_independent
from .offers import Bounds, Found, Offer, best_length, bits_below, log2_size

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
    none_isolated = nearly_independent(model, 1)
    if 2 * model.k <= model.v and not cuts.splits(model, model.k, model.k) < none_isolated.lower:
        return Span(fmpq(0), none_isolated.upper)
    split = Span.at_most(cuts.split_chance(model, 1, arb(none_isolated.width) * _NEGLIGIBLE))
    return Span(max(fmpq(0), none_isolated.lower - split.upper), none_isolated.upper)


def _sizes_of_closed_sets(small: int, k: int) -> float:
    """About how many different numbers of edges the components of a set of that many vertices can hold."""
    partitions = math.exp(min(100.0, math.pi * math.sqrt(2 * small / 3) / clipped(k) ** 0.35))  # fitted
    return min(1 + rough_binomial(small, k), partitions)


class ConnectivityBounds(Bounds[Connectivity]):
    def quick(self) -> Iterator[Found]:
        yield Found("isolated vertices", self.in_either_model(by_isolated_vertices))

    def offers(self, known: Span, wanted: arb, seconds: float) -> Iterator[Offer]:
        model, half = self.model, self.model.v // 2
        halves = cuts.splits(model, half, half) * self._any_factor * model.v if model.k <= half else arb(0)
        most = min((model.v - 1) // 2, MOST_TERMS)
        # A longer series does nothing for the chance of a cut down the middle.
        aim = wanted.max(2 * halves).upper()
        yield from best_length(lambda small: self.small_components(small, aim, halves), most, aim, seconds)
        if isinstance(model, GivenEdges) and model.v <= _MOST_CIRCLE_VERTICES:
            yield self.on_a_circle(model, wanted)

    @cached_property
    def _isolated(self) -> arb:
        return cuts.closed_sets(self.model, 1, 1)

    @cached_property
    def _any_factor(self) -> arb:
        return self.model.any_factor()

    def small_components(self, small: int, wanted: arb, halves: arb) -> Offer:
        model, terms = self.model, clipped(small)
        bits = bits_below(wanted) + terms * log2_size(2 + 4 * self._isolated) + 2 * model.v.bit_length()
        if isinstance(model, GivenEdges):
            powers = terms * _sizes_of_closed_sets(small, model.k) / 3
            inverse = Cost(machine.SPARSE_TERM_SECONDS * terms * powers, powers * (machine.OBJECT_BYTES + terms))
            cost = inverse.then(absent_cost(model, bits, powers))
        else:
            cost = logarithm_cost(Balls(model.p, bits), terms, is_dense=True).then(absent_cost(model, bits, 2 * terms))
        first, last = (cuts.closed_sets(model, size, size) for size in (small + 1, 2 * small))
        left_out = first + last
        if small + 1 >= model.k:
            left_out += self._any_factor * cuts.splits(model, small + 1, small + 1)
        job = self.job(
            cost.then(Cost(machine.CUT_BLOCKS_SECONDS)),
            lambda: cuts.connectivity(model, small, wanted * _NEGLIGIBLE, self.bits),
            bits,
        )
        return Offer("small components", _ERROR_IN_TERMS * left_out + halves, job)

    def on_a_circle(self, model: GivenEdges, wanted: arb) -> Offer:
        """By Bernstein's inequality, the edges stray from their mean by `reach` with less than the wanted chance."""
        unlikeliness = math.log(2) * (bits_below(wanted) + log2_size(self._any_factor))
        variance = clipped(min(model.m, model.possible - model.m))
        reach = unlikeliness / 3 + math.sqrt(unlikeliness**2 / 9 + 2 * unlikeliness * variance)
        points = int(min(reach, max(model.m, model.possible - model.m))) // 2 * 2 + 3
        v, bits = clipped(model.v), bits_below(wanted) + _CIRCLE_LOSS * model.v + model.possible.bit_length()
        each = logarithm_cost(Balls(model.p, bits), v, is_dense=True)
        each = each.then(absent_cost(RandomEdges(model.v, model.k, model.p), bits, v))
        cost = Cost(each.seconds * machine.COMPLEX_SLOWDOWN * points / 2, 2 * each.memory)
        return Offer(
            "a mean over a circle", wanted / 2, self.job(cost, lambda: circle.connectivity(model, points), bits)
        )
