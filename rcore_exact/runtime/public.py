"""Giving public things their public path, which pickles and tracebacks then use. So their files are free to move."""

from __future__ import annotations

from collections.abc import Callable
from types import FunctionType
from typing import TypeVar, get_type_hints

Thing = TypeVar("Thing")


def public_in(module: str) -> Callable[[Thing], Thing]:
    def mark(thing: Thing) -> Thing:
        if isinstance(thing, type) and thing.__annotations__:
            thing.__annotations__ = get_type_hints(thing)  # their names are looked up in the class's module
        methods = vars(thing).items() if isinstance(thing, type) else ()
        for name, method in methods:
            if isinstance(method, FunctionType) and not name.startswith("_"):
                method.__module__ = module
        thing.__module__ = module
        return thing

    return mark


def public(thing: Thing) -> Thing:
    return public_in("rcore_exact")(thing)
