"""The peeling process on one hypergraph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from ..arithmetic.conversions import Whole, listed, whole
from ..runtime.errors import InputError, shown
from ..runtime.public import public


@public
def peel(edges: Iterable[Iterable[Hashable]], r: Whole) -> list[Any]:
    """The edges of the r-core: what is left when vertices of degree below r are removed, again and again.

    Edges come back as given and in order (one that was an iterator, as a tuple). They may differ in size.
    An edge given twice counts twice; a vertex repeated within an edge counts once. It takes linear time.

    >>> rc.peel([(1, 2), (2, 3), (3, 1), (3, 4)], 2)
    [(1, 2), (2, 3), (3, 1)]
    """
    r = whole("r", r, 1)
    given = [tuple(edge) if isinstance(edge, Iterator) else edge for edge in listed("edges", edges)]
    members: list[set[Hashable] | None] = []
    incident: dict[Hashable, list[int]] = defaultdict(list)
    for index, edge in enumerate(given):
        try:
            vertices = set(edge)
        except TypeError:
            raise InputError(f"edges must be iterables of hashable vertices; got {shown(edge)}") from None
        members.append(vertices or None)
        for vertex in vertices:
            incident[vertex].append(index)
    degree = {vertex: len(indices) for vertex, indices in incident.items()}
    leaving = [vertex for vertex, count in degree.items() if count < r]
    while leaving:
        for index in incident[leaving.pop()]:
            for vertex in members[index] or ():
                degree[vertex] -= 1
                if degree[vertex] == r - 1:
                    leaving.append(vertex)
            members[index] = None
    return [edge for edge, left in zip(given, members) if left]
