"""How many threads one call may use, work that is shared among them, and a lock that survives a fork."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar, copy_context
from queue import SimpleQueue
from typing import Any, Protocol, TypeVar


def in_forked_children(action: Callable[[], None]) -> None:
    if hasattr(os, "register_at_fork"):  # Windows does not fork
        os.register_at_fork(after_in_child=action)


class ForkSafeLock:
    """Use `with lock.current:`. A forked child gets a new one, or it might wait for a thread that it does not have."""

    def __init__(self) -> None:
        self._renew()
        in_forked_children(self._renew)

    def _renew(self) -> None:
        self.current = threading.RLock()


DEFAULT_THREADS = 2

_was_forked = threading.Event()
in_forked_children(_was_forked.set)


def _is_worker() -> bool:
    if "multiprocessing" not in sys.modules:  # a worker has loaded it, and others need not pay for that
        return False
    # Unlike a look into sys.modules, this waits if another thread is still loading it, as a progress bar's may be.
    import multiprocessing

    return multiprocessing.parent_process() is not None


def thread_count() -> int:
    # A forked child may have inherited a pool without its threads, and FLINT would wait for them for ever.
    if _was_forked.is_set():
        return 1
    # FLINT's pool is shared by the process, but a thread cannot see whether another one has set it up.
    if threading.current_thread() is not threading.main_thread():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("RCORE_THREADS", "")
    if asked.isdecimal():
        return min(int(asked), cores)
    return 1 if _is_worker() else min(DEFAULT_THREADS, cores)  # workers already fill the cores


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


def sum_over_threads(work: Callable[[], Total], threads: int, abandoned: threading.Event | None = None) -> Total:
    """Run it here, and on as many of the other threads as will start. None of them outlives the call."""
    stop = abandoned or threading.Event()
    outcomes: SimpleQueue[Total | BaseException] = SimpleQueue()

    def help_out() -> None:
        _abandoned.set(stop)
        try:
            outcomes.put(work())
        except BaseException as error:
            outcomes.put(error)
            stop.set()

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
        stop.set()
        for helper in helpers:
            if helper.is_alive():
                helper.join()


def side_by_side(tasks: Sequence[Callable[[], object]]) -> None:
    """Each on a thread of its own, as far as threads will start."""
    pending = iter(list(tasks))

    def work() -> int:
        return len([task() for task in pending])

    sum_over_threads(work, len(tasks))
