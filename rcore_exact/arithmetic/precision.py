"""The only place that changes FLINT's process-wide settings."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_lock = threading.RLock()


def _renew_lock() -> None:
    # A forked child would wait for ever on a lock held by a thread it does not have.
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def precision(bits: int, *, terms: int | None = None) -> Iterator[None]:
    """Hold FLINT's precision, and optionally its series length, then restore both."""
    with _lock:
        saved = ctx.prec, ctx.cap
        try:
            ctx.prec = bits
            if terms is not None:
                ctx.cap = terms
            yield
        finally:
            ctx.prec, ctx.cap = saved
