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
from ._size_search import at_the_threshold
from ._trial_sizing import TYPICAL_RUNS, checked_trials, require_trials_early

# Each count of items needs a table of its own for the slowest lower bound, so past this many it gets few tries.
_FEW_ITEMS, _FEW_TRIES = 2000, 2


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Capacity(ExactFields):
    """The number of items that `capacity` found to fit in a table, with what is proved about it.

    Items *fit* if the table's failure rate with that many is at most the target. Check `proved_sufficient` to see
    whether these items are proved to fit, and `proved_maximal` to see whether it is also proved that no more do.

    Attributes
    ----------
    cells : int
        The number of cells that the table uses. It may be fewer than you offered, since parts and segments must be
        equal. In the rateless layout it is the number of coded symbols.
    target : ExactValue
        The highest acceptable failure rate, as a fraction.
    layout : str
        The name of the way in which an item's cells are chosen, or ``"function"`` for your own hashing.
    items : int
        The most items that were found to fit. It may be 0.
    k : int or None
        The number of cells that each item is hashed into. It is None in the rateless layout, and for a function that
        was given without k.
    ks : range
        The values of k that were searched. `at_most` and `proved_maximal` speak only of these values. The range is
        empty if `k` is None.
    at_most : int
        A proved upper limit on the capacity: no larger number of items fits.
    failure : Failure
        The failure rate of the table with `items` in it. If a simulation chose the count, this holds that simulation
        too.
    to_narrow : str or None
        Advice on what would close the gap between `items` and `at_most`, such as more effort or trials. It is None
        if the count is proved maximal.

    Examples
    --------
    >>> most = rc.iblt.capacity(31, "1%", k=4)
    >>> most.items, most.cells, most.at_most, most.proved_maximal
    (7, 28, 7, True)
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
        """Whether the table is proved to meet the target with this many items.

        This is true when the proved upper bound on the failure rate is at most the target. It can be false only if a
        simulation chose the count.
        """
        return self.failure.upper <= self.target

    @property
    def proved_maximal(self) -> bool:
        """Whether these items are proved to fit, and every larger number of items is proved to miss the target.

        The claim covers the values of k in `ks`.
        """
        return self.proved_sufficient and self.at_most <= self.items

    def as_dict(self) -> dict[str, object]:
        """Return the capacity as plain data for JSON.

        Returns
        -------
        dict
            The keys are as follows.

            - ``items``: the most items that were found to fit.
            - ``cells``, ``k``, ``segment``: the table that holds them. The last two are None if it has none.
            - ``layout``: the name of the layout.
            - ``target``: the target as a fraction in a string, such as ``"1/240"``.
            - ``proved_sufficient``: whether the items are proved to fit.
            - ``proved_maximal``: whether it is also proved that no more do.
            - ``at_most``: the number of items above which the target is proved to be missed.
            - ``ks``: the list of the values of k that were searched.
            - ``failure``: the table's failure rate, as `Failure.as_dict` gives it.
            - ``to_narrow``: advice on closing the gap between ``items`` and ``at_most``, or None.

        Examples
        --------
        >>> data = rc.iblt.capacity(31, "1%", k=4).as_dict()
        >>> data["items"], data["cells"], data["failure"]["value"]
        (7, 28, '0.00903833259754638')
        """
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
    """Return the most items that a table is found to hold within a target failure rate.

    This is the reverse of `size`. The search finds the most items that it can prove to fail with a chance of at most
    `target`, and the best k unless you give one. It also tries to prove that one more item would miss the target.
    The result says which of those two claims are proved.

    Parameters
    ----------
    cells : int
        The number of cells that you have room for, up to ``10**12``. A partitioned or fuse table uses as many of them
        as make equal parts or whole segments.
    target : number
        The highest failure rate that you accept, such as ``"1/240"``, ``"1%"`` or ``1e-9``. It must be at least
        1e-100 and below 1.
    k : int, optional
        The number of cells that each item is hashed into, from 2 to 64. In the partitioned, distinct and independent
        layouts the search chooses k by default, and a tie goes to the smaller k. See `failure` for the other layouts.
    layout : str or callable, default "partitioned"
        How an item's cells are chosen: the name of a layout, or your own function from a key to its cells. See
        `failure`. Nothing can be proved about a function, so its capacity comes from simulations.
    effort : number, default 30
        The estimated seconds that the search may spend on exact rates and enclosures. With too little effort the
        count is safe, but may be smaller than necessary. See `size`.
    trials : int, optional
        The number of random tables in each simulation, which may find a larger count without proof. By default only
        the fuse and rateless layouts and functions simulate, and 0 asks for a proved count. See `size`.
    seed : int, default 0
        The seed of the simulations, at least 0.
    segment : int, optional
        The number of cells in one segment. The fuse layout needs it, and the other layouts refuse it.

    Returns
    -------
    Capacity
        The number of items, the table that holds them, its failure rate, and what is proved about it.

    Raises
    ------
    InputError
        If an argument is out of range, if `cells` is too small for any table of the layout, if `k` or `segment` does
        not suit the layout, or if `trials` is too small for a simulation to show that the target is met. Also if a
        layout function raises an error or returns anything but cells of the table.
    TooLargeError
        If the search or its simulations would exceed the time or memory allowed by `rc.limits`. Also if `layout` is a
        function and no simulation can be run, because `trials` is 0 or the target is too low for the default trials.

    See Also
    --------
    size : Find the fewest cells for a given number of items.

    Examples
    --------
    With k = 4, only 28 of these 31 cells can be cut into equal parts.

    >>> rc.iblt.capacity(31, "1%", k=4)
    7 items in 28 cells, k = 4: proved to fit, proved maximal
    failure: 0.00903833259754638 (exact)

    Leave `k` out to have it chosen.

    >>> most = rc.iblt.capacity(31, "1/240")
    >>> most.items, most.cells, most.k
    (10, 30, 6)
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
    near = at_the_threshold(int(room * max(waterfall_guesses.threshold(k, 2).load for k in ks)), ks, layout)
    require_trials_early(near, goal, prover.seconds_left, trials, TYPICAL_RUNS)
    with activity(what, seconds):
        best, at_most, efforts = _search(room, ks, layout, prover)
        simulated = None
        if trials and best.items < at_most:
            ladder, top = fewer_items(best), best.cells + 1
            simulated = by_simulation(ladder, max(0, top - at_most - 1), top - best.items, goal, trials, seed)
        result = prover.failure(best) if simulated is None else simulated
    chosen, tried = replace(best, items=result.items), _advice.Tried(trials, seed)
    to_narrow = None if at_most <= best.items else _advice.for_capacity(chosen, goal, efforts, tried)
    return Capacity(best.cells, goal, best.layout, result.items, best.k, ks, at_most, result, to_narrow)
