"""connectivity, core, min_degree and the user's own event, on a given hypergraph."""

from __future__ import annotations

from abc import abstractmethod
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...arithmetic.rings import E, Ring
from ...engine.definitions import Definition, Event
from ...models.listed import Edges, Listed
from ...peeling.peel import peel
from ..own.definitions import OwnEvent
from . import pieces, structure
from .hypergraph import Hypergraph
from .pieces import Piece
from .rules import Coreless

if TYPE_CHECKING:
    from ...arithmetic.arrays import Array
    from ...models.sampling import Batch
    from .trials import Trials


@dataclass(frozen=True, eq=False, repr=False)
class GivenEvent(Event):
    """An event that no added edge destroys, and whose chance follows from those of independent pieces."""

    increasing = True

    graph: Hypergraph

    @property
    def model(self) -> Listed:
        return self.graph._model

    @abstractmethod
    def _find_pieces(self) -> Counter[Piece]:
        """Each with the number of its copies. The event is not constant."""

    @cached_property
    def _pieces(self) -> Counter[Piece]:
        return self._find_pieces() if self.constant is None else Counter()

    @property
    def parts(self) -> tuple[Definition, ...]:
        return tuple(self._pieces)

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return ring.product_of_powers(zip(parts, self._pieces.values()))

    @cached_property
    def _trials(self) -> Trials:
        from .trials import Trials

        return Trials(self.model)


@dataclass(frozen=True, eq=False, repr=False)
class GivenConnectivity(GivenEvent):
    name = "connectivity"

    #: Their numbers, in rising order. None for all the vertices.
    terminals: tuple[int, ...] | None

    @property
    def meaning(self) -> str:  # type: ignore[override]
        what = "the hypergraph stays" if self.terminals is None else "the terminals stay"
        return f"The exact probability that {what} connected, when each edge is kept with probability p."

    @property
    def arguments(self) -> dict[str, Any]:
        if self.terminals is None:
            return {"graph": self.graph}
        return {"graph": self.graph, "terminals": list(map(self.graph.vertices.__getitem__, self.terminals))}

    @property
    def wanted(self) -> range | tuple[int, ...]:
        """The vertices that must be connected."""
        return range(self.v) if self.terminals is None else self.terminals

    @cached_property
    def arrivals(self) -> dict[int, structure.Arrival]:
        """From the first of them."""
        return structure.reached(self.model.members, self.model.edges_at, self.wanted[0])

    @cached_property
    def _is_possible(self) -> bool:
        return all(vertex in self.arrivals for vertex in self.wanted)

    def holds_if(self, *, complete: bool) -> bool:
        return len(self.wanted) <= 1 or (complete and self._is_possible)

    @cached_property
    def valuation(self) -> int:
        """It takes a path to the furthest terminal; and an edge joins only so many components."""
        if self.constant is not None:
            return 0
        furthest = max(self.arrivals[vertex].distance for vertex in self.wanted)
        return max(furthest, -(-(len(self.wanted) - 1) // (self.model.largest_edge - 1)))

    def _find_pieces(self) -> Counter[Piece]:
        return pieces.to_connect(self.model.members, self.wanted)

    def holds(self, batch: Batch) -> Array:
        components = self._trials.components(batch)[:, list(self.wanted)]
        return (components == components[:, :1]).all(axis=1)  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False, repr=False)
class _ByDegree(GivenEvent):
    r: int

    @property
    def arguments(self) -> dict[str, Any]:
        return {"graph": self.graph, "r": self.r}


class GivenMinDegree(_ByDegree):
    name = "min_degree"
    meaning = "The exact probability that every vertex stays in at least r edges, when each is kept with probability p."

    @cached_property
    def _least_degree(self) -> int:
        return min(map(len, self.model.edges_at))

    def holds_if(self, *, complete: bool) -> bool:
        return self.v == 0 or (complete and self._least_degree >= self.r)

    @property
    def valuation(self) -> int:
        return -(-self.r * self.v // self.model.largest_edge)

    @property
    def most_edges_without(self) -> int:
        return self.edges if self.constant is not None else self.edges - (self._least_degree - self.r + 1)

    def _find_pieces(self) -> Counter[Piece]:
        return pieces.to_cover(self.model.members, self.r)

    def holds(self, batch: Batch) -> Array:
        degrees: Any = self._trials.degrees(batch)
        return (degrees >= self.r).all(axis=1)  # type: ignore[no-any-return]


class GivenCore(_ByDegree):
    name = "core"
    meaning = "The exact probability that an r-core remains, when each edge is kept with probability p."

    @cached_property
    def whole_core(self) -> Edges:
        """No other edge is ever in a core."""
        return tuple(peel(self.model.members, self.r))

    def holds_if(self, *, complete: bool) -> bool:
        return complete and bool(self.whole_core)

    @property
    def valuation(self) -> int:
        return self.r

    @property
    def most_edges_without(self) -> int:
        """Peeling a vertex takes fewer than r edges with it."""
        return min(self.edges, (self.r - 1) * self.v)

    def _find_pieces(self) -> Counter[Piece]:
        if self.r == 1:  # each edge is a core
            return Counter({Piece.of(((0,),), Coreless(1)): self.edges})
        return pieces.to_leave_coreless(self.whole_core, self.r)

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return ring.one - super().formula(ring, *parts)

    def holds(self, batch: Batch) -> Array:
        return self._trials.have_a_core(batch, self.r)


@dataclass(frozen=True, eq=False, repr=False)
class GivenOwnEvent(OwnEvent):
    graph: Hypergraph

    @property
    def model(self) -> Listed:
        return self.graph._model

    @property
    def arguments(self) -> dict[str, Any]:
        return {"predicate": self.predicate, "graph": self.graph}

    def _possible_edges(self) -> list[tuple[Any, ...]]:
        return list(self.graph.edges)

    def holds(self, batch: Batch) -> Array:
        import numpy as np

        edges: tuple[tuple[Hashable, ...], ...] = self.graph.edges
        kept = [[edges[number] for number in np.flatnonzero(row).tolist()] for row in batch.degrees()]
        return np.array(self.predicate.passes(kept))  # type: ignore[arg-type]
