"""The fewest cells that meet a target.

Nobody has proved that more cells never hurt. So bisection only finds a candidate, and "minimal" is claimed
only when every smaller table has been ruled out.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, log2_of, try_rational, whole
from ..arithmetic.roots import first_where
from ..arithmetic.rounding import to_double
from ..definitions.iblt import LARGEST_K, LAYOUTS, Table, checked_k
from ..routes import iblt as routes, iblt_bounds
from ..routes.budget import affordable, require
from ..runtime.errors import InputError, choice, shown
from ..runtime.limits import current_limits
from ..runtime.progress import activity, steps
from ..runtime.public import public_in
from ..runtime.wording import worded
from ..symbolic.tables import html_table
from ._failure import Failure, proved
from ._trial_sizing import smaller_table

DEFAULT_EFFORT = 30
_MOST_LEFT_TO_RULE_OUT = 5000
_SMALLEST_TARGET = fmpq(1, 10**100)
# A k whose union bound asks for this many times the best one's cells is not expected to win.
_HOPELESS = fmpq(3, 2)


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Size:
    """A table of `cells` with `k` hashes for `items`, and its `failure`, for a `target`.

    `proved_minimal` says that no smaller table meets the target, with any of the hash counts in `ks`.
    In any case none with fewer than `at_least` cells does.
    """

    items: int
    target: fmpq
    layout: str
    cells: int
    k: int
    ks: range
    at_least: int
    failure: Failure

    @property
    def proved_sufficient(self) -> bool:
        """Whether the proved upper bound meets the target. It does, unless the size rests on a simulation."""
        return self.failure.upper <= self.target

    @property
    def proved_minimal(self) -> bool:
        """Whether it is proved sufficient, and every smaller table is proved to miss the target."""
        return self.proved_sufficient and self.at_least >= self.cells

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON."""
        names = ("items", "cells", "k", "layout", "proved_sufficient", "proved_minimal", "at_least")
        return {
            **{name: getattr(self, name) for name in names},
            "target": str(self.target),
            "ks": list(self.ks),
            "failure": self.failure.as_dict(),
        }

    def __repr__(self) -> str:
        scope = f" for k = {self.ks[0]}..{self.ks[-1]}" if len(self.ks) > 1 else ""
        minimal = (
            "proved minimal" if self.proved_minimal else f"not proved minimal (at least {self.at_least} are needed)"
        )
        sufficient = "proved sufficient" if self.proved_sufficient else "sufficient in a simulation only"
        return f"{self.cells} cells, k = {self.k}: {sufficient}, {minimal}{scope}\nfailure: {self.failure}"

    def _repr_html_(self) -> str:
        return html_table([f"{self.items} items, {self.layout}:", *repr(self).splitlines()], [], [])


@dataclass
class _Budget:
    """Estimated seconds, not measured ones, so that the answer is the same on every machine."""

    seconds: float


