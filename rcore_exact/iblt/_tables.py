"""Sizes for many item counts, serially or on an executor."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, listed, whole
from ..models.layouts import Layout, checked_option, smallest_table, uniform_layout
from ..quantities.enclosing import effort_seconds
from ..quantities.evaluation import checked_executor
from ..routes import policy
from ..runtime.public import public_in
from ..runtime.settings import Settings
from ._finding import checked_target
from ._sizing import Size, sizable, size
from ._spreading import as_done
from ._trials import checked_trials


@dataclass(frozen=True)
class Request:
    """What the rows share. It carries the limits along to other processes."""

    target: fmpq
    k: int | None
    layout: str
    effort: float
    trials: int | None
    seed: int
    segment: int | None
    settings: Settings

    @classmethod
    def checked(
        cls,
        target: Number,
        k: Whole | None,
        layout: Layout,
        effort: Number,
        trials: Whole | None,
        seed: Whole,
        segment: Whole | None,
    ) -> Request:
        if uniform_layout(layout := sizable(layout), segment) is None:
            smallest_table(layout, k, segment)
        k, segment = (None if x is None else checked_option(name, x) for name, x in (("k", k), ("segment", segment)))
        goal, seconds = checked_target(target), effort_seconds(effort)
        runs = None if trials is None else checked_trials(trials, goal) or 0
        return cls(goal, k, layout, seconds, runs, whole("seed", seed), segment, Settings.current())

    def row(self, items: int) -> Size:
        with self.settings.in_force():
            return size(
                items,
                self.target,
                k=self.k,
                layout=self.layout,
                effort=self.effort,
                trials=self.trials,
                seed=self.seed,
                segment=self.segment,
            )

    def rows_as_done(self, counts: list[int], executor: Executor | None) -> Iterator[Size]:
        return as_done("sizing tables", self.row, counts, executor)


@public_in("rcore_exact.iblt")
def table(
    items: Iterable[Whole],
    target: Number,
    *,
    k: Whole | None = None,
    layout: str = "partitioned",
    effort: Number = policy.DEFAULT_SEARCH_EFFORT,
    trials: Whole | None = None,
    seed: Whole = 0,
    executor: Executor | None = None,
    segment: Whole | None = None,
) -> list[Size]:
    """Return a list of IBLT sizes, one for each given number of items.

    This calls `size` for each number of items, with the same target and options. Use it to make a lookup table of
    sizes for your own program.

    Parameters
    ----------
    items : iterable of int
        The numbers of items to find sizes for, such as ``range(1, 101)``.
    target : number
        The highest failure rate that you accept, such as ``"1/240"``. It must be at least 1e-100 and below 1.
    k : int, optional
        The number of cells that each item is hashed into. By default each row gets its own best k. The fuse layout
        needs `k`, and the rateless layout refuses it.
    layout : str, default "partitioned"
        The name of the way in which an item's cells are chosen. See `failure`.
    effort : number, default 30
        The estimated seconds that each row may spend on exact rates and enclosures. See `size`.
    trials : int, optional
        The number of random tables in each simulation, which may find a smaller table without proof. By default only
        the fuse and rateless layouts simulate, and 0 asks for proved sizes. See `size`.
    seed : int, default 0
        The seed of the simulations, at least 0. Every row uses the same seed.
    executor : concurrent.futures.Executor, optional
        An executor that computes the rows in parallel. Use processes that are started with ``spawn``. By default the
        rows are computed one after another. Either way, the current `rc.limits` apply to each row separately.
    segment : int, optional
        The number of cells in one segment. The fuse layout needs it, and the other layouts refuse it.

    Returns
    -------
    list of Size
        One size for each entry of `items`, in the order given.

    Raises
    ------
    InputError
        If `items` is not an iterable of whole numbers, if `executor` is not an executor, or for any argument that
        `size` refuses.
    TooLargeError
        If a row would exceed the time or memory allowed by `rc.limits`, or if `items` is too long to hold in memory.

    Examples
    --------
    >>> for row in rc.iblt.table([2, 5, 10], "1/240", k=4):
    ...     print(row.items, row.cells)
    2 16
    5 32
    10 44
    """
    counts = [whole("items", count) for count in listed("items", items)]
    request = Request.checked(target, k, layout, effort, trials, seed, segment)
    checked_executor(executor)
    rows = {row.items: row for row in request.rows_as_done(list(dict.fromkeys(counts)), executor)}
    return [rows[count] for count in counts]
