"""The exact routes to a table's failure rate, its enclosures and its series, with their prices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter

import numpy as np
from flint import arb, fmpq, fmpq_poly

from ...arithmetic.arrays import LARGEST_EXPONENT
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
from ...peeling import chain as peeling_chain, chain_backwards
from ...peeling.chain_states import UNDERFLOW_EXPONENT, Band, items_at_once, mean_depth
from ...peeling.stopping_sets import MOST_LOAD, rough_heavy_terms, working_bits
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

# The mass that the chain drops is about this many times its cutoff, for each item.
_DROPS_AN_ITEM = 0.3
# The distinct layout's rounding errors are not relative to the rate, and hide any smaller width.
_LOG2_FINEST_DISTINCT = -50
# Below this the chain's own underflow would matter.
_LEAST_LOG_CUTOFF = UNDERFLOW_EXPONENT * math.log(2)
# The variance of b at a given depth is at most these multiples of b and of the cells.
_VARIANCE_A_BLOCK, _VARIANCE_A_CELL = 0.2, 0.11
# The window's sides are as for this multiple of b.
_WINDOW_VARIANCE = 0.17
_CURVE_POINTS = 400
# Up to this, the curve's numbers are ordinary doubles.
_MOST_CURVE_CELLS = 10**60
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


def band(entries: int, cells: int, r: int, log_cutoff: float, moves: int) -> Band:
    """Around the path of a table in which each cell's entries are Poisson, with room for that many moves at once."""
    with precision(working_bits(entries, cells)):
        mean = float(mean_depth(entries, cells, r))
    depths = min(entries, int(mean + math.sqrt(-log_cutoff * entries / 2)) + 1) + 1
    return band_of_depth(depths, entries, cells, r, log_cutoff, moves)


def band_of_depth(depths: int, entries: int, cells: int, r: int, log_cutoff: float, moves: int) -> Band:
    cells = min(cells, _MOST_CURVE_CELLS)
    heaviest = min(2 * entries / cells + r + 3, MOST_LOAD)
    loads = np.geomspace(min(0.1, cells ** (-1 / r)), heaviest, _CURVE_POINTS).tolist()
    b, t = (np.array([cells * rough_heavy_terms(x, least) * math.exp(-x) for x in loads]) for least in (r, r - 1))
    centre = np.interp(np.arange(depths), t * loads - (r - 1) * b, b).astype(np.int64)
    centre = np.concatenate([[0], np.clip(np.diff(centre), 0, 1).cumsum()])
    reach = math.ceil(_band_reach(int(centre[-1]), cells, log_cutoff)) + moves
    return Band(centre - reach, 2 * reach + 1)


def _reach(variance: float, log_cutoff: float) -> float:
    """How far a count with that variance strays with the chance of the cutoff; the second term is for small counts."""
    return math.sqrt(-2 * log_cutoff * variance) - log_cutoff / 4


def _band_reach(most_b: float, cells: int, log_cutoff: float) -> float:
    return _reach(min(_VARIANCE_A_BLOCK * most_b, _VARIANCE_A_CELL * clipped(cells)), log_cutoff)


def log_cutoff_for(log_dropped: float, items: int) -> float:
    """At which the chain drops about that much in all."""
    return max(_LEAST_LOG_CUTOFF, log_dropped - math.log(1 + _DROPS_AN_ITEM * clipped(items)))


def by_chain(table: Uniform, width: fmpq) -> Job[Span]:
    """For the distinct and independent layouts. It aims at an enclosure that wide, as far as rounding allows."""
    m, v, k, distinct = table.items, table.cells, table.k, table.is_distinct
    log2_cutoff = min(-1.0, log2_of(width))
    if distinct:  # it divides what is dropped by the chance of no repeat
        log2_cutoff = max(log2_cutoff, _LOG2_FINEST_DISTINCT) + clipped(m) * log2_of(chance_of_no_repeat(v, k))
    log_cutoff = log_cutoff_for(log2_cutoff * math.log(2), m)

    def run() -> Span:
        around = band(k * m, v, 2, log_cutoff, items_at_once(k) * (k - 1))
        ends = peeling_chain.failure(m, v, k, 2, distinct=distinct, band=around, cutoff=math.exp(log_cutoff))
        return Span.of_chance(*ends)

    return Job(chain_cost(table, log_cutoff), run)


def _passes(table: Uniform) -> float:
    """Over the window, for one item."""
    k = table.k
    return 3 * k * (k - 1) / 2 + 4 * k if table.is_distinct else 6 * (k - 1) + 1


def chain_cost(table: Uniform, log_cutoff: float) -> Cost:
    k, m, entries = table.k, clipped(table.items), clipped(table.k * table.items)
    if entries * table.cells.bit_length() > LARGEST_EXPONENT:
        return Cost(ASTRONOMICAL, ASTRONOMICAL)
    load = min(entries / clipped(table.cells), MOST_LOAD)
    heavy = entries * rough_heavy_terms(load, 2) * math.exp(-load) / load
    depths = min(entries, entries * min(1.0, load / 3) + math.sqrt(-log_cutoff * entries / 2))
    moves = items_at_once(k) * (k - 1)
    side = min(2 * _reach(_WINDOW_VARIANCE * heavy, log_cutoff) + moves, entries / 2 + 1)
    chain = m * _passes(table) * (machine.CHAIN_STATE_SECONDS * side**2 + machine.CHAIN_PASS_SECONDS)
    partitions = depths * (machine.CHAIN_ROW_SECONDS + machine.CHAIN_PARTITION_SECONDS * min(depths, table.cells) / 2)
    band_width = 2 * (_band_reach(heavy, table.cells, log_cutoff) + moves)
    memory = 8 * (depths * band_width + (3 * k + 12) * 2 * side**2)
    return Cost(chain + partitions + machine.CHAIN_ENTRY_SECONDS * entries, memory)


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
        failure = chain_backwards.failures(largest.items, largest.cells, largest.k, distinct=distinct)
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
