"""The methods for the failure rate in a uniform layout, and the choice among them. Importing this loads NumPy."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from flint import fmpq

from ..definitions.layouts.uniform import Uniform
from . import iblt_bounds, iblt_enclosures, iblt_exact, iblt_lower
from .budget import Job, affordable
from .costs import Cost
from .iblt_enclosures import Range, intersection

# "auto" takes the best method that is estimated to need no more seconds than this.
PATIENCE, PATIENCE_WITH_AN_ENCLOSURE_AT_HAND = 60.0, 5.0
_PATIENCE_WITH_A_CLOSED_FORM = 0.1
# It goes further, up to the limits, for tables of these sizes.
_ALWAYS_EXACT_CELLS = 300
_ALWAYS_ENCLOSED_ITEMS = 10_000
# Before an enclosure that takes this long, the bounds are tried. They may be this close already, relative to the rate.
_SLOW_SECONDS, _CLOSE_ENOUGH = 3.0, fmpq(1, 10**11)
# After a quick enclosure they are tried only if it is wider than this, relative to the rate or to 1 less the rate.
_WORTH_NARROWING = fmpq(1, 10**7)
# The chain's rounding errors are about this much for each entry, and it aims to drop no more than they blur.
_BLUR_AN_ENTRY = fmpq(1, 10**13)
# The distinct layout's errors are not relative to the rate. They are as large as they would be at this one.
_DISTINCT_BLUR = fmpq(1, 100)


def exact(table: Uniform) -> Job[Range]:
    return iblt_exact.rate(table).then(lambda rate: (rate, rate))


def has_enclosure(table: Uniform) -> bool:
    return not table.is_partitioned or table.k == 2


def enclosure_within(table: Uniform, width: fmpq) -> Job[Range]:
    """Without help from the bounds. It aims at that width."""
    return iblt_enclosures.by_forests(table) if table.k == 2 else iblt_enclosures.by_chain(table, width)


def enclosure(table: Uniform) -> Job[Range]:
    scale = _DISTINCT_BLUR if table.is_distinct else table.least_rate()
    alone = enclosure_within(table, scale * _BLUR_AN_ENTRY * table.k * table.items)

    def after_the_bounds() -> Range:
        low, high = iblt_bounds.failure_range(table)
        return (low, high) if high - low <= _CLOSE_ENOUGH * high else intersection((low, high), alone.run())

    def before_the_bounds() -> Range:
        low, high = alone.run()
        if high - low <= _WORTH_NARROWING * min(high, 1 - low):
            return low, high
        return intersection((low, high), iblt_bounds.failure_range(table))

    return Job(alone.cost, after_the_bounds if alone.cost.seconds > _SLOW_SECONDS else before_the_bounds)


def bounds(table: Uniform) -> Job[Range]:
    """They limit their own work, to some seconds unless the cells have hundreds of digits. They are never refused."""
    return Job(iblt_bounds.cost(table), lambda: iblt_bounds.failure_range(table))


METHODS: dict[str, Callable[[Uniform], Job[Range]]] = {"exact": exact, "enclosure": enclosure, "bounds": bounds}


def narrowing(table: Uniform, target: fmpq) -> Iterator[Range]:
    """Ever slower bounds, less those that could not tell whether the target is met."""
    yield iblt_bounds.deciding_range(table, target)
    yield from ((lower, fmpq(1)) for lower in iblt_lower.lower_bounds(table, table.cells))


def _within(cost: Cost, seconds: float, always: bool = False) -> bool:
    return affordable(cost) and (always or cost.seconds <= seconds)


def is_small(table: Uniform) -> bool:
    """Whether the recurrence, which serves any k, is quick enough to be the first choice."""
    cost = iblt_exact.by_recurrence(table).cost
    if table.is_partitioned:
        return _within(cost, PATIENCE)
    return _within(cost, PATIENCE_WITH_AN_ENCLOSURE_AT_HAND, table.cells <= _ALWAYS_EXACT_CELLS)


def best_method(table: Uniform) -> str:
    if is_small(table) or (table.k == 2 and _within(exact(table).cost, _PATIENCE_WITH_A_CLOSED_FORM)):
        return "exact"
    if has_enclosure(table) and _within(enclosure(table).cost, PATIENCE, table.items <= _ALWAYS_ENCLOSED_ITEMS):
        return "enclosure"
    return "bounds"
