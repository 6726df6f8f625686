"""What all true events share: they can be counted and simulated, and are plain at p = 0 and 1."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

from flint import fmpq, fmpq_poly

from ..arithmetic.polynomials import X, homogenised
from ..arithmetic.rings import Degrees, E, ExpandedRing, Ring
from ..arithmetic.rings.degrees import binomial_bound
from ..symbolic.text import terms_of
from .base import Named

if TYPE_CHECKING:
    from ..arithmetic.arrays import Array
    from ..simulation.batches import Batch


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

    def counts_from(self, ring: ExpandedRing[E], probability: E) -> fmpq_poly:
        """The event's edge polynomial, whole or cut short as the ring is."""
        degree = int(min(self.edges, ring.order - 1))
        lowest = ring.element(homogenised(ring.polynomial(probability), degree, 1))
        return ring.polynomial(lowest * ring.power(ring.element(1 + X), self.edges - degree))

    def from_counts(self, ring: Ring[E], counts: fmpq_poly) -> E:
        """Its probability, as a sum in which nothing cancels."""
        return ring.sum(
            ring.number(count) * ring.power(ring.p, m) * ring.power(ring.q, self.edges - m)
            for m, count in terms_of(counts)
        )

    def at_end(self, p: fmpq) -> int:
        return int(self.holds_if(complete=p == 1))

    def known_given_edges(self, m: int) -> fmpq | int | None:
        """Its chance given exactly m edges, if that is plain without computing."""
        if self.constant is not None:
            return self.constant
        if m in (0, self.edges):
            return int(self.holds_if(complete=m > 0))
        return 0 if m < self.valuation else None

    @property
    def formula_degrees(self) -> Degrees:
        return Degrees(binomial_bound(self.v, self.k))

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
