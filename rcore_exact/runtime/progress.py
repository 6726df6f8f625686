"""A progress bar for work of over two seconds, on a terminal or in Jupyter only."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")

QUIET_SECONDS = 2.0


def _watched() -> bool:
    if os.environ.get("RCORE_PROGRESS") == "0" or sys.stderr is None:
        return False
    return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()


class _Activity:
    def __init__(self, label: str) -> None:
        self.label = label if len(label) <= 40 else label[:37] + "..."
        self.started = time.monotonic()
        self.bar: Any = None
        self.in_loop = False

    def show(self, done: int, total: int) -> None:
        if self.bar is None:
            from tqdm import tqdm

            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
            self.bar = tqdm(desc=self.label, total=total, leave=False, bar_format=layout, miniters=0)
        self.bar.total, self.bar.n = total, done
        self.bar.update(0)


_activity: ContextVar[_Activity | None] = ContextVar("activity", default=None)


@contextmanager
def activity(label: str, expected_seconds: float = 0.0) -> Iterator[None]:
    """Mark a request, so that the loops inside it may show a bar."""
    if _activity.get() is not None or not _watched():
        yield
        return
    current = _Activity(label)
    token = _activity.set(current)
    try:
        # One long FLINT call gives no later chance to draw.
        if expected_seconds > 2 * QUIET_SECONDS:
            current.show(0, 1)
        yield
    finally:
        _activity.reset(token)
        if current.bar is not None:
            current.bar.close()


def steps(items: Iterable[Item], total: int | None = None) -> Iterator[Item]:
    """Iterate, moving the bar if this is the outermost loop of a watched request."""
    current = _activity.get()
    if current is None or current.in_loop:
        yield from items
        return
    if total is None:
        total = len(items) if isinstance(items, Sized) else 1
    current.in_loop = total > 1
    try:
        for done, item in enumerate(items):
            if time.monotonic() - current.started > QUIET_SECONDS:
                current.show(done, total)
            yield item
    finally:
        current.in_loop = False
