"""What the r-core events share: the table W, and the way from an edge polynomial to a probability."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from flint import fmpq, fmpq_poly

from ..arithmetic.conversions import binomial_reaches
from ..arithmetic.polynomials import X
from ..arithmetic.rings import E, ExpandedRing, Ring
from ..formulas.low_degree import WeightTable, low_degree_table
from ..formulas.missing_edges import mirrored_r
from .event import Event
from .growth import Growth


@dataclass(frozen=True, eq=False, repr=False)
class CoreEvent(Event):
    """An event whose formula is an edge polynomial in x = p/q, built from the table W. So it needs p < 1."""

    #: True if the edge polynomial counts the hypergraphs that do not have the event.
    complement: ClassVar[bool] = False
    #: True if the core's own edges decide the event, whatever the number of other vertices.
    is_about_the_core: ClassVar[bool] = False

    r: int

    @abstractmethod
    def edge_polynomial(self, odds: Ring[E], x: E, W: WeightTable[E]) -> E: ...

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return self.probability(ring, self.edge_polynomial(*self.table(ring)))

    def table(self, ring: Ring[E]) -> tuple[Ring[E], E, WeightTable[E]]:
        """The ring in which edge polynomials are built, its x, and W."""
        odds, x = ring.odds()
        return odds, x, low_degree_table(odds, x, self.v, self.k, self.r)

    def probability(self, ring: Ring[E], edge_polynomial: E) -> E:
        chance = ring.from_odds(edge_polynomial, self.edges)
        return ring.one - chance if self.complement else chance

    @property
    def mirrored_r(self) -> int | None:
        """The bound on missing edges that takes the place of r, if it is the smaller."""
        is_near_complete = self.admits_core(self.v) and not binomial_reaches(self.v - 1, self.k - 1, 2 * self.r - 1)
        return mirrored_r(self.v, self.k, self.r) if is_near_complete else None

    def own_counts(self, ring: ExpandedRing[E], edge_polynomial: fmpq_poly) -> fmpq_poly:
        """Of the hypergraphs that do have the event, cut short as the ring is."""
        if self.complement:
            return ring.polynomial(ring.power(ring.element(1 + X), self.edges)) - edge_polynomial
        return fmpq_poly(edge_polynomial)

    def admits_core(self, vertices: int) -> bool:
        """Whether the complete hypergraph on that many vertices is an r-core."""
        return vertices >= self.k and binomial_reaches(vertices - 1, self.k - 1, self.r)

    def holds_if(self, *, complete: bool) -> bool:
        return complete and self.admits_core(self.v)

    def fewest_edges(self, vertices: int) -> int:
        """That give so many vertices degree r."""
        return -(-self.r * vertices // self.k)

    @property
    def valuation(self) -> int:
        return self.fewest_edges(self.k + (self.r > 1))

    @property
    def growth(self) -> Growth | None:
        """Only sets of edges that are their own core count, and m of those span at most km/r vertices."""
        return Growth(fmpq(self.k, self.r)) if self.is_about_the_core else None
