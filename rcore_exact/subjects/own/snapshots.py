"""What the user's tables and objects held before a run, so that it leaves none of our stand-ins in them."""

from __future__ import annotations

import operator
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from types import CellType, MemberDescriptorType
from typing import Any

from .recording import Traced
from .sites import is_the_users
from .stand_ins import is_a_stand_in

ABSENT = object()
PLAIN = frozenset({int, float, str, bytes, bool, type(None)})


class Slot:
    """One key of a dict, such as a global name."""

    def __init__(self, holder: Any, key: Any) -> None:
        self.holder, self.key = holder, key

    def get(self) -> Any:
        return self.holder.get(self.key, ABSENT)

    def put(self, value: Any) -> None:
        if value is ABSENT:
            del self.holder[self.key]
        else:
            self.holder[self.key] = value


class Item(Slot):
    """Of a list."""

    def get(self) -> Any:
        return self.holder[self.key] if self.key < len(self.holder) else ABSENT


class Attribute(Slot):
    """Of a class, of a closure's cell, or in `__slots__`."""

    def get(self) -> Any:
        with suppress(AttributeError, ValueError):
            return getattr(self.holder, self.key)
        return ABSENT

    def put(self, value: Any) -> None:
        if value is ABSENT:
            delattr(self.holder, self.key)
        else:
            object.__setattr__(self.holder, self.key, value)  # the object may be frozen


def in_a_cell(cell: CellType) -> Slot:
    return Attribute(cell, "cell_contents")


def attributes_in_slots(thing: object) -> list[Slot]:
    members = (member for base in type(thing).__mro__ if is_the_users(base) for member in vars(base).values())
    return [Attribute(thing, member.__name__) for member in members if isinstance(member, MemberDescriptorType)]


def is_a_collection(thing: Any) -> bool:
    return isinstance(thing, dict | list | set | deque) or (type(thing).__name__ == "ndarray" and thing.dtype == object)


def _contents(thing: Any) -> list[Any]:
    """Of a dict or a class, the keys and then the values."""
    if isinstance(thing, dict | type):
        table = thing if isinstance(thing, dict) else vars(thing)
        return [*table, *table.values()]
    if isinstance(thing, tuple) or is_a_collection(thing):
        return list(getattr(thing, "flat", thing))
    if is_the_users(type(thing)):
        return [getattr(thing, "__dict__", None), *(slot.get() for slot in attributes_in_slots(thing))]
    return []


def _refill_a_table(thing: Any, before: dict[Any, Any]) -> None:
    """A dict or a class."""
    now = dict(vars(thing) if isinstance(thing, type) else thing)
    put, drop = (setattr, delattr) if isinstance(thing, type) else (type(thing).__setitem__, type(thing).__delitem__)
    for key in now.keys() - before.keys():
        drop(thing, key)
    for key, value in before.items():
        if now.get(key, ABSENT) is not value:
            put(thing, key, value)


def _refill(thing: Any, contents: list[Any]) -> None:
    if isinstance(thing, dict | type):
        half = len(contents) // 2
        _refill_a_table(thing, dict(zip(contents[:half], contents[half:])))
    elif hasattr(thing, "flat"):
        for index, value in enumerate(contents):
            thing.flat[index] = value
    else:
        thing.clear()
        (thing.update if isinstance(thing, set) else thing.extend)(contents)


def _leads_to_a_stand_in(things: Iterable[Any]) -> bool:
    pending, seen = list(things), {}
    while pending:
        if type(thing := pending.pop()) in PLAIN or id(thing) in seen:
            continue
        if isinstance(thing, Traced) or is_a_stand_in(thing):
            return True
        seen[id(thing)] = thing
        pending += _contents(thing)
    return False


class Snapshot:
    """It is restored whole or not at all, so that a table and the flag which says that it is filled stay in step."""

    def __init__(self) -> None:
        #: For each place: what it held, how to read it, and how to write it.
        self._places: list[tuple[list[Any], Callable[[], list[Any]], Callable[[list[Any]], None]]] = []

    def add(self, thing: Any) -> None:
        """A collection or a class."""
        self._places.append((_contents(thing), partial(_contents, thing), partial(_refill, thing)))

    def add_slot(self, slot: Slot) -> None:
        self._places.append(([slot.get()], lambda: [slot.get()], lambda before: slot.put(*before)))

    def restore_if_needed(self) -> None:
        changed, new = [], []
        for before, read, write in self._places:
            if len(now := read()) != len(before) or any(map(operator.is_not, now, before)):
                changed.append(partial(write, before))
                known = set(map(id, before))
                new += [x for x in now if id(x) not in known]
        if _leads_to_a_stand_in(new):
            for restore in changed:
                restore()
