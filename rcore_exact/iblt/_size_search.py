"""The search for the fewest cells.

Nobody has proved that more cells never hurt. So bisection only finds a candidate, and a size is minimal only when
every smaller table has been ruled out.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple, cast

from flint import fmpq

from ..arithmetic.roots import first_where, first_where_below
from ..definitions.layouts.uniform import Uniform
from ..routes import iblt_bounds, waterfall_guesses
from ..runtime.progress import steps
from ._prover import Efforts, Prover, resolution

# A k whose bounds ask for this many times the best one's cells is not expected to win.
_HOPELESS = fmpq(3, 2)
# A rough price of ruling tables out may be this many times too high.
_ROUGHNESS = 20
_MOST_LEFT_TO_RULE_OUT = 5000
# A search that starts from a good bound looks at about this many tables.
_TABLES_A_BISECTION = 3


class _Candidates:
    """The tables with one k, numbered by n = cells / step."""

    def __init__(self, items: int, k: int, layout: type[Uniform], prover: Prover) -> None:
        self.items, self.k, self.layout, self.prover = items, k, layout, prover
        smallest = layout.smallest(k=k)
        self.step, self._ruled_out_below = smallest.step, smallest.cells // smallest.step
        #: The quickest bounds rule out every table below this one.
        self.floor = self._rule_out(math.inf, iblt_bounds.QUICKEST)
        #: No table much smaller is likely to do.
        self.guess = max(self.floor, int(items / waterfall_guesses.threshold(k, 2).load) // self.step)

    def table(self, n: int) -> Uniform:
        return self.layout(self.items, n * self.step, self.k)

    def _stop(self, cells: int) -> int:
        """The first table with that many cells or more."""
        return -(-cells // self.step)

    def _rule_out(self, stop: float, bounds: int | None) -> int:
        """The first table that is not proved to miss the target, or one from `stop` on. It strides over the others."""
        stride = 1
        while (n := self._ruled_out_below) < stop:
            stride = int(min(stride, stop - n)) if stop < math.inf else stride
            last = self.table(n + stride - 1)
            if self.prover.misses(last, bounds, n * self.step):
                self._ruled_out_below, stride = n + stride, 2 * stride
            elif stride == 1:
                break
            else:
                stride //= 2
        return self._ruled_out_below

    def fewest_cells(self, cells: int) -> int:
        """Of any table that may meet the target, if that is fewer than those given."""
        return min(cells, self._rule_out(self._stop(cells), None) * self.step)

    def open_below(self, cells: int) -> list[Uniform]:
        """The tables with fewer cells that are not yet proved to miss the target."""
        tables = map(self.table, range(self._rule_out(self._stop(cells), None), self._stop(cells)))
        return [table for table in tables if self.prover.known(table) is not False]

    def rough_price_of_ruling_out(self, cells: int) -> float:
        """All the tables with fewer cells. It errs on the high side."""
        left = range(self._rule_out(self._stop(cells), iblt_bounds.WITHOUT_A_TABLE), self._stop(cells))
        if left.stop - left.start > _MOST_LEFT_TO_RULE_OUT:
            return math.inf
        return self.prover.price_of_all([self.table(n) for n in left])

    def first_bounded(self, stop: int | None) -> int | None:
        """A table that bounds prove sufficient; None if the one at `stop` is not."""

        def bounded(n: int) -> bool:
            return self.prover.by_bounds(self.table(n))

        if stop is not None and (stop < self.floor or not bounded(stop)):
            return None
        low, high = self.floor - 1, self.guess if stop is None else min(stop, self.guess)
        while not bounded(high):
            further = high + 3 * (high - self.guess) + 1 + 4 * math.isqrt(self.guess // self.k)
            low, high = high, further if stop is None else min(further, stop)
        near_enough = resolution(self.items)
        high = first_where(bounded, low, high, near_enough)
        # Where the floor decides, the quickest bound is as good as any.
        low = max(low, high - near_enough)
        return first_where(lambda n: self.prover.by_bounds(self.table(n), quickly=True), low, high)

    def is_promising(self, cells: int) -> bool:
        """Whether slower methods could be afforded, and might show that it needs no more cells than that."""
        is_affordable = self.prover.price(self.table(self.floor)) <= self.prover.seconds_left
        roomy = self.table(max(self.floor, int(_HOPELESS * cells) // self.step))
        return is_affordable and self.floor * self.step <= cells and self.prover.by_bounds(roomy)

    def smallest(self, stop: int) -> int | None:
        """A table that meets the target though the next smaller is not shown to; None if `stop` is not."""

        def meets(n: int) -> bool:
            return bool(self.prover.meets(self.table(n)))

        if stop < self.floor:
            return None
        if stop - self.floor <= _MOST_LEFT_TO_RULE_OUT:
            tables = [self.table(n) for n in range(self._ruled_out_below, stop + 1)]
            self.prover.prepare_for(tables, _TABLES_A_BISECTION * self.prover.price(self.table(stop)))
        return first_where_below(meets, self.floor - 1, stop) if meets(stop) else None


def at_the_threshold(items: int, ks: range, layout: type[Uniform]) -> Uniform:
    """With the k that has the highest threshold."""
    k = max(ks, key=lambda k: waterfall_guesses.threshold(k, 2).load)
    cells = max(k, int(items / waterfall_guesses.threshold(k, 2).load))
    return layout(items, cells - cells % layout.smallest(k=k).step, k)


class Found(NamedTuple):
    table: Uniform
    #: Every table with fewer cells than this is ruled out.
    at_least: int
    efforts: Efforts


def search(items: int, ks: range, layout: type[Uniform], prover: Prover) -> Found:
    # A good first answer prunes the rest.
    options = sorted((_Candidates(items, k, layout, prover) for k in ks), key=lambda option: option.guess * option.step)
    best = options[0].table(cast(int, options[0].first_bounded(None)))

    def largest_better(option: _Candidates) -> int:
        return (best.cells - (option.k > best.k)) // option.step

    for option in steps(options[1:]):
        if (n := option.first_bounded(largest_better(option))) is not None:
            best = option.table(n)

    def promise(option: _Candidates) -> tuple[fmpq, int]:
        prover.by_bounds(table := option.table(max(option.floor, best.cells // option.step)))
        return prover.range_of(table)[1], abs(option.k - best.k)

    for option in sorted((option for option in options if option.is_promising(best.cells)), key=promise):
        if (n := option.smallest(largest_better(option))) is not None:
            best = option.table(n)

    price = sum(option.rough_price_of_ruling_out(best.cells) for option in options)
    if price <= _ROUGHNESS * prover.seconds_left:
        price = sum(prover.price_of_all(option.open_below(best.cells)) for option in options)
    if price <= prover.seconds_left:
        for option in steps(options):
            prover.prepare_for(tables := option.open_below((largest_better(option) + 1) * option.step))
            for table in reversed(tables):
                if prover.meets(table):
                    best = table
    at_least = best.cells
    for option in options:
        at_least = option.fewest_cells(at_least)
    smaller = replace(best, cells=best.cells - best.step)
    can_try = smaller.cells >= at_least and prover.known(smaller) is None
    return Found(best, at_least, prover.efforts(prover.price(smaller) if can_try else math.inf, price))
