"""The true r-core events: core, one_core, core_size, min_degree and spanning_core."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from ..arithmetic.rings import E, Ring
from ..formulas import cores as formulas
from ..formulas.low_degree import WeightTable
from ..models.hypergraphs import Complete
from .base import Definition
from .combinations import Constant, complement, difference
from .connectivity import Connectivity
from .core_event import CoreEvent

if TYPE_CHECKING:
    from ..arithmetic.arrays import Array
    from ..models.batches import Batch


class Core(CoreEvent):
    name, increasing, complement, is_about_the_core = "core", True, True, True
    meaning = "The exact probability that an r-core forms."

    def edge_polynomial(self, odds: Ring[E], x: E, W: WeightTable[E]) -> E:
        return formulas.peelings(odds, W, self.v)[0]

    def holds(self, batch: Batch) -> Array:
        return batch.core(self.r).touched() > 0

    @property
    def most_edges_without(self) -> int:
        """Each vertex that peels takes fewer than r edges with it, and the last k - 1 take none."""
        by_peeling = (self.r - 1) * (self.v - self.k + 1)
        return min(by_peeling, MinDegree(self.v, self.k, self.r).most_edges_without)


class OneCore(CoreEvent):
    name, is_about_the_core = "one_core", True
    meaning = "The exact probability that the r-core is not empty, and is connected."

    def edge_polynomial(self, odds: Ring[E], x: E, W: WeightTable[E]) -> E:
        K = formulas.spanning_cores(odds, formulas.min_degrees(odds, x, W, self.v, self.k))
        B = formulas.peelings(odds, W, self.v)
        return odds.sum(formulas.core_on(odds, K[u], B, u) for u in range(1, self.v + 1))

    def holds(self, batch: Batch) -> Array:
        return batch.core(self.r).pieces() == 1  # type: ignore[no-any-return]

    @property
    def constant(self) -> fmpq | None:
        return None if self.admits_core(self.v) else fmpq(0)

    @property
    def same_as(self) -> Definition | None:
        """Two pieces need two edges that do not meet."""
        return Core(self.v, self.k, self.r) if self.v < 2 * self.k else None

    @property
    def floors(self) -> tuple[Definition, ...]:
        return (SpanningCore(self.v, self.k, self.r),)

    @property
    def ceilings(self) -> tuple[Definition, ...]:
        return (Core(self.v, self.k, self.r),)


@dataclass(frozen=True, eq=False, repr=False)
class CoreSize(CoreEvent):
    name, is_about_the_core = "core_size", True
    meaning = "The exact probability that the r-core has exactly this many vertices."

    size: int

    def on(self, v: int) -> Definition:
        return super().on(v) if v >= self.size else Constant(fmpq(0))

    def edge_polynomial(self, odds: Ring[E], x: E, W: WeightTable[E]) -> E:
        M = formulas.min_degree(odds, W, formulas.all_hypergraphs(odds, x, self.size, self.k), self.size)
        return formulas.core_on(odds, M, formulas.peelings(odds, W, self.v), self.size)

    def every_size(self, ring: Ring[E]) -> list[E]:
        """The probabilities of cores of 0, 1, ..., size vertices."""
        odds, x, W = self.table(ring)
        M, B = formulas.min_degrees(odds, x, W, self.size, self.k), formulas.peelings(odds, W, self.v)
        return [self.probability(ring, formulas.core_on(odds, M[u], B, u)) for u in range(self.size + 1)]

    def holds(self, batch: Batch) -> Array:
        return batch.core(self.r).touched() == self.size  # type: ignore[no-any-return]

    def holds_if(self, *, complete: bool) -> bool:
        return self.size == (self.v if super().holds_if(complete=complete) else 0)

    @property
    def same_as(self) -> Definition | None:
        if self.size == 0:
            return complement(Core(self.v, self.k, self.r))
        return MinDegree(self.v, self.k, self.r) if self.size == self.v else None

    @property
    def ceilings(self) -> tuple[Definition, ...]:
        if not 0 < self.size < self.v:
            return ()
        return Core(self.v, self.k, self.r), complement(MinDegree(self.v, self.k, self.r))

    @property
    def constant(self) -> fmpq | None:
        return None if self.admits_core(self.size or self.v) else fmpq(int(self.size == 0))

    @property
    def trend(self) -> int | None:
        return -1 if self.size == 0 else 1 if self.size == self.v else None

    @property
    def valuation(self) -> int:
        return self.fewest_edges(self.size)


class SpanningEvent(CoreEvent):
    """The core is the whole hypergraph."""

    letter, increasing = "u", True

    def edge_polynomial(self, odds: Ring[E], x: E, W: WeightTable[E]) -> E:
        return formulas.min_degree(odds, W, formulas.all_hypergraphs(odds, x, self.v, self.k), self.v)

    def edge_polynomials(self, odds: Ring[E], x: E, W: WeightTable[E]) -> list[E]:
        """On 0, 1, ..., v vertices."""
        return formulas.min_degrees(odds, x, W, self.v, self.k)

    def every_size(self, ring: Ring[E]) -> list[E]:
        """The values on 0, 1, ..., v vertices. A size with no core gives exactly zero, which a ball would only near."""
        return [
            ring.from_odds(counts, Complete(u, self.k).possible) if u == 0 or self.admits_core(u) else ring.zero
            for u, counts in enumerate(self.edge_polynomials(*self.table(ring)))
        ]

    def holds(self, batch: Batch) -> Array:
        return (batch.degrees() < self.r).sum(axis=1) == 0  # type: ignore[no-any-return]

    def holds_if(self, *, complete: bool) -> bool:
        return self.v == 0 or super().holds_if(complete=complete)

    @property
    def valuation(self) -> int:
        return self.fewest_edges(self.v)

    @property
    def most_edges_without(self) -> int:
        """With more, every vertex has r edges, however many miss it; and no cut is left uncrossed."""
        return Complete(self.v - 1, self.k).possible + self.r - 1


class MinDegree(SpanningEvent):
    name = "min_degree"
    meaning = "The exact probability that every vertex has degree at least r."


class SpanningCore(SpanningEvent):
    name = "spanning_core"
    meaning = "The exact probability that the hypergraph is connected and every degree is at least r."

    def edge_polynomial(self, odds: Ring[E], x: E, W: WeightTable[E]) -> E:
        return self.edge_polynomials(odds, x, W)[-1]

    def edge_polynomials(self, odds: Ring[E], x: E, W: WeightTable[E]) -> list[E]:
        return formulas.spanning_cores(odds, super().edge_polynomials(odds, x, W))

    def holds(self, batch: Batch) -> Array:
        return super().holds(batch) & (batch.components() == 0).all(axis=1)  # type: ignore[no-any-return]

    @property
    def same_as(self) -> Definition | None:
        """On k vertices or more, a connected hypergraph has no isolated vertex."""
        return Connectivity(self.v, self.k) if self.r == 1 and self.v >= self.k else None

    @property
    def floors(self) -> tuple[Definition, ...]:
        """Bonferroni's inequality."""
        degrees, connected = self.ceilings
        return (difference(degrees, complement(connected)),)

    @property
    def ceilings(self) -> tuple[Definition, ...]:
        return MinDegree(self.v, self.k, self.r), Connectivity(self.v, self.k)
