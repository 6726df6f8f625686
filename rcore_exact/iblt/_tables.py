"""Sizes for many item counts, serially or on an executor."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, listed, whole
from ..definitions.layouts import Layout, checked_option, smallest_table, uniform_layout
from ..quantities.enclosing import effort_seconds
from ..quantities.evaluation import checked_executor
from ..runtime.public import public_in
from ..runtime.settings import Settings
from ._prover import DEFAULT_EFFORT, checked_target
from ._sizing import Size, sizable, size
from ._spreading import as_done
from ._trial_sizing import checked_trials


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
    effort: Number = DEFAULT_EFFORT,
    trials: Whole | None = None,
    seed: Whole = 0,
    executor: Executor | None = None,
    segment: Whole | None = None,
) -> list[Size]:
    """`size` for each count of items, in the order given. `executor` is any `concurrent.futures` executor.

    >>> [row.cells for row in rc.iblt.table([2, 5, 10], "1/240", k=4)]
    [16, 32, 44]
    """
    counts = [whole("items", count) for count in listed("items", items)]
    request = Request.checked(target, k, layout, effort, trials, seed, segment)
    checked_executor(executor)
    rows = {row.items: row for row in request.rows_as_done(list(dict.fromkeys(counts)), executor)}
    return [rows[count] for count in counts]
