"""Deciding whether tables meet a target: by bounds, and then by slower methods while an allowance of effort lasts."""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, log2_of, try_rational
from ..definitions.layouts import LARGEST_K, checked_option
from ..definitions.layouts.uniform import Uniform
from ..quantities.enclosing import effort_seconds
from ..routes import iblt as routes, iblt_bounds, iblt_enclosures, iblt_exact, iblt_lower, iblt_uniform
from ..routes.budget import Job, affordable, require
from ..routes.iblt_enclosures import Range, intersection
from ..runtime.errors import InputError, shown
from ..runtime.limits import current_limits
from ..runtime.wording import worded
from ._result import Failure, failure_of

DEFAULT_EFFORT = 30
MOST_ITEMS = 10**12
_SMALLEST_TARGET = fmpq(1, 10**100)
# An enclosure that only has to decide is this narrow, as a share of the target or of 1 less the target.
_DECIDING_WIDTH = fmpq(1, 10**4)
# A slow one starts only with this many times its price in hand, since the table that is returned gets a narrower one.
_RESERVE = 2.5
# The waterfall is about sqrt(items) wide.
_STEPS_IN_A_WATERFALL = 2000
# The table that is returned gets an exact rate if that takes no more seconds than this.
_QUICK_SECONDS = 1.0


def checked_target(target: Number) -> fmpq:
    number = try_rational("target", target)
    if number is None or not _SMALLEST_TARGET <= number < 1:
        raise InputError(f"target must be a failure rate from 1e-100 to below 1, such as '1/240'; got {shown(target)}")
    return number


