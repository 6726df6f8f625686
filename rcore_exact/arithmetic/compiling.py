"""Loops that Numba compiles. It is imported only when one of them is first called."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from ..runtime.errors import MissingExtraError
from ..runtime.locks import ForkSafeLock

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


def require_a_compiler() -> None:
    if not can_compile():
        raise MissingExtraError(
            f"this simulation needs Numba, which cannot be imported ({_import_fault()}); "
            "run  pip install --upgrade --force-reinstall numba"
        )


def _compiled_for(loop: Callable[..., Any], types: tuple[Any, ...]) -> Any:
    """From Numba's cache on disk if that can be read; and otherwise afresh."""
    import numba

    # Numba raises whatever a damaged file makes pickle raise, and an OSError or RuntimeError if it cannot write one.
    for is_damaged in (False, True):
        with suppress(Exception):
            jitted = numba.njit(nogil=True, cache=True)(loop)
            if is_damaged:
                jitted.recompile()  # which empties the loop's cache, so that later processes find a sound one
            jitted.compile(types)
            return jitted
    return numba.njit(types, nogil=True)(loop)


def compiled(loop: Callable[Given, Result]) -> Callable[Given, Result]:
    """The loop runs without the GIL, and checks no index. It cannot call another function decorated with this."""
    by_types: dict[tuple[Any, ...], Callable[Given, Result]] = {}

    @wraps(loop)
    def call(*given: Given.args, **named: Given.kwargs) -> Result:
        require_a_compiler()
        import numba

        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return loop(*given, **named)
        types = tuple(map(numba.typeof, given))
        with _lock.current:
            if types not in by_types:
                by_types[types] = _compiled_for(loop, types)
        return by_types[types](*given, **named)

    return call
