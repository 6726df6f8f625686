"""Loops that Numba compiles. It is imported only when one of them is first called."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar, cast

from ..runtime.locks import ForkSafeLock

Given = ParamSpec("Given")
Result = TypeVar("Result")

_lock = ForkSafeLock()


def _jitted(loop: Callable[Given, Result], *, cache: bool) -> Callable[Given, Result]:
    import numba

    try:
        jitted = numba.njit(nogil=True, cache=cache)(loop)
    except RuntimeError:  # no directory for the cache is writable
        jitted = numba.njit(nogil=True)(loop)
    return cast("Callable[Given, Result]", jitted)


def compiled(loop: Callable[Given, Result]) -> Callable[Given, Result]:
    """The loop runs without the GIL, and checks no index. It cannot call another function decorated with this."""
    jitted: Callable[Given, Result] | None = None

    @wraps(loop)
    def call(*given: Given.args, **named: Given.kwargs) -> Result:
        nonlocal jitted
        with _lock.current:
            jitted = jitted or _jitted(loop, cache=True)
        try:
            return jitted(*given, **named)
        except OSError:  # the cache could not be read or written, so the loop has not started
            jitted = _jitted(loop, cache=False)
            return jitted(*given, **named)

    return call