def hash_counts(k: Whole | None, items: int, target: fmpq) -> range:
    """Those to try. Two items collide with chance (k/cells)**k, so a k past log(pairs/target) only costs cells."""
    if k is not None:
        return only(checked_option("k", k))
    useful = math.ceil(math.log(items * items // 2 + 1) - log2_of(target) * math.log(2))
    return range(2, min(max(12, useful + 2), LARGEST_K) + 1)


def only(k: int | None) -> range:
    """The hash counts of a search in which k is given, or in which there is none."""
    return range(0) if k is None else range(k, k + 1)


def resolution(items: int) -> int:
    """How near a search by the slow bounds comes to its answer."""
    return 1 + math.isqrt(items) // _STEPS_IN_A_WATERFALL


def _methods(table: Uniform) -> tuple[str, ...]:
    return ("enclosure", "exact") if iblt_uniform.has_enclosure(table) else ("exact",)


def _shares_runs(table: Uniform) -> bool:
    """Whether one run for it can also serve every table with fewer cells."""
    return not table.is_partitioned and table.k > 2


class Efforts(NamedTuple):
    """In estimated seconds. Those that are needed are infinite past the limits."""

    given: float
    #: To decide the next table that might do better, and all of them.
    to_try: float
    to_finish: float
    #: The time limit that would allow the slower bounds, if they were left out.
    limit_for_bounds: float | None


class Prover:
    """The effort is in estimated seconds, not measured ones, so that the answers are the same on every machine."""

    def __init__(self, target: fmpq, effort: float, limit_for_bounds: float | None = None) -> None:
        """With a `limit_for_bounds`, which the time limit falls short of, it uses only the quick bounds."""
        self.target, self.seconds_left = target, effort
        self._effort, self._limit_for_bounds = effort, limit_for_bounds
        self._ranges: dict[Uniform, Range] = {}
        self._bounded: set[Uniform] = set()
        self._methods_used: dict[Uniform, str] = {}
        self._counted_cells: dict[tuple[int, int], int] = {}

    def efforts(self, to_try: float, to_finish: float) -> Efforts:
        """From the prices of what is left to do."""
        spent = self._effort - self.seconds_left
        return Efforts(self._effort, spent + to_try, spent + to_finish, self._limit_for_bounds)

    def range_of(self, table: Uniform) -> Range:
        """What has been proved of its failure rate so far."""
        plain = table.plain_answer
        return self._ranges.get(table, (fmpq(0), fmpq(1))) if plain is None else (plain, plain)

    def _learn(self, table: Uniform, found: Range) -> None:
        self._ranges[table] = intersection(self.range_of(table), found)

    def known(self, table: Uniform) -> bool | None:
        lower, upper = self.range_of(table)
        return None if lower <= self.target < upper else upper <= self.target

    def by_bounds(self, table: Uniform, *, quickly: bool = False) -> bool:
        """Whether it is proved to meet the target, at no cost in effort."""
        if self.known(table) is None and table not in self._bounded:
            steps = None if self._limit_for_bounds is None else iblt_bounds.steps_in_a_hurry(table)
            self._learn(
                table, iblt_bounds.deciding_range(table, self.target, iblt_bounds.QUICKEST if quickly else steps)
            )
            if not quickly:
                self._bounded.add(table)
        return bool(self.known(table))

    def misses(self, table: Uniform, steps: int | None, smallest: int | None = None) -> bool:
        """Whether it is proved to miss the target, at no cost in effort; and each smaller one down to `smallest` cells.

        `steps` limits the lower bounds to the quickest few.
        """
        is_alone = smallest in (None, table.cells)
        if table.plain_answer == 1 or (is_alone and self.known(table) is not None):
            return not self.known(table)
        steps = steps if self._limit_for_bounds is None else iblt_bounds.QUICKEST
        return iblt_lower.misses(table, self.target, smallest, steps)

    def _job(self, table: Uniform, method: str) -> Job[Range]:
        if method == "enclosure" and table.plain_answer is None:
            return iblt_uniform.enclosure_within(table, min(self.target, 1 - self.target) * _DECIDING_WIDTH)
        return routes.failure_range(table, method)

    def price(self, table: Uniform, method: str | None = None) -> float:
        """By default, of the first method that would be tried. It is infinite past the limits."""
        method = method or _methods(table)[0]
        if method == "exact" and table.cells <= self._counted_cells.get((table.items, table.k), 0):
            return iblt_exact.reading_seconds(table)
        cost = self._job(table, method).cost
        return cost.seconds if affordable(cost) else math.inf

    def _all_at_once(self, tables: list[Uniform]) -> Job[list[Range]] | None:
        """One run for them all, if there is one within the limits."""
        if not (tables and _shares_runs(tables[-1]) and tables[-1].plain_answer is None):
            return None
        job = iblt_enclosures.all_at_once(tables)
        return job if affordable(job.cost) else None

    def price_of_all(self, tables: list[Uniform]) -> float:
        """Of tables that differ only in their cells, in rising order."""
        job = self._all_at_once(tables)
        return min(job.cost.seconds if job else math.inf, sum(map(self.price, tables)))

    def prepare_for(self, tables: list[Uniform], most_seconds: float = math.inf) -> None:
        """Do one run for them all, if the effort allows, and it takes less than one for each and at most that long."""
        job = self._all_at_once(tables)
        if job is None or job.cost.seconds > min(most_seconds, self.seconds_left):
            return
        if job.cost.seconds < sum(map(self.price, tables)):
            self.seconds_left -= job.cost.seconds
            for table, found in zip(tables, job.run()):
                self._learn(table, found)
                self._methods_used.setdefault(table, "enclosure")

    def meets(self, table: Uniform) -> bool | None:
        """None if the effort does not stretch to an answer."""
        for method in _methods(table):
            if self.known(table) is not None:
                break
            price = self.price(table, method)
            reserve = _RESERVE if method == "enclosure" and price > _QUICK_SECONDS else 1
            if price * reserve <= self.seconds_left:
                self.seconds_left -= price
                self._compute(table, method)
        return self.known(table)

    def _compute(self, table: Uniform, method: str) -> None:
        self._learn(table, self._job(table, method).run())
        self._methods_used[table] = method
        if method == "exact" and _shares_runs(table):
            key = table.items, table.k
            self._counted_cells[key] = max(table.cells, self._counted_cells.get(key, 0))

    def failure(self, table: Uniform) -> Failure:
        """The best that is known, or quickly found, of a table that meets the target."""
        method = self._methods_used.get(table, "bounds")
        if method != "exact":
            is_quick = self.price(table, "exact") <= min(_QUICK_SECONDS, self.seconds_left)
            method = "exact" if is_quick or table.plain_answer is not None else method
            self._learn(table, routes.failure_range(table, method).run())
        return failure_of(table, method, *self.range_of(table))


def prover_for(
    what: str, items: int, target: fmpq, ks: range, layout: type[Uniform], effort: Number
) -> tuple[Prover, float]:
    """With the effort that the limits leave after the quick bounds; and the price of its bounds."""
    quick, limit = iblt_bounds.search_cost(items, target, ks, layout), current_limits().seconds
    allowed = min(effort_seconds(effort), limit - quick.seconds)
    require(quick, what, "Use a larger target" + f", or give {worded('k', '-k')}" * (len(ks) > 1))
    # The best k lowers two items' chance of a collision to the target, near the threshold.
    likely_k = min(ks[-1], max(ks[0], 3, math.ceil(2 - log2_of(target) / math.log2(items + 2))))
    thorough = quick.seconds + iblt_bounds.waterfall_search_seconds(items, likely_k, layout)
    if thorough > limit:
        return Prover(target, allowed, thorough), quick.seconds
    return Prover(target, allowed), thorough
