"""Sizes for many item counts, serially or on an executor."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, listed, whole
from ..definitions.iblt import LAYOUTS, checked_k
from ..quantities.enclosing import effort_seconds
from ..quantities.evaluation import checked_executor
from ..runtime.errors import choice
from ..runtime.progress import activity, steps
from ..runtime.public import public_in
from ..runtime.settings import Settings
from ._prover import DEFAULT_EFFORT, checked_target
from ._sizing import Size, size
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
    settings: Settings

    @classmethod
    def checked(
        cls, target: Number, k: Whole | None, layout: str, effort: Number, trials: Whole | None, seed: Whole
    ) -> Request:
        hashes, layout = None if k is None else checked_k(k), choice("layout", layout, LAYOUTS)
        goal, seconds = checked_target(target), effort_seconds(effort)
        runs, seed = checked_trials(trials, goal), whole("seed", seed)
        return cls(goal, hashes, layout, seconds, runs, seed, Settings.current())

    def row(self, items: int) -> Size:
        with self.settings.in_force():
            return size(
                items, self.target, k=self.k, layout=self.layout, effort=self.effort, trials=self.trials, seed=self.seed
            )

    def rows_as_done(self, counts: list[int], executor: Executor | None) -> Iterator[Size]:
        futures = [] if executor is None else [executor.submit(self.row, count) for count in counts]
        try:
            with activity("sizing tables"):
                if executor is None:
                    yield from map(self.row, steps(counts))
                else:
                    yield from (future.result() for future in steps(as_completed(futures), len(futures)))
        finally:
            for future in futures:
                future.cancel()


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
) -> list[Size]:
    """`size` for each count of items, in the order given. `executor` is any `concurrent.futures` executor.

    >>> [row.cells for row in rc.iblt.table([2, 5, 10], "1/240", k=4)]
    [16, 32, 44]
    """
    counts = [whole("items", count) for count in listed("items", items)]
    request = Request.checked(target, k, layout, effort, trials, seed)
    checked_executor(executor)
    rows = {row.items: row for row in request.rows_as_done(list(dict.fromkeys(counts)), executor)}
    return [rows[count] for count in counts]
