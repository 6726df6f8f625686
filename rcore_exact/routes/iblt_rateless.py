"""The methods for a rateless IBLT's failure rate, and their prices."""

from __future__ import annotations

import math
from functools import partial
from itertools import pairwise

from flint import arb

from ..arithmetic.precision import precision
from ..arithmetic.spans import Span
from ..definitions.tables import TwoCore, TwoCoreInEach
from ..formulas.rateless import SMALLEST_SET
from ..kernels import rateless
from ..kernels.blocks import sum_in_blocks
from ..models.layouts import Rateless
from .budget import Job
from .costs import Cost, clipped
from .machine import machine
from .narrowing import INVISIBLE, Aim, Chance, Offer
from .ways import Side, Tier, bounds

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


@bounds.method("two items that are alike", TwoCoreInEach, Rateless, tier=Tier.QUICK)
def identical_pair(chance: Chance[TwoCoreInEach, Rateless], aim: Aim) -> Offer:
    """Fewer symbols are the start of these, so it holds for them too."""
    items, symbols = chance.model.items, chance.model.cells

    def run() -> Span:
        return Span.at_least(rateless.SmallSets(items, symbols, min(items, 3)).identical_pair())

    return Offer(chance.job(run, bits=rateless.working_bits(items, symbols, 3)))


class _Series:
    """What the bounds on one rateless table share."""

    def __init__(self, event: TwoCore, table: Rateless) -> None:
        items, symbols, counted = table.items, table.cells, min(table.items, _COUNTED_ITEMS)
        self.bits = rateless.working_bits(items, symbols, counted)
        #: Whether a longer series would gain nothing.
        self.is_futile = False
        with precision(self.bits):
            self._sets = rateless.SmallSets(items, symbols, counted)
            self._expected = {size: self._sets.expected(size) for size in range(SMALLEST_SET, counted + 1)}
            between = partial(rateless.large_sets, items, symbols)
            self._uncounted = sum_in_blocks(between, counted + 1, items, self._expected[SMALLEST_SET] * INVISIBLE)

    def union_bound(self) -> Span:
        return Span.at_most(sum(self._expected.values(), self._uncounted))

    def up_to(self, small: int) -> Span:
        """Newton's series to that many items, with the union bound beyond."""
        error = self._sets.newton_error(small)
        chance = self._sets.newton_sum(small) + arb(0, error.upper())
        larger = sum((number for size, number in self._expected.items() if size > small), arb(0))
        stays_unknown = self._uncounted if self._uncounted < chance else chance
        self.is_futile = bool(error > _HOPELESS_ERROR or error + larger < _WORTH_A_STEP * stays_unknown)
        return Span.of_chance(chance, chance + larger + self._uncounted)


@bounds.method("the union bound", TwoCore, Rateless, tier=Tier.QUICK, side=Side.UPPER)
def rateless_union_bound(chance: Chance[TwoCore, Rateless], aim: Aim) -> Offer:
    series = chance.workings(_Series)
    return Offer(chance.job(series.union_bound, bits=series.bits))


def _newtons_series(before: int, order: int, chance: Chance[TwoCore, Rateless], aim: Aim) -> Offer | None:
    series, items = chance.workings(_Series), chance.model.items
    if series.is_futile or items <= before:
        return None
    return Offer(chance.job(partial(series.up_to, min(order, items)), bits=series.bits))


for _before, _order in pairwise((0, *_ORDERS)):
    _register = bounds.method(f"Newton's series to {_order} items", TwoCore, Rateless, tier=Tier.SHARP)
    _register(partial(_newtons_series, _before, _order))
