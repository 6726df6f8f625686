"""The most items that a table can hold and still meet a target.

More items never help, since a stopping set among some of them stays one. So bisection proves its answer.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, whole
from ..arithmetic.roots import first_where, last_where, last_where_above
from ..definitions.layouts import Layout, smallest_table, uniform_layout
from ..definitions.layouts.uniform import Uniform
from ..quantities.exact_value import ExactFields
from ..routes import iblt_bounds, waterfall_guesses
from ..runtime.progress import activity, steps
from ..runtime.public import public_in
from ..symbolic.tables import html_table
from . import _advice
from ._climbing import by_simulation, climb
from ._ladder import fewer_items
from ._prover import (
    DEFAULT_EFFORT,
    MOST_ITEMS,
    Efforts,
    Prover,
    checked_target,
    hash_counts,
    only,
    prover_for,
    resolution,
)
from ._result import Failure
from ._trial_sizing import checked_trials

# Each count of items needs a table of its own for the slowest lower bound, so past this many it gets few tries.
_FEW_ITEMS, _FEW_TRIES = 2000, 2


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Capacity(ExactFields):
    """A table of `cells` with `k` hashes holds `items`, and its `failure` meets the `target`.

    `proved_maximal` says that one more item misses the target, with any of the hash counts in `ks`. In any case no
    more than `at_most` items fit. `to_narrow` says what would close that gap, or is None.
    """

    cells: int
    target: fmpq
    layout: str
    items: int
    k: int | None
    ks: range
    at_most: int
    failure: Failure
    to_narrow: str | None = field(default=None, compare=False)

    _exact_fields = ("target",)

    @property
    def proved_sufficient(self) -> bool:
        """Whether the proved upper bound meets the target. It does, unless the count rests on a simulation."""
        return self.failure.upper <= self.target

    @property
    def proved_maximal(self) -> bool:
        """Whether it is proved sufficient, and every larger count of items is proved to miss the target."""
        return self.proved_sufficient and self.at_most <= self.items

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON."""
        names = ("cells", "items", "k", "layout", "proved_sufficient", "proved_maximal", "at_most")
        return {
            **{name: getattr(self, name) for name in names},
            "target": str(self.target),
            "ks": list(self.ks),
            "failure": self.failure.as_dict(),
            "to_narrow": self.to_narrow,
            "segment": self.failure.segment,
        }

    def __repr__(self) -> str:
        maximal = "proved maximal" if self.proved_maximal else f"not proved maximal (at most {self.at_most} fit)"
        items = "1 item" if self.items == 1 else f"{self.items} items"
        fits = "proved to fit" if self.proved_sufficient else "fit in a simulation only"
        heading = f"{items} in {self.failure.shape}: {fits}, {maximal}"
        return _advice.report(heading, self.ks, self.failure, self.to_narrow)

    def _repr_html_(self) -> str:
        return html_table([f"Capacity, {self.layout}:", *repr(self).splitlines()], [], [])


class _Loads:
    """The largest table with one k in the cells given, with any number of items."""

    def __init__(self, cells: int, k: int, layout: type[Uniform], prover: Prover) -> None:
        self.k, self.prover, self._empty = k, prover, layout(0, cells - cells % layout.smallest(k=k).step, k)
        #: This many items are proved to miss the target.
        self.too_many = cells + 1
        self.too_many = first_where(lambda items: self._misses(items, iblt_bounds.QUICKEST), 0, cells + 1)
        #: Not many more are likely to fit.
        self.guess = min(self.too_many - 1, int(self._empty.cells * waterfall_guesses.threshold(k, 2).load))

    def table(self, items: int) -> Uniform:
        return replace(self._empty, items=items)

    def _misses(self, items: int, bounds: int | None) -> bool:
        """Whether that is proved. It lowers `too_many` if so."""
        if items < self.too_many and self.prover.misses(self.table(items), bounds):
            self.too_many = items
        return items >= self.too_many

    def most_bounded(self, fewest: int) -> int | None:
        """A count that bounds prove to fit; None if `fewest` is not."""

        def fits(items: int) -> bool:
            return self.prover.by_bounds(self.table(items))

        if fewest >= self.too_many or not fits(fewest):
            return None
        low, high = max(fewest, self.guess), self.too_many
        while not fits(low):
            low, high = max(fewest, low - 3 * (self.guess - low) - 1 - 4 * math.isqrt(self.guess)), low
        return last_where(fits, low, high, resolution(low))

    def most(self, fewest: int) -> int | None:
        """The same by slower methods, while the effort lasts."""

        def fits(items: int) -> bool:
            if not self._misses(items, iblt_bounds.WITHOUT_A_TABLE) and self.prover.meets(self.table(items)) is False:
                self.too_many = items
            return bool(self.prover.known(self.table(items)))

        if fewest >= self.too_many or not fits(fewest):
            return None
        return last_where_above(fits, fewest, self.too_many)

    def at_most(self, items: int) -> int:
        """The most that may fit, if that is more than those given."""
        if self._misses(items + 1, iblt_bounds.WITHOUT_A_TABLE):
            return items
        high = first_where(lambda more: self._misses(more, iblt_bounds.WITHOUT_A_TABLE), items + 1, self.too_many)
        low = items if high <= _FEW_ITEMS else min(high - 1, max(items, self.guess))
        near_enough = 1 if high <= _FEW_ITEMS else 1 + (high - low) // 2**_FEW_TRIES
        return first_where(lambda more: self._misses(more, None), low, high, near_enough) - 1


