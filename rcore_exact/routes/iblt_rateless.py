"""The methods for a rateless IBLT's failure rate, and their prices."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from flint import arb

from ..arithmetic.precision import precision
from ..arithmetic.rounding import as_range
from ..definitions.layouts.rateless import Rateless
from ..formulas.rateless import SMALLEST_SET
from ..kernels import rateless
from ..kernels.blocks import sum_in_blocks
from . import machine
from .budget import Job
from .costs import Cost, clipped
from .iblt_enclosures import Range, intersection
from .iblt_lower import INVISIBLE

#: The bounds take Newton's series up to each of these numbers of items in turn.
_ORDERS = (2, 3, 4, 6, 8, 10)
# They count the stopping sets size by size up to this many items.
_COUNTED_ITEMS = 2 * _ORDERS[-1]
# They stop once the series' error is this large; or once all that is left to gain is this share of what stays unknown.
_HOPELESS_ERROR, _WORTH_A_STEP = 100, 1e-7
# With more items than this, the number of chains is not even worked out.
_MOST_PRICED_ITEMS = 100


def _chains(items: int) -> float:
    return clipped(2.0 ** (min(items, _MOST_PRICED_ITEMS) - 1))


def exact(table: Rateless) -> Job[Range]:
    symbols = clipped(table.cells)
    limbs = 2 * clipped(table.items) * math.log2(table.cells + 3) / machine.LIMB_BITS + 1
    a_symbol = machine.RATELESS_FACTOR_SECONDS + machine.LONG_BY_SHORT_SECONDS * limbs * limbs * symbols / 2
    memory = clipped(table.items) ** 2 * symbols * (machine.OBJECT_BYTES + 8 * limbs)
    cost = Cost(_chains(table.items) * symbols * a_symbol, memory)
    return Job(cost, lambda: rateless.exact_failure(table.items, table.cells)).then(lambda rate: (rate, rate))


def _is_settled(found: Range) -> bool:
    return found[1] - found[0] <= INVISIBLE * found[0]


def narrowing(table: Rateless) -> Iterator[Range]:
    """Ever tighter bounds: the quickest; then Newton's series to ever more items, with the union bound beyond."""
    items, symbols = table.items, table.cells
    counted = min(items, _COUNTED_ITEMS)
    bits = rateless.working_bits(items, symbols, counted)
    with precision(bits):
        sets = rateless.SmallSets(items, symbols, counted)
        expected = {size: sets.expected(size) for size in range(SMALLEST_SET, counted + 1)}
        between = partial(rateless.large_sets, items, symbols)
        uncounted = sum_in_blocks(between, counted + 1, items, expected[SMALLEST_SET] * INVISIBLE)
        found = as_range(sets.identical_pair())[0], as_range(sum(expected.values(), uncounted))[1]
    yield found
    for small in sorted({min(order, items) for order in _ORDERS}):
        with precision(bits):
            error = sets.newton_error(small)
            chance = sets.newton_sum(small) + arb(0, error.upper())
            larger = sum((number for size, number in expected.items() if size > small), arb(0))
            found = intersection(found, (as_range(chance)[0], as_range(chance + larger + uncounted)[1]))
            stays_unknown = uncounted if uncounted < chance else chance
            is_futile = error > _HOPELESS_ERROR or error + larger < _WORTH_A_STEP * stays_unknown
        yield found
        if is_futile or _is_settled(found):
            return


def _bounds(table: Rateless) -> Range:
    return list(narrowing(table))[-1]


def bounds(table: Rateless) -> Job[Range]:
    return Job(Cost(machine.RATELESS_BOUNDS_SECONDS), lambda: _bounds(table))


def _every_chain(table: Rateless) -> Range:
    with precision(rateless.working_bits(table.items, table.cells, table.items)):
        return as_range(rateless.SmallSets(table.items, table.cells, table.items).newton_sum(table.items))


def enclosure(table: Rateless) -> Job[Range]:
    """The whole sum in balls, unless the bounds are as close already."""
    early = rateless.early_symbols(table.cells, table.items)
    a_chain = machine.RATELESS_FACTOR_SECONDS * clipped(early) + machine.RATELESS_SERIES_SECONDS * (early < table.cells)
    cost = Cost(_chains(table.items) * a_chain, clipped(table.items) ** 2 * clipped(early) * machine.BALL_BYTES)

    def run() -> Range:
        found = _bounds(table)
        return found if _is_settled(found) else intersection(found, _every_chain(table))

    return Job(cost.then(bounds(table).cost), run)


METHODS = {"exact": exact, "enclosure": enclosure, "bounds": bounds}
