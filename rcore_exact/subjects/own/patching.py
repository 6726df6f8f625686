"""Giving the user's code its stand-ins for math and NumPy while it is recorded, and putting everything back afterwards.

The code is not copied, so its objects keep their identity. A stand-in acts as the real thing on any other thread.
"""

from __future__ import annotations

import builtins
import dis
import functools
import operator
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import pairwise
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from flint import ctx

from ...arithmetic.precision import precision
from .recording import active
from .sites import is_installed, is_the_users, nested_code
from .snapshots import ABSENT, PLAIN, Item, Slot, Snapshot, attributes_in_slots, in_a_cell, is_a_collection
from .stand_ins import stand_in

#: A name, and the id of the namespace or cell that holds it.
Place = tuple[str, int]

_CACHED = type(functools.cache(len))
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
#: Outermost first. There are several if one formula calls another that branches.
_in_force: list[Patch] = []


class _Uses(NamedTuple):
    """What some code does, with all that is nested in it."""

    #: Its global names and its attributes.
    names: frozenset[str]
    read: frozenset[str]
    #: Global names, enclosing ones and attributes.
    assigned: frozenset[str]
    operations: frozenset[str]
    has_is_float: bool


@functools.lru_cache(maxsize=1024)
def _uses(code: CodeType) -> _Uses:
    every = [each for part in nested_code(code) for each in dis.get_instructions(part)]

    def named_by(*operations: str) -> frozenset[str]:
        return frozenset(each.argval for each in every if each.opname in operations)

    return _Uses(
        names=frozenset(name for part in nested_code(code) for name in part.co_names),
        read=named_by("LOAD_GLOBAL", "LOAD_NAME"),
        assigned=named_by("STORE_GLOBAL", "STORE_ATTR") | named_by("STORE_DEREF").intersection(code.co_freevars),
        operations=frozenset(each.opname for each in every),
        has_is_float=any(a.argval == "float" and b.opname == "IS_OP" for a, b in pairwise(every)),
    )


