"""Advice in the reader's own terms: Python's calls, or the command's flags."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_for_the_command = ContextVar("for_the_command", default=False)


def worded(in_python: str, for_the_command: str) -> str:
    return for_the_command if _for_the_command.get() else in_python


def is_for_the_command() -> bool:
    return _for_the_command.get()


@contextmanager
def advising(*, the_command: bool) -> Iterator[None]:
    token = _for_the_command.set(the_command)
    try:
        yield
    finally:
        _for_the_command.reset(token)
