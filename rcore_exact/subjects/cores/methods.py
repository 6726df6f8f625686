"""The routes to the r-core events, and the bounds on min_degree, with their prices."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from operator import itemgetter
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz

from ...arithmetic.binomials import binomial_ball, tails
from ...arithmetic.conversions import log2_of, possible_edges
from ...arithmetic.polynomials import size_in_bytes
from ...arithmetic.rings import (
    Balls,
    ExpandedRing,
    Intervals,
    Jets,
    NearWholes,
    Polynomials,
    Rationals,
    Residues,
    Ring,
    TruncatedSeries,
    is_about_zero,
)
from ...arithmetic.spans import Span
from ...engine import curves, guesses, methods
from ...engine.certifying import groundwork, may_locate_a_root
from ...engine.costs import Cost, Extent, Job, Work, clipped, log2_binomial, product_seconds, rough_binomial
from ...engine.coverage import quick_blocks
from ...engine.definitions import from_counts
from ...engine.guesses import extent, extent_in, finer, formula_cost, loss, power_loss, rough_edges, sparseness, work
from ...engine.methods import share_from
from ...engine.narrowing import MOST_TERMS, Aim, Chance, Offer, best_length, bits_below, log2_size
from ...engine.planning import Plan, plan
from ...engine.prices import machine
from ...engine.registry import (
    SHARED_ALONG,
    Route,
    Tier,
    bounds,
    counts,
    edge_polynomial,
    every_size,
    share_given_edges,
    value,
)
from ...engine.ring_costs import absent_cost, ball_cost, element_bytes, from_odds_cost, ring_cost
from ...engine.statistics import Moment
from ...models.hypergraphs import GivenEdges, Point, RandomEdges, RandomHypergraph, in_either_model
from ...models.layouts import Distinct
from ...peeling import degrees, short_recurrences, two_core
from ...peeling.low_degree import table_by_missing_edges
from ...peeling.two_core_costs import merged_cost, truncated_cost
from ...runtime import cache
from ...runtime.limits import ASTRONOMICAL
from . import by_edges, formulas
from .events import Core, CoreEdges, CoreEvent, CoreOutcome, CoreSize, MinDegree, OneCore, SpanningCore, SpanningEvent

# The sizes, work and lost bits of the r-core events.

_MOST_VARIABLES, _MOST_COUNTED_WEIGHT = 40, 2000
_OPERATIONS_A_WRITTEN_TERM = 10


def _monomials(weight: int, variables: int) -> float:
    """About how many monomials in the power sums have at most that weight."""
    if variables > _MOST_VARIABLES:
        return ASTRONOMICAL
    if weight <= _MOST_COUNTED_WEIGHT:
        ways = [1.0] * (weight + 1)
        for j in range(1, variables + 1):
            for w in range(j, weight + 1):
                ways[w] += ways[w - j]
        return ways[weight]
    count, shifted = 1.0, clipped(weight) + variables * (variables + 1) / 4
    for j in range(1, variables + 1):
        count = clipped(count * shifted / j**2)
    return count


def table_work(event: CoreEvent) -> Work:
    size, reach = clipped(event.v) + 1, clipped(min(event.k, event.v))
    entries = size * size / 2
    if event.r == 1:
        return Work(size, size)
    if event.r == 2:
        return Work(entries * reach * 4, entries, entries * reach / 40, entries / 6)
    monomials = _monomials((event.r - 1) * event.v, event.r - 1)
    # The number of monomials grows as the weight to the power r - 1, which gives the shares below.
    variables = clipped(event.r - 1)
    in_all_rows = monomials * (1 + size / (variables + 1))
    stencil = 1.5 * reach * variables
    products = in_all_rows * (stencil + 6 + size / (variables + 2))
    return Work(products, in_all_rows + monomials * 4 + entries, products / 60, monomials / 2 + entries / 6)


@guesses.indexed_work.register(CoreEvent)
def indexed_table_work(event: CoreEvent) -> Work:
    """Of writing down the recurrences for W. A term has an index for each power sum."""
    if event.r <= 2:
        return Work(0, stored=0)
    variables = event.r - 1
    in_logarithm = min(_monomials(variables * event.k, variables), rough_binomial(event.k + variables, variables))
    terms = _monomials(variables, variables) + in_logarithm
    return Work(terms * (_OPERATIONS_A_WRITTEN_TERM + clipped(variables)), stored=terms)


def _table_extent(event: CoreEvent) -> Extent:
    edges = rough_edges(event)
    degree = min(edges, clipped(event.r - 1) * clipped(event.v))
    return Extent(degree, min(edges, degree * math.log2(3 * edges / (degree + 1) + 2)))


def odds_extent(event: CoreEvent) -> Extent:
    """Of its edge polynomial."""
    if isinstance(event, Core):
        return _table_extent(event)
    if isinstance(event, CoreSize):
        inside = rough_binomial(event.size, event.k)
        return _table_extent(event) * Extent(inside, inside)
    return extent(event)


@guesses.own_extent.register(Core)
def _core_extent(event: Core) -> Extent:
    edges, table = rough_edges(event), _table_extent(event)
    return Extent(edges, edges + clipped(event.v), bits_in_q=table.bits + table.degree)


# The work that follows the table W.


@guesses.work.register(CoreEvent)
@guesses.work.register(SpanningCore)
def _two_recurrences(event: CoreEvent) -> Work:
    v, k = clipped(event.v), clipped(event.k)
    return Work(2 * v * v, 4 * v, v * v / (k + 1) ** 2, 3 * v / (k + 1))


@guesses.work.register(Core)
def _one_recurrence(event: Core) -> Work:
    v = clipped(event.v)
    return Work(v * v, v, v * v / 6, v / 3)


@guesses.work.register(MinDegree)
def _one_sum(event: MinDegree) -> Work:
    v, k = clipped(event.v), clipped(event.k)
    return Work(v * power_loss(event), v, 2 * v / (k + 1), v / (k + 1))


def odds_cost(event: CoreEvent, odds: Ring[Any]) -> Cost:
    """Of its edge polynomial, by the formula."""
    return ring_cost(odds, table_work(event), _table_extent(event)) + ring_cost(odds, work(event), odds_extent(event))


def missing_edges_cost(event: CoreEvent, mirrored_r: int) -> Cost:
    """Of its whole edge polynomial, with a small table for each size of hypergraph that can hold a core."""
    ring, small, v = Polynomials(), Core(event.v, event.k, mirrored_r), clipped(event.v)
    # One vertex fewer lowers the largest degree by C(v-2, k-2).
    sizes = min(v, 1 + clipped(mirrored_r) / max(1.0, rough_binomial(event.v - 2, event.k - 2)))
    tables = ring_cost(ring, table_work(small), _table_extent(small)).repeated(sizes)
    products = (sizes + 2) * v * v / 2
    return tables + ring_cost(ring, Work(products, v * v / 2, products / 4, v * v / 8), extent(event))


def conversion_cost(event: CoreEvent, ring: Ring[Any]) -> Cost:
    """From its edge polynomial to its probability."""
    if isinstance(ring, ExpandedRing):
        return from_odds_cost(ring, odds_extent(event), extent(event))
    one_power = Work(2 * power_loss(event), stored=3, full_products=1, full_stored=3)
    return ring_cost(ring, one_power, extent_in(ring, event))


@guesses.formula_cost.register(CoreEvent)
def _formula_cost(event: CoreEvent, ring: Ring[Any]) -> Cost:
    odds = ring.odds()[0] if isinstance(ring, ExpandedRing) else ring
    return odds_cost(event, odds).then(conversion_cost(event, ring))


@guesses.formula_cost.register(CoreEdges)
def _with_counted_cores(event: CoreEdges, ring: Ring[Any]) -> Cost:
    """Where x is a number, the cores must first be counted by their edges."""
    if isinstance(ring, ExpandedRing):
        return _formula_cost(event, ring)
    cores = SpanningCore(event.most_vertices(event.size), event.k, event.r)
    return odds_cost(cores, TruncatedSeries(event.size + 1)).then(_formula_cost(event, ring))


def smallness(event: CoreEvent, p: fmpq) -> float:
    """The bits lost in finding the chance of a core as 1 less the chance of none."""
    return power_loss(event) - (clipped(event.fewest_edges(event.k + 1)) * log2_of(p) if p else 0)


@guesses.loss.register(Core)
@guesses.loss.register(OneCore)
@guesses.loss.register(CoreEdges)
def _peeling_loss(event: CoreEvent, p: fmpq) -> float:
    return clipped(event.v) * max(1.0, math.log2(event.v + 1) - 0.5) + smallness(event, p)


@guesses.loss.register(SpanningEvent)
def _covering_loss(event: CoreEvent, p: fmpq) -> float:
    rarity, density = sparseness(event, p)
    r, k = clipped(event.r), clipped(event.k)
    cancelled = (1.2 * r + 0.8) / (1 + density)  # fitted
    return clipped(event.v) * (max(r / k, 1 / (k - 1)) * rarity + cancelled) + rarity + power_loss(event)


@guesses.loss.register(CoreSize)
def _core_size_loss(event: CoreSize, p: fmpq) -> float:
    return _peeling_loss(event, p) + _covering_loss(event, p) * (event.size / max(1, event.v))


SHARED_ALONG |= {MinDegree: "v", SpanningCore: "v", CoreSize: "size", CoreEdges: "size"}

# The edge polynomial.


def kept(event: CoreEvent, odds: ExpandedRing[Any], counted: fmpq_poly) -> fmpq_poly:
    """Every route to the edge polynomial ends here. A whole one is cached, as it makes later values cheap."""
    if isinstance(odds, Polynomials):
        cache.remember(event, counted, size_in_bytes(counted))
    return counted


@edge_polynomial.method("stored", CoreEvent, only=True)
def stored(event: CoreEvent, odds: ExpandedRing[Any]) -> Route | None:
    whole = cache.recall(event)
    return None if whole is None else Route(Cost(), lambda: odds.cut_short(whole))


@edge_polynomial.method("no edges", Core, only=True)
def no_edges(event: Core, odds: ExpandedRing[Any]) -> Route | None:
    """Only the empty hypergraph has no 1-core."""
    return Route(Cost(), lambda: fmpq_poly(1)) if event.r == 1 else None


@edge_polynomial.method("formula", CoreEvent)
def formula_for_edge_polynomial(event: CoreEvent, odds: ExpandedRing[Any]) -> Route:
    def run() -> fmpq_poly:
        return kept(event, odds, odds.polynomial(event.edge_polynomial(*event.table(odds))))

    return Route(odds_cost(event, odds), run)


@edge_polynomial.method("missing edges", CoreEvent)
def missing_edges(event: CoreEvent, odds: ExpandedRing[Any]) -> Route | None:
    if event.mirrored_r is None:
        return None

    def run() -> fmpq_poly:
        ring, W = Polynomials(), table_by_missing_edges(event.v, event.k, event.r)
        return odds.cut_short(kept(event, ring, event.edge_polynomial(ring, ring.p, W)))

    return Route(missing_edges_cost(event, event.mirrored_r), run)


# Values.

value.method("from the whole polynomial", CoreEvent, TruncatedSeries, only=True)(methods.from_the_whole_polynomial)


@value.method("from the edge polynomial", CoreEvent, Polynomials, only=True)
@value.method("from the edge polynomial", CoreEvent, TruncatedSeries)
def from_the_edge_polynomial(event: CoreEvent, ring: ExpandedRing[Any]) -> Route:
    odds = ring.odds()[0]
    need = edge_polynomial.of(event, odds)
    return Route(conversion_cost(event, ring), lambda counted: event.probability(ring, odds.element(counted)), (need,))


@value.method("term by term", CoreEvent, Jets, only=True)
def term_by_term(event: CoreEvent, ring: Jets[Any]) -> Route | None:
    """At p = 1 the formula's x is infinite. The value is known there, so only derivatives need this."""
    if ring.point != 1:
        return None
    cost = ring_cost(ring, Work(4 * (odds_extent(event).degree + 1), stored=4), extent_in(ring, event))
    working = finer(ring, loss, event)

    def run(counted: fmpq_poly) -> Any:
        chance = from_counts(working, counted, event.edges)
        return working.one - chance if event.complement else chance

    return Route(cost, run, (edge_polynomial.of(event, Polynomials()),), working)


