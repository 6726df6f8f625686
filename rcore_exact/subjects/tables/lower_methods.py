"""Lower bounds on a table's failure rate that need no exact answer. They rule tables out, many at a time."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from flint import arb, fmpq

from ...arithmetic.spans import Span
from ...engine.costs import Cost, Job
from ...engine.narrowing import INVISIBLE, Aim, Chance, Offer, bound_bits, bounded
from ...engine.registry import Side, Tier, bounds
from ...models.layouts import Fuse, Independent, Rateless
from ...models.tables import Hashed, Table, Uniform
from ...peeling import saddle_points, waterfall
from ...peeling.stopping_sets import StoppingSets, working_bits
from . import rateless, sure_failures
from .events import TWO_CORE, R, TwoCore, TwoCoreInEach

#: Below this many items, the martingale has nothing to add.
FEWEST_ITEMS_FOR_A_WATERFALL = 12

# The other methods of a table build on these.
bounds.deferred[TwoCore] = f"{__package__}.upper_methods"


@bound_bits.register(TwoCoreInEach)
def _table_bits(event: TwoCoreInEach, table: Table) -> int:
    return working_bits(table.items, table.cells)


def failure_chance(table: Table, smallest: int | None = None) -> Chance[TwoCoreInEach, Table]:
    """That it fails; or the least such chance among the tables from `smallest` cells to its own."""
    event = TWO_CORE if smallest in (None, table.cells) else TwoCoreInEach(smallest)
    chance = Chance(event, table.simplest)
    if (answer := table.plain_answer) is not None:
        chance.learn("counting cells", Span.exactly(answer))
    return chance


def least_rate(table: Table) -> fmpq:
    """By the quick lower bounds."""
    return bounded(failure_chance(table), Aim(side=Side.LOWER), Tier.QUICK).lower


def stopping_sets(table: Uniform) -> StoppingSets:
    return StoppingSets(table.parts, distinct=table.is_distinct)


def is_overloaded(table: Uniform) -> bool:
    has_waterfall = table.items >= FEWEST_ITEMS_FOR_A_WATERFALL and waterfall.applies(table.parts)
    return has_waterfall and saddle_points.overload(table.parts, R) > 1


def _fails_unless(success: arb) -> Span:
    return Span.at_most(success).complement()


@bounds.method("a few items that block each other", TwoCoreInEach, Hashed, tier=Tier.QUICK)
def blocking_items(chance: Chance[TwoCoreInEach, Hashed], aim: Aim) -> Offer:
    """It is run for either end's sake, since the upper bounds stop once they are near it."""
    table, smallest = chance.model, chance.event.smallest

    def run() -> Span:
        if isinstance(table, Independent):
            return sure_failures.cancelling(table.parts, table.places, smallest or table.cells)
        return sure_failures.colliding(table.items, table.places)

    return Offer(Job(Cost(), run))


@bounds.method("no cell with one entry", TwoCoreInEach, Uniform, tier=Tier.QUICK)
def stuck_at_once(chance: Chance[TwoCoreInEach, Uniform], aim: Aim) -> Offer:
    table, is_alone = chance.model, chance.event.smallest is None
    return Offer(
        Job(Cost(), partial(sure_failures.stuck_at_once, table.parts, distinct=table.is_distinct, alone=is_alone))
    )


@bounds.method("too many empty cells", TwoCoreInEach, (Uniform, Fuse, Rateless), tier=Tier.SHARP, side=Side.LOWER)
def empty_cells(chance: Chance[TwoCoreInEach, Uniform | Fuse | Rateless], aim: Aim) -> Offer:
    return Offer(chance.job(lambda: _fails_unless(sure_failures.enough_in_use(chance.model))))


@bounds.method("empty cells at the ends", TwoCore, Fuse, tier=Tier.SHARP, side=Side.LOWER)
def empty_cells_at_the_ends(chance: Chance[TwoCore, Fuse], aim: Aim) -> Offer:
    return Offer(chance.job(lambda: _fails_unless(sure_failures.enough_in_use_with_thin_ends(chance.model))))


@bounds.method("the martingale", TwoCoreInEach, Uniform, tier=Tier.SHARP, side=Side.LOWER)
def by_the_clock(chance: Chance[TwoCoreInEach, Uniform], aim: Aim) -> Offer | None:
    """The sharp form is slower, and holds for one table only."""
    table, smallest = chance.model, chance.event.smallest
    if not is_overloaded(table):
        return None

    def run() -> Span:
        inflation = stopping_sets(replace(table, cells=smallest or table.cells)).whole_inflation
        is_sharp = aim.target is None and smallest is None
        return _fails_unless(inflation * waterfall.success_by_clock(table.parts, R, sharp=is_sharp))

    return Offer(chance.job(run))


@bounds.method("the potential's table, from below", TwoCore, Uniform, tier=Tier.SLOW, side=Side.LOWER)
def by_the_potential(chance: Chance[TwoCore, Uniform], aim: Aim) -> Offer | None:
    table = chance.model
    if not (is_overloaded(table) and 1 - chance.known.lower > INVISIBLE and waterfall.has_table(table.parts, R)):
        return None
    # About the logarithm of the inflation, but the same for any number of cells, so that a search shares the potential.
    handicap = math.comb(table.k, 2) * saddle_points.threshold(table.k, R).load * table.is_distinct

    def run() -> Span:
        success = waterfall.success_by_table(table.parts, R, None if aim.target is None else handicap)
        return _fails_unless(stopping_sets(table).whole_inflation * success)

    return Offer(chance.job(run, waterfall.table_cost(table.parts, R)))


@bounds.method("two items that are alike", TwoCoreInEach, Rateless, tier=Tier.QUICK)
def identical_pair(chance: Chance[TwoCoreInEach, Rateless], aim: Aim) -> Offer:
    """Fewer symbols are the start of these, so it holds for them too."""
    items, symbols = chance.model.items, chance.model.cells

    def run() -> Span:
        return Span.at_least(rateless.SmallSets(items, symbols, min(items, 3)).identical_pair())

    return Offer(chance.job(run, bits=rateless.working_bits(items, symbols, 3)))
