"""The routes to the r-core events, for any r. Those for the 2-core alone are in `two_core`."""

from __future__ import annotations

from typing import Any

from flint import arb_poly, fmpq, fmpq_poly

from ..arithmetic.polynomials import size_in_bytes
from ..arithmetic.rings import (
    ExpandedRing,
    Intervals,
    Jets,
    NearWholes,
    Polynomials,
    Rationals,
    Residues,
    Ring,
    TruncatedSeries,
)
from ..definitions.core_event import CoreEvent
from ..definitions.core_moments import CoreSizeMoment
from ..definitions.cores import Core, CoreSize, MinDegree, SpanningCore, SpanningEvent
from ..formulas.missing_edges import table_by_missing_edges
from ..runtime import cache
from . import general
from .certifying import may_locate_a_root
from .core_guesses import conversion_cost, missing_edges_cost, odds_cost, odds_extent, smallness
from .costs import Cost, Work, clipped
from .events import share_from
from .guesses import extent, extent_in, finer, formula_cost, loss, power_loss, rough_edges
from .machine import machine
from .many_points import groundwork
from .planning import Plan, plan
from .ring_costs import ball_cost, element_bytes, ring_cost
from .ways import SHARED_ALONG, Route, bounds, counts, edge_polynomial, every_size, share_given_edges, value

SHARED_ALONG |= {MinDegree: "v", SpanningCore: "v", CoreSize: "size"}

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
        chance = event.from_counts(working, counted)
        return working.one - chance if event.complement else chance

    return Route(cost, run, (edge_polynomial.of(event, Polynomials()),), working)


@value.method("counts of missing edges", CoreEvent, (Intervals, Rationals, Jets, NearWholes, Residues))
def counts_of_missing_edges(event: CoreEvent, ring: Ring[Any]) -> Route | None:
    if event.mirrored_r is None:
        return None
    ring, terms = finer(ring, _powers_loss, event), rough_edges(event) + 1
    cost = ring_cost(ring, Work(terms * power_loss(event), stored=4, full_products=terms), extent_in(ring, event))
    return Route(cost, lambda counted: event.from_counts(ring, counted), (counts.of(event, Polynomials()),), ring)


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
@every_size.method("formula", CoreSize)
def formula_for_every_size(event: SpanningEvent | CoreSize, ring: Ring[Any]) -> Route | None:
    if ring.point == 1:
        return None
    ring = finer(ring, loss, event)
    most_work: CoreEvent
    if isinstance(event, CoreSize):
        sizes, most_work = clipped(event.size) + 1, event
    else:
        sizes, most_work = (clipped(event.v) + 1) / 2, SpanningCore(event.v, event.k, event.r)
    each = Cost(conversion_cost(event, ring).seconds / 2, element_bytes(ring, extent_in(ring, event)))
    cost = formula_cost(most_work, ring) + Cost(sizes * each.seconds, sizes * each.memory)
    return Route(cost, lambda: event.every_size(ring), ring=ring)


@every_size.method("no core fits", CoreSize, only=True)
def no_core_fits(event: CoreSize, ring: Ring[Any]) -> Route | None:
    return None if event.admits_core(event.v) else general.size_by_size(event, ring)


# Moments.


@value.method("formula", CoreSizeMoment)
def from_every_size(moment: CoreSizeMoment, ring: Ring[Any]) -> Route:
    largest = moment.largest_in(ring)
    sizes = clipped(largest.size) + 1
    cost = ring_cost(ring, Work(sizes, stored=2), extent_in(ring, moment))
    return Route(cost, lambda chances: moment.from_chances(ring, chances), (every_size.of(largest, ring),))


@share_given_edges.method("size by size", CoreSizeMoment)
def moment_given_edges(moment: CoreSizeMoment, ring: TruncatedSeries) -> Route:
    """Priced from the largest core that so many edges allow, as there may be too many sizes to plan."""

    def share(size: int) -> Plan[fmpq]:
        return plan(share_given_edges.of(moment.of_size(size), ring))

    largest = moment.most_vertices(ring.order - 1)
    cost = share(largest).cost.repeated(clipped(largest) / 2)
    return Route(cost, lambda: moment.from_chances(Rationals(fmpq(0)), [share(s).run() for s in range(largest + 1)]))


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


bounds.deferred[Core] = f"{__package__}.large.cores"


@may_locate_a_root.register(Core)
def _is_below_the_threshold(event: Core, target: fmpq, bits: int) -> bool:
    """The bounds on a core are close only where small cores set the chance."""
    if event.r == 1 or event.v.bit_length() > 2 * bits:
        return True
    from .large.cores import is_near_the_floor

    return is_near_the_floor(event, target)
