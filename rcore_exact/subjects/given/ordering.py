"""An order of the edges that keeps the *frontier* short: the vertices that have edges both before and after a point."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from ...models.listed import Edges, incidence
from .structure import reached, vertex_count

# Each further vertex in the frontier is taken to multiply the states by this; but no more of them are told apart.
_GROWTH, _WIDEST = 3.0, 300
# The search tries no more moves than this share of the states that it expects, nor more than that many in all.
_SHARE_OF_THE_STATES, _MOST_MOVES = 0.002, 4 * 10**5
_WIDER_BEAM = 4
# With more vertices than this, a set of them is too long a number for a quick search.
_MOST_VERTICES = 20_000


def widths(edges: Sequence[Sequence[int]]) -> list[int]:
    """The size of the frontier after each edge."""
    last = {vertex: place for place, edge in enumerate(edges) for vertex in edge}
    changes, seen = [0] * len(edges), set[int]()
    for place, edge in enumerate(edges):
        changes[place] = sum((vertex not in seen) - (last[vertex] == place) for vertex in edge)
        seen.update(edge)
    return list(accumulate(changes))


def _members(vertices: int) -> Iterator[int]:
    while vertices:
        yield (last := vertices.bit_length() - 1)
        vertices ^= 1 << last


class _Start(NamedTuple):
    """The first vertices of an order. All the edges at them are taken. Each set is a number with a bit a vertex."""

    width: int
    states: float
    done: int
    frontier: int
    #: The last vertex, and what came before it.
    trail: tuple[int, object] | None


def _by_beam_search(neighbours: list[int], starts: Iterable[int], beam: int, moves: list[float]) -> list[int] | None:
    """It keeps so many starts of each length. `moves` holds those that are left; None if they run out."""
    kept, choices = [_Start(0, 0.0, 0, 0, None)], list(starts)
    for _ in neighbours:
        longer: dict[int, _Start] = {}
        for start in kept:
            options = list(_members(start.frontier)) or choices
            moves[0] -= len(options)
            for vertex in options:
                done = start.done | 1 << vertex
                width = (frontier := (start.frontier | neighbours[vertex]) & ~done).bit_count()
                states = start.states + _GROWTH ** min(width, _WIDEST)
                if done not in longer or states < longer[done].states:
                    longer[done] = _Start(width, states, done, frontier, (vertex, start.trail))
        if moves[0] < 0:
            return None
        kept = heapq.nsmallest(beam, longer.values(), key=lambda start: start[:2])
    order, trail = [], kept[0].trail
    while trail is not None:
        vertex, trail = trail  # type: ignore[assignment]
        order.append(vertex)
    return order[::-1]


def good_order(edges: Edges) -> list[int]:
    """Of the edges of a connected hypergraph. It depends on nothing but them."""
    edges_at = incidence(edges, vertex_count(edges))

    def by_vertices(vertices: Iterable[int]) -> tuple[float, list[int]]:
        """The states to expect, and the order in which each vertex brings the edges that it has left."""
        place = {vertex: place for place, vertex in enumerate(vertices)}
        order = sorted(range(len(edges)), key=lambda number: sorted(map(place.__getitem__, edges[number])))
        return sum(_GROWTH ** min(width, _WIDEST) for width in widths([edges[number] for number in order])), order

    outermost = next(reversed(reached(edges, edges_at, 0)))
    best = by_vertices(in_breadth := list(reached(edges, edges_at, outermost)))
    if len(edges_at) > _MOST_VERTICES:
        return best[1]
    # The search numbers the vertices in that order from the end, so that it breaks a tie as that order does.
    vertex_of = in_breadth[::-1]
    bit = {vertex: 1 << number for number, vertex in enumerate(vertex_of)}
    as_sets, neighbours = [sum(map(bit.__getitem__, edge)) for edge in edges], [0] * len(vertex_of)
    for number, vertex in enumerate(vertex_of):
        for edge in edges_at[vertex]:
            neighbours[number] |= as_sets[edge]
    beam, spent = 1, 0.0
    while (allowed := min(_MOST_MOVES, _SHARE_OF_THE_STATES * best[0]) - spent) > 0:
        found = _by_beam_search(neighbours, reversed(range(len(vertex_of))), beam, moves := [allowed])
        if found is None or beam > allowed:
            break
        best = min(best, by_vertices(vertex_of[number] for number in found))
        beam, spent = beam * _WIDER_BEAM, spent + allowed - moves[0]
    return best[1]
