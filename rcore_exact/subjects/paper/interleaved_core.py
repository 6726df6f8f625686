"""interleaved_core: the true chance of a core in the paper's interleaved process, which Theorem 2 is about."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from ...arithmetic.rings import Degrees, E, Ring
from ...engine.definitions import Definition, Event, Growth
from ...models.hypergraphs import Rounds
from ..cores.events import Core
from .common_sets import no_common_set

if TYPE_CHECKING:
    from ...arithmetic.arrays import Array
    from ...models.sampling import Batch


@dataclass(frozen=True, eq=False, repr=False)
class InterleavedCore(Event):
    name, increasing = "interleaved_core", True
    meaning = "The exact probability that some two or more vertices are connected in each of r independent rounds."
    caveat = "Past the reach of its formula it has only a lower bound, from an edge that is in every round."
    typeset_formula = (
        r"1 - \sum_{\pi} \prod_{B \in \pi} T_{|B|}, \quad \text{over the partitions of } v \text{ vertices}",
        r"T_n = -\sum_{\pi} g(\pi)^r \prod_{B \in \pi} T_{|B|}, \quad T_1 = 1",
        r"\text{over those of } n \text{ vertices into two or more blocks}",
        r"g(\pi) = \Pr[H(n,p) \text{ is connected once each block is merged}]",
    )

    r: int

    @property
    def model(self) -> Rounds:
        return Rounds(self.v, self.k, self.r)

    @property
    def edges(self) -> int:
        """Those of all the rounds together."""
        return self.r * self.model.possible

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return ring.one - no_common_set(ring, self.v, self.k, ring, lambda chance: ring.power(chance, self.r))

    def holds(self, batch: Batch) -> Array:
        """An edge within a common set lies in one component of every round. Once all do, those are common sets."""
        while True:
            component = batch.components().reshape(batch.trials, self.r, self.v)
            of_ends = component[batch.trial_of_edges, :, batch.edges % self.v]
            stays = (of_ends == of_ends[0]).all(axis=(0, 2))
            if stays.all():
                return batch.has_edges()
            batch = type(batch)(batch.trials, batch.v, batch.edges.compress(stays, axis=1))

    def holds_if(self, *, complete: bool) -> bool:
        return complete and self.model.has_edges

    @property
    def same_as(self) -> Definition | None:
        return Core(self.v, self.k, 1) if self.r == 1 else None

    @property
    def formula_degrees(self) -> Degrees:
        return super().formula_degrees ** self.r

    @property
    def valuation(self) -> int:
        return self.r

    @property
    def most_edges_without(self) -> int:
        """With more, some edge is in every round."""
        return self.edges - self.model.possible

    def known_given_edges(self, m: int) -> fmpq | int | None:
        """There are m in each round."""
        return 0 if m == 0 else 1 if self.r * m > self.most_edges_without else None

    @property
    def growth(self) -> Growth:
        """Only sets of edges count that have each of their vertices in every round. m of those span at most km/r."""
        return Growth(fmpq(self.k, self.r))
