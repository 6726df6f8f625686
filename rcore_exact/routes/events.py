"""The routes to the counts of any true event."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpq_poly

from ..arithmetic.rings import ExpandedRing, Polynomials, TruncatedSeries
from ..definitions.event import Event
from . import machine
from .costs import Cost, Work, clipped
from .guesses import shape
from .ring_costs import dimensions, ring_cost, shift_cost
from .ways import Route, Task, counts, share_given_edges, value


@counts.way("from the probability", Event)
def from_the_probability(event: Event, ring: ExpandedRing[Any]) -> Route:
    one_product = Work(products=1, stored=2, full_products=1, full_stored=2)
    cost = shift_cost(*dimensions(ring, shape(event))).then(ring_cost(ring, one_product, shape(event)))
    return Route(cost, lambda f: event.counts_from(ring, f), (value.of(event, ring),))


def share_from(need: Task, event: Event, m: int, finish: Callable[[fmpq], fmpq] = fmpq) -> Route:
    """The coefficient of x**m in what is needed, as a share of all the hypergraphs with m edges."""

    def run(counted: fmpq_poly) -> fmpq:
        return finish(counted[m] / math.comb(event.edges, m))

    return Route(Cost(machine.BINOMIAL_SECONDS * clipped(m) ** 2), run, (need,))


@share_given_edges.way("known value", Event, only=True)
def known_share(event: Event, ring: TruncatedSeries) -> Route | None:
    known = event.known_given_edges(ring.order - 1)
    return None if known is None else Route(Cost(), lambda: fmpq(known))


@share_given_edges.way("from all counts", Event)
def from_all_counts(event: Event, ring: TruncatedSeries) -> Route:
    return share_from(counts.of(event, Polynomials()), event, ring.order - 1)


@share_given_edges.way("from the first counts", Event)
def from_the_first_counts(event: Event, ring: TruncatedSeries) -> Route:
    return share_from(counts.of(event, ring), event, ring.order - 1)
