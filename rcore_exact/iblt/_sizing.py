"""The fewest cells that meet a target."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, whole
from ..definitions.layouts import Layout, smallest_table, uniform_layout
from ..definitions.layouts.uniform import Uniform
from ..quantities.exact_value import ExactFields
from ..runtime.errors import InputError
from ..runtime.progress import activity
from ..runtime.public import public_in
from ..runtime.wording import worded
from ..symbolic.tables import html_table
from . import _advice
from ._climbing import climb
from ._ladder import more_cells
from ._prover import DEFAULT_EFFORT, MOST_ITEMS, checked_target, hash_counts, only, prover_for
from ._proving import proved
from ._result import Failure
from ._size_search import search
from ._trial_sizing import smaller_table


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Size(ExactFields):
    """A table of `cells` with `k` hashes for `items`, and its `failure`, for a `target`.

    `proved_minimal` says that no smaller table meets the target, with any of the hash counts in `ks`.
    In any case none with fewer than `at_least` cells does. `to_narrow` says what would close that gap, or is None.
    In the rateless layout the cells are symbols, `k` is None and `ks` is empty.
    """

    items: int
    target: fmpq
    layout: str
    cells: int
    k: int | None
    ks: range
    at_least: int
    failure: Failure
    to_narrow: str | None = field(default=None, compare=False)

    _exact_fields = ("target",)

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
            "to_narrow": self.to_narrow,
            "segment": self.failure.segment,
        }

    def __repr__(self) -> str:
        minimal = (
            "proved minimal" if self.proved_minimal else f"not proved minimal (at least {self.at_least} are needed)"
        )
        sufficient = "proved sufficient" if self.proved_sufficient else "sufficient in a simulation only"
        heading = f"{self.failure.shape}: {sufficient}, {minimal}"
        return _advice.report(heading, self.ks, self.failure, self.to_narrow)

    def _repr_html_(self) -> str:
        return html_table([f"{self.items} items, {self.layout}:", *repr(self).splitlines()], [], [])


@public_in("rcore_exact.iblt")
def size(
    items: Whole,
    target: Number,
    *,
    k: Whole | None = None,
    layout: Layout = "partitioned",
    effort: Number = DEFAULT_EFFORT,
    trials: Whole | None = None,
    seed: Whole = 0,
    segment: Whole | None = None,
) -> Size:
    """The fewest cells that are proved to fail with chance at most `target`, and the best k if none is given.

    `effort` is the estimated seconds to spend on exact answers. Where that is too little, the size comes from
    an upper bound: it is safe, but may not be minimal. `trials` then lets a seeded simulation pick a smaller
    table, which is not proved sufficient. Ties go to the smaller k.

    In the "rateless" layout this is a percentile of the symbols that decoding needs. The "fuse" layout needs `k` and
    `segment`. Those two simulate by default wherever proofs leave a gap; `trials=0` gives the size that is proved.

    >>> rc.iblt.size(30, "5%", k=3, layout="independent").cells
    61
    >>> rc.iblt.size(10, "1%", layout="rateless").cells
    34
    """
    items, goal = whole("items", items, 0, MOST_ITEMS), checked_target(target)
    trials, seed = None if trials is None else whole("trials", trials), whole("seed", seed)
    what = f"sizing a table for {items} items"
    if (uniform := uniform_layout(layout := sizable(layout), segment)) is not None:
        return _uniform_size(what, items, goal, hash_counts(k, items, goal), uniform, effort, trials, seed)
    ladder = more_cells(smallest_table(layout, k, segment), items)
    result, least_rung, to_narrow = climb(what, ladder, goal, effort, trials, seed)
    ks, at_least = only(result.k), ladder.table(least_rung).cells
    return Size(items, goal, layout, result.cells, result.k, ks, at_least, result, to_narrow)


def sizable(layout: Layout) -> str:
    if callable(layout):
        others = worded("iblt.failure or iblt.capacity", "rcore iblt failure or rcore iblt capacity")
        raise InputError(f"a function fixes the number of cells, so it has no size to find; use {others}")
    return layout


def _uniform_size(
    what: str, items: int, goal: fmpq, ks: range, layout: type[Uniform], effort: Number, trials: int | None, seed: int
) -> Size:
    prover, seconds = prover_for(what, items, goal, ks, layout, effort)
    with activity(what, seconds):
        best, at_least, efforts = search(items, ks, layout, prover)
        simulated = smaller_table(best, ks, goal, trials, seed) if trials and at_least < best.cells else None
        if simulated and simulated[0].cells >= at_least:
            result = replace(proved(simulated[0], "bounds"), simulation=simulated[1])
        else:
            result = prover.failure(best)
    found = Size(items, goal, layout.layout, result.cells, result.k, ks, at_least, result)
    if found.proved_minimal:
        return found
    return replace(found, to_narrow=_advice.for_size(best, goal, efforts, trials))
