"""Which bounds on an IBLT's failure rate are worth computing. Each holds alone, so the choice only tightens them.

A table fails by a small core, which makes the *floor*, or by a large one, which makes the *waterfall*.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from flint import arb, fmpq

from ..arithmetic.conversions import log2_of
from ..arithmetic.precision import precision
from ..arithmetic.rounding import as_range
from ..definitions.layouts.uniform import Uniform
from ..kernels import floor, maximal_sets
from ..kernels.stopping_sets import FEW_ENTRIES, StoppingSets, working_bits
from . import iblt_exact, machine, waterfall, waterfall_guesses
from .budget import Job
from .core_sizes import CoreSizes
from .costs import Cost
from .iblt_enclosures import Range
from .iblt_lower import (
    FEWEST_ITEMS_FOR_A_WATERFALL,
    INVISIBLE,
    R,
    is_overloaded,
    lower_bounds,
    stopping_sets,
)

#: How many of the bounds, in their order, are the quickest; and how many need no table of the potential.
QUICKEST, WITHOUT_A_TABLE = 1, 2

# Stopping sets are counted size by size up to this many items and entries; and further in tables up to these sizes.
_COUNTED_ITEMS, _COUNTED_ENTRIES = 48, 400
_MOST_ITEMS_FOR_MAXIMAL_SETS, _MOST_ENTRIES_TO_COUNT = 2000, 6000
#: Up to this many items, the waterfall is so wide that a saddle point is no guide.
_MOST_ITEMS_WITH_A_WIDE_WATERFALL = 200
# As shares of the floor: what a quick block of large sets may add; what is worth a slow step; and the slowest.
_NEGLIGIBLE_BLOCK, _WORTH_A_SLOW_STEP, _WORTH_COUNTING = 1e-12, 1e-4, 1e-6
# About this many blocks may each add what is negligible.
_MOST_BLOCKS_NEGLECTED = 100
_NEARLY_AS_GOOD = 1.05
# A search for a size or a capacity bounds about this many tables near the threshold, and builds this many potentials.
_TABLES_NEAR_THE_THRESHOLD, _POTENTIALS_A_SEARCH = 15, 5
#: The estimated seconds to spend on exact rates for Newton's series.
_FLOOR_SECONDS = 0.5


def _has_maximal_sets(table: Uniform) -> bool:
    return table.is_partitioned and table.items <= _MOST_ITEMS_FOR_MAXIMAL_SETS


def _with_floor(table: Uniform, sets: StoppingSets, beyond: Sequence[arb]) -> Range:
    """By Newton's series, up to as few items as leave about the least unknown that its price allows."""

    def rates(small: int) -> Job[list[fmpq]]:
        return iblt_exact.rates_up_to(replace(table, items=small))

    most, limit = 0, min(len(beyond) - 1, _COUNTED_ITEMS, table.items // 2)
    while most < limit and rates(most + 1).cost.seconds <= _FLOOR_SECONDS:
        most += 1
    enough = beyond[most] * _NEARLY_AS_GOOD + beyond[0] * INVISIBLE
    small = next(j for j in range(most + 1) if j == most or beyond[j] <= enough)
    if not beyond[small] * _NEARLY_AS_GOOD < beyond[0]:
        return fmpq(0), fmpq(1)
    chance = floor.small_set_chance(sets, rates(small).run())
    return as_range(chance)[0], as_range(chance + beyond[small])[1]


def _is_hopeless(table: Uniform, target: fmpq | None) -> bool:
    """Whether the saddle point says that no bound on the waterfall will meet the target."""
    if is_overloaded(table):
        return True
    if target is None or table.k == 2 or not waterfall.applies(table.parts):
        return False
    _, gamma, exponent = waterfall_guesses.bottleneck(table.parts, R)
    overstated_by = 2 + table.k / 2  # at most, in a small table
    return gamma <= 0 or exponent - overstated_by > log2_of(target) * math.log(2)


def _narrowing(table: Uniform, least: fmpq, target: fmpq | None) -> Iterator[Range]:
    """Ever slower bounds: the union bound; one for each size of core; the potential's table; and Newton's series.

    `least` is the table's `least_rate`. A target only leaves the last steps out. It uses the precision in force.
    """

    def at_most(bound: arb) -> Range:
        return fmpq(0), as_range(bound)[1]

    m, parts, sets = table.items, table.parts, stopping_sets(table)
    few = min(m, max(3, FEW_ENTRIES // parts.each))
    head = sum(single := sets.by_size(few), arb(0))
    tail = sets.largest(few + 1, head * _NEGLIGIBLE_BLOCK) if head < 1 else arb(1)
    yield at_most(head + tail)
    if head + tail < least * (1 + INVISIBLE):
        return

    is_roomy = tail < head * _WORTH_A_SLOW_STEP and few < m
    has_maximal_sets = _has_maximal_sets(table) and not is_roomy
    is_hopeless = _is_hopeless(table, target)
    if is_hopeless and not (has_maximal_sets and m <= _MOST_ITEMS_WITH_A_WIDE_WATERFALL):
        return
    counted = min(m, _COUNTED_ITEMS, max(few, _COUNTED_ENTRIES // parts.each))
    negligible = sum(single[:3], arb(0)) * INVISIBLE
    sizes = CoreSizes(sets, single if counted == few else sets.by_size(counted), negligible)
    if has_maximal_sets:
        sizes.know_singly(maximal_sets.by_size(m, parts.cells, table.k, sets.saddle))
    elif counted < m:
        sizes.bound_runs()
    yield at_most((beyond := sizes.beyond())[0])
    if is_hopeless:
        return

    large_cores_show = not (is_roomy or beyond[min(counted, m // 2)] < _MOST_BLOCKS_NEGLECTED * negligible)
    if large_cores_show and m >= FEWEST_ITEMS_FOR_A_WATERFALL and waterfall.has_table(parts, R):
        sizes.bound_tails()
        yield at_most((beyond := sizes.beyond())[0])

    yield _with_floor(table, sets, beyond)

    can_count_all = len(sizes.single) < m and parts.entries <= _MOST_ENTRIES_TO_COUNT
    if target is None and can_count_all and not is_roomy and not sizes.from_runs() < head * _WORTH_COUNTING:
        sizes.know_singly(sets.by_size(m))
        yield at_most(sizes.beyond()[0])


def deciding_range(table: Uniform, target: fmpq, steps: int | None = None) -> Range:
    """No tighter than it takes to tell whether the target is met, and never tighter than `failure_range`.

    `steps` limits the upper bounds to the quickest few.
    """
    lower, upper = table.least_rate(), fmpq(1)
    with precision(working_bits(table.items, table.cells)):
        narrowing = islice(_narrowing(table, lower, target), steps)
        while lower <= target < upper and (found := next(narrowing, None)):
            lower, upper = max(lower, found[0]), min(upper, found[1])
    return lower, upper


def failure_range(table: Uniform) -> Range:
    """The tightest that all the bounds give."""
    least, *slower = lower_bounds(table, table.cells, sharp=True)
    with precision(working_bits(table.items, table.cells)):
        lowers, uppers = zip(*_narrowing(table, least, None))
    return max(least, *slower, *lowers), min(uppers)


def _union_seconds(items: int, layout: type[Uniform], bits: float) -> float:
    """For a table whose cells are sized by a number of that many bits."""
    if items > _MOST_ITEMS_FOR_MAXIMAL_SETS:
        large_sets = machine.BOUND_BLOCKS_SECONDS
    else:
        large_sets = machine.MAXIMAL_SETS_SECONDS * items**2 * (1 if layout.is_partitioned else 1 / 4)
    return machine.BOUND_BIT_SECONDS * bits + large_sets


def cost(table: Uniform) -> Cost:
    """At most, which is near the threshold."""
    union = Cost(_union_seconds(table.items, type(table), table.k * table.cells.bit_length()))
    by_table = waterfall.table_cost(table.parts, R) if waterfall.has_table(table.parts, R) else Cost()
    return union.then(waterfall.clock_cost(table.parts)).then(by_table)


def search_cost(items: int, target: fmpq, ks: range, layout: type[Uniform]) -> Cost:
    """Of the quick bounds that a search for a size asks for. A bisection takes a step for each bit of the cells."""
    bits = math.log2(items * items + 2) - log2_of(target)  # two items collide once in (cells / k)**k
    steps = [max(bits / k, math.log2(items + 2)) for k in ks]
    uppers = len(ks) + min(sum(steps), max(steps[0], 0.7 * bits))  # only the first few k are bisected
    lowers = 5 * sum(steps)
    return Cost(uppers * _union_seconds(items, layout, bits) + lowers * machine.LOWER_BOUND_SECONDS)


def waterfall_search_seconds(items: int, k: int, layout: type[Uniform]) -> float:
    """Of the slower bounds that such a search asks for, if it settles on that k."""
    cells = math.ceil(items / waterfall_guesses.threshold(k, R).load) + k
    parts = layout(items, cells, k).parts
    by_table = waterfall.table_cost(parts, R).seconds if waterfall.has_table(parts, R) else 0.0
    return _TABLES_NEAR_THE_THRESHOLD * waterfall.clock_cost(parts).seconds + _POTENTIALS_A_SEARCH * by_table


def steps_in_a_hurry(table: Uniform) -> int:
    """The upper bounds that `search_cost` covers."""
    return WITHOUT_A_TABLE if _has_maximal_sets(table) else QUICKEST
