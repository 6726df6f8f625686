"""The sizes, work and lost bits of the r-core events."""

from __future__ import annotations

import math
from typing import Any

from flint import fmpq

from ..arithmetic.conversions import log2_of
from ..arithmetic.rings import ExpandedRing, Polynomials, Ring
from ..definitions.core_event import CoreEvent
from ..definitions.cores import Core, CoreSize, MinDegree, OneCore, SpanningCore, SpanningEvent
from ..runtime.limits import ASTRONOMICAL
from .costs import Cost, Extent, Work, clipped, rough_binomial
from .guesses import extent, extent_in, formula_cost, loss, own_extent, power_loss, rough_edges, sparseness, work
from .ring_costs import from_odds_cost, ring_cost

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


@own_extent.register(Core)
def _core_extent(event: Core) -> Extent:
    edges, table = rough_edges(event), _table_extent(event)
    return Extent(edges, edges + clipped(event.v), bits_in_q=table.bits + table.degree)


# The work that follows the table W.


@work.register(CoreEvent)
@work.register(SpanningCore)
def _two_recurrences(event: CoreEvent) -> Work:
    v, k = clipped(event.v), clipped(event.k)
    return Work(2 * v * v, 4 * v, v * v / (k + 1) ** 2, 3 * v / (k + 1))


@work.register(Core)
def _one_recurrence(event: Core) -> Work:
    v = clipped(event.v)
    return Work(v * v, v, v * v / 6, v / 3)


@work.register(MinDegree)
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


@formula_cost.register(CoreEvent)
def _formula_cost(event: CoreEvent, ring: Ring[Any]) -> Cost:
    odds = ring.odds()[0] if isinstance(ring, ExpandedRing) else ring
    return odds_cost(event, odds).then(conversion_cost(event, ring))


def smallness(event: CoreEvent, p: fmpq) -> float:
    """The bits lost in finding the chance of a core as 1 less the chance of none."""
    return power_loss(event) - (clipped(event.fewest_edges(event.k + 1)) * log2_of(p) if p else 0)


@loss.register(Core)
@loss.register(OneCore)
def _peeling_loss(event: CoreEvent, p: fmpq) -> float:
    return clipped(event.v) * max(1.0, math.log2(event.v + 1) - 0.5) + smallness(event, p)


@loss.register(SpanningEvent)
def _covering_loss(event: CoreEvent, p: fmpq) -> float:
    rarity, density = sparseness(event, p)
    r, k = clipped(event.r), clipped(event.k)
    cancelled = (1.2 * r + 0.8) / (1 + density)  # fitted
    return clipped(event.v) * (max(r / k, 1 / (k - 1)) * rarity + cancelled) + rarity + power_loss(event)


@loss.register(CoreSize)
def _core_size_loss(event: CoreSize, p: fmpq) -> float:
    return _peeling_loss(event, p) + _covering_loss(event, p) * (event.size / max(1, event.v))
