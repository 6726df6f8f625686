"""What all true events share: they can be counted and simulated, and are plain at p = 0 and 1."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

from flint import fmpq, fmpq_poly

from ..arithmetic.polynomials import X, homogenised
from ..arithmetic.rings import Degrees, E, ExpandedRing, Ring
from ..symbolic.text import terms_of
from .base import Definition, Named

if TYPE_CHECKING:
    from ..arithmetic.arrays import Array
    from ..models.batches import Batch


class Event(Named):
    kind = "probability"
    #: True if adding an edge never destroys the event.
    increasing: ClassVar[bool] = False

    @abstractmethod
    def holds(self, batch: Batch) -> Array:
        """For each hypergraph in the batch, whether it has the event."""

    @abstractmethod
    def holds_if(self, *, complete: bool) -> bool:
        """Whether the hypergraph with every possible edge has the event, or else the empty one."""

    # What is proved of it in every model.

    @property
    def same_as(self) -> Definition | None:
        """Another event with the same chance, or a combination of some."""
        return None

    @property
    def floors(self) -> tuple[Definition, ...]:
        """Such quantities that are never above its chance."""
        return ()

    @property
    def ceilings(self) -> tuple[Definition, ...]:
        """Such quantities that are never below its chance."""
        return ()

    @property
    def most_edges_without(self) -> int:
        """Every hypergraph with more edges than this has the event."""
        return self.edges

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
        return 0 if m < self.valuation else 1 if m > self.most_edges_without else None

    @property
    def formula_degrees(self) -> Degrees:
        return Degrees(self.model.possible_at_most)

    @property
    def constant(self) -> fmpq | None:
        empty = self.holds_if(complete=False)
        if not self.model.has_edges or (self.increasing and empty == self.holds_if(complete=True)):
            return fmpq(int(empty))
        return None

    @property
    def trend(self) -> int | None:
        return 1 if self.increasing else None

    @property
    def in_unit_interval(self) -> bool:
        return True
