"""How many threads one call may use."""

from __future__ import annotations

import os
import sys
import threading

from .locks import in_forked_children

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
