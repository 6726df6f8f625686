"""The routes to algorithm1."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from flint import arb, fmpq

from ..arithmetic.rings import Infinity, Intervals, Polynomials, Ring, Truncated, TruncatedSeries
from ..arithmetic.rings.base import Exact
from ..definitions.algorithm1 import Algorithm1
from ..formulas.algorithm1 import algorithm1_up_to
from ..kernels import algorithm1 as kernels
from ..runtime.limits import ASTRONOMICAL
from .costs import Cost, Extent, Work, clipped, product_seconds
from .guesses import degree, extent, extent_in, finer, log2_mean_degree, loss, own_extent
from .machine import machine
from .ring_costs import ball_bytes, blocked_cost, ring_cost
from .ways import Route, every_size, value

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


@own_extent.register(Algorithm1)
def _algorithm1_extent(f: Algorithm1) -> Extent:
    size, constants = degree(f), 0.0
    if size and any(extent(part).denominator_bits for part in f.parts):
        local = (extent(f.local_on(c)) for c in range(f.k, f.v + 1))
        constants = size if size == ASTRONOMICAL else f.formula(_Extents(), *local).denominator_bits
    return Extent(size, _BITS_IN_P * size + constants, _BITS_IN_Q * size + constants, constants)


@loss.register(Algorithm1)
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
