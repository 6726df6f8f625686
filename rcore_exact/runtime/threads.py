"""How many threads one call may use, and a lock that survives a fork."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable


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