def _search(cells: int, ks: range, layout: type[Uniform], prover: Prover) -> tuple[Uniform, int, Efforts]:
    """The best table found, the most items that may fit, and the efforts that would narrow that."""
    # A good first answer prunes the rest.
    options = sorted((_Loads(cells, k, layout, prover) for k in ks), key=lambda option: -option.guess)
    best = min(options, key=lambda option: option.k).table(0)
    for improve in (_Loads.most_bounded, _Loads.most):
        for option in steps(options):
            if (items := improve(option, best.items + (option.k >= best.k))) is not None:
                best = option.table(items)
    at_most, price = best.items, 0.0
    for option in options:
        if (more := option.at_most(best.items)) > best.items:
            price += prover.price(option.table(more)) * (2 * (more - best.items).bit_length() + 1)
            at_most = max(at_most, more)
    fuller = replace(best, items=best.items + 1)
    return best, at_most, prover.efforts(prover.price(fuller) if prover.known(fuller) is None else math.inf, price)


@public_in("rcore_exact.iblt")
def capacity(
    cells: Whole,
    target: Number,
    *,
    k: Whole | None = None,
    layout: Layout = "partitioned",
    effort: Number = DEFAULT_EFFORT,
    trials: Whole | None = None,
    seed: Whole = 0,
    segment: Whole | None = None,
) -> Capacity:
    """The most items that are proved to fail with chance at most `target` in `cells`, and the best k if none is given.

    A table uses as many of the cells as make whole parts or segments. Ties go to the smaller k. `effort`, `trials` and
    `segment` are as for `size`, so a count may rest on a simulation. `layout` may be a function too, as for `failure`.

    >>> rc.iblt.capacity(61, "5%", k=3, layout="independent").items
    30
    """
    goal, room = checked_target(target), whole("cells", cells, 1, MOST_ITEMS)
    trials, seed = None if trials is None else whole("trials", trials), whole("seed", seed)
    what = f"the capacity of {room} cells"
    if (uniform := uniform_layout(layout, segment)) is not None:
        return _uniform_capacity(what, room, goal, hash_counts(k, room, goal), uniform, effort, trials, seed)
    smallest = smallest_table(layout, k, segment)
    ladder = fewer_items(replace(smallest, cells=whole("cells", room, smallest.cells) - room % smallest.step))
    result, least_rung, to_narrow = climb(what, ladder, goal, effort, trials, seed)
    ks, at_most = only(result.k), ladder.table(least_rung).items
    return Capacity(result.cells, goal, result.layout, result.items, result.k, ks, at_most, result, to_narrow)


def _uniform_capacity(
    what: str, room: int, goal: fmpq, ks: range, layout: type[Uniform], effort: Number, trials: int | None, seed: int
) -> Capacity:
    whole("cells", room, layout.smallest(k=ks[0]).cells)
    ks = range(ks[0], 1 + max(k for k in ks if layout.smallest(k=k).cells <= room))
    trials = checked_trials(trials, goal)
    prover, seconds = prover_for(what, room, goal, ks, layout, effort)
    with activity(what, seconds):
        best, at_most, efforts = _search(room, ks, layout, prover)
        simulated = None
        if trials and best.items < at_most:
            ladder, top = fewer_items(best), best.cells + 1
            simulated = by_simulation(ladder, max(0, top - at_most - 1), top - best.items, goal, trials, seed)
        result = prover.failure(best) if simulated is None else simulated
    to_narrow = None if at_most <= best.items else _advice.for_capacity(efforts)
    return Capacity(best.cells, goal, best.layout, result.items, best.k, ks, at_most, result, to_narrow)
