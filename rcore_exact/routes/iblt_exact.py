"""The exact routes to an IBLT's failure rate, and their prices. Importing this loads NumPy."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.spans import Span
from ..definitions.tables import TwoCore
from ..kernels import decodable, forests, partitioned
from ..kernels.partitioned import most_blocked
from ..models.tables import Uniform
from ..runtime.limits import ASTRONOMICAL
from .budget import Job
from .costs import Cost, clipped, product_seconds, rough_binomial
from .machine import machine
from .narrowing import Aim, Chance, Offer
from .two_core import truncated_cost
from .ways import bounds

# A partitioned table with more states than this is not even priced.
_MOST_STATES = 1e13
_PRIME_BITS = 24


def by_recurrence(table: Uniform) -> Job[fmpq]:
    """For any k."""
    m, v, k = table.items, table.cells, table.k
    if table.is_partitioned:
        count = Job(
            _partitioned_cost(m, v // k, k, _TensorPrices.in_force()), lambda: partitioned.decodable(m, v // k, k)[m]
        )
    else:
        cost = truncated_cost(decodable.cells_used(m, v, k), k, m + 1, top_only=True)
        count = Job(cost, lambda: decodable.decodable(m, v, k, distinct=table.is_distinct))
    return count.then(table.failure_rate)


def rate(table: Uniform) -> Job[fmpq]:
    if table.k > 2:
        return by_recurrence(table)
    bits = 3 * clipped(table.items + 1) * table.cells.bit_length()  # of the rate, before it is reduced
    cost = forest_cost(table, bits).then(Cost(machine.PRODUCTS_PER_GCD * product_seconds(bits), bits))
    return Job(cost, lambda: forests.exact_failure(table.parts, distinct=table.is_distinct))


def rates_up_to(table: Uniform) -> Job[list[fmpq]]:
    """With 0, 1, ..., `table.items` items in the same cells."""
    fewer = [replace(table, items=items) for items in range(table.items + 1)]
    if table.is_partitioned and table.k > 2:
        return Job(
            by_recurrence(table).cost,
            lambda: list(
                map(Uniform.failure_rate, fewer, partitioned.decodable(table.items, table.parts.cells, table.k))
            ),
        )
    # The price grows about as the cube of the items.
    cost = rate(table).cost.repeated(1 + table.items / 4)
    return Job(cost, lambda: [rate(one).run() if one.plain_answer is None else one.plain_answer for one in fewer])


def reading_seconds(table: Uniform) -> float:
    """Of a distinct or independent table by the recurrence, once a larger one has been computed."""
    return machine.COUNT_READING_SECONDS * decodable.cells_used(table.items, table.cells, table.k)


def _forest_terms(table: Uniform) -> float:
    return clipped(max(0, min(table.items, table.cells - table.items)) + 1)


def forest_sum_bits(table: Uniform) -> float:
    """Of the sum for k = 2, in whole numbers."""
    return 3 * _forest_terms(table) * table.cells.bit_length()


def forest_cost(table: Uniform, bits: float) -> Cost:
    """Of that sum with numbers cut to that many bits."""
    terms, exact_bits = _forest_terms(table), forest_sum_bits(table)
    bits = min(bits, exact_bits)
    products = machine.PRODUCTS_PER_SPLITTING * exact_bits / bits
    return Cost(machine.FOREST_TERM_SECONDS * terms + products * product_seconds(bits), machine.FOREST_BIT_BYTES * bits)


class _TensorPrices(NamedTuple):
    """They are part of the cache's key, since the tariff may take their place."""

    entry: float
    product: float
    axis: float
    slicing: float
    indexing: float

    @classmethod
    def in_force(cls) -> _TensorPrices:
        moving = machine.TENSOR_ENTRY_SECONDS, machine.TENSOR_PRODUCT_SECONDS
        return cls(*moving, machine.TENSOR_AXIS_SECONDS, machine.TENSOR_SLICE_SECONDS, machine.TENSOR_INDEX_SECONDS)


@lru_cache(maxsize=4096)
def _partitioned_cost(items: int, c: int, k: int, prices: _TensorPrices) -> Cost:
    largest = most_blocked(items, c, 0)
    if rough_binomial(largest + k, k) * clipped(items) > _MOST_STATES:
        return Cost(ASTRONOMICAL, ASTRONOMICAL)
    primes = k * items * math.log2(c) / _PRIME_BITS + 1

    def entries(source: int, target: int) -> list[float]:
        """Of the tensor before each of its k axes is done."""
        return [
            rough_binomial(source + k - d - 1, source) * rough_binomial(target + d, d) * (source + 1) for d in range(k)
        ]

    def seconds_a_prime(source: int, target: int) -> float:
        return sum(entries(source, target)) * (prices.entry + prices.product * target)

    # The recurrence runs over all pairs of item counts. A grid of them gives the mean.
    stride, pairs = 1 + items // 8, items * (items + 1) / 2
    samples = [
        (most_blocked(items, c, m), most_blocked(items, c, later))
        for m in range(stride // 2, items, stride)
        for later in range(m + 1 + stride // 2, items + 1, stride)
    ] or [(largest, largest)]
    mean = sum(seconds_a_prime(*pair) for pair in samples) / len(samples)
    overhead = k * (prices.axis + prices.slicing * largest)
    unpacked = entries(largest, 0)[0]
    seconds = pairs * (overhead + (primes + 1) * mean) + prices.indexing * k * unpacked

    stored = sum(rough_binomial(most_blocked(items, c, m) + k, k) for m in range(items + 1))
    for_each_prime = stored + 2 * unpacked + items * (largest + 1) ** 2
    return Cost(seconds, 8 * (primes * for_each_prime + (6 + k) * max(entries(largest, largest))))


@bounds.method("exact", TwoCore, Uniform)
def exact(chance: Chance[TwoCore, Uniform], aim: Aim) -> Offer:
    return Offer(rate(chance.model).then(Span.exactly))
