"""Plain facts about a hypergraph: what can be reached, its components and blocks, and its chains."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...models.listed import Edges, incidence


def vertex_count(edges: Edges) -> int:
    return 1 + max(map(max, edges), default=-1)


class Arrival(NamedTuple):
    """How a search in breadth first reaches a vertex: over so many edges, the last of which it took from there."""

    distance: int
    edge: int
    origin: int


def reached(edges: Edges, edges_at: Sequence[Sequence[int]], root: int) -> dict[int, Arrival]:
    """In the order of arrival."""
    arrivals, queue, taken = {root: Arrival(0, -1, -1)}, [root], set()
    for vertex in queue:
        for number in edges_at[vertex]:
            if number not in taken:
                taken.add(number)
                new = [other for other in edges[number] if other not in arrivals]
                arrivals.update(dict.fromkeys(new, Arrival(arrivals[vertex].distance + 1, number, vertex)))
                queue += new
    return arrivals


def components(edges: Edges) -> Iterator[Edges]:
    """The edges of each one that has any."""
    edges_at, seen = incidence(edges, vertex_count(edges)), set[int]()
    for edge in edges:
        if edge[0] not in seen:
            seen.update(vertices := reached(edges, edges_at, edge[0]))
            yield tuple(edges[number] for number in sorted({number for x in vertices for number in edges_at[x]}))


def blocks(edges: Edges, root: int) -> Iterator[tuple[int, Edges]]:
    """The parts of the root's component that no one vertex cuts, each with its vertex that is nearest to the root.

    A block comes after those beyond it. This is Hopcroft and Tarjan's search, with a cycle in place of a larger edge.
    """
    links: dict[int, list[tuple[int, int, int]]] = {root: []}
    for number, edge in enumerate(edges):
        for side, (a, b) in enumerate(pairwise(edge + edge[:1] * (len(edge) > 2))):
            links.setdefault(a, []).append((b, number, side))
            links.setdefault(b, []).append((a, number, side))
    depth, lowest, pending = {root: 0}, {root: 0}, list[int]()
    path = [(root, (-1, -1), iter(links[root]), 0)]
    while path:
        vertex, came_by, onward, start = path[-1]
        for other, number, side in onward:
            if other not in depth:
                depth[other] = lowest[other] = len(path)
                path.append((other, (number, side), iter(links[other]), len(pending)))
                pending.append(number)
                break
            if depth[other] < depth[vertex] and (number, side) != came_by:
                lowest[vertex] = min(lowest[vertex], depth[other])
                pending.append(number)
        else:
            path.pop()
            if path:
                parent = path[-1][0]
                lowest[parent] = min(lowest[parent], lowest[vertex])
                if lowest[vertex] >= depth[parent]:
                    yield parent, tuple(edges[number] for number in sorted(set(pending[start:])))
                    del pending[start:]


def without_chains(edges: Edges, terminals: Collection[int]) -> tuple[Edges, tuple[int, ...]]:
    """Each path of terminals whose inner ones have no other edge becomes one edge. It gives their lengths too."""
    left, lengths, edges_at = dict(enumerate(edges)), dict.fromkeys(range(len(edges)), 1), dict[int, set[int]]()
    for number, edge in left.items():
        for vertex in edge:
            edges_at.setdefault(vertex, set()).add(number)
    for vertex, own in edges_at.items():
        if len(own) == 2 and all(len(left[i]) == 2 and all(end in terminals for end in left[i]) for i in own):
            kept, spent = sorted(own)
            near, far = (sum(left[number]) - vertex for number in (kept, spent))
            left[kept], lengths[kept] = tuple(dict.fromkeys((near, far))), lengths[kept] + lengths.pop(spent)
            del left[spent]
            edges_at[far].remove(spent)
            edges_at[far].add(kept)
    return tuple(left.values()), tuple(lengths.values())
