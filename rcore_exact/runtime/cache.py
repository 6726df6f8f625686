"""One cache for the package, bounded in bytes, least recently used out first."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Hashable
from typing import Any

from .public import public
from .threads import ForkSafeLock

CAPACITY = 128 * 2**20
_ENTRY_OVERHEAD = 1024

_entries: OrderedDict[Hashable, tuple[Any, float]] = OrderedDict()
_lock = ForkSafeLock()


def recall(key: Hashable) -> Any:
    """The stored object or None. It is shared: copy it before it reaches a user."""
    with _lock.current:
        if key not in _entries:
            return None
        _entries.move_to_end(key)
        return _entries[key][0]


def remember(key: Hashable, value: Any, size: float) -> None:
    if size > CAPACITY / 2:
        return
    with _lock.current:
        _entries[key] = value, size + _ENTRY_OVERHEAD
        held = sum(entry_size for _, entry_size in _entries.values())
        while held > CAPACITY:
            held -= _entries.popitem(last=False)[1][1]


@public
def clear_caches() -> None:
    """Empty the cache of intermediate results.

    The package keeps up to 128 MiB of earlier work, so that later requests can use it again. Empty the cache to free
    that memory, or before you time a request. No result changes, though a result may take longer to compute.

    Returns
    -------
    None
        Nothing is returned.

    Examples
    --------
    >>> before = rc.core(16, 3, 2).evaluate(edges=10)
    >>> rc.clear_caches()
    >>> rc.core(16, 3, 2).evaluate(edges=10) == before
    True
    """
    with _lock.current:
        _entries.clear()
