"""The bounds on core, and their prices. Importing this loads NumPy."""

from __future__ import annotations

import math
from functools import cache, cached_property

from flint import arb, fmpq

from ...arithmetic.binomials import tails
from ...arithmetic.precision import precision
from ...arithmetic.rings import Polynomials
from ...arithmetic.spans import Span
from ...definitions.cores import Core
from ...formulas.newton import newton_sum
from ...kernels import degrees, floor
from ...kernels.stable_sets import StableSets
from ...kernels.transfer import enough_edges, in_either_model
from ...models.hypergraphs import GivenEdges, RandomEdges, RandomHypergraph
from ..budget import affordable
from ..costs import Cost, clipped
from ..machine import machine
from ..narrowing import Aim, Chance, Offer, bits_below, bound_bits
from ..planning import plan
from ..ways import Side, Tier, bounds, edge_polynomial
from . import large_cores, two_cores  # noqa: F401
from .large_cores import Cover
from .narrowing import rough_value

#: Newton's series uses the exact chances on at most this many vertices, and this many ends of edges.
_MOST_SMALL, _MOST_ENDS = 160, 600
# Its error is about this many times the bound on the next few sizes of stable set.
_ERROR_IN_TERMS = 8
# A block of sizes is negligible if it is this share of what is unknown.
_NEGLIGIBLE = 1e-3
# Where large cores are in doubt, the small ones are still found to this share; unless a core is this likely anyway.
_ROUGH_FLOOR, _LIKELY = 1e-4, fmpq(1, 2)
# The bounds are worth running however little the saddle point expects of them.
_MOST_EXPECTED_WIDTH = 1 / 32
# Where there is only an upper bound, no work goes into making it smaller than this.
_FINEST_UPPER_BOUND = 1e-300


def _first_price(event: Core) -> Cost:
    """Of its edge polynomial, if that is not yet stored. So a series is as long whatever the cache holds."""
    ring = Polynomials()
    routes = (each.offer(event, ring) for each in edge_polynomial.methods_for(Core, Polynomials) if not each.only)
    costs: list[Cost] = [route.cost for route in routes if route is not None]
    return min(costs, key=lambda cost: cost.seconds)


def is_near_the_floor(event: Core, chance: fmpq) -> bool:
    """Whether small cores alone might give it that chance below its threshold. A graph's 2-core has no other regime."""
    v, k, r = event.v, event.k, event.r
    if k == r == 2 or not large_cores.has_a_saddle_point(k, r):
        return True
    if (edges := math.ceil(large_cores.threshold_edges(v, k, r))) >= event.edges:
        return True
    model = RandomEdges(v, k, fmpq(edges, event.edges))
    with precision(bound_bits(event, model)):
        return not SmallCores(event, model).rough_floor * _ERROR_IN_TERMS < chance


