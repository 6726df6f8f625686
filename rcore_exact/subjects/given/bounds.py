"""Bounds on the events of a given hypergraph that is too large for exact counts. They use the precision in force."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from flint import arb, fmpq, fmpq_poly

from ...arithmetic.binomials import mass, tails
from ...arithmetic.spans import Span
from ...models.hypergraphs import EdgeCount, Point
from ...models.listed import Edges, Listed
from ...runtime.progress import steps
from .events import GivenConnectivity

#: The bound from below looks at all pairs of this many of the smallest stopping sets.
MOST_PAIRED = 400


def _each_keeps(degrees: Iterable[int], r: int, p: fmpq) -> arb:
    """The product of the chances that r or more of so many edges are present."""
    chances = (tails(degree, p, r).at_least ** times for degree, times in Counter(degrees).items())
    return math.prod(chances, start=arb(1))


def _if_apart(model: Listed, vertices: Iterable[int], r: int, p: fmpq) -> arb:
    """At least the chance that each of them keeps r edges. Those that share no edge do so independently."""
    taken, degrees = set[int](), []
    for own in sorted((model.edges_at[vertex] for vertex in vertices), key=len):
        if taken.isdisjoint(own):
            taken.update(own)
            degrees.append(len(own))
    return _each_keeps(degrees, r, p)


def least_degree(model: Listed, r: int, p: fmpq) -> Span:
    """From below by Harris's inequality."""
    return Span.of_chance(_each_keeps(map(len, model.edges_at), r, p), _if_apart(model, range(model.v), r, p))


def connectivity(event: GivenConnectivity, p: fmpq) -> Span:
    """It is enough that each vertex keeps an edge to an earlier one; or that some paths to the terminals are whole."""
    model, arrivals = event.model, event.arrivals
    place = {vertex: place for place, vertex in enumerate(arrivals)}
    back = Counter(x for edge in model.members if edge[0] in place for x in sorted(edge, key=place.__getitem__)[1:])
    on_paths = {event.wanted[0]: -1}
    for vertex in event.wanted:
        while vertex not in on_paths:
            on_paths[vertex], vertex = arrivals[vertex].edge, arrivals[vertex].origin
    lower = _each_keeps(back.values(), 1, p).max(arb(p) ** (len(set(on_paths.values())) - 1))
    return Span.of_chance(lower, _if_apart(model, event.wanted, 1, p))


def from_first_counts(counts: fmpq_poly, order: int, edges: int, p: fmpq) -> Span:
    """For an event that no added edge destroys, whose counts are known below that order. Their shares only rise."""
    shares = [counts[m] / math.comb(edges, m) for m in range(order)]
    known = sum((share * mass(edges, p, m) for m, share in enumerate(shares)), arb(0))
    beyond = tails(edges, p, order).at_least
    return Span.of_chance(known + shares[-1] * beyond, known + beyond)


def all_present(size: int, edges: int, point: Point) -> arb:
    """The chance that so many given edges are."""
    if isinstance(point, EdgeCount):
        return arb(fmpq(math.perm(point.m, size), math.perm(edges, size))) if size <= edges else arb(0)
    return arb(point) ** size


def larger_stopping_sets(core: Edges, most: int, edges: int, point: Point) -> arb:
    """At least the chance of a minimal one with more edges than that. Each edge after its first has few choices."""
    choices = max(Counter(vertex for edge in core for vertex in edge).values()) - 1
    return len(core) * arb(choices) ** most * all_present(most + 1, edges, point) * int(most < len(core))


def from_stopping_sets(minimal: Sequence[frozenset[int]], larger: arb, edges: int, point: Point) -> Span:
    """From above by their expected number, and from below by the inequality of Chung and Erdos."""

    def expected(sizes: Iterable[int]) -> arb:
        return sum((times * all_present(size, edges, point) for size, times in Counter(sizes).items()), arb(0))

    smallest = minimal[:MOST_PAIRED]
    mean, square = expected(map(len, smallest)), expected(len(a | b) for a in steps(smallest) for b in smallest)
    return Span.of_chance(mean * mean / square if square > 0 else arb(0), expected(map(len, minimal)) + larger)