@value.method("counts of missing edges", CoreEvent, (Intervals, Rationals, Jets, NearWholes, Residues))
def counts_of_missing_edges(event: CoreEvent, ring: Ring[Any]) -> Route | None:
    if event.mirrored_r is None:
        return None
    ring, terms = finer(ring, _powers_loss, event), rough_edges(event) + 1
    cost = ring_cost(ring, Work(terms * power_loss(event), stored=4, full_products=terms), extent_in(ring, event))
    need = counts.of(event, Polynomials())
    return Route(cost, lambda counted: from_counts(ring, counted, event.edges), (need,), ring)


def _powers_loss(event: CoreEvent, p: fmpq) -> float:
    return power_loss(event)


def _horner_loss(event: CoreEvent, p: fmpq) -> float:
    return smallness(event, p) if event.complement else power_loss(event)


@value.method("stored edge polynomial", CoreEvent, Intervals, only=True)
def stored_edge_polynomial(event: CoreEvent, ring: Intervals) -> Route | None:
    """Its coefficients are counts, so nothing cancels in it."""
    if (whole := cache.recall(event)) is None or event.mirrored_r is not None:
        return None
    ring = finer(ring, _horner_loss, event)
    cost = ball_cost(ring, Work(whole.length() / 4, stored=whole.length()))
    return Route(cost, lambda: event.probability(ring, arb_poly(whole)(ring.p / ring.q)), ring=ring)