class _Candidates:
    """The tables with one k, numbered by n = cells / step."""

    def __init__(self, items: int, k: int, layout: str, target: fmpq, budget: _Budget) -> None:
        self.items, self.k, self.layout, self.target, self.budget = items, k, layout, target, budget
        self.step = k if layout == "partitioned" else 1
        self._results: dict[int, Failure] = {}
        self._sufficient: set[int] = set()
        self._paid_up_to = dict.fromkeys(("enclosure", "exact"), 0)
        self._start = k if layout == "distinct" else 1
        #: Cheap bounds rule out every table below this one.
        self.floor = next(self.open_below(None))

    def table(self, n: int) -> Table:
        return Table(self.items, n * self.step, self.k, self.layout)

    def open_below(self, stop: int | None) -> Iterator[int]:
        """The tables that cheap bounds do not rule out, in order. It strides over those that they do."""
        n, stride = self._start, 1
        while stop is None or n < stop:
            last = self.table(n + stride - 1)
            if last.plain_answer == 1 or iblt_bounds.lower(last, n * self.step) > self.target:
                n, stride = n + stride, 2 * stride
            elif stride > 1:
                stride //= 2
            else:
                yield n
                n += 1

    def result(self, n: int) -> Failure:
        """The best that is known of a table that meets the target."""
        known = self._results.get(n)
        return (
            known if known and known.exact is not None else proved(self.table(n), known.method if known else "bounds")
        )

    def bounded(self, n: int) -> bool:
        table = self.table(n)
        if (iblt_bounds.upper(table, self.target) if table.plain_answer is None else table.plain_answer) <= self.target:
            self._sufficient.add(n)
        return n in self._sufficient

    def first_bounded(self, stop: int | None) -> int | None:
        """A table that cheap bounds prove sufficient; None if the one at `stop` is not."""
        if stop is not None and (stop < self.floor or not self.bounded(stop)):
            return None
        low, high = self.floor - 1, self.floor
        while not self.bounded(high):
            further = self.floor + 4 * (high - self.floor) + 1 + self.floor // 8
            low, high = high, further if stop is None else min(further, stop)
        return first_where(self.bounded, low, high)

    def price(self, n: int, method: str) -> float:
        if n <= self._paid_up_to[method]:
            return routes.reading_seconds(self.table(n))
        estimate = routes.failure_range(self.table(n), method).cost
        return estimate.seconds if affordable(estimate) else math.inf

    @property
    def methods(self) -> tuple[str, ...]:
        return ("exact",) if self.layout == "partitioned" else ("enclosure", "exact")

    def compute(self, n: int, method: str) -> None:
        if (price := self.price(n, method)) > self.budget.seconds:
            return
        self.budget.seconds -= price
        if self.layout != "partitioned":  # there one run serves every smaller table
            self._paid_up_to[method] = max(n, self._paid_up_to[method])
        self._results[n] = proved(self.table(n), method, with_bounds=False)

    def known(self, n: int) -> bool | None:
        result = self._results.get(n)
        if result is None or result.lower <= self.target < result.upper:
            return True if n in self._sufficient else None
        return result.upper <= self.target

    def meets(self, n: int) -> bool | None:
        """None if the budget does not stretch to an answer."""
        for method in self.methods:
            if self.known(n) is None:
                self.compute(n, method)
        return self.known(n)

    def smallest(self, stop: int) -> int | None:
        """A table that meets the target though the next smaller is not shown to; None if `stop` is not."""
        if stop < self.floor or not self.meets(stop):
            return None
        if stop > self.floor and not self.meets(stop - 1):
            return stop
        return first_where(lambda n: bool(self.meets(n)), self.floor - 1, stop)

    def left_to_rule_out(self, cells: int) -> tuple[list[int], float]:
        """The open tables with fewer cells, and the price of deciding them all."""
        stop = -(-cells // self.step)
        if self.floor < stop and self.price(self.floor, self.methods[0]) > self.budget.seconds:
            return [], math.inf
        left = [n for n in islice(self.open_below(stop), _MOST_LEFT_TO_RULE_OUT + 1) if self.known(n) is not False]
        prices = [self.price(n, self.methods[0]) for n in left]
        return left, (sum(prices) if self.layout == "partitioned" else max(prices, default=0.0))


def checked_target(target: Number) -> fmpq:
    number = try_rational("target", target)
    if number is None or not _SMALLEST_TARGET <= number < 1:
        raise InputError(f"target must be a failure rate from 1e-100 to below 1, such as '1/240'; got {shown(target)}")
    return number


def checked_effort(effort: Number) -> float:
    number = try_rational("effort", effort)
    if number is None or number < 0:
        raise InputError(f"effort must be a number of seconds, at least 0; got {shown(effort)}")
    return to_double(number)


def _hash_counts(items: int, target: fmpq) -> range:
    """Two items collide with chance (k/cells)**k, so a k past log(pairs/target) only costs cells."""
    useful = math.ceil(math.log(items * items / 2 + 1) - log2_of(target) * math.log(2))
    return range(2, min(max(12, useful + 2), LARGEST_K) + 1)


@public_in("rcore_exact.iblt")
def size(
    items: Whole,
    target: Number,
    *,
    k: Whole | None = None,
    layout: str = "partitioned",
    effort: Number = DEFAULT_EFFORT,
    trials: Whole | None = None,
    seed: Whole = 0,
) -> Size:
    """The fewest cells that are proved to fail with chance at most `target`, and the best k if none is given.

    `effort` is the estimated seconds to spend on exact answers. Where that is too little, the size comes from
    a union bound: it is safe, but may not be minimal. `trials` then lets a seeded simulation pick a smaller
    table, which is not proved sufficient. Ties go to the smaller k.

    >>> rc.iblt.size(30, "5%", k=3, layout="independent").cells
    61
    """
    items, goal, layout = (
        whole("items", items, 0, 10**12),
        checked_target(target),
        choice("layout", layout, LAYOUTS),
    )
    ks = _hash_counts(items, goal) if k is None else range(checked_k(k), checked_k(k) + 1)
    trials, seed = None if trials is None else whole("trials", trials), whole("seed", seed)
    what, for_bounds = f"sizing a table for {items} items", iblt_bounds.search_cost(items, goal, ks, layout)
    budget = _Budget(min(checked_effort(effort), current_limits().seconds - for_bounds.seconds))
    require(for_bounds, what, "Use a larger target" + f", or give {worded('k', '-k')}" * (k is None))
    with activity(what, for_bounds.seconds):
        # Large tables do best with k = 3 or 4, and a good first answer prunes the rest.
        options = [_Candidates(items, count, layout, goal, budget) for count in sorted(ks, key=lambda n: (n < 4, n))]
        best, n, at_least = _search(options)
        result = best.result(n)
        if result.exact is None and best.price(n, "exact") <= min(1.0, budget.seconds):
            result = proved(best.table(n), "exact")
        if trials and at_least < result.cells and (found := smaller_table(best.table(n), ks, goal, trials, seed)):
            result = replace(proved(found[0], "bounds"), simulation=found[1]) if found[0].cells >= at_least else result
    return Size(items, goal, layout, result.cells, result.k, ks, at_least, result)


def _search(options: list[_Candidates]) -> tuple[_Candidates, int, int]:
    """The best table found, and the cells below which every table is ruled out."""
    bounded: dict[_Candidates, int] = {}
    for option in steps(options):
        fewest = min((n * other.step for other, n in bounded.items()), default=None)
        slack = _HOPELESS if option.price(option.floor, option.methods[0]) <= option.budget.seconds else 1
        if (n := option.first_bounded(None if fewest is None else int(fewest * slack) // option.step)) is not None:
            bounded[option] = n
    promising = sorted(bounded, key=lambda option: (bounded[option] * option.step, option.k))
    best, best_n = promising[0], bounded[promising[0]]

    def largest_better(option: _Candidates) -> int:
        return (best_n * best.step - (option.k > best.k)) // option.step

    for option in promising:
        if (n := option.smallest(largest_better(option))) is not None:
            best, best_n = option, n

    left = [option.left_to_rule_out(best_n * best.step) for option in options]
    if sum(price for _, price in left) <= best.budget.seconds:
        for option, n in steps([(option, n) for option, (open_ns, _) in zip(options, left) for n in open_ns[::-1]]):
            if n <= largest_better(option) and option.meets(n):
                best, best_n = option, n
    firsts = (next(n for n in o.open_below(None) if o.known(n) is not False) * o.step for o in options)
    return best, best_n, min(best_n * best.step, *firsts)
