"""What the code that uses NumPy shares. Importing this loads NumPy."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..runtime.locks import ForkSafeLock

Array: TypeAlias = NDArray[Any]


def indices(count: int) -> Array:
    """0, 1, ..., count - 1 in 64 bits. On Windows, NumPy before version 2 would use 32."""
    return np.arange(count, dtype=np.int64)


class _BlasThreads:
    """The setting belongs to the process, so the first block to start changes it and the last to end restores it."""

    def __init__(self) -> None:
        from threadpoolctl import ThreadpoolController

        self._controller = ThreadpoolController()
        self._blocks = 0
        self._limit: Any = None

    def hold(self) -> None:
        if not self._blocks:
            self._limit = self._controller.limit(limits=1, user_api="blas")
        self._blocks += 1

    def release(self) -> None:
        self._blocks -= 1
        if not self._blocks:
            self._limit.restore_original_limits()


_blas_threads, _lock = cache(_BlasThreads), ForkSafeLock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Small matrix products gain little from more, and lose badly when other processes want the cores."""
    with _lock.current:
        _blas_threads().hold()
    try:
        yield
    finally:
        with _lock.current:
            _blas_threads().release()