@value.method("any edge", Core, (Intervals, Rationals))
def any_edge(event: Core, ring: Intervals | Rationals) -> Route | None:
    """Any edge is a 1-core."""
    if event.r != 1:
        return None
    working: Ring[Any] = finer(ring, smallness, event)
    return Route(conversion_cost(event, working), lambda: event.probability(working, working.one), ring=working)


@groundwork.register(CoreEvent)
def _edge_polynomial_to_store(event: CoreEvent) -> tuple[Plan[Any], float] | None:
    size = odds_extent(event)
    if event.constant is not None or cache.recall(event) is not None or size.degree * size.bits >= cache.CAPACITY:
        return None
    return plan(edge_polynomial.of(event, Polynomials())), machine.HORNER_TERM_SECONDS * size.degree


# Every size, from one table W.


@every_size.method("formula", SpanningEvent)
@every_size.method("formula", CoreOutcome)
def formula_for_every_size(event: SpanningEvent | CoreOutcome, ring: Ring[Any]) -> Route | None:
    if ring.point == 1:
        return None
    ring = finer(ring, loss, event)
    most_work: CoreEvent
    if isinstance(event, CoreOutcome):
        sizes, most_work = clipped(event.size) + 1, event
    else:
        sizes, most_work = (clipped(event.v) + 1) / 2, SpanningCore(event.v, event.k, event.r)
    each = Cost(conversion_cost(event, ring).seconds / 2, element_bytes(ring, extent_in(ring, event)))
    if isinstance(event, CoreEdges):  # each size has its own sum over the vertices
        v = clipped(event.v)
        each += ring_cost(ring, Work(2 * v, stored=0, full_products=v / 50), extent_in(ring, event.any_core))
    cost = formula_cost(most_work, ring) + Cost(sizes * each.seconds, sizes * each.memory)
    return Route(cost, lambda: event.every_size(ring), ring=ring)