class SmallCores:
    """Newton's series in the vertices, with bounds on the larger cores. It is for r >= 2, at the precision in force."""

    def __init__(self, event: Core, model: RandomHypergraph) -> None:
        self.event, self.model = event, model
        self.stable = StableSets(model.v, model.k, event.r, model.p)
        self._of_size = cache(lambda size: model.monotone_factor * self.stable.of_size(size))
        self._most_small = min(model.v, _MOST_SMALL, _MOST_ENDS // event.r)

    @cached_property
    def rough_floor(self) -> arb:
        smallest = self.stable.smallest
        return self._left_out(smallest - 1) if smallest <= self._most_small else self.stable.between(smallest, smallest)

    def _left_out(self, small: int) -> arb:
        """The stable sets of the next few sizes. Their bounds rise and fall with the remainder of rs/k."""
        sizes = range(small + 1, min(self.model.v, small + min(self.model.k, _MOST_SMALL)) + 1)
        return sum(map(self._of_size, sizes), arb(0))

    def offer(self, chance: Chance[Core, RandomHypergraph], wanted: arb, seconds: float) -> Offer:
        """With as few vertices in Newton's series as leave about the least unknown that the time allows."""
        coarse = wanted.max(arb(_FINEST_UPPER_BOUND))
        cover = Cover(self.model, self.event.r, coarse * _NEGLIGIBLE)
        large = cover.rough_chance
        enough = (wanted / 2).max(large).min(self.rough_floor * _ROUGH_FLOOR)
        best, best_width, best_cost, rates = 0, _ERROR_IN_TERMS * self.rough_floor, cover.cost, cover.cost
        for small in range(self.stable.smallest, self._most_small + 1):
            rates = rates.then(_first_price(Core(small, self.model.k, self.event.r)))
            cost = rates.then(self._chains_cost(small))
            if best_width <= enough or cost.seconds > seconds or not affordable(cost):
                break
            if (width := _ERROR_IN_TERMS * self._left_out(small)) < best_width:
                best, best_width, best_cost = small, width, cost
        unknown = wanted.min(self.rough_floor * _ROUGH_FLOOR).max(best_width) if best else coarse
        job = chance.job(lambda: self.by_newton(best, unknown * _NEGLIGIBLE), best_cost)
        width = (best_width + large).min(arb(_MOST_EXPECTED_WIDTH))
        return Offer(job, width, "" if best else "the martingale")

    def _chains_cost(self, small: int) -> Cost:
        size, r = clipped(small), clipped(self.event.r)
        moments = 2 * r * size * size * min(clipped(self.model.k), r * size)
        return Cost(machine.CHAIN_LINK_SECONDS * size * size + machine.MOMENT_TERM_SECONDS * moments)

    def larger_than(self, vertices: int, negligible: arb) -> arb:
        """At least the chance of a core of more vertices than that."""
        model, vertices = self.model, max(vertices, self.stable.smallest - 1)
        by_vertices = (model.monotone_factor * self.stable.larger_than(vertices, negligible)).upper()
        if by_vertices < negligible:
            return by_vertices
        by_edges = Cover(model, self.event.r, negligible).at_least(self.event.fewest_edges(vertices + 1)).upper()
        return by_vertices if by_vertices < by_edges else by_edges

    def by_newton(self, small: int, negligible: arb) -> Span:
        """From the exact chances on up to `small` vertices. It uses the precision in force."""
        model, counted = self.model, min(self.model.v, 2 * small)
        larger = self.larger_than(counted, negligible)
        if not small:
            return Span.at_most(larger)
        by_size = [self._of_size(size) for size in range(1, counted + 1)]
        chains = model.monotone_factor * floor.expected_chains(model.v, small, self.stable.joining)
        beyond, union = (sum(by_size[first:], larger) for first in (small, 0))
        # The series multiplies the rates' errors by up to (2v)**small.
        with precision(int(bits_below(negligible)) + (small + 2) * (2 * model.v).bit_length()):
            newton = newton_sum([self._rate(u) for u in range(small + 1)], model.v)
            return Span.of_chance(newton - chains, newton + chains + beyond) & Span.at_most(union)

    def _rate(self, vertices: int) -> arb:
        """The chance that so many given vertices hold a core."""
        if vertices < self.stable.smallest:
            return arb(0)
        event = Core(vertices, self.model.k, self.event.r)
        return 1 - self.model.chance(plan(edge_polynomial.of(event, Polynomials())).run(), event.edges)


@bound_bits.register(Core)
def _core_bits(event: Core, model: RandomHypergraph) -> int:
    """A cell's heavy terms are found by subtraction."""
    return bound_bits.dispatch(object)(event, model) + min(event.r, large_cores.LARGEST_R)


@rough_value.register(Core)
def _rough_core(event: Core, chance: Chance[Core, RandomHypergraph]) -> arb:
    ceiling = arb(chance.known.upper)
    if event.r == 1 or chance.known.lower >= _LIKELY:
        return ceiling
    return (chance.workings(SmallCores).rough_floor + Cover(chance.model, event.r, arb(1)).rough_chance).min(ceiling)


@bounds.method("counting edges", Core, (RandomEdges, GivenEdges), tier=Tier.QUICK)
def counting_edges(chance: Chance[Core, RandomHypergraph], aim: Aim) -> Offer | None:
    """A core needs many edges on few vertices. It exists if the edges are many, or if no degree is small."""
    event = chance.event

    def in_random_edges(model: RandomEdges) -> Span:
        stable = StableSets(model.v, model.k, event.r, model.p).larger_than(0, arb(0))
        few_edges = tails(model.possible, model.p, event.most_edges_without + 1, 1).below
        no_light_vertex = Span(degrees.as_if_independent(model, event.r).lower, fmpq(1))
        from_above = Span.at_most(stable) & enough_edges(model, event.valuation)
        return from_above & Span.at_most(few_edges).complement() & no_light_vertex

    return Offer(chance.job(lambda: in_either_model(chance.model, in_random_edges))) if event.r > 1 else None


@bounds.method("the martingale", Core, (RandomEdges, GivenEdges), tier=Tier.QUICK, side=Side.LOWER)
def past_the_threshold(chance: Chance[Core, RandomHypergraph], aim: Aim) -> Offer | None:
    if (r := chance.event.r) == 1:
        return None
    return Offer(chance.job(lambda: Span.at_most(large_cores.no_core(chance.model, r)).complement()))


@bounds.method("Newton's series and the martingale", Core, (RandomEdges, GivenEdges))
def floor_and_waterfall(chance: Chance[Core, RandomHypergraph], aim: Aim) -> Offer | None:
    if chance.event.r == 1 or chance.known.lower >= _LIKELY:
        return None
    return chance.workings(SmallCores).offer(chance, aim.width, aim.effort.seconds)
