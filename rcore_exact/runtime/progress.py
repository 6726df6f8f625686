"""A progress bar for work of over two seconds, on a terminal or in Jupyter only."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

from .limits import check_clock, timed

Item = TypeVar("Item")

QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.5
_LABEL_WIDTH = 40


def _watched() -> bool:
    if os.environ.get("RCORE_PROGRESS") == "0" or sys.stderr is None:
        return False
    return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()


class _Activity:
    def __init__(self, label: str) -> None:
        self.label = label if len(label) <= _LABEL_WIDTH else label[: _LABEL_WIDTH - 3] + "..."
        self.started = time.monotonic()
        self.done, self.total, self.in_loop = 0, 1, False
        self._bar: Any = None
        self._drawing, self._finished = threading.Lock(), threading.Event()
        # The work itself may not come round to its next step for minutes.
        self._timer = threading.Thread(target=self._keep_drawing, daemon=True)
        with suppress(RuntimeError):  # no thread to be had
            self._timer.start()

    def _keep_drawing(self) -> None:
        wait = QUIET_SECONDS
        while not self._finished.wait(wait):
            self.draw()
            wait = _REDRAW_SECONDS

    def draw(self) -> None:
        with self._drawing:
            if self._bar is None:
                from tqdm import tqdm

                layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
                self._bar = tqdm(desc=self.label, total=self.total, leave=False, bar_format=layout, miniters=0)
            self._bar.total, self._bar.n = self.total, self.done
            self._bar.update(0)

    def finish(self) -> None:
        self._finished.set()
        if self._timer.is_alive():
            self._timer.join()
        if self._bar is not None:
            self._bar.close()


_activity: ContextVar[_Activity | None] = ContextVar("activity", default=None)


@contextmanager
def activity(label: str, expected_seconds: float = 0.0) -> Iterator[None]:
    """Mark a request. It is held to the time limit, and gets a bar if it takes long."""
    with timed(label), progress_bar(label, expected_seconds):
        yield


@contextmanager
def progress_bar(label: str, expected_seconds: float = 0.0) -> Iterator[None]:
    """The loops inside it move it. On its own it suits a batch, each of whose requests has the limits to itself."""
    if not _watched():
        yield
        return
    outer = _activity.get()
    current = outer or _Activity(label)
    token = _activity.set(current)
    try:
        # One long FLINT call lets no thread draw.
        if expected_seconds > 2 * QUIET_SECONDS:
            current.draw()
        yield
    finally:
        _activity.reset(token)
        if outer is None:
            current.finish()


def steps(items: Iterable[Item], total: int | None = None) -> Iterator[Item]:
    """Iterate, checking the clock, and moving the bar if this is the outermost loop of a watched request."""
    current = _activity.get()
    if current is None or current.in_loop:
        for item in items:
            check_clock()
            yield item
        return
    if total is None:
        total = len(items) if isinstance(items, Sized) else 1
    current.in_loop = total > 1
    try:
        for done, item in enumerate(items):
            check_clock()
            current.done, current.total = done, total
            if time.monotonic() - current.started > QUIET_SECONDS:
                current.draw()
            yield item
    finally:
        current.in_loop = False
