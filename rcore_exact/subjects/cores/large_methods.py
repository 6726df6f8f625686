"""The bounds on core at large sizes, with their prices. Importing this loads NumPy, so they are not in `methods`."""

from __future__ import annotations

import math
from functools import cache, cached_property

from flint import arb, fmpq

from ...arithmetic.binomials import tails
from ...arithmetic.polynomials import newton_sum
from ...arithmetic.precision import precision
from ...arithmetic.rings import Balls, Polynomials
from ...arithmetic.roots import first_where, last_where
from ...arithmetic.spans import Span
from ...engine.costs import Cost, Work, affordable, clipped
from ...engine.enclosures import rough_value
from ...engine.narrowing import Aim, Chance, Offer, bits_below, bound_bits, log2_size
from ...engine.planning import plan
from ...engine.prices import machine
from ...engine.registry import Side, Tier, bounds, edge_polynomial
from ...engine.ring_costs import ball_cost
from ...models.hypergraphs import GivenEdges, RandomEdges, RandomHypergraph, enough_edges, in_either_model
from ...models.layouts import LARGEST_K, Distinct
from ...peeling import degrees, saddle_points, waterfall
from ...peeling.stopping_sets import expected_chains
from ..tables import counts, methods
from ..tables.lower_methods import failure_chance, is_overloaded, stopping_sets
from ..tables.proving import prove
from ..tables.sure_failures import collision_chance
from ..tables.upper_methods import bounds_cost
from . import chain_methods, couplings, kernels  # noqa: F401 (the first registers its bound)
from .couplings import Cover
from .events import Core
from .kernels import StableSets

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
    if k == r == 2 or not couplings.has_a_saddle_point(k, r):
        return True
    if (edges := math.ceil(couplings.threshold_edges(v, k, r))) >= event.edges:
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
        chains = model.monotone_factor * expected_chains(model.v, small, self.stable.joining)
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
    return bound_bits.dispatch(object)(event, model) + min(event.r, couplings.LARGEST_R)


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
    return Offer(chance.job(lambda: Span.at_most(couplings.no_core(chance.model, r)).complement()))


@bounds.method("Newton's series and the martingale", Core, (RandomEdges, GivenEdges))
def floor_and_waterfall(chance: Chance[Core, RandomHypergraph], aim: Aim) -> Offer | None:
    if chance.event.r == 1 or chance.known.lower >= _LIKELY:
        return None
    return chance.workings(SmallCores).offer(chance, aim.width, aim.effort.seconds)


# The 2-core's own bounds: closed forms for k = 2, and those of a table. The peeling chain is in `chain_methods`.

# A guess at how much the integral narrows an enclosure with given edges.
_GAIN_BY_TRANSFER = 16
# The trapezoid rule needs about this many points for each bit.
_POINTS_A_BIT = 2
# A table's bound is about this many times the saddle point's figure.
_TABLE_LOSS = 300
# H(v,p) is compared with about this many tables.
_TABLES_TRIED = 4


def trapezoid_rule(model: RandomEdges, bits: float) -> kernels.Rule:
    """Just right of the saddle point, with a strip over which the integrand grows by about 2**bits."""
    v, x = model.v, arb(model.p / (1 - model.p))
    c, growth = x * v, bits * math.log(2)
    saddle = c.max(arb(1))
    # At a distance d the logarithm has grown by about v d**2 (|1 - c| / 2 + d / 3) / (c * saddle).
    room = growth * c * saddle / v
    half_strip = (3 * room).root(3) / 3
    if abs(1 - c) > half_strip:
        half_strip = half_strip.min((2 * room / abs(1 - c)).sqrt() / 3)
    line, step = (saddle + 2 * half_strip).mid(), (arb.pi() * half_strip / growth).mid()
    reach = (4 * growth / (1 / x - v / (line * line))).sqrt()
    return kernels.Rule(line, half_strip.mid(), step, math.ceil(float(reach / step)))


@bounds.method("an integral for forests", Core, (RandomEdges, GivenEdges))
def by_integral(chance: Chance[Core, RandomHypergraph], aim: Aim) -> Offer | None:
    model, wanted = chance.model, aim.width
    if (model.k, chance.event.r) != (2, 2):
        return None
    accuracy = bits_below(wanted) + model.v.bit_length()
    # The integrand's exponent is a difference of terms as large as C(v,2) x, and magnifies errors by 1/x.
    bits = 2 * accuracy + abs(log2_size(arb(model.p / (1 - model.p)))) + 3 * model.v.bit_length()

    def in_random_edges(model: RandomEdges) -> Span:
        forest = kernels.forest_chance(model, trapezoid_rule(model, accuracy))
        return Span.of_chance(forest).complement()

    products = _POINTS_A_BIT * accuracy * 2 * machine.COMPLEX_SLOWDOWN * machine.PRODUCTS_PER_EXPONENTIAL
    cost = ball_cost(Balls(model.p, bits), Work(products, stored=1)).repeated(3 if isinstance(model, GivenEdges) else 1)
    # With given edges it is only known between its values at more and at fewer expected edges.
    width = wanted / 2 if isinstance(model, RandomEdges) else arb(chance.known.width) / _GAIN_BY_TRANSFER
    return Offer(chance.job(lambda: in_either_model(model, in_random_edges), cost, bits), width)


