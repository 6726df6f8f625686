"""Counting the trials that have an event, on several threads."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar, copy_context
from queue import SimpleQueue
from typing import Any, Protocol, TypeVar

import numpy as np

from ..arithmetic.arrays import Array
from ..runtime.progress import steps
from .sampling import Batch, Sampler

_WARMING_BYTES = 8 * 2**20


class _Adds(Protocol):
    def __add__(self, other: Any, /) -> Any: ...


Total = TypeVar("Total", bound=_Adds)

# Only helper threads have one. Ctrl-C does not reach them.
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)


class _Abandoned(Exception):
    """The call that a helper thread works for has failed or was interrupted."""


def stop_if_abandoned() -> None:
    """Long work calls this now and then, so that a helper thread does not hold up Ctrl-C."""
    if (abandoned := _abandoned.get()) is not None and abandoned.is_set():
        raise _Abandoned


def _sum_over_threads(work: Callable[[], Total], threads: int, abandoned: threading.Event) -> Total:
    """Run it here, and on as many of the other threads as will start. None of them outlives the call."""
    outcomes: SimpleQueue[Total | BaseException] = SimpleQueue()

    def help_out() -> None:
        _abandoned.set(abandoned)
        try:
            outcomes.put(work())
        except BaseException as error:
            outcomes.put(error)
            abandoned.set()

    # The context carries the progress bar.
    helpers = [threading.Thread(target=copy_context().run, args=(help_out,)) for _ in range(threads - 1)]
    started = 0
    try:
        with suppress(RuntimeError):  # no thread to be had
            for helper in helpers:
                helper.start()
                started += 1
        total = work()
        for _ in range(started):
            if isinstance(outcome := outcomes.get(), BaseException):
                raise outcome
            total = total + outcome
        return total
    finally:
        abandoned.set()
        for helper in helpers:
            if helper.is_alive():
                helper.join()


def _keep_freed_memory() -> None:
    """Otherwise glibc gives each batch's memory back to the system, and faulting it in again takes half the time.

    It keeps up to twice the largest block that it has seen freed: see M_MMAP_THRESHOLD in mallopt(3).
    """
    np.empty(_WARMING_BYTES, dtype=np.uint8)


def sum_over_batches(
    sample: Callable[[np.random.Generator, int], Callable[[], Total]],
    zero: Total,
    trials: int,
    seed: int,
    *,
    at_once: int,
    threads: int,
) -> Total:
    """Batches are drawn in turn from one generator, so the number of threads does not change the result.

    `sample` draws a batch's random numbers, and returns the rest of its work.
    """
    _keep_freed_memory()
    rng, starts = np.random.default_rng(seed), steps(range(0, trials, at_once))
    drawing, abandoned = threading.Lock(), threading.Event()

    def next_batch() -> Total | None:
        with drawing:
            if abandoned.is_set() or (done := next(starts, None)) is None:
                return None
            finish = sample(rng, min(at_once, trials - done))
        return finish()

    return _sum_over_threads(lambda: sum(iter(next_batch, None), zero), threads, abandoned)


def count_hits(
    sample: Sampler, holds: Callable[[Batch], Array], trials: int, seed: int, *, at_once: int, threads: int
) -> int:
    def sample_hits(rng: np.random.Generator, count: int) -> Callable[[], int]:
        drawn = [sample(rng, count)]

        def hits() -> int:
            batch = drawn.pop()()  # which frees its random numbers before the peeling
            return int(np.count_nonzero(holds(batch)))

        return hits

    return sum_over_batches(sample_hits, 0, trials, seed, at_once=at_once, threads=threads)
