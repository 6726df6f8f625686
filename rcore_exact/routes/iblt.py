"""The routes to an IBLT's failure rate. Importing this loads NumPy.

They differ in what they give, so the choice is the best that is quick enough, not the quickest.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

from flint import fmpq

from ..arithmetic.rounding import as_range
from ..definitions.iblt import Table
from ..kernels import decodable, partitioned, peeling_chain
from ..kernels.partitioned import most_blocked
from ..runtime.limits import ASTRONOMICAL
from . import iblt_bounds, machine
from .budget import Job, affordable
from .costs import Cost, clipped, rough_binomial
from .two_core import truncated_cost

#: Proved lower and upper bounds on the failure rate.
Range: TypeAlias = tuple[fmpq, fmpq]

# "auto" takes the best method that is estimated to need no more seconds than this.
_PATIENCE = 60.0
_PATIENCE_WITH_AN_ENCLOSURE_AT_HAND = 5.0
# It goes further, up to the limits, for tables of these sizes.
_ALWAYS_EXACT_CELLS = 300
_ALWAYS_ENCLOSED_ITEMS = 1000
# A partitioned table with more states than this is not even priced.
_MOST_STATES = 1e13
_PRIME_BITS = 24


def exact(table: Table) -> Job[Range]:
    m, v, k = table.items, table.cells, table.k
    if table.layout == "partitioned":
        count = Job(_partitioned_cost(m, v // k, k), lambda: partitioned.decodable(m, v // k, k))
    else:
        cost = truncated_cost(decodable.cells_used(m, v, k), k, m + 1, top_only=True)
        count = Job(cost, lambda: decodable.decodable(m, v, k, distinct=table.layout == "distinct"))
    return count.then(table.failure_rate).then(lambda rate: (rate, rate))


def enclosure(table: Table) -> Job[Range]:
    """For the distinct and independent layouts."""
    m, v, k, distinct = table.items, table.cells, table.k, table.layout == "distinct"
    return Job(_chain_cost(table), lambda: as_range(peeling_chain.failure(m, v, k, distinct=distinct)))


def bounds(table: Table) -> Job[Range]:
    """They limit their own work to some seconds at any size, so they are never refused."""
    return Job(iblt_bounds.cost(table), lambda: (iblt_bounds.lower(table), iblt_bounds.upper(table)))


METHODS: dict[str, Callable[[Table], Job[Range]]] = {"exact": exact, "enclosure": enclosure, "bounds": bounds}


def failure_range(table: Table, method: str) -> Job[Range]:
    answer = table.plain_answer
    return METHODS[method](table) if answer is None else Job(Cost(), lambda: (answer, answer))


def best_method(table: Table) -> str:
    def within(method: str, seconds: float, always: bool) -> bool:
        cost = failure_range(table, method).cost
        return affordable(cost) and (always or cost.seconds <= seconds)

    if table.layout == "partitioned":
        return "exact" if within("exact", _PATIENCE, False) else "bounds"
    if within("exact", _PATIENCE_WITH_AN_ENCLOSURE_AT_HAND, table.cells <= _ALWAYS_EXACT_CELLS):
        return "exact"
    return "enclosure" if within("enclosure", _PATIENCE, table.items <= _ALWAYS_ENCLOSED_ITEMS) else "bounds"


def reading_seconds(table: Table) -> float:
    """Of a distinct or independent table, once a larger one has been computed."""
    return machine.CHAIN_READING_SECONDS * decodable.cells_used(table.items, table.cells, table.k)


def _chain_cost(table: Table) -> Cost:
    k, at_once = table.k, peeling_chain.ROWS_AT_ONCE
    entries, most = clipped(k * table.items), clipped(decodable.cells_used(table.items, table.cells, k))
    # The mean number of rows and of states that one item's step touches.
    rows = entries / 2 if most == entries else most - most**2 / (2 * entries)
    states = min(entries**2 / 12, most**2 / 2 * (1 - most / entries) + most**3 / (12 * entries))
    passes = 6 * (k - 1) if table.layout == "independent" else k * (k + 1) + 5 * (k - 1)
    per_pass = machine.CHAIN_STATE_SECONDS * states * (1 + k / at_once)
    per_pass += machine.CHAIN_BLOCK_SECONDS * (1 + rows / at_once)
    memory = machine.CHAIN_STATE_BYTES * entries * min(entries / 2, most)
    setup = machine.CHAIN_BYTE_SECONDS * memory + machine.CHAIN_ROW_SECONDS * entries
    return Cost(clipped(table.items) * passes * per_pass + setup, memory)


@lru_cache(maxsize=4096)
def _partitioned_cost(items: int, c: int, k: int) -> Cost:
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
        return sum(entries(source, target)) * (machine.TENSOR_ENTRY_SECONDS + machine.TENSOR_PRODUCT_SECONDS * target)

    # The recurrence runs over all pairs of item counts. A grid of them gives the mean.
    stride, pairs = 1 + items // 8, items * (items + 1) / 2
    samples = [
        (most_blocked(items, c, m), most_blocked(items, c, later))
        for m in range(stride // 2, items, stride)
        for later in range(m + 1 + stride // 2, items + 1, stride)
    ] or [(largest, largest)]
    mean = sum(seconds_a_prime(*pair) for pair in samples) / len(samples)
    overhead = k * (machine.TENSOR_AXIS_SECONDS + machine.TENSOR_SLICE_SECONDS * largest)
    unpacked = entries(largest, 0)[0]
    seconds = pairs * (overhead + (primes + 1) * mean) + machine.TENSOR_INDEX_SECONDS * k * unpacked

    stored = sum(rough_binomial(most_blocked(items, c, m) + k, k) for m in range(items + 1))
    for_each_prime = stored + 2 * unpacked + items * (largest + 1) ** 2
    return Cost(seconds, 8 * (primes * for_each_prime + (6 + k) * max(entries(largest, largest))))
