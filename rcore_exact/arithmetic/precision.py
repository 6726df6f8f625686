"""The only place that changes FLINT's process-wide settings."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

from ..runtime.locks import ForkSafeLock, in_forked_children

DEFAULT_THREADS = 2

_lock = ForkSafeLock()
_was_forked = threading.Event()
in_forked_children(_was_forked.set)


@contextmanager
def precision(bits: int, *, terms: int | None = None) -> Iterator[None]:
    """Hold FLINT's precision, and optionally its series length, then restore both."""
    with _lock.current:
        saved = ctx.prec, ctx.cap
        try:
            ctx.prec = bits
            if terms is not None:
                ctx.cap = terms
            yield
        finally:
            ctx.prec, ctx.cap = saved


def _is_worker() -> bool:
    multiprocessing = sys.modules.get("multiprocessing")
    return multiprocessing is not None and multiprocessing.parent_process() is not None


def _thread_count() -> int:
    # A forked child may have inherited a pool without its threads, and FLINT would wait for them for ever.
    if _was_forked.is_set():
        return 1
    # The pool is shared by the process, but a thread cannot see whether another one has set it up.
    if threading.current_thread() is not threading.main_thread():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("RCORE_THREADS", "")
    if asked.isdecimal():
        return min(int(asked), cores)
    return 1 if _is_worker() else min(DEFAULT_THREADS, cores)  # workers already fill the cores


def _can_start_a_thread() -> bool:
    """Where the system refuses one, FLINT hangs and Python raises."""
    trial = threading.Thread(daemon=True)
    try:
        trial.start()
    except RuntimeError:
        return False
    trial.join()
    return True


@contextmanager
def several_threads() -> Iterator[None]:
    """Let FLINT use more cores, unless the user already does. No thread outlives the block."""
    count = _thread_count()
    if count <= 1 or ctx.threads != 1 or not _can_start_a_thread():
        yield
        return
    try:
        ctx.threads = count
        yield
    finally:
        ctx.threads = 1
