"""The independent pieces into which a question about a hypergraph falls, and the counts of each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

from flint import fmpq, fmpq_poly

from ...arithmetic.rings import Degrees, E, Ring
from ...engine.definitions import Definition, Mixture, from_counts
from ...models.listed import Edges
from ...runtime import cache
from . import ordering, stopping_sets, structure
from .rules import Connected, Coreless, Covered, Rule

if TYPE_CHECKING:
    from .diagrams import Diagram
    from .frontier import Limit

_BYTES_A_COUNT = 32


@dataclass(frozen=True, eq=False, repr=False)
class Piece(Definition):
    """The chance that a connected hypergraph obeys a rule. An edge of length L stands for a chain of L edges."""

    name, kind = "piece", "probability"
    in_unit_interval = True

    members: Edges
    lengths: tuple[int, ...]
    rule: Rule

    @classmethod
    def of(cls, members: Edges, rule: Rule, lengths: tuple[int, ...] | None = None) -> Piece:
        """Its vertices are numbered afresh, so that pieces which are alike are often one object."""
        number = {vertex: i for i, vertex in enumerate(dict.fromkeys(chain.from_iterable(members)))}
        if isinstance(rule, Connected):
            rule = replace(rule, terminals=frozenset(number[each] for each in rule.terminals if each in number))
        renamed = tuple(tuple(map(number.__getitem__, edge)) for edge in members)
        return cls(renamed, lengths or (1,) * len(members), rule)

    @cached_property
    def edges(self) -> int:
        return sum(self.lengths)

    @cached_property
    def vertices(self) -> int:
        return structure.vertex_count(self.members)

    @property
    def arguments(self) -> dict[str, Any]:
        return {"vertices": self.vertices, "edges": self.edges}

    @property
    def formula_degrees(self) -> Degrees:
        return Degrees(self.edges)

    def mixture(self, *parts: Mixture) -> Mixture:
        return Mixture.of(self.edges)

    def at_end(self, p: fmpq) -> int:
        return int((p == 1) != isinstance(self.rule, Coreless))

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return from_counts(ring, self.counts(), self.edges)

    # The frontier method.

    @cached_property
    def has_a_frontier(self) -> bool:
        """Whether that method applies."""
        return not isinstance(self.rule, Coreless) or (self.rule.r == 2 and set(map(len, self.members)) == {2})

    @cached_property
    def _order(self) -> list[int]:
        return ordering.good_order(self.members)

    @cached_property
    def _in_order(self) -> Edges:
        return tuple(self.members[number] for number in self._order)

    @cached_property
    def widths(self) -> list[int]:
        return ordering.widths(self._in_order)

    def layers(self, limit: Limit | None) -> Iterator[Any]:
        from .frontier import layers

        return layers(self._in_order, self.rule, max(self.widths), limit)

    def diagram(self, limit: Limit | None = None, watch: Callable[[list[int]], None] | None = None) -> Diagram:
        """`watch` is given the states of each layer so far, and may raise an error."""
        from .diagrams import Diagram

        return Diagram.of(self.layers(limit), [self.lengths[number] for number in self._order], watch)

    # Its counts.

    @property
    def stored_counts(self) -> fmpq_poly | None:
        found: fmpq_poly | None = cache.recall(self)
        return found

    def counts(self, watch: Callable[[list[int]], None] | None = None) -> fmpq_poly:
        """Of the sets of edges that obey the rule, by their size. It may be shared, so do not change it."""
        if (found := self.stored_counts) is not None:
            return found
        if self.has_a_frontier:
            found = self._by_the_frontier(watch)
        else:
            assert isinstance(self.rule, Coreless)
            found = fmpq_poly(stopping_sets.coreless_by_table(self.members, self.rule.r))
        cache.remember(self, found, found.length() * (_BYTES_A_COUNT + found.numer().height_bits() / 8))
        return found

    def _by_the_frontier(self, watch: Callable[[list[int]], None] | None) -> fmpq_poly:
        """It counts the edges of which there are few: those present in a forest, and otherwise those absent."""
        from .frontier import ABSENT, PRESENT, Limit

        way = PRESENT if isinstance(self.rule, Coreless) else ABSENT
        counts = self.diagram(None, watch).counts(Limit(way, len(self.members) + 1))
        return fmpq_poly(counts) if way == PRESENT else fmpq_poly(counts[::-1]).left_shift(self.edges + 1 - len(counts))


def to_connect(edges: Edges, terminals: Iterable[int]) -> Counter[Piece]:
    """The terminals must lie in one component. A block matters only if a terminal lies in it or beyond it."""
    needed, pieces = set(terminals), Counter[Piece]()
    for nearest, block in structure.blocks(edges, min(needed)):
        if own := {vertex for edge in block for vertex in edge if vertex != nearest and vertex in needed}:
            needed.add(nearest)
            members, lengths = structure.without_chains(block, own := own | {nearest})
            pieces[Piece.of(members, Connected(frozenset(own)), lengths)] += 1
    return pieces


def to_cover(edges: Edges, r: int) -> Counter[Piece]:
    return Counter(Piece.of(component, Covered(r)) for component in structure.components(edges))


def to_leave_coreless(core: Edges, r: int) -> Counter[Piece]:
    """From the core of the whole. In a graph, the edges of one vertex all lead to one more, and a core is a cycle."""
    parts: Iterable[Edges] = structure.components(core)
    if r == 2 and all(len(edge) <= 2 for edge in core):
        ground = structure.vertex_count(core)
        graph = tuple((*edge, ground)[:2] for edge in core)
        blocks = (block for part in structure.components(graph) for _, block in structure.blocks(part, part[0][0]))
        parts = (block for block in blocks if len(block) > 1)
    return Counter(Piece.of(part, Coreless(r)) for part in parts)
