"""The model whose possible edges are those of a given hypergraph."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from .hypergraphs import EdgeCount, EdgeModel, Point

if TYPE_CHECKING:
    from .sampling import Sampler

#: Each is a tuple of different vertices, which are numbered from 0. They may differ in size, and may repeat.
Edges: TypeAlias = tuple[tuple[int, ...], ...]


def incidence(edges: Sequence[Sequence[int]], v: int) -> list[list[int]]:
    """For each vertex, the numbers of its edges."""
    at: list[list[int]] = [[] for _ in range(v)]
    for number, edge in enumerate(edges):
        for vertex in edge:
            at[vertex].append(number)
    return at


@dataclass(frozen=True)
class Listed(EdgeModel):
    """Its k is the mean size of an edge, rounded up, and serves only for prices.

    An edge is known by its number, since two may be alike. So in a batch, edge j is drawn as the lone vertex j.
    """

    members: Edges = field(hash=False)

    @classmethod
    def of(cls, members: Edges, v: int) -> Listed:
        return cls(v, -(-sum(map(len, members)) // len(members)) if members else 1, members)

    @property
    def label(self) -> str:
        return "a given hypergraph"

    def edges(self) -> Edges:
        return self.members

    @cached_property
    def edges_at(self) -> list[list[int]]:
        return incidence(self.members, self.v)

    @cached_property
    def largest_edge(self) -> int:
        return max(map(len, self.members), default=1)

    @property
    def vertices_drawn(self) -> int:
        return max(self.v, self.possible)

    def sampler(self, point: Point) -> Sampler:
        from . import sampling

        numbers = zip(range(self.possible))
        if isinstance(point, EdgeCount):
            return sampling.some_of(numbers, self.vertices_drawn, 1, point.m)
        return sampling.each_of(numbers, self.vertices_drawn, 1, point)
