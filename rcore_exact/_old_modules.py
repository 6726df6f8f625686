"""Pickles of version 1 name internal modules. This stands in for those that no longer exist."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_DEFINITIONS = ("", ".algorithm1", ".combinations", ".connectivity", ".cores", ".covering", ".transforms")
_STORED = "rcore_exact.quantities.old_pickles"

#: From each module that is gone to the one that has its names now.
_MOVED = {
    "rcore_exact.arithmetic.cache": "rcore_exact",
    "rcore_exact.arithmetic.costs": _STORED,
    "rcore_exact.arithmetic.limits": "rcore_exact",
    "rcore_exact.quantities.paper": "rcore_exact",
    "rcore_exact.quantities.truth": "rcore_exact",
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
