"""Walking a graph without recursion, so that its depth is no limit."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def parts_first(root: Node, parts_of: Callable[[Node], Iterable[Node]]) -> Iterator[Node]:
    """Each node once, after its parts, from left to right. There must be no cycle."""
    seen = {root}
    path = [(root, iter(parts_of(root)))]
    while path:
        node, parts_left = path[-1]
        for part in parts_left:
            if part not in seen:
                seen.add(part)
                path.append((part, iter(parts_of(part))))
                break
        else:
            path.pop()
            yield node
