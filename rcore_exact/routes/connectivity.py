"""The routes to connectivity, component and interleaved."""

from __future__ import annotations

import math
from collections.abc import Callable
from operator import itemgetter
from typing import Any

from flint import fmpq

from ..arithmetic.polynomials import X, reversed_polynomial
from ..arithmetic.rings import Intervals, Polynomials, Rationals, Ring, TruncatedSeries
from ..definitions.connectivity import Component, Connectivity, Interleaved
from ..kernels import connectivity as kernels
from .costs import Cost, Extent, Work, clipped, product_seconds
from .guesses import (
    degree,
    extent,
    finer,
    formula_cost,
    loss,
    magnification,
    own_extent,
    power_loss,
    rough_edges,
    sparseness,
    work,
)
from .machine import machine
from .ring_costs import ball_product_seconds, dimensions, ring_cost, shift_cost
from .ways import SHARED_ALONG, Route, Setting, counts, every_size, value

SHARED_ALONG[Connectivity] = "v"

# Past this many edges a vertex, the terms of the series differ so much in size that Arb multiplies them one by one.
_DENSE = 10


@own_extent.register(Connectivity)
def _connectivity_extent(f: Connectivity) -> Extent:
    v, edges = clipped(f.v), rough_edges(f)
    return Extent(edges, edges + v, bits_in_q=v * math.log2(f.v + 1) / 2)


@work.register(Connectivity)
def _connectivity_work(f: Connectivity) -> Work:
    v = clipped(f.v)
    terms = v * clipped(max(1, f.v - f.k + 1)) / 2
    return Work(terms * (2 + power_loss(f) / 3), v, terms / (clipped(f.k) + 1), v / 4)


@loss.register(Connectivity)
def _connectivity_loss(f: Connectivity, p: fmpq) -> float:
    smallness, density = sparseness(f, p)
    cancelled = max(0.0, 3.4 - 1.35 * density)  # fitted; it is 2 bits a vertex at one edge a vertex
    return clipped(f.v) * (cancelled + smallness / clipped(f.k - 1)) + smallness + power_loss(f)


#: A route to f(smallest), ..., f(v).
Sizes = Callable[[Connectivity, Any, int], Route]


def _for_one_or_every_size(name: str, rings: Setting, *, only: bool = False) -> Callable[[Sizes], Sizes]:
    def register(sizes: Sizes) -> Sizes:
        value.method(name, Connectivity, rings, only=only)(lambda f, ring: sizes(f, ring, f.v).then(itemgetter(0)))
        every_size.method(name, Connectivity, rings, only=only)(lambda f, ring: sizes(f, ring, 0))
        return sizes

    return register


def logarithm_cost(ring: Intervals, terms: float, *, is_dense: bool) -> Cost:
    """Of a series of balls. Its inverse takes about as long."""
    bits = clipped(ring.bits)
    block_bits = min(machine.LOGARITHM_TERM_BITS * terms, machine.LOGARITHM_BLOCK_BITS)
    size = terms * max(bits + machine.COEFFICIENT_BITS, block_bits)
    per_pair = machine.LOGARITHM_PAIR_SECONDS
    if is_dense:
        per_pair += min(ball_product_seconds(ring) / 2, machine.LOGARITHM_PAIR_BIT_SECONDS * bits)
    seconds = machine.PRODUCTS_PER_LOGARITHM * product_seconds(size) + terms * terms * per_pair
    return Cost(seconds, machine.LOGARITHM_BIT_BYTES * size)


@_for_one_or_every_size("series logarithm", Intervals)
def series_logarithm(f: Connectivity, ring: Intervals, smallest: int) -> Route:
    ring, v = finer(ring, _connectivity_loss, f), clipped(f.v)
    powers = Cost(v * (clipped(f.k) + 3) * ball_product_seconds(ring))
    cost = powers.then(logarithm_cost(ring, v, is_dense=sparseness(f, ring.high)[1] > _DENSE))
    return Route(cost, lambda: kernels.by_logarithm(ring, f.v, f.k, smallest=smallest), ring=ring)


