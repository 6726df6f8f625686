"""The routes to the paper's estimates, with their prices."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from flint import arb, fmpq

from ...arithmetic.conversions import binomial_reaches, log2_of
from ...arithmetic.rings import (
    ExpandedRing,
    Infinity,
    Intervals,
    Polynomials,
    Rationals,
    Ring,
    Truncated,
    TruncatedSeries,
)
from ...arithmetic.rings.base import Exact
from ...engine import guesses, methods
from ...engine.costs import Cost, Extent, Work, clipped, product_seconds
from ...engine.guesses import (
    degree,
    extent,
    extent_in,
    finer,
    formula_cost,
    indexed_work,
    log2_mean_degree,
    power_loss,
    rough_edges,
)
from ...engine.prices import machine
from ...engine.registry import Route, every_size, value
from ...engine.ring_costs import ball_bytes, ball_cost, blocked_cost, dimensions, from_odds_cost, ring_cost
from ...runtime.limits import ASTRONOMICAL
from ...symbolic.equations import Equations
from . import kernels
from .estimates import Algorithm1, Covering, Interleaved, PrintedCovering
from .formulas import algorithm1_up_to, all_covered, indexed_algorithm1

# The tails that are left out of the sum are this many bits below what is asked for.
_SPARE_BITS = 10
_OPERATIONS_A_TAIL_TERM = 20


def _with_denominators(f: Covering | PrintedCovering, exponent: float) -> Extent:
    """Each edge brings a factor 1/v, raised to the exponent."""
    edges = rough_edges(f)
    denominator = edges * exponent * math.log2(f.v + 1)
    return Extent(edges, denominator + edges, denominator_bits=denominator)


@guesses.own_extent.register(Covering)
def _covering_extent(f: Covering) -> Extent:
    return _with_denominators(f, clipped(f.v))


def _products_a_term(f: Covering) -> float:
    return 4 * clipped(f.r) + power_loss(f)


@guesses.formula_cost.register(Covering)
def _covering_cost(f: Covering, ring: Ring[Any]) -> Cost:
    r = clipped(f.r)
    if isinstance(ring, Equations):  # the sum is written down, not carried out
        return ring_cost(ring, Work(4 * r, stored=1), extent(f))
    if isinstance(ring, ExpandedRing):
        terms, bits = dimensions(ring, extent(f))
        each = machine.COVERING_WEIGHT_SECONDS * r + machine.PRODUCTS_PER_COVERING_WEIGHT * product_seconds(bits)
        return Cost(terms * each, terms * bits / 4) + from_odds_cost(ring, Extent(terms, bits), extent(f))
    terms = rough_edges(f) + 1
    every_term = Work(terms * _products_a_term(f), stored=8, full_products=2 * terms, full_stored=4)
    return ring_cost(ring, every_term, extent(f))


@guesses.loss.register(Covering)
def _covering_loss(f: Covering, p: fmpq) -> float:
    return power_loss(f) + (clipped(f.r) + 2) * f.v.bit_length()


value.method("from the whole polynomial", Covering, TruncatedSeries, only=True)(methods.from_the_whole_polynomial)


@value.method("last term", Covering, Rationals)
def last_term(f: Covering, ring: Rationals) -> Route | None:
    """At p = 1 every edge is there."""
    if ring.point != 1:
        return None
    one_weight = Work(clipped(f.r), stored=2, full_products=clipped(f.r) + 1, full_stored=2)
    return Route(ring_cost(ring, one_weight, extent(f)), lambda: all_covered(ring, f.edges, f.v, f.k, f.r))


@value.method("terms around the peak", Covering, Intervals)
def terms_around_the_peak(f: Covering, ring: Intervals) -> Route:
    v, r, bits = clipped(f.v), clipped(f.r), clipped(ring.bits)
    # Past this many edges every vertex is covered to all the bits asked for, and no sum is needed.
    ample = 2 * v / clipped(f.k) * (bits + r * f.v.bit_length()) + 6 * bits
    mean = 2.0 ** min(100.0, log2_of(ring.high) + math.log2(rough_edges(f)))
    spread = math.sqrt(bits * (mean + v * r / 8))
    terms = 2 if mean > ample or ring.point == 1 else min(rough_edges(f), 2.5 * spread + 60)
    powers = r * (4 + 0.75 * math.log2(mean + 2)) + 0.75 * f.v.bit_length() + 8  # with exponents near the mean
    working = finer(ring, _covering_loss, f)
    cost = ball_cost(working, Work(terms * min(powers, _products_a_term(f)), stored=20))
    return Route(cost, lambda: kernels.covering(working, f.v, f.k, f.r, ring.bits + _SPARE_BITS), ring=working)


def _top_loss(f: Covering | PrintedCovering, p: fmpq) -> float:
    return power_loss(f) + f.v.bit_length()


@value.method("terms from the top", Covering, Intervals)
@value.method("terms from the top", PrintedCovering, Intervals)
def terms_from_the_top(f: Covering | PrintedCovering, ring: Intervals) -> Route | None:
    """For an r of over half the possible edges, where the upper tails are the short ones."""
    if binomial_reaches(f.v, f.k, 2 * f.r):
        return None
    ring, terms = finer(ring, _top_loss, f), clipped(f.edges - f.r + 1)
    cost = ball_cost(ring, Work(terms * (terms + 3) * power_loss(f), stored=8))
    exponent = f.v if isinstance(f, Covering) else 1
    return Route(cost, lambda: kernels.from_the_top(ring, f.v, f.k, f.r, exponent), ring=ring)


@guesses.own_extent.register(PrintedCovering)
def _printed_extent(f: PrintedCovering) -> Extent:
    return _with_denominators(f, 1)


@guesses.work.register(PrintedCovering)
def _printed_work(f: PrintedCovering) -> Work:
    r = clipped(f.r)
    return Work(2 * r * power_loss(f), stored=4, full_products=2 * r, full_stored=4)


@guesses.loss.register(PrintedCovering)
def _printed_loss(f: PrintedCovering, p: fmpq) -> float:
    return power_loss(f) + clipped(f.r) * max(0.0, -log2_mean_degree(f, p))


@guesses.indexed_work.register(Covering)
@guesses.indexed_work.register(PrintedCovering)
def _indexed_covering_work(f: Covering | PrintedCovering) -> Work:
    return Work(_OPERATIONS_A_TAIL_TERM * clipped(f.r), stored=1)


# interleaved is one short formula away from connectivity.


@guesses.own_extent.register(Interleaved)
def _interleaved_extent(f: Interleaved) -> Extent:
    return extent(f.one_round) ** f.r


@guesses.work.register(Interleaved)
def _interleaved_work(f: Interleaved) -> Work:
    return Work(2 * f.r.bit_length(), stored=2, full_products=1, full_stored=2)


@guesses.loss.register(Interleaved)
def _interleaved_loss(f: Interleaved, p: fmpq) -> float:
    return 2


@guesses.magnification.register(Interleaved)
def _interleaved_magnification(f: Interleaved) -> float:
    return math.log2(f.r)


@every_size.method("powers of connectivity", Interleaved)
def powers_of_connectivity(f: Interleaved, ring: Ring[Any]) -> Route:
    cost = formula_cost(f, ring).repeated(1 + clipped(f.v) / 4)
    return Route(cost, lambda once: [f.formula(ring, each) for each in once], (every_size.of(f.one_round, ring),))


# The routes to algorithm1.

# Measured for v = 5..8: the bits of whole coefficients, for each unit of the degree.
_BITS_IN_P, _BITS_IN_Q = 1.15, 0.3


class _Extents(Ring[Extent]):
    """Runs a formula on the sizes of polynomials, not on the polynomials."""

    def number(self, value: Exact) -> Extent:
        return Extent(0, 0)

    def rescaled(self, factor: fmpq) -> _Extents:
        return self

    def power(self, base: Extent, exponent: int) -> Extent:
        return base**exponent

    def divide(self, top: Extent, bottom: Extent) -> Extent:
        return top * bottom


@guesses.own_extent.register(Algorithm1)
def _algorithm1_extent(f: Algorithm1) -> Extent:
    size, constants = degree(f), 0.0
    if size and any(extent(part).denominator_bits for part in f.parts):
        local = (extent(f.local_on(c)) for c in range(f.k, f.v + 1))
        constants = size if size == ASTRONOMICAL else f.formula(_Extents(), *local).denominator_bits
    return Extent(size, _BITS_IN_P * size + constants, _BITS_IN_Q * size + constants, constants)


@guesses.loss.register(Algorithm1)
def _algorithm1_loss(f: Algorithm1, p: fmpq) -> float:
    # In dense hypergraphs the terms explode, to exponents as long as the degree.
    is_dense = log2_mean_degree(f, p) > math.log2(math.log(f.v + 2))
    return 16 + is_dense * clipped(f.v) * math.log2(f.v + 1)


def from_local(f: Algorithm1, ring: Ring[Any], cost: Cost, finish: Callable[[Sequence[Any]], Any]) -> Route:
    """A route that finds L(k), L(k+1), ... in that ring, and then finishes with them."""
    if isinstance(f.local, str):
        all_sizes = every_size.of(f.local_on(f.largest_local(ring)), ring)
        return Route(cost, lambda local: finish(local[f.k :]), (all_sizes,), ring)

    def run(*local: Any) -> Any:
        return f.where_infinite(ring) if any(isinstance(each, Infinity) for each in local) else finish(local)

    return Route(cost, run, tuple(value.of(each, ring) for each in f.local), ring)


def _formula_cost(f: Algorithm1, ring: Ring[Any]) -> Cost:
    largest, size = f.largest_local(ring), extent_in(ring, f)
    rows, width = clipped(f.v - f.k + 1), clipped(largest - f.k + 1)
    factors = (rows - width) * (width + 2) ** 2 / 2 + (width + 2) ** 3 / 6
    products_a_power = 2 + min(width, 24) / 3
    work = Work(factors * products_a_power, stored=3 * rows, full_products=3.5, full_stored=3)
    if isinstance(ring, Polynomials):
        return blocked_cost(ring, work, size)
    if isinstance(ring, TruncatedSeries):
        # Each order brings a power of the common denominator of all the local probabilities.
        local = extent(f.local_on(max(largest, f.k)))
        per_order = local.denominator_bits / (local.degree + 1) * clipped(largest) / largest.bit_length()
        size = Extent(size.degree, size.bits, denominator_bits=size.degree * per_order)
    return ring_cost(ring, work, size)


@value.method("formula", Algorithm1)
def formula(f: Algorithm1, ring: Ring[Any]) -> Route:
    ring = finer(ring, _algorithm1_loss, f)
    return from_local(f, ring, _formula_cost(f, ring), lambda local: f.formula(ring, *local))


@every_size.method("formula", Algorithm1, TruncatedSeries, only=True)
def formula_for_every_size(f: Algorithm1, ring: TruncatedSeries) -> Route:
    def finish(local: Sequence[Truncated]) -> list[Truncated]:
        return algorithm1_up_to(ring, [*[ring.zero] * f.k, *local], *f.recurrence)

    return from_local(f, ring, _formula_cost(f, ring), finish)


@value.method("sums of logarithms", Algorithm1, Intervals)
def sums_of_logarithms(f: Algorithm1, ring: Intervals) -> Route:
    ring, rows = finer(ring, _algorithm1_loss, f), clipped(f.v - f.k + 2)
    product = product_seconds(ring.bits)
    sums = rows**3 / 6 * (machine.MATRIX_PRODUCT_SECONDS + product)
    log_and_exp = 2 * math.sqrt(ring.bits) * (machine.FUNCTION_PRODUCT_SECONDS + product)
    cells = rows**2 / 2 * (machine.OPERATION_SECONDS + log_and_exp)
    stored = clipped(f.v) ** 2 / 2 + 3 * kernels.ROWS_PER_BLOCK * rows  # Pascal's triangle, and one block of rows

    def finish(local: Sequence[arb]) -> arb:
        return kernels.algorithm1(ring, [*[ring.zero] * f.k, *local], *f.recurrence)

    return from_local(f, ring, Cost(sums + cells, stored * ball_bytes(ring)), finish)


@guesses.indexed_work.register(Algorithm1)
def _indexed_algorithm1_work(f: Algorithm1) -> Work:
    return indexed_work(f.local_on(f.v))


@value.method("indexed recurrence", Algorithm1, Equations, only=True)
def with_indices(f: Algorithm1, ring: Equations) -> Route | None:
    if not ring.indexed or isinstance(f.local, str):
        return methods.indexed_recurrence(f, ring)
    return from_local(
        f, ring, Cost(), lambda local: indexed_algorithm1(ring, dict(enumerate(local, f.k)), *f.recurrence)
    )