class Patch:
    """Of all that one function can reach by name. It serves one run."""

    def __init__(self, undo: ExitStack, rewrite: Callable[[FunctionType], CodeType] | None) -> None:
        self._undo, self._rewrite, self._snapshot = undo, rewrite, Snapshot()
        undo.callback(self._snapshot.restore_if_needed)
        self._seen: dict[object, Any] = {}
        self._pending: list[Any] = []
        self._names: set[str] = set()
        self._assigned: set[str] = set()
        self._namespaces: dict[int, dict[str, Any]] = {}
        self._unpatched: dict[Place, Any] = {}
        self._has_is_float = False
        #: Whether the code may act on an undefined result, by catching an exception or testing for NaN.
        self.is_guarded = False

    @property
    def settings(self) -> dict[Place, Any]:
        """What the code reads from outside itself by name, and never assigns."""
        return {place: value for place, value in self._unpatched.items() if place[0] not in self._assigned}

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
        if "float" in self._names and not self._has_is_float:  # `type(x) is float` needs the real one
            for namespace in self._namespaces.values():
                if "float" not in namespace:
                    self._put(Slot(namespace, "float"), stand_in(float))
        return result

    def _reached(self, thing: Any) -> Any:
        if type(thing) in PLAIN:
            return thing
        if type(thing) is tuple:
            during = tuple(map(self._reached, thing))
            return thing if all(map(operator.is_, during, thing)) else during
        if (substitute := stand_in(thing)) is not None:
            self._pending += [thing.py_func] if substitute is getattr(thing, "py_func", None) else []
            return substitute
        if isinstance(thing, ModuleType) or self._is_new(id(thing), thing):
            self._pending.append(thing)
        return thing

    def _put(self, slot: Slot, during: Any) -> None:
        if during is not (before := slot.get()):
            self._undo.callback(lambda: slot.put(before) if slot.get() is during else None)
            slot.put(during)

    def _patch(self, slot: Slot) -> None:
        self._put(slot, self._reached(slot.get()))

    def _name(self, name: str, slot: Slot, *, is_watched: bool = True) -> None:
        """A global or enclosing one."""
        if not self._is_new(place := (name, id(slot.holder)), slot.holder):
            return
        if is_watched and slot.get() is not ABSENT and name != "float":
            outer = (each._unpatched[place] for each in _in_force if place in each._unpatched)
            self._unpatched[place] = next(outer, slot.get())
        self._snapshot.add_slot(slot)
        self._patch(slot)

    def _enter(self, thing: Any) -> None:
        if isinstance(thing, FunctionType):
            self._function(thing)
        elif isinstance(thing, ModuleType):
            for name in self._names & vars(thing).keys() if is_the_users(thing) else ():
                self._name(name, Slot(vars(thing), name))
        elif is_a_collection(thing):
            self._collection(thing)
        elif isinstance(thing, tuple):
            self._reached(tuple(thing))
        elif type(thing) in _WRAPPED or type(thing).__name__ == "vectorize":
            self._wrapper(thing)
        elif isinstance(thing, type):
            for base in filter(is_the_users, thing.__mro__):
                self._snapshot.add(base)
                self._reached(tuple(vars(base).values()))
        elif isinstance(thing, SimpleNamespace) or any(map(is_the_users, type(thing).__mro__)):
            self._reached((type(thing), getattr(thing, "__dict__", None)))
            for slot in attributes_in_slots(thing):
                self._snapshot.add_slot(slot)
                self._patch(slot)

    def _collection(self, things: Any) -> None:
        self._snapshot.add(things)
        if isinstance(things, dict):
            for key in [key for key, x in things.items() if type(x) not in PLAIN]:
                self._patch(Slot(things, key))
        elif isinstance(things, list):
            for index in [index for index, x in enumerate(things) if type(x) not in PLAIN]:
                self._patch(Item(things, index))

    def _wrapper(self, thing: Any) -> None:
        if isinstance(thing, _CACHED) and isinstance(inner := thing.__wrapped__, FunctionType) and is_the_users(inner):
            thing.cache_clear()
            self._undo.callback(thing.cache_clear)
        self._reached(tuple(getattr(thing, name) for name in _WRAPPED.get(type(thing), ("pyfunc",))))

    def _replace(self, owner: object, name: str, value: object) -> None:
        if value is not (before := getattr(owner, name)):
            self._undo.callback(setattr, owner, name, before)
            setattr(owner, name, value)

    def _function(self, function: FunctionType) -> None:
        if not is_the_users(function):  # it may be a decorator around one that is
            self._reached(vars(function).get("__wrapped__"))
            return
        code, namespace = function.__code__, function.__globals__
        uses, is_written_by_the_user = _uses(code), not is_installed(code)
        self._names |= uses.names
        self._has_is_float |= uses.has_is_float
        self._namespaces[id(namespace)] = namespace
        if is_written_by_the_user:
            self._assigned |= uses.assigned
            self.is_guarded |= "POP_EXCEPT" in uses.operations or not uses.names.isdisjoint(_TESTS_OF_A_NUMBER)
        for name in uses.read | (uses.assigned & uses.names):
            self._name(name, Slot(namespace, name), is_watched=is_written_by_the_user)
            self._pending += [module] if isinstance(module := namespace.get(name), ModuleType) else []
        for name, cell in zip(code.co_freevars, function.__closure__ or ()):
            self._name(name, in_a_cell(cell), is_watched=is_written_by_the_user)
        self._replace(function, "__defaults__", self._reached(function.__defaults__))
        self._reached((function.__kwdefaults__, vars(function)))
        if "IMPORT_NAME" in uses.operations and self._is_new("import", None):
            self._replace(builtins, "__import__", functools.partial(self._import, builtins.__import__))
        if self._rewrite is not None and is_written_by_the_user:
            self._replace(function, "__code__", self._rewrite(function))

    def _import(self, real: Callable[..., Any], name: str, namespace: Any = None, *others: Any, **options: Any) -> Any:
        module = real(name, namespace, *others, **options)
        return self.applied_to(module) if active.get() and id(namespace) in self._namespaces else module


@contextmanager
def patch(rewrite: Callable[[FunctionType], CodeType] | None = None) -> Iterator[Patch]:
    """Threads take turns at this, under the lock that they hold for balls in any case."""
    with precision(ctx.prec), ExitStack() as undo:
        _in_force.append(Patch(undo, rewrite))
        undo.callback(_in_force.pop)
        yield _in_force[-1]