@every_size.method("from the whole polynomials", CoreEvent, TruncatedSeries, only=True)
def from_the_whole_polynomials(event: CoreEvent, ring: TruncatedSeries) -> Route | None:
    if is_about_zero(ring):
        return None
    return Route(Cost(), lambda every: list(map(ring.element, every)), (every_size.of(event, Polynomials(ring.line)),))


# The edges of the core.

# The sums that give the cores of each size lose about this many bits a vertex.
_COUNTING_LOSS = 2


def _edge_chances_loss(event: CoreEdges, p: fmpq) -> float:
    return _peeling_loss(event, p) + _COUNTING_LOSS * clipped(event.v)


@every_size.method("polynomials of balls", CoreEdges, Intervals)
def edge_chances(event: CoreEdges, ring: Intervals) -> Route:
    working, most = finer(ring, _edge_chances_loss, event), event.most_vertices(event.size)
    inside, sizes = Core(most, event.k, event.r), clipped(event.size) + 1
    counting = ring_cost(TruncatedSeries(event.size + 1), table_work(inside), _table_extent(inside))
    # The term for s light vertices has a degree of about s, and is left out past a size of about `reach` / s.
    v, degree = clipped(most), clipped(event.r - 1)
    reach = (ring.bits + v * clipped(event.r)) * v / clipped(event.k)
    pairs = degree * min(v * v * sizes / 2, v * reach) + v * v * min(sizes, degree * v) / 6
    sums = ball_cost(working, Work(pairs * machine.POLYNOMIAL_PAIR_SHARE + 5 * sizes, stored=2 * sizes))
    cost = odds_cost(event, working) + counting + sums
    return Route(cost, lambda: by_edges.chances(working, event, ring.bits), ring=working)


