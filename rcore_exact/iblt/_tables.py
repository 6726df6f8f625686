"""Sizes for many item counts, serially or on an executor."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from concurrent.futures import Executor, as_completed
from functools import partial

from ..arithmetic.conversions import Number, Whole, listed, whole
from ..arithmetic.errors import choice
from ..arithmetic.limits import Limits, current_limits, limits
from ..arithmetic.progress import activity, steps
from ..quantities.evaluation import checked_executor
from ._layouts import LAYOUTS, checked_k
from ._sizing import DEFAULT_EFFORT, Size, checked_effort, checked_target, size


def _row(items: int, target: Number, k: int | None, layout: str, effort: float, budget: Limits) -> Size:
    with limits(budget.memory, budget.seconds):
        return size(items, target, k=k, layout=layout, effort=effort)


def rows_as_done(
    items: Iterable[Whole],
    target: Number,
    k: Whole | None,
    layout: str,
    effort: Number,
    executor: Executor | None,
) -> Generator[Size, None, None]:
    """One row for each different count, in the order in which they finish."""
    counts = list(dict.fromkeys(whole("items", count) for count in items))
    row = partial(
        _row,
        target=checked_target(target),
        k=None if k is None else checked_k(k),
        layout=choice("layout", layout, LAYOUTS),
        effort=checked_effort(effort),
        budget=current_limits(),
    )
    checked_executor(executor)
    futures = [] if executor is None else [executor.submit(row, count) for count in counts]
    try:
        with activity("sizing tables"):
            if executor is None:
                yield from map(row, steps(counts))
            else:
                yield from (future.result() for future in steps(as_completed(futures), len(futures)))
    finally:
        for future in futures:
            future.cancel()


def table(
    items: Iterable[Whole],
    target: Number,
    *,
    k: Whole | None = None,
    layout: str = "partitioned",
    effort: Number = DEFAULT_EFFORT,
    executor: Executor | None = None,
) -> list[Size]:
    """`size` for each count of items, in the order given. `executor` is any `concurrent.futures` executor.

    >>> [row.cells for row in rc.iblt.table([2, 5, 10], "1/240", k=4)]
    [16, 28, 44]
    """
    counts = [whole("items", count) for count in listed("items", items)]
    rows = {row.items: row for row in rows_as_done(counts, target, k, layout, effort, executor)}
    return [rows[count] for count in counts]
