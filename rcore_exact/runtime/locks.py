"""A lock that survives a fork."""

from __future__ import annotations

import os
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
