"""Which bounds on an IBLT's failure rate are worth computing. Each holds alone, so the choice only tightens them."""

from __future__ import annotations

import math

from flint import fmpq

from ..arithmetic.conversions import log2_of
from ..arithmetic.precision import precision
from ..arithmetic.rounding import as_range
from ..definitions.iblt import Table
from ..kernels import maximal_sets, sure_failures
from ..kernels.stopping_sets import FEW_ENTRIES, StoppingSets, working_bits
from . import machine
from .costs import Cost

# The slower, sharper bounds serve tables up to these sizes.
_MOST_ITEMS_FOR_MAXIMAL_SETS = 2000
_MANY_ENTRIES = 6000
# Against the bound for small stopping sets: the share that one block of large ones, and all of them, may add.
_NEGLIGIBLE_BLOCK, _NEGLIGIBLE_TAIL = 1e-12, 1e-4


def lower(table: Table, smallest: int | None = None) -> fmpq:
    """At most the failure rate of this table, and of each smaller one down to `smallest` cells."""
    if not table.items:
        return fmpq(0)
    tables = table.items, table.cells, table.k, table.layout, smallest or table.cells
    return max(sure_failures.cancelling(*tables), sure_failures.stuck_at_once(*tables))


def upper(table: Table, target: fmpq | None = None) -> fmpq:
    """At least the failure rate. With a target, it skips the slow steps that would hardly help to meet it."""
    with precision(working_bits(table.items, table.cells)):
        sets = StoppingSets(table.items, table.cells, table.k, table.layout)
        few = min(table.items, max(3, FEW_ENTRIES // sets.each))
        head = sets.smallest(few)
        if not head < 1:
            return fmpq(1)
        tail = sets.largest(few + 1, head * _NEGLIGIBLE_BLOCK)
        # Chernoff's bound overshoots by a power of j, which matters only near where the sum passes 1.
        total, settled = head + tail, target is not None and (head > 2 * target or head + tail < target)
        if not (settled or tail < head * _NEGLIGIBLE_TAIL):
            if table.layout == "partitioned" and table.items <= _MOST_ITEMS_FOR_MAXIMAL_SETS:
                total = total.min(maximal_sets.expected_number(table.items, sets.c, table.k, sets.saddle))
            elif target is None and sets.each * table.items <= _MANY_ENTRIES:
                total = total.min(sets.smallest(table.items))
        return as_range(total)[1]


def _upper_seconds(items: int, layout: str, bits: float) -> float:
    """For a table whose cells are sized by a number of that many bits."""
    if items > _MOST_ITEMS_FOR_MAXIMAL_SETS:
        large_sets = machine.BOUND_BLOCKS_SECONDS
    else:
        large_sets = machine.MAXIMAL_SETS_SECONDS * items**2 * (1 if layout == "partitioned" else 1 / 4)
    return machine.BOUND_BIT_SECONDS * bits + large_sets


def cost(table: Table) -> Cost:
    return Cost(_upper_seconds(table.items, table.layout, table.k * table.cells.bit_length()))


def search_cost(items: int, target: fmpq, ks: range, layout: str) -> Cost:
    """Of all the bounds that a search for a size asks for. A bisection takes a step for each bit of the cells."""
    bits = math.log2(items * items + 2) - log2_of(target)  # two items collide once in (cells / k)**k
    steps = [max(bits / k, math.log2(items + 2)) for k in ks]
    uppers = len(ks) + min(sum(steps), max(steps[0], 0.7 * bits))  # only the first few k are bisected
    lowers = 5 * sum(steps)
    return Cost(uppers * _upper_seconds(items, layout, bits) + lowers * machine.LOWER_BOUND_SECONDS)
