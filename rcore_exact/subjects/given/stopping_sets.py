"""The sets of edges that hold an r-core: all of them by a table, or the small ones by a search.

A *stopping set* is a set of edges that is its own core, and is not empty.
"""

from __future__ import annotations

import random
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice, pairwise
from typing import Any, NamedTuple

from flint import fmpq_poly

from ...arithmetic.compiling import can_compile, compiled
from ...models.listed import Edges, incidence
from ...runtime.limits import check_clock, check_memory
from ...runtime.progress import steps
from .structure import vertex_count

#: In the table, one number has a bit for each set of this many edges.
LOW_EDGES = 16


def _with_at_least(having: Iterable[int], everything: int, most: int) -> list[int]:
    """For each count up to the most: the sets that have at least so many of some edges."""
    at_least = [everything] + [0] * most
    for sets in having:
        at_least[1:] = [already | fewer & sets for fewer, already in pairwise(at_least)]
    return at_least


def coreless_by_table(edges: Edges, r: int) -> list[int]:
    """For each size, the sets of edges with no r-core. The table has a row for each set of the high edges."""
    low = min(len(edges), LOW_EDGES)
    everything = (1 << 2**low) - 1
    having = [everything // ((1 << 2**edge) + 1) << 2**edge for edge in range(low)]
    by_size = _with_at_least(having, everything, low + 1)
    of_size = [at_least & ~more for at_least, more in pairwise(by_size)]
    # For each vertex: its high edges; and for each number of those, the low sets that give it degree 0, or r or more.
    vertices = []
    for own in set(map(tuple, incidence(edges, vertex_count(edges)))):
        at_least = _with_at_least((having[edge] for edge in own if edge < low), everything, r)
        stable = [at_least[max(0, r - high)] for high in range(len(own) + 1)]
        stable[0] |= everything & ~at_least[1]
        vertices.append((sum(1 << edge for edge in own) >> low, stable))

    with_a_core, counts = list[int](), [0] * (len(edges) + 1)
    for high in steps(range(2 ** (len(edges) - low))):
        found = 0
        for edge in range(high.bit_length()):
            found |= with_a_core[high ^ 1 << edge] if high >> edge & 1 else 0
        new = everything & ~found & ~(high == 0)
        for own_high, stable in vertices:
            new = new and new & stable[(high & own_high).bit_count()]
        for edge, sets in enumerate(having if new else ()):
            new |= new << 2**edge & sets
        with_a_core.append(found := found | new)
        for size, sets in enumerate(of_size if found != everything else ()):
            counts[size + high.bit_count()] += (sets & ~found).bit_count()
    return counts


def _grow(root: int, goal: tuple[int, int, int], tries: int, tables: Any, work: Any, found: Any) -> tuple[int, int]:
    """All ways to add open edges to the root, each at a vertex that lacks some, until the set is a stopping set.

    It gives the sets that it tried, and the length of its notes in `found`: each stopping set's size, and its edges.
    It gives up after so many tries. Otherwise it leaves `work` as it was, except that the root is no longer open.
    """
    (r, most, largest_edge), (edge_starts, members, vertex_starts, edges_at) = goal, tables
    # `closed_at` is the depth at which an edge was taken, counting from 1. It is then closed to later branches too.
    degree, open_edges, closed_at, chosen, branch = work
    edge, depth, lacking, tried, noted = root, 0, 0, 0, 0
    while tried < tries:
        chosen[depth], closed_at[edge] = edge, depth + 1
        depth, tried = depth + 1, tried + 1
        for place in range(edge_starts[edge], edge_starts[edge + 1]):
            vertex = members[place]
            lacking += r - 1 if degree[vertex] == 0 else -int(degree[vertex] < r)
            degree[vertex] += 1
            open_edges[vertex] -= 1
        branch[depth] = -1
        if lacking == 0 and noted + depth < len(found):
            found[noted] = depth
            for i in range(depth):
                found[noted + 1 + i] = chosen[i]
        if lacking == 0:
            noted += 1 + depth
        elif lacking <= largest_edge * (most - depth):
            for i in range(depth):
                for place in range(edge_starts[chosen[i]], edge_starts[chosen[i] + 1]):
                    vertex = members[place]
                    if degree[vertex] < r and (branch[depth] < 0 or open_edges[vertex] < open_edges[branch[depth]]):
                        branch[depth] = vertex
        while branch[depth] < 0 or open_edges[branch[depth]] == 0:
            vertex = branch[depth]
            for at in range(vertex_starts[vertex], vertex_starts[vertex + 1] if vertex >= 0 else 0):
                if closed_at[edges_at[at]] == depth + 1:
                    closed_at[edges_at[at]] = 0
                    for place in range(edge_starts[edges_at[at]], edge_starts[edges_at[at] + 1]):
                        open_edges[members[place]] += 1
            depth -= 1
            for place in range(edge_starts[chosen[depth]], edge_starts[chosen[depth] + 1]):
                degree[members[place]] -= 1
                lacking -= r - 1 if degree[members[place]] == 0 else -int(degree[members[place]] < r)
            if depth == 0:
                return tried, noted
        for at in range(vertex_starts[branch[depth]], vertex_starts[branch[depth] + 1]):
            edge = edges_at[at]
            if closed_at[edge] == 0:
                break
    return tried, noted


_grow_compiled = compiled(_grow)
# Python tries this many sets before Numba is worth loading; and that many if it is loaded.
_MOST_TRIES_IN_PYTHON, _MOST_ONCE_LOADED = 3 * 10**5, 3 * 10**4
# After that, a root gets this many tries, and then so many times more until they are enough.
_FIRST_TRIES, _MORE = 2 * 10**7, 4
_BYTES_A_NOTE = 100


class Search:
    """For the small stopping sets. It finds every minimal one, and some others."""

    def __init__(self, edges: Edges, r: int) -> None:
        self._edges, self._r, self._largest_edge = edges, r, max(map(len, edges))
        self._edges_at = incidence(edges, vertex_count(edges))
        self._tables = [table for lists in (edges, self._edges_at) for table in _flattened(lists)]
        #: In no pattern, so that the first few are a fair sample.
        self.roots = random.Random(0).sample(range(len(edges)), len(edges))

    def _after(self, done: int, most: int, room: int, *, is_compiled: bool) -> Callable[[int, int], _Grown]:
        """What takes each later root in turn, with so many tries, and with room for that many notes."""
        open_edges, closed_at = list(map(len, self._edges_at)), [0] * len(self._edges)
        for root in self.roots[:done]:
            closed_at[root] = 1
            for vertex in self._edges[root]:
                open_edges[vertex] -= 1
        lists: list[Any] = [*self._tables, [0] * len(open_edges), open_edges, closed_at, [0] * most, [0] * (most + 1)]
        lists.append([0] * room)
        if is_compiled:
            import numpy as np

            lists = [np.array(each, dtype=np.int64) for each in lists]
        tables, work, found = tuple(lists[:4]), tuple(lists[4:-1]), lists[-1]

        def grow(root: int, tries: int) -> _Grown:
            goal = self._r, most, self._largest_edge
            tried, noted = (_grow_compiled if is_compiled else _grow)(root, goal, tries, tables, work, found)
            return _Grown(tried, noted, found[:noted])

        return grow

    def tries(self, most: int, roots: int, most_tries: int) -> int | None:
        """Those that the first roots take together, unless that is too many."""
        grow, left = self._after(0, most, 0, is_compiled=False), most_tries
        for root in self.roots[:roots]:
            if (left := left - grow(root, left).tried) <= 0:
                return None
        return most_tries - left

    def up_to(self, most: int) -> Iterator[frozenset[int]]:
        """With at most so many edges. A root that runs out of tries or of room starts again with more."""
        tries = _MOST_ONCE_LOADED if "numba" in sys.modules else _MOST_TRIES_IN_PYTHON
        room, is_compiled, is_trial, all_notes = 0, False, True, 0
        grow = self._after(0, most, room, is_compiled=False)
        for done, root in enumerate(steps(self.roots if most else [])):
            while (grown := grow(root, tries)).tried == tries or grown.noted > room:
                check_clock()
                check_memory(_BYTES_A_NOTE * (all_notes + grown.noted))
                if grown.tried == tries:
                    is_compiled, is_trial, tries = can_compile(), False, max(_FIRST_TRIES, _MORE * tries)
                room = max(room, _MORE * grown.noted)
                grow = self._after(done, most, room, is_compiled=is_compiled)
            tries, all_notes = tries - grown.tried * is_trial, all_notes + grown.noted
            check_memory(_BYTES_A_NOTE * all_notes)
            notes = map(int, grown.notes)
            yield from (frozenset(islice(notes, size)) for size in notes)


class _Grown(NamedTuple):
    tried: int
    noted: int
    notes: Iterable[int]


def _flattened(lists: Sequence[Sequence[int]]) -> tuple[list[int], list[int]]:
    """Where each starts, and all their entries."""
    return list(accumulate(map(len, lists), initial=0)), list(chain.from_iterable(lists))


def minimal(stopping_sets: Iterable[frozenset[int]]) -> list[frozenset[int]]:
    """Those that hold no other, from the smallest on."""
    kept, by_least_edge = list[frozenset[int]](), defaultdict[int, list[frozenset[int]]](list)
    for each in steps(sorted(stopping_sets, key=len)):
        if not any(smaller < each for edge in each for smaller in by_least_edge[edge]):
            kept.append(each)
            by_least_edge[min(each)].append(each)
    return kept


def coreless_series(minimal_sets: list[frozenset[int]], order: int) -> fmpq_poly:
    """Below p**order: the chance that none of them is present, by inclusion and exclusion over their unions."""
    weights = {frozenset[int](): 1}
    for each in steps(minimal_sets[::-1]):
        # With the largest first, a set that can grow no further meets only others like it, and joins none.
        others = list(weights.items()) if len(each) < order - 1 else [(frozenset(), 1)]
        for other, weight in others:
            if len(union := each | other) < order:
                weights[union] = weights.get(union, 0) - weight
        check_memory(_BYTES_A_NOTE * order * len(weights))
    terms = [0] * order
    for union, weight in weights.items():
        terms[len(union)] += weight
    return fmpq_poly(terms)
