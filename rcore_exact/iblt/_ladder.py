"""The search for a size or a capacity in a layout that is not uniform: by proof, and then by simulation.

It relies on one fact: a table that is proved to miss the target rules out every riskier one. More items never help.
More cells never hurt a nested layout, and elsewhere the lower bounds fall as cells are added.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.roots import last_where, last_where_above
from ..definitions.layouts.table import Table
from ..routes import iblt as routes
from ..routes.budget import affordable
from ..routes.iblt_enclosures import Range
from ._proving import proved
from ._result import Failure, failure_of

# No bound is tried on a table with more cells than this.
_MOST_CELLS = 2**2048
# A rung that bounds prove to meet the target is sought to within one such part of the gap that they leave.
_PARTS_OF_THE_GAP = 32
# The table that is returned gets an exact rate if that takes no more seconds than this.
_QUICK_SECONDS = 2.0


class Ladder(NamedTuple):
    """Tables on rungs 1, 2, ..., each safer than the one below."""

    table: Callable[[int], Table]
    #: A rung near the answer.
    guess: int
    #: The highest rung, whose table cannot fail; or None if there is no end to them.
    top: int | None
    #: Whether one simulation serves every rung.
    is_nested: bool = False

    def rung_of(self, items: int, cells: int) -> int:
        lowest = self.table(1)
        return 1 + (cells - lowest.cells) // lowest.step + lowest.items - items

    def answer(self, rung: int) -> str:
        """What a search along it is after: cells if it has no top, and else items."""
        table = self.table(rung)
        return f"{table.cells} {table.unit}s" if self.top is None else f"{table.items} items"


def more_cells(smallest: Table, items: int) -> Ladder:
    def table(rung: int) -> Table:
        return replace(smallest, items=items, cells=smallest.cells + (rung - 1) * smallest.step)

    return Ladder(table, 1 + max(0, items - smallest.cells) // smallest.step, None, smallest.is_nested)


def fewer_items(empty: Table) -> Ladder:
    return Ladder(lambda rung: replace(empty, items=empty.cells + 1 - rung), 1 + empty.cells // 4, empty.cells + 1)


class Climb:
    """Every rung up to `missing` is proved to miss the target. The rung `meeting`, if any, is proved to meet it."""

    def __init__(self, ladder: Ladder, target: fmpq, effort: float) -> None:
        self.ladder, self.target = ladder, target
        self._bounds: dict[int, Range] = {}
        self._tight: dict[int, Failure] = {}
        #: The effort that would decide the rungs in between, which is infinite if none would.
        self.effort_needed = math.inf
        self.missing, self.meeting = self._by_bounds()
        if self.meeting is not None:
            self.missing, self.meeting = self._by_tight_methods(self.missing, self.meeting, effort)

    def _range(self, rung: int) -> Range:
        if rung not in self._bounds:
            self._bounds[rung] = routes.deciding_range(self.ladder.table(rung), self.target)
        return self._bounds[rung]

    def _by_bounds(self) -> tuple[int, int | None]:
        def meets(rung: int) -> bool:
            return self._range(rung)[1] <= self.target

        def misses(rung: int) -> bool:
            return self._range(rung)[0] > self.target

        low, high, factor = 0, self.ladder.top or self.ladder.guess, 2
        while not meets(high) and self.ladder.table(high).cells < _MOST_CELLS:
            low, high, factor = high, high * factor, 2 * factor
        # Between the two answers the bounds decide nothing, and take longest over it.
        missing = last_where_above(misses, low, high) if low and misses(low) else last_where(misses, 0, low or high)
        if not meets(high):
            return missing, None
        low = max(low, missing)
        while high - low > 1 + (low - missing) // _PARTS_OF_THE_GAP:
            middle = (low + high) // 2
            low, high = (low, middle) if meets(middle) else (middle, high)
        return missing, high

    def _quickest(self, rung: int) -> tuple[float, str]:
        """The price and the name of a method that is better than the bounds."""
        table = self.ladder.table(rung)
        jobs = {method: routes.failure_range(table, method) for method in routes.methods_for(table)[:-1]}
        prices = [(job.cost.seconds, method) for method, job in jobs.items() if affordable(job.cost)]
        return min(prices, default=(math.inf, "bounds"))

    def _by_tight_methods(self, missing: int, meeting: int, effort: float) -> tuple[int, int]:
        """A table is computed only if the effort would also pay for the rest of a bisection at its price."""
        spent = 0.0
        while meeting - missing > 1:
            rungs, to_come = ((missing + meeting) // 2, meeting - 1, missing + 1), (meeting - missing - 1).bit_length()
            prices = {rung: self._quickest(rung) for rung in rungs}
            self.effort_needed = spent + to_come * prices[rungs[0]][0]
            rung = next((rung for rung in rungs if spent + to_come * prices[rung][0] <= effort), None)
            if rung is None:
                break
            spent += prices[rung][0]
            table = self.ladder.table(rung)
            found = proved(table, prices[rung][1])
            if found.lower <= self.target < found.upper:  # a tie, which only an exact rate settles
                found = proved(table, routes.method_within(table, effort))
            self._tight[rung] = found
            if found.lower <= self.target < found.upper:
                self.effort_needed = spent + to_come * routes.failure_range(table, "exact").cost.seconds
                break
            missing, meeting = (missing, rung) if found.upper <= self.target else (rung, meeting)
        return missing, meeting

    def failure(self, rung: int) -> Failure:
        """The best that is known, or quickly found."""
        table = self.ladder.table(rung)
        method = routes.method_within(table, _QUICK_SECONDS)
        known = self._tight.get(rung)
        if known is not None and (known.method == "exact" or method != "exact"):
            return known
        found, (lower, upper) = proved(table, method), self._range(rung)
        return failure_of(table, found.method, max(lower, found.lower), min(upper, found.upper))
