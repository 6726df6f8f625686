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
    """Return the edges of the r-core of a hypergraph that you give.

    The degree of a vertex is the number of edges that hold it. Peeling removes each vertex whose degree is below r,
    together with its edges, and repeats until there is no such vertex. What is left is the r-core. The time is linear
    in the size of the hypergraph.

    Parameters
    ----------
    edges : iterable of iterables
        The edges, each as a collection of vertices. A vertex may be anything hashable, and the edges may differ in
        size. An edge that is given twice counts twice, but a vertex that is repeated within an edge counts once.
    r : int
        The least degree that a vertex needs in order to stay. It is at least 1.

    Returns
    -------
    list
        The edges of the core, in their original order and as you gave them, except that an edge which was an iterator
        comes back as a tuple. The list is empty if there is no core.

    Raises
    ------
    InputError
        If `r` is not a whole number of at least 1, or `edges` is not an iterable of iterables of hashable vertices.

    See Also
    --------
    core : The chance that a random hypergraph has an r-core.

    Examples
    --------
    A triangle is a 2-core, but the edge that hangs from it is peeled away. A path has no 2-core.

    >>> rc.peel([(1, 2), (2, 3), (3, 1), (3, 4)], 2)
    [(1, 2), (2, 3), (3, 1)]
    >>> rc.peel([(1, 2), (2, 3)], 2)
    []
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
