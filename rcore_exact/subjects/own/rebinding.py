"""A copy of the user's function in which math and NumPy have stand-ins, and every cache is new. Theirs is untouched."""

from __future__ import annotations

import builtins
import functools
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from .sites import is_a_library, nested_code
from .stand_ins import stand_in

_CACHED = type(functools.cache(len))
_WITH_STAND_INS = ("math", "numpy", "scipy")


class _Module:
    """Its names are copied as they are asked for."""

    def __init__(self, module: ModuleType, rebound: Callable[[Any], Any]) -> None:
        self.__module, self.__rebound = module, rebound

    def __getattr__(self, name: str) -> Any:
        found = vars(self)[name] = self.__rebound(getattr(self.__module, name))
        return found


def _is_the_users(thing: Any) -> bool:
    """For a function, a class or a module."""
    if isinstance(thing, FunctionType):
        return not is_a_library(thing.__globals__.get("__name__"), thing.__code__.co_filename)
    if isinstance(thing, ModuleType):
        return not is_a_library(thing.__name__, getattr(thing, "__file__", None))
    return any(isinstance(member, FunctionType) and _is_the_users(member) for member in vars(thing).values())


class Rebinder:
    """It copies a function, and the functions, modules, objects and dicts that it names."""

    def __init__(self) -> None:
        #: By the id of each thing that has been met: the thing, which keeps that id taken, and its copy.
        self._copies: dict[int, tuple[Any, Any]] = {}
        self._namespaces: dict[int, dict[str, Any]] = {}
        self._resets: list[Callable[[], object]] = []
        self.builtins = vars(builtins) | {"float": stand_in(float), "__import__": self._import}

    def reset(self) -> None:
        """Forget what an earlier run stored."""
        for reset in self._resets:
            reset()

    def code(self, function: FunctionType) -> CodeType:
        return function.__code__

    def _import(self, *arguments: Any, **options: Any) -> Any:
        return self.rebound(__import__(*arguments, **options))

    def rebound(self, thing: Any) -> Any:
        if id(thing) not in self._copies:
            self._copies.setdefault(id(thing), (thing, self._copy(thing)))
        return self._copies[id(thing)][1]

    def _keep(self, thing: Any, its_copy: Any) -> Any:
        """Before its parts are copied, since they may lead back to it."""
        self._copies[id(thing)] = thing, its_copy
        return its_copy

    def _copy(self, thing: Any) -> Any:
        if isinstance(thing, ModuleType):
            is_wanted = thing.__name__.partition(".")[0] in _WITH_STAND_INS or _is_the_users(thing)
            return _Module(thing, self.rebound) if is_wanted else thing
        if (substitute := stand_in(thing)) is not None:
            return substitute
        if isinstance(thing, FunctionType):
            return self._function(thing) if _is_the_users(thing) else thing
        if isinstance(thing, _CACHED):
            return self._cached(thing)
        if isinstance(thing, MethodType):
            return MethodType(self.rebound(thing.__func__), self.rebound(thing.__self__))
        if isinstance(thing, functools.partial):
            keywords = {name: self.rebound(x) for name, x in thing.keywords.items()}
            return functools.partial(self.rebound(thing.func), *map(self.rebound, thing.args), **keywords)
        if type(thing) in (dict, defaultdict):
            return self._dict(thing, self._keep(thing, copy(thing)))
        if type(thing).__name__ == "CPUDispatcher":  # a function that Numba compiles
            return self.rebound(thing.py_func)
        if type(type(thing)) is type and hasattr(thing, "__dict__") and _is_the_users(type(thing)):
            return self._object(thing)
        return thing

    def _cached(self, thing: Any) -> Any:
        inner: list[Callable[..., Any]] = []
        fresh = functools.lru_cache(**thing.cache_parameters())(lambda *given, **named: inner[0](*given, **named))
        self._resets.append(self._keep(thing, fresh).cache_clear)
        inner.append(self.rebound(thing.__wrapped__))
        return fresh

    def _dict(self, original: dict[Any, Any], its_copy: dict[Any, Any]) -> dict[Any, Any]:
        """It may be a table of earlier results."""
        at_first = {key: self.rebound(x) if callable(x) or type(x) is dict else x for key, x in original.items()}
        self._resets += [its_copy.clear, functools.partial(its_copy.update, at_first)]
        its_copy.update(at_first)
        return its_copy

    def _object(self, thing: Any) -> Any:
        """One of a subclass whose methods are copies."""
        kind = type(thing)
        members = {name: member for base in reversed(kind.__mro__) for name, member in vars(base).items()}
        try:
            subclass: Any = type(kind.__name__, (kind,), {})
            twin = self._keep(thing, object.__new__(subclass))
        except TypeError:  # it derives from a built-in type, or its class cannot be derived from
            return thing
        for name, member in members.items():
            if isinstance(member, FunctionType | _CACHED):
                setattr(subclass, name, self.rebound(member))
        self._dict(vars(thing), vars(twin))
        return twin

    def _cell(self, cell: CellType) -> CellType:
        return self._copies[id(cell)][1] if id(cell) in self._copies else CellType()

    def _function(self, function: FunctionType) -> FunctionType:
        theirs, code = function.__globals__, self.code(function)
        if (namespace := self._namespaces.get(id(theirs))) is None:
            namespace = self._namespaces[id(theirs)] = theirs | {"__builtins__": self.builtins}
        cells = function.__closure__ or ()
        new_cells = [cell for cell in cells if id(cell) not in self._copies]
        for cell in new_cells:
            self._keep(cell, CellType())
        twin = FunctionType(code, namespace, function.__name__, None, tuple(map(self._cell, cells)))
        self._keep(function, twin)
        for cell in new_cells:
            with suppress(ValueError):  # it is still empty
                self._cell(cell).cell_contents = self.rebound(cell.cell_contents)
        for name in {name for part in nested_code(code) for name in part.co_names} & theirs.keys():
            namespace[name] = self.rebound(theirs[name])
        twin.__defaults__ = tuple(map(self.rebound, function.__defaults__ or ()))
        twin.__kwdefaults__ = {name: self.rebound(x) for name, x in (function.__kwdefaults__ or {}).items()}
        self._dict(vars(function), vars(twin))
        return twin
