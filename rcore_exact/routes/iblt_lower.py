"""Lower bounds on an IBLT's failure rate that need no exact answer. They rule tables out, many at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from flint import fmpq

from ..arithmetic.precision import precision
from ..arithmetic.rounding import as_range
from ..definitions.layouts.uniform import Uniform
from ..kernels.stopping_sets import StoppingSets, working_bits
from . import waterfall, waterfall_guesses

#: An IBLT fails by a 2-core.
R = 2
#: Below this many items, the martingale has nothing to add.
FEWEST_ITEMS_FOR_A_WATERFALL = 12
#: A share that no printed digit shows.
INVISIBLE = fmpq(1, 10**18)


def stopping_sets(table: Uniform) -> StoppingSets:
    return StoppingSets(table.parts, distinct=table.is_distinct)


def is_overloaded(table: Uniform) -> bool:
    has_waterfall = table.items >= FEWEST_ITEMS_FOR_A_WATERFALL and waterfall.applies(table.parts)
    return has_waterfall and waterfall_guesses.overload(table.parts, R) > 1


def lower_bounds(table: Uniform, smallest: int, *, sharp: bool = False) -> Iterator[fmpq]:
    """Ever slower lower bounds. Unless `sharp`, they also hold for each smaller table down to `smallest` cells."""
    yield table.least_rate(smallest)
    if not is_overloaded(table):
        return
    bits, least = working_bits(table.items, table.cells), replace(table, cells=smallest)
    with precision(bits):
        by_clock = as_range(
            stopping_sets(least).whole_inflation * waterfall.success_by_clock(table.parts, R, sharp=sharp)
        )[1]
    yield 1 - by_clock
    if smallest == table.cells and by_clock > INVISIBLE:
        # About the logarithm of the inflation, but the same for any number of cells.
        handicap = math.comb(table.k, 2) * waterfall_guesses.threshold(table.k, R).load * table.is_distinct
        with precision(bits):
            success = waterfall.success_by_table(table.parts, R, None if sharp else handicap)
            by_table = as_range(stopping_sets(table).whole_inflation * success)[1]
        yield 1 - by_table


def misses(table: Uniform, target: fmpq, smallest: int | None = None, steps: int | None = None) -> bool:
    """Whether bounds prove that it fails too often, and each smaller one down to `smallest` cells too.

    `steps` limits them to the quickest few.
    """
    return any(bound > target for bound in islice(lower_bounds(table, smallest or table.cells), steps))
