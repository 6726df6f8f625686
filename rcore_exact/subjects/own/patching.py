"""Giving the user's code its stand-ins for math and NumPy while it is recorded, and putting everything back afterwards.

The code is not copied, so its objects keep their identity. A stand-in acts as the real thing on any other thread.
"""

from __future__ import annotations

import builtins
import dis
import functools
import numbers
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

from flint import ctx

from ...arithmetic.precision import precision
from .recording import Traced, active
from .sites import is_a_library, is_installed, nested_code
from .stand_ins import stand_in

_CACHED = type(functools.cache(len))
_ABSENT = object()
_PLAIN = frozenset({int, float, str, bytes, bool, type(None)})
#: For each kind of wrapper, the attributes that hold what it wraps.
_WRAPPED: dict[type, tuple[str, ...]] = {
    MethodType: ("__func__", "__self__"),
    staticmethod: ("__func__",),
    classmethod: ("__func__",),
    property: ("fget",),
    functools.cached_property: ("func",),
    functools.partial: ("func", "args", "keywords"),
    _CACHED: ("__wrapped__",),
}
_TESTS_OF_A_NUMBER = frozenset({"isnan", "isinf", "isfinite"})


def _holds_a_traced_number(x: Any) -> bool:
    if isinstance(x, dict):
        return _holds_a_traced_number(list(x.items()))
    if getattr(getattr(x, "dtype", None), "kind", None) == "O":
        return _holds_a_traced_number(list(getattr(x, "flat", ())))
    return any(map(_holds_a_traced_number, x)) if isinstance(x, list | tuple) else isinstance(x, Traced)


def _is_the_users(thing: FunctionType | ModuleType | type) -> bool:
    """A class of an installed package is left alone, since it may lead to all the rest of that package."""
    if isinstance(thing, FunctionType):
        return not is_a_library(thing.__globals__.get("__name__"), thing.__code__.co_filename)
    if isinstance(thing, ModuleType):
        return not is_a_library(thing.__name__, vars(thing).get("__file__"))
    methods = (getattr(member, "__func__", getattr(member, "fget", member)) for member in vars(thing).values())
    return any(isinstance(f, FunctionType) and _is_the_users(f) and not is_installed(f.__code__) for f in methods)


class _Cell:
    """A closure's cell, as a mapping of one key."""

    def __init__(self, cell: CellType) -> None:
        self._cell = cell

    def get(self, key: object, default: object) -> Any:
        with suppress(ValueError):
            return self._cell.cell_contents
        return default

    def __setitem__(self, key: object, value: object) -> None:
        self._cell.cell_contents = value

    def __delitem__(self, key: object) -> None:
        del self._cell.cell_contents


