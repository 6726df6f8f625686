"""The executors behind --jobs and --scheduler."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from typing import Any

import loky

from ..runtime.errors import InputError, TooLargeError, import_extra, shown

_CONNECT_SECONDS = 5
# Python cannot wait on more processes there.
_MOST_ON_WINDOWS = 60


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _QuietPool(loky.ProcessPoolExecutor):  # type: ignore[misc]
    """Its workers never see Ctrl-C, even as they start, so they print no traceback.

    Before Python 3.12, Python's pool prints one if it loses a worker after a future was cancelled; loky's doesn't.
    """

    def submit(self, function: Any, /, *arguments: Any, **keywords: Any) -> Future[Any]:
        with _interrupts_held():
            future: Future[Any] = super().submit(function, *arguments, **keywords)
        return future


@contextmanager
def _cleaning_up_on_interrupt() -> Iterator[None]:
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def local_processes(jobs: int) -> Iterator[Executor]:
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    # A forked child hangs if FLINT has started threads.
    pool = _QuietPool(jobs, context=multiprocessing.get_context("spawn"), initializer=_end_with_parent)
    with _cleaning_up_on_interrupt():
        try:
            yield pool
        except BrokenExecutor:
            raise TooLargeError("a worker died, perhaps for want of memory; use fewer --jobs") from None
        except BaseException:
            for child in multiprocessing.active_children():
                child.terminate()
            pool.shutdown()
            raise
        pool.shutdown()


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {shown(address)} ({error}); start one with `dask scheduler`, "
            "and give an address such as tcp://127.0.0.1:8786"
        ) from None
    with _cleaning_up_on_interrupt(), client:
        yield client.get_executor(pure=False)
