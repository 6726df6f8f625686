"""Loops that Numba compiles. It is imported only when one of them is first called."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from ..runtime.errors import MissingExtraError
from ..runtime.limits import excuse
from ..runtime.threads import ForkSafeLock

Given = ParamSpec("Given")
Result = TypeVar("Result")

_lock = ForkSafeLock()


@cache
def _import_fault() -> str | None:
    try:
        import numba  # noqa: F401
    except Exception as error:  # it also fails beside a NumPy that is too new, or without its own shared library
        return " ".join(str(error).split())
    return None


def can_compile() -> bool:
    """Asking imports Numba."""
    return _import_fault() is None


def is_worth_compiling(work: float, least: float, least_once_loaded: float) -> bool:
    """For a loop that has a slower twin with the same results. Loading Numba takes most of a second."""
    return work > (least_once_loaded if "numba" in sys.modules else least) and can_compile()


def require_a_compiler() -> None:
    if not can_compile():
        raise MissingExtraError(
            f"this simulation needs Numba, which cannot be imported ({_import_fault()}); "
            "run  pip install --upgrade --force-reinstall numba"
        )


def _jitted(loop: Callable[..., Any], *, cache: bool) -> Any:
    require_a_compiler()
    import numba

    try:
        return numba.njit(nogil=True, cache=cache)(loop)
    except RuntimeError:  # no directory for the cache is writable
        return numba.njit(nogil=True)(loop)


def _afresh(loop: Callable[..., Any], types: tuple[Any, ...]) -> Any:
    """It mends the loop's cache for later processes, or else does without one."""
    with suppress(Exception):
        jitted = _jitted(loop, cache=True)
        jitted.recompile()  # which empties the cache
        jitted.compile(types)
        return jitted
    return _jitted(loop, cache=False)


def compiled(loop: Callable[Given, Result]) -> Callable[Given, Result]:
    """The loop runs without the GIL, and checks no index. It cannot call another function decorated with this."""
    jitted: Any = None

    @wraps(loop)
    def call(*given: Given.args, **named: Given.kwargs) -> Result:
        nonlocal jitted
        started = time.monotonic()
        with _lock.current:
            tried = jitted = jitted or _jitted(loop, cache=True)
        ready = len(getattr(tried, "signatures", ()))
        try:
            result: Result = tried(*given, **named)
        except Exception as error:  # a damaged file in the cache raises whatever it makes pickle raise
            import numba

            types = tuple(map(numba.typeof, given))
            may_have_started = types in getattr(tried, "signatures", [types]) and not isinstance(error, OSError)
            if may_have_started:  # and changed its arrays, so it must not run again
                raise
            with _lock.current:
                tried = jitted = _afresh(loop, types)
            result = tried(*given, **named)
        if len(getattr(tried, "signatures", ())) > ready:
            excuse(time.monotonic() - started)
        return result

    return call
