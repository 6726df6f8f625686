"""The routes to core for r = 2, whose two recurrences merge into one."""

from __future__ import annotations

import math
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from ..arithmetic.rings import ExpandedRing, Intervals, Rationals, TruncatedSeries
from ..definitions.cores import Core
from ..kernels import two_core as kernels
from ..models.layouts import Distinct
from .core_guesses import conversion_cost, smallness
from .cores import kept
from .costs import Cost, clipped, log2_binomial, product_seconds
from .guesses import finer, sparseness
from .machine import machine
from .ways import Route, edge_polynomial, share_given_edges, value


def _merged_cost(v: int, k: int, long_bits: float, short_bits: float) -> Cost:
    """Each entry multiplies a long number by a short one."""
    size, reach = clipped(v), clipped(min(k, v))
    short = min(short_bits, long_bits) + machine.LIMB_BITS
    by_limbs = short / machine.LIMB_BITS * machine.LONG_BY_SHORT_SECONDS
    product = long_bits / short * max(product_seconds(short), by_limbs)
    seconds = size * size / 2 * reach * (machine.TWO_CORE_ENTRY_SECONDS + product)
    return Cost(seconds, size * (reach + 3) * (long_bits / 8 + machine.OBJECT_BYTES))


def _weight_bits(event: Core, x: fmpq) -> float:
    """Of a typical short number, when x is kept as a fraction."""
    return clipped(event.k - 1) * x.height_bits() / 2


def _merged_loss(event: Core, p: fmpq) -> float:
    edges = clipped(event.v) * min(1.0, 3 * sparseness(event, p)[1])
    per_vertex = max(1.7, math.log2(edges) - (2.1 if event.k == 2 else 2.8))  # fitted
    return clipped(event.v) * per_vertex + smallness(event, p) + 20


@value.method("merged recurrence", Core, Intervals)
def merged_in_balls(event: Core, ring: Intervals) -> Route | None:
    if event.r != 2:
        return None
    ring, v, k = finer(ring, _merged_loss, event), event.v, event.k
    x = None if ring.point is None else ring.point / (1 - ring.point)
    if x is None or 4 * _weight_bits(event, x) >= ring.bits:
        x, cost = None, _merged_cost(v, k, ring.bits, ring.bits)
    else:
        cost = _merged_cost(v, k, ring.bits, _weight_bits(event, x))
    cost = cost.then(conversion_cost(event, ring))
    return Route(cost, lambda: event.probability(ring, kernels.in_balls(ring, v, k, x)), ring=ring)


@value.method("merged recurrence in integers", Core, Rationals)
def merged_in_integers(event: Core, ring: Rationals) -> Route | None:
    if event.r != 2:
        return None
    x, v, k = ring.p / ring.q, event.v, event.k
    bits = clipped(v) * (x.height_bits() + 2 * v.bit_length())
    cost = _merged_cost(v, k, bits, _weight_bits(event, x)) + Cost(machine.PRODUCTS_PER_GCD * product_seconds(bits))
    return Route(cost.then(conversion_cost(event, ring)), lambda: event.probability(ring, kernels.at_rational(x, v, k)))


@edge_polynomial.method("merged recurrence, packed", Core)
def packed(event: Core, odds: ExpandedRing[Any]) -> Route | None:
    if event.r != 2:
        return None
    v, k, edges = event.v, event.k, event.edges
    coefficient_bits = log2_binomial(edges, min(v, edges // 2))

    def run() -> fmpq_poly:
        return kept(event, odds, odds.cut_short(fmpq_poly(kernels.polynomial(v, k))))

    return Route(_merged_cost(v, k, clipped(v) * coefficient_bits, 0), run)


def truncated_cost(v: int, k: int, order: int, *, top_only: bool = False) -> Cost:
    """Of the recurrence on polynomials modulo x**order; with `top_only`, on just the terms that reach the last."""
    terms = clipped(min(v + 1, order))
    bits = terms * clipped(k) * v.bit_length() / 2 + clipped(v) * v.bit_length() / 2
    kept_terms = terms * (1.05 - terms / clipped(v + 1)) if top_only else terms
    passes = machine.TWO_CORE_TOP_PASSES if top_only else machine.TWO_CORE_PASSES
    return _merged_cost(v, k, kept_terms * (bits + machine.TWO_CORE_TERM_BITS), 0).repeated(passes)


@edge_polynomial.method("merged recurrence, truncated", Core)
def truncated(event: Core, odds: ExpandedRing[Any]) -> Route | None:
    if event.r != 2:
        return None
    v, k, order = event.v, event.k, int(min(odds.order, event.v + 1))
    return Route(truncated_cost(v, k, order), lambda: kept(event, odds, fmpq_poly(kernels.truncated(v, k, order))))


@share_given_edges.method("Renyi's formula", Core)
def forests(event: Core, ring: TruncatedSeries) -> Route | None:
    """Edges that are drawn with replacement form a forest only if they all differ."""
    if (event.k, event.r) != (2, 2):
        return None
    from . import iblt_exact

    m, possible = ring.order - 1, event.edges
    if m >= event.v:
        return Route(Cost(), lambda: fmpq(1))
    failure = iblt_exact.rate(Distinct(m, event.v, 2))

    def run() -> fmpq:
        return 1 - (1 - failure.run()) * fmpq(fmpz(possible) ** m, fmpz(possible - m + 1).rising(m))

    return Route(failure.cost.repeated(3), run)