@value.method("polynomials of balls", CoreEdges, Intervals)
def one_edge_chance(event: CoreEdges, ring: Intervals) -> Route:
    return edge_chances(event, ring).then(itemgetter(-1))


@value.method("marked edges", Moment)
def marked_edges(moment: Moment, ring: Ring[Any]) -> Route | None:
    """It needs the odds, which are infinite at p = 1 and have no series there."""
    event = moment.outcome
    has_odds = is_about_zero(ring) if isinstance(ring, TruncatedSeries) else ring.point != 1
    if not (isinstance(event, CoreEdges) and has_odds):
        return None
    everything = CoreSize(event.v, event.k, event.r, size=event.v)  # which needs the same tables
    ring = finer(ring, loss, everything)

    def run() -> Any:
        working, x = ring.odds()
        weighted = formulas.by_core_edges(working, x, event.v, event.k, event.r, moment.power)
        return ring.from_odds(moment.from_binomial_means(working, weighted), event.edges)

    odds = ring.odds()[0] if isinstance(ring, ExpandedRing) else ring
    cost = odds_cost(everything, Jets(odds, moment.power)).then(conversion_cost(everything, ring))
    return Route(cost, run, ring=ring)


# Counts.


@counts.method("from the edge polynomial", CoreEvent, only=True)
def counts_from_the_edge_polynomial(event: CoreEvent, ring: ExpandedRing[Any]) -> Route | None:
    if event.constant is not None:
        return None
    cost = ring_cost(ring, Work(products=1, stored=2, full_products=0.2, full_stored=2), extent(event))
    return Route(cost, lambda counted: event.own_counts(ring, counted), (edge_polynomial.of(event, ring),))


@share_given_edges.method("from all counts", Core)
def from_all_counts(event: Core, ring: TruncatedSeries) -> Route:
    return share_from(edge_polynomial.of(event, Polynomials()), event, ring.order - 1, lambda without: 1 - without)


@share_given_edges.method("from the first counts", Core)
def from_the_first_counts(event: Core, ring: TruncatedSeries) -> Route:
    return share_from(edge_polynomial.of(event, ring), event, ring.order - 1, lambda without: 1 - without)


bounds.deferred[Core] = f"{__package__}.large_methods"


@may_locate_a_root.register(Core)
def _is_below_the_threshold(event: Core, target: fmpq, bits: int) -> bool:
    """The bounds on a core are close only where small cores set the chance."""
    if event.r == 1 or event.v.bit_length() > 2 * bits:
        return True
    from .large_methods import is_near_the_floor

    return is_near_the_floor(event, target)


@curves.one_pass.register(Core)
def _along_the_chain(event: Core, low: Point, high: Point, width: arb) -> Job[Callable[[Point], Span]] | None:
    from .chain_methods import one_pass

    return one_pass(event, low, high, width)


# The routes to core where W obeys a short recurrence, which merges with that of A into one.


def _weight_bits(event: Core, x: fmpq) -> float:
    """Of a typical short number, when x is kept as a fraction."""
    return clipped(max(event.k, 2 * event.r - 3) - 1) * x.height_bits() / 2


def _merged_loss(event: Core, p: fmpq) -> float:
    edges = clipped(event.v) * min(1.0, 3 * sparseness(event, p)[1])
    per_vertex = max(1.7, math.log2(edges) - (2.1 if event.k == 2 else 2.8))  # fitted
    return clipped(event.v) * per_vertex + smallness(event, p) + 20


