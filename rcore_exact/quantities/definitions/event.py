"""What all true events share: they can be counted and simulated, and are plain at p = 0 and 1."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from flint import fmpq, fmpq_poly

from ...arithmetic.costs import Cost, Shape, Work, clipped
from ...arithmetic.polynomials import X, homogenised
from ...arithmetic.rings import Polynomials, TruncatedSeries
from ...arithmetic.rings.functions import ExpandedRing, shift_cost
from .base import Named, Route

if TYPE_CHECKING:
    from ...simulation.batches import Array, Batch


@dataclass(frozen=True)
class Event(Named):
    kind = "probability"
    #: True if adding an edge never destroys the event.
    increasing: ClassVar[bool] = False

    @abstractmethod
    def holds(self, batch: Batch) -> Array:
        """For each hypergraph in the batch, whether it has the event."""

    @abstractmethod
    def holds_if(self, *, complete: bool) -> bool:
        """Whether the complete hypergraph has the event, or else the empty one."""

    def at_end(self, p: fmpq) -> int:
        return int(self.holds_if(complete=p == 1))

    @property
    def constant(self) -> fmpq | None:
        empty = self.holds_if(complete=False)
        if self.v < self.k or (self.increasing and empty == self.holds_if(complete=True)):
            return fmpq(int(empty))
        return None

    @property
    def trend(self) -> int | None:
        return 1 if self.increasing else None

    @property
    def in_unit_interval(self) -> bool:
        return True

    @property
    def shape(self) -> Shape:
        return Shape(self.rough_edges, self.rough_edges + clipped(self.v))

    def sparseness(self, p: fmpq) -> tuple[float, float]:
        """-log2 of the chance that a vertex is in some edge, and the expected edges per vertex."""
        log_degree = self.log2_mean_degree(p)
        degree = 2.0 ** max(-50.0, min(50.0, log_degree))
        return -log_degree if log_degree < -50 else -math.log2(-math.expm1(-degree)), degree / clipped(self.k)

    def counts(self, ring: ExpandedRing) -> Route:
        """The edge polynomial, whole or cut short as the ring is."""
        degree = int(min(self.rough_edges, ring.order - 1))
        conversion = shift_cost(*ring.dimensions(self.shape)).then(ring.cost(Work(1, 2, 1, 2), self.shape))

        def convert(f: fmpq_poly) -> fmpq_poly:
            lowest = ring.element(homogenised(f, degree, 1))
            return ring.polynomial(lowest * ring.power(ring.element(1 + X), self.edges - degree))

        return self.route(ring).then(ring.polynomial).then(convert, conversion)

    @staticmethod
    def _rings_reaching(m: int) -> list[ExpandedRing]:
        return [Polynomials(), TruncatedSeries(m + 1)]

    def share_with(self, m: int) -> Route:
        """The share of the hypergraphs with m edges that have the event."""
        cheapest = min(map(self.counts, self._rings_reaching(m)), key=lambda route: route.cost.seconds)
        return cheapest.then(lambda counts: counts[m] / math.comb(self.edges, m), Cost(1e-9 * clipped(m) ** 2))
