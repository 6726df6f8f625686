"""Many like tasks, in turn or on an executor."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

from .errors import InputError, shown
from .progress import progress_bar, steps

if TYPE_CHECKING:
    from concurrent.futures import Executor

Task = TypeVar("Task")
Result = TypeVar("Result")


def as_done(
    label: str, work: Callable[[Task], Result], tasks: Sequence[Task], executor: Executor | None
) -> Iterator[Result]:
    """The results in the order in which they are ready. Leaving early cancels the tasks that have not started."""
    from concurrent.futures import as_completed  # which loads logging, and would slow every command's start

    futures = [] if executor is None else [executor.submit(work, task) for task in tasks]
    try:
        with progress_bar(label):
            if executor is None:
                yield from map(work, steps(tasks))
            else:
                yield from (future.result() for future in steps(as_completed(futures), len(futures)))
    finally:
        for future in futures:
            future.cancel()


def checked_executor(executor: object) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures executor; got {shown(executor)}")