def _short_odds(event: Core, ring: Intervals) -> tuple[fmpq | None, float]:
    """x, if it is worth keeping as a fraction; and the bits of a typical weight."""
    x = None if ring.point is None else ring.point / (1 - ring.point)
    if x is None or 4 * _weight_bits(event, x) >= ring.bits:
        return None, ring.bits
    return x, _weight_bits(event, x)


@value.method("merged recurrence", Core, Intervals)
def merged_in_balls(event: Core, ring: Intervals) -> Route | None:
    if event.r != 2:
        return None
    ring, v, k = finer(ring, _merged_loss, event), event.v, event.k
    x, weight_bits = _short_odds(event, ring)
    cost = merged_cost(v, k, ring.bits, weight_bits).then(conversion_cost(event, ring))
    return Route(cost, lambda: event.probability(ring, two_core.in_balls(ring, v, k, x)), ring=ring)


@value.method("short recurrences", Core, Intervals)
def by_short_recurrences(event: Core, ring: Intervals) -> Route | None:
    v, k, r = event.v, event.k, event.r
    if not short_recurrences.applies(k, r):
        return None
    ring, terms = finer(ring, loss, event), short_recurrences.terms(k, r)
    x, weight_bits = _short_odds(event, ring)
    rows = merged_cost(v, 1, ring.bits, weight_bits).repeated(machine.SHORT_TERM_ENTRIES * terms)
    cost = Cost(rows.seconds + machine.SHORT_TERM_SECONDS * terms * clipped(v), 2 * rows.memory)

    def run() -> arb:
        return event.probability(ring, short_recurrences.coreless(v, k, r, ring.p / ring.q if x is None else x))

    return Route(cost.then(conversion_cost(event, ring)), run, ring=ring)


@value.method("merged recurrence in integers", Core, Rationals)
def merged_in_integers(event: Core, ring: Rationals) -> Route | None:
    if event.r != 2:
        return None
    x, v, k = ring.p / ring.q, event.v, event.k
    bits = clipped(v) * (x.height_bits() + 2 * v.bit_length())
    cost = merged_cost(v, k, bits, _weight_bits(event, x)) + Cost(machine.PRODUCTS_PER_GCD * product_seconds(bits))
    return Route(
        cost.then(conversion_cost(event, ring)), lambda: event.probability(ring, two_core.at_rational(x, v, k))
    )


@edge_polynomial.method("merged recurrence, packed", Core)
def packed(event: Core, odds: ExpandedRing[Any]) -> Route | None:
    if event.r != 2:
        return None
    v, k, edges = event.v, event.k, event.edges
    coefficient_bits = log2_binomial(edges, min(v, edges // 2))

    def run() -> fmpq_poly:
        return kept(event, odds, odds.cut_short(fmpq_poly(two_core.polynomial(v, k))))

    return Route(merged_cost(v, k, clipped(v) * coefficient_bits, 0), run)


@edge_polynomial.method("merged recurrence, truncated", Core)
def truncated(event: Core, odds: ExpandedRing[Any]) -> Route | None:
    if event.r != 2:
        return None
    v, k, order = event.v, event.k, int(min(odds.order, event.v + 1))
    return Route(truncated_cost(v, k, order), lambda: kept(event, odds, fmpq_poly(two_core.truncated(v, k, order))))


@share_given_edges.method("Renyi's formula", Core)
def forests(event: Core, ring: TruncatedSeries) -> Route | None:
    """Edges that are drawn with replacement form a forest only if they all differ."""
    if (event.k, event.r) != (2, 2):
        return None
    from ..tables import methods

    m, possible = ring.order - 1, event.edges
    if m >= event.v:
        return Route(Cost(), lambda: fmpq(1))
    failure = methods.rate(Distinct(m, event.v, 2))

    def run() -> fmpq:
        return 1 - (1 - failure.run()) * fmpq(fmpz(possible) ** m, fmpz(possible - m + 1).rising(m))

    return Route(failure.cost.repeated(3), run)


# The bounds on min_degree, and their prices.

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
