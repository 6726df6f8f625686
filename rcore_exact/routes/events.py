"""The routes that any true event has."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpq_poly

from ..arithmetic.binomials import tails
from ..arithmetic.rings import Balls, ExpandedRing, Polynomials, TruncatedSeries
from ..definitions.event import Event
from .costs import Cost, Work, clipped
from .guesses import extent, finer, power_loss
from .machine import machine
from .ring_costs import ball_cost, dimensions, ring_cost, shift_cost
from .ways import Route, Task, counts, share_given_edges, value


@value.method("binomial tail", Event, Balls)
def binomial_tail(event: Event, ring: Balls) -> Route | None:
    """Where each edge misses just one vertex, the number of edges may decide the event."""
    if event.v != event.k + 1 or (fewest := event.valuation) <= event.most_edges_without:
        return None
    ring, edges = finer(ring, lambda f, _: power_loss(f), event), event.edges
    near_the_mode = math.sqrt(clipped(ring.bits) * clipped(edges)) + clipped(ring.bits)
    terms = min(clipped(fewest) + clipped(ring.bits), near_the_mode)
    cost = ball_cost(ring, Work(4 * (terms + machine.PRODUCTS_PER_EXPONENTIAL), stored=4))
    return Route(cost, lambda: tails(edges, ring.point, fewest, edges).at_least, ring=ring)


@counts.method("from the probability", Event)
def from_the_probability(event: Event, ring: ExpandedRing[Any]) -> Route:
    one_product = Work(products=1, stored=2, full_products=1, full_stored=2)
    cost = shift_cost(*dimensions(ring, extent(event))).then(ring_cost(ring, one_product, extent(event)))
    return Route(cost, lambda f: event.counts_from(ring, f), (value.of(event, ring),))


def share_from(need: Task, event: Event, m: int, finish: Callable[[fmpq], fmpq] = fmpq) -> Route:
    """The coefficient of x**m in what is needed, as a share of all the hypergraphs with m edges."""

    def run(counted: fmpq_poly) -> fmpq:
        return finish(counted[m] / math.comb(event.edges, m))

    return Route(Cost(machine.BINOMIAL_SECONDS * clipped(m) ** 2), run, (need,))


@share_given_edges.method("known value", Event, only=True)
def known_share(event: Event, ring: TruncatedSeries) -> Route | None:
    known = event.known_given_edges(ring.order - 1)
    return None if known is None else Route(Cost(), lambda: fmpq(known))


@share_given_edges.method("from all counts", Event)
def from_all_counts(event: Event, ring: TruncatedSeries) -> Route:
    return share_from(counts.of(event, Polynomials()), event, ring.order - 1)


@share_given_edges.method("from the first counts", Event)
def from_the_first_counts(event: Event, ring: TruncatedSeries) -> Route:
    return share_from(counts.of(event, ring), event, ring.order - 1)
