"""What the r-core events share: the table W, and the way from an edge polynomial to a probability."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from flint import arb_poly, fmpq, fmpq_poly

from ...arithmetic import cache
from ...arithmetic.conversions import log2_of, possible_edges
from ...arithmetic.costs import Cost, Shape, Work, clipped, log2_binomial
from ...arithmetic.limits import affordable
from ...arithmetic.polynomials import X, size_in_bytes
from ...arithmetic.rings import Balls, Element, Polynomials, Ring
from ...arithmetic.rings.functions import ExpandedRing
from ...formulas.low_degree import Table, low_degree_table, table_work
from .base import Route, with_loss
from .event import Event


@dataclass(frozen=True)
class CoreEvent(Event):
    """An event whose formula is an edge polynomial in x = p/q, built from the table W."""

    #: True if the edge polynomial counts the hypergraphs that do not have the event.
    complement: ClassVar[bool] = False

    r: int

    @abstractmethod
    def edge_polynomial(self, ring: Ring, x: Element, W: Table) -> Element: ...

    def formula(self, ring: Ring) -> Element:
        return self._probability(ring, self._from_table(ring, self.edge_polynomial))

    def _from_table(self, ring: Ring, formula: Callable[[Ring, Element, Table], Any]) -> Any:
        odds, x = ring.odds()
        return formula(odds, x, low_degree_table(odds, x, self.v, self.k, self.r))

    def _probability(self, ring: Ring, edge_polynomial: Element) -> Element:
        chance = ring.from_odds(edge_polynomial, self.edges)
        return ring.one - chance if self.complement else chance

    def _admits_core(self, vertices: int) -> bool:
        """Whether the complete hypergraph on that many vertices is an r-core."""
        if vertices < self.k:
            return False
        ample = log2_binomial(vertices - 1, self.k - 1) > 2 * self.r.bit_length() + 64
        return ample or possible_edges(vertices - 1, self.k - 1) >= self.r

    def holds_if(self, *, complete: bool) -> bool:
        return complete and self._admits_core(self.v)

    def _fewest_edges(self, vertices: int) -> int:
        return -(-self.r * vertices // self.k)

    @property
    def valuation(self) -> int:
        return self._fewest_edges(self.k + (self.r > 1))

    # What the routes cost.

    @property
    def _table_shape(self) -> Shape:
        degree = min(self.rough_edges, clipped(self.r - 1) * clipped(self.v))
        return Shape(degree, min(self.rough_edges, degree * math.log2(3 * self.rough_edges / (degree + 1) + 2)))

    @property
    def odds_shape(self) -> Shape:
        return self.shape

    @property
    def work(self) -> Work:
        """All but the table."""
        v, k = clipped(self.v), clipped(self.k)
        return Work(2 * v * v, 4 * v, v * v / (k + 1) ** 2, 3 * v / (k + 1))

    def _odds_cost(self, odds: Ring) -> Cost:
        return odds.cost(table_work(self.v, self.k, self.r), self._table_shape) + odds.cost(self.work, self.odds_shape)

    def _conversion_cost(self, ring: Ring) -> Cost:
        if isinstance(ring, ExpandedRing):
            return ring.from_odds_cost(self.odds_shape, self.shape)
        return ring.cost(Work(2 * self.power_loss, 3, 1, 3), self.shape)

    def formula_cost(self, ring: Ring) -> Cost:
        return self._odds_cost(ring.odds()[0] if isinstance(ring, ExpandedRing) else ring).then(
            self._conversion_cost(ring)
        )

    def _smallness(self, p: fmpq) -> float:
        return self.power_loss - (clipped(self._fewest_edges(self.k + 1)) * log2_of(p) if p else 0)

    def _peeling_loss(self, p: fmpq) -> float:
        return clipped(self.v) * max(1.0, math.log2(self.v + 1) - 0.5) + self._smallness(p)

    def _covering_loss(self, p: fmpq) -> float:
        smallness, density = self.sparseness(p)
        r, k = clipped(self.r), clipped(self.k)
        per_vertex = max(r / k, 1 / (k - 1)) * smallness + (1.2 * r + 0.8) / (1 + density)
        return clipped(self.v) * per_vertex + smallness + self.power_loss

    def loss(self, p: fmpq) -> float:
        return max(self._peeling_loss(p), self._covering_loss(p) if self.r > 1 else 0)

    # Routes through the expanded edge polynomial.

    def odds_kernel(self, ring: Ring) -> Route | None:
        """A faster way to the edge polynomial, as an element of `ring.odds()`."""
        return None

    def expanded(self, odds: ExpandedRing) -> Route:
        """The edge polynomial as a FLINT polynomial, cut short as the ring is. Do not change it."""
        if (stored := cache.recall(self)) is not None:
            return Route(Cost(), lambda: odds.polynomial(odds.element(stored)))

        def keep(counts: fmpq_poly) -> fmpq_poly:
            if isinstance(odds, Polynomials):
                cache.remember(self, counts, size_in_bytes(counts))
            return counts

        plain = Route(self._odds_cost(odds), lambda: self._from_table(odds, self.edge_polynomial))
        return (self.odds_kernel(odds) or plain).then(odds.polynomial).then(keep)

    def kernel(self, ring: Ring) -> Route | None:
        if isinstance(ring, ExpandedRing):
            odds = ring.odds()[0]
            counts = self.expanded(odds).then(odds.element)
            return counts.then(lambda a: self._probability(ring, a), self._conversion_cost(ring))
        if ring.point == 1:  # x is infinite; only derivatives get here
            return self.expanded(Polynomials()).then(lambda a: self._at_full_density(ring, a))
        if isinstance(ring, Balls) and (stored := cache.recall(self)) is not None:

            def by_horner(ring: Balls) -> Route:
                cost = ring.cost(Work(stored.length() / 4, stored.length(), 0, 0), self.shape)
                return Route(cost, lambda: self._probability(ring, arb_poly(stored)(ring.p / ring.q)))

            return with_loss(ring, self._smallness if self.complement else lambda p: self.power_loss, by_horner)
        return None

    def _at_full_density(self, ring: Ring, counts: fmpq_poly) -> Element:
        chance = ring.sum(
            ring.number(count) * ring.power(ring.p, m) * ring.power(ring.q, self.edges - m)
            for m, count in enumerate(counts.coeffs())
        )
        return ring.one - chance if self.complement else chance

    def share_work(self, ring: Balls, points: int) -> None:
        if self.constant is not None:
            return
        once, shape = self.expanded(Polynomials()), self.odds_shape
        each = self.route(ring).cost.seconds - 3e-7 * shape.degree
        if once.cost.seconds < points * each and shape.degree * shape.bits < cache.CAPACITY and affordable(once.cost):
            once.run()

    def counts(self, ring: ExpandedRing) -> Route:
        if self.constant is not None:
            return super().counts(ring)

        def own(counts: fmpq_poly) -> fmpq_poly:
            if self.complement:
                return ring.polynomial(ring.power(ring.element(1 + X), self.edges)) - counts
            return fmpq_poly(counts)

        return self.expanded(ring).then(own, ring.cost(Work(1, 2, 0.2, 2), self.shape))
