"""The paths that pickles name: a public one for each public thing, and stand-ins for the modules that are gone."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import FunctionType, ModuleType
from typing import TypeVar, get_type_hints

Thing = TypeVar("Thing")


def public_in(module: str) -> Callable[[Thing], Thing]:
    """Pickles and tracebacks then name that module, so the thing's own file is free to move."""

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


# Pickles of version 1 name internal modules. This stands in for those that no longer exist.

_DEFINITIONS = ("", ".algorithm1", ".combinations", ".connectivity", ".cores", ".covering", ".transforms")
_STORED = "rcore_exact.quantities.old_pickles"

_PUBLIC = (
    "arithmetic.cache",
    "arithmetic.limits",
    "quantities.paper",
    "quantities.truth",
    "quantities.value",
    "symbolic.long_integers",
)
#: From each module that is gone to the one that has its names now.
_MOVED = {
    "rcore_exact.arithmetic.costs": _STORED,
    "rcore_exact.iblt._tables": "rcore_exact.iblt",
    **{f"rcore_exact.{name}": "rcore_exact" for name in _PUBLIC},
    **{f"rcore_exact.simulation{name}": "rcore_exact" for name in ("", ".peeling", ".result")},
    **{f"rcore_exact.quantities.definitions{name}": _STORED for name in _DEFINITIONS},
}


class _OldModules:
    """A finder and loader for the import system, which asks it last."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """The default will do."""

    def exec_module(self, module: ModuleType) -> None:
        def moved(name: str) -> object:
            if name.startswith("_"):
                raise AttributeError(name)
            return getattr(import_module(_MOVED[module.__name__]), name)

        vars(module)["__getattr__"] = moved


def serve_old_modules() -> None:
    sys.meta_path.append(_OldModules())