def _given_that_all_differ(model: GivenEdges, low: arb, high: arb) -> Span:
    """The chance of a core, from bounds on the chance that m edges drawn with replacement have none."""
    all_differ = model.log_all_differ().exp()
    return Span.of_chance(low / all_differ, high / all_differ).complement()


@bounds.method("Renyi's formula", Core, GivenEdges)
def by_renyi(chance: Chance[Core, GivenEdges], aim: Aim) -> Offer | None:
    model, wanted = chance.model, aim.width
    if (model.k, chance.event.r) != (2, 2) or model.m >= model.v:
        return None
    table, accuracy = Distinct(model.m, model.v, 2), bits_below(wanted) + 2 * model.v.bit_length()
    bits = methods.forest_bits(table) + accuracy

    def run() -> Span:
        decodes = counts.forest_success(table.parts, math.ceil(bits), math.ceil(accuracy), distinct=True)
        return _given_that_all_differ(model, decodes, decodes)

    return Offer(chance.job(run, methods.forest_cost(table, bits), accuracy), wanted / 2)


def _through_a_table(model: GivenEdges) -> Span:
    """A table of m items in distinct cells is G(v,m), given that no two items are alike; and it fails if two are."""
    decodes = prove(failure_chance(Distinct(model.m, model.v, model.k)), "bounds").complement()
    by_ratio = _given_that_all_differ(model, arb(decodes.lower), arb(decodes.upper))
    return by_ratio & Span(fmpq(0), 1 - decodes.lower)


def _rough_failure(table: Distinct) -> arb:
    """A guess at the upper bound on its failure rate."""
    if table.plain_answer is not None or not waterfall.applies(table.parts) or is_overloaded(table):
        return arb(1)
    large = arb(saddle_points.true_bottleneck(table.parts, 2).exponent).exp()
    return _TABLE_LOSS * large * stopping_sets(table).whole_inflation + collision_chance(table.items, table.places)


@bounds.method("the bounds on a table", Core, (RandomEdges, GivenEdges))
def as_a_table(chance: Chance[Core, RandomHypergraph], aim: Aim) -> Offer | None:
    """Where a tuple of vertices often repeats one, a table's bounds allow for that better than `Cover` does.

    H(v,p) is no likelier to have a core than G(v,m), unless it has more than m edges.
    """
    model = chance.model
    if not (chance.event.r == 2 and 2 < model.k <= LARGEST_K and chance.known.lower < _LIKELY):
        return None

    def more_edges_than(m: int) -> arb:
        return tails(model.possible, model.p, m + 1, 1).at_least if isinstance(model, RandomEdges) else arb(0)

    def rough_bound(m: int) -> arb:
        return _rough_failure(Distinct(m, model.v, model.k))

    fewest = max(2, int(model.expected_edges(chance.point).ceil()))
    by_cover = couplings.Cover(model, 2, arb(1)).rough_chance
    if fewest >= min(model.v, model.possible) or not _TABLE_LOSS * rough_bound(fewest) < by_cover:
        return None
    # In H(v,p) the number of edges strays by its square root anyway, so fewer wasted tuples than that cost little.
    if isinstance(model, RandomEdges) and GivenEdges(model.v, model.k, fewest).wasted_tuples ** 2 < fewest:
        return None
    most = fewest if isinstance(model, GivenEdges) else min(model.v, model.possible) - 1
    m = first_where(lambda m: bool(more_edges_than(m) < rough_bound(m)), fewest - 1, most)
    width = rough_bound(m) + more_edges_than(m)

    given = cache(lambda m: _through_a_table(GivenEdges(model.v, model.k, m)))

    def run() -> Span:
        if isinstance(model, GivenEdges):
            return given(m)
        # The guess errs on the low side, so the best number of edges is a little smaller.
        near_enough = 1 + (m - fewest) // 2**_TABLES_TRIED
        best = last_where(lambda edges: bool(more_edges_than(edges) > given(edges).upper), fewest, m + 1, near_enough)
        return Span.at_most(given(best).upper + more_edges_than(best))

    tables = 1 if isinstance(model, GivenEdges) else _TABLES_TRIED + 1
    return Offer(chance.job(run, bounds_cost(Distinct(m, model.v, model.k)).repeated(tables)), width)
