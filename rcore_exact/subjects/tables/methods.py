"""The exact routes to a table's failure rate, its enclosures and its series, with their prices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter

from flint import arb, fmpq, fmpq_poly

from ...arithmetic.conversions import log2_of
from ...arithmetic.polynomials import X, binomial_polynomials, forward_differences
from ...arithmetic.precision import precision
from ...arithmetic.rings.expanded import in_inverse_powers
from ...arithmetic.spans import Span
from ...engine.costs import Cost, Job, affordable, clipped, product_seconds, rough_binomial
from ...engine.narrowing import Aim, Chance, Offer
from ...engine.output_costs import expansion_cost
from ...engine.prices import machine
from ...engine.registry import bounds
from ...models.layouts import Rateless
from ...models.tables import Table, Uniform, chance_of_no_repeat
from ...peeling.chain import backwards, stuck
from ...peeling.chain.costs import Chain
from ...peeling.chain.forwards import LEAST_LOG2_DROPPED, Run
from ...peeling.two_core_costs import truncated_cost
from ...runtime.limits import ASTRONOMICAL
from ...runtime.progress import steps
from . import counts, rateless
from .counts import most_blocked
from .events import TwoCore
from .lower_methods import least_rate

# A partitioned table with more states than this is not even priced.
_MOST_STATES = 1e13
_PRIME_BITS = 24
_tensor_prices = attrgetter(*(f"TENSOR_{part}_SECONDS" for part in ("ENTRY", "PRODUCT", "AXIS", "SLICE", "INDEX")))


def by_recurrence(table: Uniform) -> Job[fmpq]:
    """For any k."""
    m, v, k = table.items, table.cells, table.k
    if table.is_partitioned:
        count = Job(
            _partitioned_cost(m, v // k, k, _tensor_prices(machine)),
            lambda: counts.decodable_partitioned(m, v // k, k)[m],
        )
    else:
        cost = truncated_cost(counts.cells_used(m, v, k), k, m + 1, top_only=True)
        count = Job(cost, lambda: counts.decodable(m, v, k, distinct=table.is_distinct))
    return count.then(table.failure_rate)


def rate(table: Uniform) -> Job[fmpq]:
    if table.k > 2:
        return by_recurrence(table)
    bits = 3 * clipped(table.items + 1) * table.cells.bit_length()  # of the rate, before it is reduced
    cost = forest_cost(table, bits).then(Cost(machine.PRODUCTS_PER_GCD * product_seconds(bits), bits))
    return Job(cost, lambda: counts.exact_forest_failure(table.parts, distinct=table.is_distinct))


def rates_up_to(table: Uniform) -> Job[list[fmpq]]:
    """With 0, 1, ..., `table.items` items in the same cells."""
    fewer = [replace(table, items=items) for items in range(table.items + 1)]
    if table.is_partitioned and table.k > 2:
        return Job(
            by_recurrence(table).cost,
            lambda: list(
                map(Uniform.failure_rate, fewer, counts.decodable_partitioned(table.items, table.parts.cells, table.k))
            ),
        )
    # The price grows about as the cube of the items.
    cost = rate(table).cost.repeated(1 + table.items / 4)
    return Job(cost, lambda: [rate(one).run() if one.plain_answer is None else one.plain_answer for one in fewer])


def reading_seconds(table: Uniform) -> float:
    """Of a distinct or independent table by the recurrence, once a larger one has been computed."""
    return machine.COUNT_READING_SECONDS * counts.cells_used(table.items, table.cells, table.k)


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


@lru_cache(maxsize=4096)
def _partitioned_cost(items: int, c: int, k: int, prices: tuple[float, ...]) -> Cost:
    """The prices are part of the cache's key, since the tariff may take their place."""
    an_entry, a_product, an_axis, a_slice, an_index = prices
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
        return sum(entries(source, target)) * (an_entry + a_product * target)

    # The recurrence runs over all pairs of item counts. A grid of them gives the mean.
    stride, pairs = 1 + items // 8, items * (items + 1) / 2
    samples = [
        (most_blocked(items, c, m), most_blocked(items, c, later))
        for m in range(stride // 2, items, stride)
        for later in range(m + 1 + stride // 2, items + 1, stride)
    ] or [(largest, largest)]
    mean = sum(seconds_a_prime(*pair) for pair in samples) / len(samples)
    overhead = k * (an_axis + a_slice * largest)
    unpacked = entries(largest, 0)[0]
    seconds = pairs * (overhead + (primes + 1) * mean) + an_index * k * unpacked

    stored = sum(rough_binomial(most_blocked(items, c, m) + k, k) for m in range(items + 1))
    for_each_prime = stored + 2 * unpacked + items * (largest + 1) ** 2
    return Cost(seconds, 8 * (primes * for_each_prime + (6 + k) * max(entries(largest, largest))))


@bounds.method("exact", TwoCore, Uniform)
def exact(chance: Chance[TwoCore, Uniform], aim: Aim) -> Offer:
    return Offer(rate(chance.model).then(Span.exactly))


# The routes to a tight enclosure of an IBLT's failure rate, and their prices.

# The distinct layout's rounding errors are not relative to the rate, and hide any smaller width.
_LOG2_FINEST_DISTINCT = -50
_FOREST_SPARE_BITS = 128
# The chain's rounding errors are about this much for each entry, and it aims to drop no more than they blur.
_BLUR_AN_ENTRY = fmpq(1, 10**13)
# The distinct layout's errors are not relative to the rate. They are as large as they would be at this one.
_DISTINCT_BLUR = fmpq(1, 100)
# An enclosure that only has to decide is this narrow, as a share of the target or of 1 less the target.
_DECIDING_WIDTH = fmpq(1, 10**4)


def forest_bits(table: Uniform) -> float:
    """The precision at which the sum for k = 2 has some bits left.

    The terms' sizes add up to less than exp(items * (1 - load / 2)) times the rest of the formula.
    """
    m, v = clipped(table.items), table.cells
    load = min(1.0, table.items / v)
    # Stirling's formula for log(cells! / (cells - items)! * (2 / cells)**items), for each item.
    crowding = 1 + (1 - load) * math.log1p(-load) / load if 0 < load < 1 else load
    log_placements = m * (math.log(2) - crowding)
    lost = max(0.0, m * (1 - load) / 2 + log_placements) / math.log(2)
    return min(lost, forest_sum_bits(table)) + _FOREST_SPARE_BITS + 8 * v.bit_length()


def by_forests(table: Uniform) -> Job[Span]:
    """For k = 2."""
    parts, bits = table.parts, forest_bits(table)
    return Job(
        forest_cost(table, bits),
        lambda: Span.of_chance(counts.forest_failure(parts, int(bits), distinct=table.is_distinct)),
    )


def _distinct_failure(run: Run) -> tuple[arb, arb]:
    [(low, high)] = run.successes()
    with precision(run.bits):
        no_repeat = arb(chance_of_no_repeat(run.cells, run.k)) ** run.items[0]
        return 1 - high / no_repeat, 1 - low / no_repeat


def by_chain(table: Uniform, width: fmpq) -> Job[Span]:
    """For the distinct and independent layouts. It aims at an enclosure that wide, as far as rounding allows."""
    m, v, k, distinct = table.items, table.cells, table.k, table.is_distinct
    log2_dropped = min(-1.0, log2_of(width) - 1)
    if distinct:  # it divides what is dropped by the chance of no repeat
        log2_dropped = max(log2_dropped, _LOG2_FINEST_DISTINCT) + clipped(m) * log2_of(chance_of_no_repeat(v, k))
    chain = Chain(range(m, m + 1), v, k, distinct, 1, max(log2_dropped, LEAST_LOG2_DROPPED))
    return chain.job(_distinct_failure if distinct else stuck.failure).then(lambda ends: Span.of_chance(*ends))


def _passes(table: Uniform) -> float:
    """Over the window of the chain backwards, for one item."""
    k = table.k
    return 3 * k * (k - 1) / 2 + 4 * k if table.is_distinct else 6 * (k - 1) + 1


def all_at_once(tables: Sequence[Uniform]) -> Job[list[Span]]:
    """For distinct or independent tables that differ only in their cells, in rising order."""
    largest = tables[-1]
    entries, distinct = clipped(largest.k * largest.items), largest.is_distinct
    most = min(entries, clipped(largest.cells))
    columns = min(entries / 2, most)
    # The window grows with the entries left, until the cells limit it.
    states = most * (1 - most / entries / 2) * columns * (1 - columns / entries)
    a_pass = machine.CHAIN_WHOLE_STATE_SECONDS * states + machine.CHAIN_PASS_SECONDS
    seconds = clipped(largest.items) * _passes(largest) * a_pass + machine.CHAIN_READING_SECONDS * most * len(tables)
    seconds += entries * (machine.CHAIN_ROW_SECONDS + machine.CHAIN_PARTITION_SECONDS * columns)

    def run() -> list[Span]:
        failure = backwards.failures(largest.items, largest.cells, largest.k, distinct=distinct)
        return [Span.of_chance(failure(table.cells)) for table in tables]

    return Job(Cost(seconds, 8 * columns * (2 * entries + (5 * largest.k + 12) * most)), run)


def has_enclosure(table: Table) -> bool:
    return (not table.is_partitioned or table.k == 2) if isinstance(table, Uniform) else isinstance(table, Rateless)


@bounds.method("enclosure", TwoCore, Uniform)
def enclosure(chance: Chance[TwoCore, Uniform], aim: Aim) -> Offer | None:
    table = chance.model
    if not has_enclosure(table):
        return None
    if aim.target is not None:
        width = min(aim.target, 1 - aim.target) * _DECIDING_WIDTH
    else:
        width = (_DISTINCT_BLUR if table.is_distinct else least_rate(table)) * _BLUR_AN_ENTRY * table.k * table.items
    return Offer(by_forests(table) if table.k == 2 else by_chain(table, width), arb(width))


# The series of a failure rate in 1/cells, from the exact rates of a few items. docs/mathematics/formulas-method.md
# proves it.


def floor_series(smallest: Uniform, order: int) -> Job[list[fmpq_poly]]:
    """For each u, the series in 1/cells that multiplies C(items, u). `smallest` is the layout's smallest table."""
    most_items = max(1, 2 * (order - 1) // smallest.k)
    sizes = range(smallest.k * most_items + 1)

    def table(index: int) -> Uniform:
        return replace(smallest, items=most_items, cells=smallest.cells + index * smallest.step)

    def run() -> list[fmpq_poly]:
        basis = binomial_polynomials((X - smallest.cells) / smallest.step, len(sizes))

        def through(values: Sequence[fmpq]) -> fmpq_poly:
            return sum((each * binomial for each, binomial in zip(forward_differences(values), basis)), fmpq_poly())

        ways = [fmpq(table(index).hash_values) for index in sizes]
        rates = [rates_up_to(table(index)).run() for index in steps(sizes)]
        failing = [through([rate[u] * each**u for rate, each in zip(rates, ways)]) for u in range(most_items + 1)]
        placing = through(ways)
        return forward_differences([in_inverse_powers(count, placing**u, order) for u, count in enumerate(failing)])

    cost = expansion_cost(most_items + 1, sizes, order)
    if affordable(cost):  # or even pricing the rates would take too long
        cost = cost.then(rates_up_to(table(sizes[-1])).cost.repeated(clipped(sizes.stop)))
    return Job(cost, run)


# Rateless tables.

# With more items than this, the number of chains is not even worked out.
_MOST_PRICED_ITEMS = 100


def _chains(items: int) -> float:
    return clipped(2.0 ** (min(items, _MOST_PRICED_ITEMS) - 1))


@bounds.method("exact", TwoCore, Rateless)
def every_chain_exactly(chance: Chance[TwoCore, Rateless], aim: Aim) -> Offer:
    table, symbols = chance.model, clipped(chance.model.cells)
    limbs = 2 * clipped(table.items) * math.log2(table.cells + 3) / machine.LIMB_BITS + 1
    a_symbol = machine.RATELESS_FACTOR_SECONDS + machine.LONG_BY_SHORT_SECONDS * limbs * limbs * symbols / 2
    memory = clipped(table.items) ** 2 * symbols * (machine.OBJECT_BYTES + 8 * limbs)
    cost = Cost(_chains(table.items) * symbols * a_symbol, memory)
    return Offer(Job(cost, lambda: Span.exactly(rateless.exact_failure(table.items, table.cells))))


@bounds.method("enclosure", TwoCore, Rateless)
def every_chain_in_balls(chance: Chance[TwoCore, Rateless], aim: Aim) -> Offer:
    """Its price includes the bounds, which come first, since they are often as close."""
    items, symbols = chance.model.items, chance.model.cells
    early = rateless.early_symbols(symbols, items)
    a_chain = machine.RATELESS_FACTOR_SECONDS * clipped(early) + machine.RATELESS_SERIES_SECONDS * (early < symbols)
    seconds = _chains(items) * a_chain + machine.RATELESS_BOUNDS_SECONDS
    cost = Cost(seconds, clipped(items) ** 2 * clipped(early) * machine.BALL_BYTES)

    def run() -> Span:
        with precision(rateless.working_bits(items, symbols, items)):
            return Span.of_chance(rateless.SmallSets(items, symbols, items).newton_sum(items))

    return Offer(Job(cost, run))