@_for_one_or_every_size("scaled series", TruncatedSeries)
def scaled_series(f: Connectivity, ring: TruncatedSeries, smallest: int) -> Route:
    v = clipped(f.v)
    pairs = Work(v * v / 2, 4 * v, full_products=v * v / 6, full_stored=v)
    return Route(ring_cost(ring, pairs, extent(f)), lambda: kernels.in_series(ring, f.v, f.k, smallest=smallest))


def _in_q(f: Connectivity, smallest: int) -> Route:
    v, edges = clipped(f.v), rough_edges(f)
    terms = v * (edges + 1) / (clipped(f.k) + 1)  # of all the sizes together
    seconds = machine.SHIFTED_TERM_SECONDS * v * terms + machine.SHIFT_CALL_SECONDS * v * v
    cost = Cost(seconds, (terms + 8 * edges) * machine.SHIFTED_TERM_BYTES)
    return Route(cost, lambda: kernels.in_q(f.v, f.k, smallest=smallest))


@_for_one_or_every_size("powers of q", (Polynomials, Rationals), only=True)
def powers_of_q(f: Connectivity, ring: Polynomials | Rationals, smallest: int) -> Route:
    """It is the formula with shifts in place of products, so never the slower."""
    if isinstance(ring, Rationals):
        substitution = ring_cost(ring, Work(products=1, stored=1, full_products=2, full_stored=1), extent(f))
    elif ring.is_q_basis:
        return _in_q(f, smallest)
    else:
        substitution = shift_cost(*dimensions(ring, extent(f)))
    as_many_as_the_largest = 1 + clipped(f.v - smallest) / (clipped(f.k) + 1)
    cost = substitution.repeated(as_many_as_the_largest)
    if smallest < f.v:  # the results pile up
        cost.memory *= 1 + as_many_as_the_largest / machine.SHIFT_SCRATCH
    return _in_q(f, smallest).then(lambda in_q: [each(ring.q) for each in in_q], cost)


@every_size.method("formula", Connectivity)
def formula_for_every_size(f: Connectivity, ring: Ring[Any]) -> Route:
    ring = finer(ring, _connectivity_loss, f)
    return Route(formula_cost(f, ring), lambda: f.every_size(ring), ring=ring)


@counts.method("powers of q", Connectivity, Polynomials)
def counts_from_powers_of_q(f: Connectivity, ring: Polynomials) -> Route | None:
    if f.constant is not None:
        return None
    shift = shift_cost(*dimensions(ring, extent(f)))
    return _in_q(f, f.v).then(lambda in_q: reversed_polynomial(in_q[0], f.edges)(1 + X), shift)


# component and interleaved are one short formula away from connectivity.


@own_extent.register(Component)
def _component_extent(f: Component) -> Extent:
    binomial_bits = clipped(f.i) * f.v.bit_length()
    return Extent(degree(f), degree(f) + binomial_bits, extent(f.parts[0]).q_bits + machine.LIMB_BITS)


@work.register(Component)
def _component_work(f: Component) -> Work:
    return Work(2 * power_loss(f), stored=2, full_products=2, full_stored=2)


@own_extent.register(Interleaved)
def _interleaved_extent(f: Interleaved) -> Extent:
    return extent(f.one_round) ** f.r


@work.register(Interleaved)
def _interleaved_work(f: Interleaved) -> Work:
    return Work(2 * f.r.bit_length(), stored=2, full_products=1, full_stored=2)


@loss.register(Interleaved)
def _interleaved_loss(f: Interleaved, p: fmpq) -> float:
    return 2


@magnification.register(Interleaved)
def _interleaved_magnification(f: Interleaved) -> float:
    return math.log2(f.r)


@every_size.method("powers of connectivity", Interleaved)
def powers_of_connectivity(f: Interleaved, ring: Ring[Any]) -> Route:
    cost = formula_cost(f, ring).repeated(1 + clipped(f.v) / 4)
    return Route(cost, lambda once: [f.formula(ring, each) for each in once], (every_size.of(f.one_round, ring),))
