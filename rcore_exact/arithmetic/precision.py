"""The only place that changes FLINT's process-wide settings."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

from ..runtime.threads import ForkSafeLock, thread_count

_lock = ForkSafeLock()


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
    count = thread_count()
    if count <= 1 or ctx.threads != 1 or not _can_start_a_thread():
        yield
        return
    try:
        ctx.threads = count
        yield
    finally:
        ctx.threads = 1