class Patch:
    """Of all that one function can reach by name. It serves one run."""

    def __init__(self, undo: ExitStack, rewrite: Callable[[FunctionType], CodeType] | None) -> None:
        self._undo, self._rewrite = undo, rewrite
        self._seen: dict[object, Any] = {}
        self._pending: list[Any] = []
        #: Every global name and attribute in the code so far.
        self._names: set[str] = set()
        self._namespaces: set[int] = set()
        #: The numbers and functions that the code reads from outside itself, by their names and places.
        self.settings: dict[tuple[str, int], Any] = {}
        self._assigned: set[str] = set()
        #: Whether the code may act on an undefined result, by catching an exception or testing for NaN.
        self.is_guarded = False

    def _is_new(self, key: object, owner: object) -> bool:
        """The owner is kept, so that its id stays taken."""
        is_new = key not in self._seen
        self._seen[key] = owner
        return is_new

    def applied_to(self, thing: Any) -> Any:
        """It, or its stand-in."""
        result = self._reached(thing)
        while self._pending:
            self._enter(self._pending.pop())
        self.settings = {key: x for key, x in self.settings.items() if key[0] not in self._assigned}
        return result

    def _reached(self, thing: Any) -> Any:
        if type(thing) in _PLAIN:
            return thing
        if (substitute := stand_in(thing)) is not None:
            self._pending += [thing.py_func] if substitute is getattr(thing, "py_func", None) else []
            return substitute
        if isinstance(thing, ModuleType) or self._is_new(id(thing), thing):
            self._pending.append(thing)
        return thing

    def _slot(self, holder: Any, key: Any) -> None:
        """One name in a namespace, or one key of a dict."""
        if not self._is_new((id(holder), key), holder):
            return
        before = holder.get(key, _ABSENT)
        during = before if before is _ABSENT else self._reached(before)
        if before is _ABSENT and key == "float" and id(holder) in self._namespaces:
            during = stand_in(float)
        if during is not before:
            holder[key] = during

        def restore() -> None:
            now = holder.get(key, _ABSENT)
            if now is not before and (now is during or _holds_a_traced_number(now)):
                holder.__delitem__(key) if before is _ABSENT else holder.__setitem__(key, before)

        self._undo.callback(restore)

    def _enter(self, thing: Any) -> None:
        if isinstance(thing, FunctionType):
            self._function(thing)
        elif isinstance(thing, ModuleType):
            for name in self._names & vars(thing).keys() if _is_the_users(thing) else ():
                self._slot(vars(thing), name)
        elif isinstance(thing, dict):
            self._dict(thing)
        elif isinstance(thing, list):
            self._list(thing)
        elif isinstance(thing, tuple):
            for each in thing:
                self._reached(each)
        elif type(thing) in _WRAPPED or type(thing).__name__ == "vectorize":
            self._wrapper(thing)
        elif isinstance(thing, type):
            for base in filter(_is_the_users, thing.__mro__):
                self._reached(tuple(vars(base).values()))
        elif isinstance(thing, SimpleNamespace) or any(map(_is_the_users, type(thing).__mro__)):
            self._reached((type(thing), getattr(thing, "__dict__", None)))

    def _wrapper(self, thing: Any) -> None:
        if isinstance(thing, _CACHED) and isinstance(inner := thing.__wrapped__, FunctionType) and _is_the_users(inner):
            thing.cache_clear()
            self._undo.callback(thing.cache_clear)
        self._reached(tuple(getattr(thing, name) for name in _WRAPPED.get(type(thing), ("pyfunc",))))

    def _dict(self, table: dict[Any, Any]) -> None:
        """It may be a table of earlier results, which must not keep those of this run."""
        before = dict(table)

        def restore() -> None:
            for key, now in list(table.items()):
                if now is not before.get(key, _ABSENT) and _holds_a_traced_number((key, now)):
                    table.__setitem__(key, before[key]) if key in before else table.__delitem__(key)

        self._undo.callback(restore)
        for key in [key for key, x in before.items() if type(x) not in _PLAIN]:
            self._slot(table, key)

    def _list(self, items: list[Any]) -> None:
        before = list(items)
        during = list(map(self._reached, before))
        if is_patched := any(a is not b for a, b in zip(before, during)):
            items[:] = during

        def restore() -> None:
            if is_patched or _holds_a_traced_number([x for x in items if type(x) not in _PLAIN]):
                items[:] = before

        self._undo.callback(restore)

    def _replace(self, owner: object, name: str, value: object) -> None:
        self._undo.callback(setattr, owner, name, getattr(owner, name))
        setattr(owner, name, value)

    def _watch(self, name: str, place: object, value: object) -> None:
        if isinstance(value, numbers.Number | str | FunctionType):
            self.settings.setdefault((name, id(place)), value)

    def _function(self, function: FunctionType) -> None:
        cells = dict(zip(function.__code__.co_freevars, function.__closure__ or ()))
        if not _is_the_users(function):  # it may be a decorator around one that is
            self._reached(vars(function).get("__wrapped__"))
            return
        namespace, (read, assigned, operations) = function.__globals__, _uses(function.__code__)
        names = {name for code in nested_code(function.__code__) for name in code.co_names}
        self._names |= names
        self._namespaces.add(id(namespace))
        if not is_installed(function.__code__):
            self._assigned |= assigned
            self.is_guarded |= "POP_EXCEPT" in operations or not names.isdisjoint(_TESTS_OF_A_NUMBER)
            for name in read:
                self._watch(name, namespace, namespace.get(name))
            for name, cell in cells.items():
                self._watch(name, cell, _Cell(cell).get(None, None))
        for name in read | (assigned & names):
            self._slot(namespace, name)
            self._pending += [module] if isinstance(module := namespace.get(name), ModuleType) else []
        for cell in cells.values():
            if self._is_new(id(cell), cell):
                self._slot(_Cell(cell), None)
        defaults = tuple(map(self._reached, function.__defaults__ or ()))
        if any(a is not b for a, b in zip(defaults, function.__defaults__ or ())):
            self._replace(function, "__defaults__", defaults)
        self._reached((function.__kwdefaults__, vars(function)))
        if "IMPORT_NAME" in operations and self._is_new("import", None):
            self._replace(builtins, "__import__", functools.partial(self._import, builtins.__import__))
        if self._rewrite is not None and not is_installed(function.__code__):
            self._replace(function, "__code__", self._rewrite(function))

    def _import(self, real: Callable[..., Any], name: str, namespace: Any = None, *others: Any, **options: Any) -> Any:
        module = real(name, namespace, *others, **options)
        return self.applied_to(module) if active.get() and id(namespace) in self._namespaces else module


@functools.lru_cache(maxsize=1024)
def _uses(code: CodeType) -> tuple[frozenset[str], frozenset[str], frozenset[str]]:
    """The global names that it reads, the global and enclosing ones that it assigns, and its operations."""
    every = [each for part in nested_code(code) for each in dis.get_instructions(part)]
    read = frozenset(each.argval for each in every if each.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    stored = (each for each in every if each.opname == "STORE_GLOBAL" or each.opname == "STORE_DEREF")
    assigned = frozenset(
        each.argval for each in stored if each.opname == "STORE_GLOBAL" or each.argval in code.co_freevars
    )
    return read, assigned, frozenset(each.opname for each in every)


@contextmanager
def patch(rewrite: Callable[[FunctionType], CodeType] | None = None) -> Iterator[Patch]:
    """Threads take turns at this, under the lock that they hold for balls in any case."""
    with precision(ctx.prec), ExitStack() as undo:
        yield Patch(undo, rewrite)
