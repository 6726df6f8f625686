"""The true r-core events: core, one_core, core_size, min_degree and spanning_core."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_poly

from ...arithmetic.costs import Cost, Shape, Work, clipped, rough_binomial
from ...arithmetic.rings import Balls, Element, Rationals, Ring
from ...arithmetic.rings.functions import ExpandedRing
from ...formulas import cores as formulas
from ...formulas.low_degree import Table
from ...kernels import two_core
from .base import Route, with_loss
from .core_event import CoreEvent

if TYPE_CHECKING:
    from ...simulation.batches import Array, Batch

_B = r"B_u(n) = \sum_{s=1}^{n} (-1)^{s+1} \binom{n}{s} W(s, u+n-s) \, B_u(n-s)"
_M = r"M_u = \sum_{s=0}^{u} (-1)^s \binom{u}{s} W(s, u-s) \, (1+x)^{\binom{u-s}{k}}"
_K = r"K_u = M_u - \sum_{i=1}^{u-1} \binom{u-1}{i-1} K_i M_{u-i}"
_W = r"x = p/(1-p); \ W(s,n) \text{ counts the edge sets that leave } s \text{ vertices with degree below } r"


def _lines(*lines: str) -> str:
    return r" \\ ".join((*lines, _W))


@dataclass(frozen=True)
class Core(CoreEvent):
    name, increasing, complement = "core", True, True
    meaning = "The exact probability that an r-core forms."

    def edge_polynomial(self, ring: Ring, x: Element, W: Table) -> Element:
        return formulas.peelings(ring, W, self.v)[0]

    @property
    def defining_formula(self) -> str:
        return _lines(r"1 - (1-p)^{\binom{v}{k}} B_0(v)", _B)

    def holds(self, batch: Batch) -> Array:
        return batch.core(self.r).touched() > 0

    @property
    def odds_shape(self) -> Shape:
        return self._table_shape

    @property
    def shape(self) -> Shape:
        return Shape(
            self.rough_edges,
            self.rough_edges + clipped(self.v),
            self._table_shape.bits + self._table_shape.degree,
        )

    @property
    def work(self) -> Work:
        v = clipped(self.v)
        return Work(v * v, v, v * v / 6, v / 3)

    def loss(self, p: fmpq) -> float:
        return self._peeling_loss(p)

    def odds_kernel(self, ring: Ring) -> Route | None:
        v, k = self.v, self.k
        if self.r == 1:
            return Route(Cost(), lambda: ring.one)
        if self.r > 2:
            return None
        if isinstance(ring, Balls):
            return Route(two_core.ball_cost(ring, v, k), lambda: two_core.in_balls(ring, v, k))
        if isinstance(ring, Rationals):
            x = ring.p / ring.q
            return Route(two_core.rational_cost(x, v, k), lambda: two_core.at_rational(x, v, k))
        if isinstance(ring, ExpandedRing):
            order = int(min(ring.order, v + 1))
            whole = Route(two_core.polynomial_cost(v, k), lambda: two_core.polynomial(v, k))
            lowest = Route(two_core.truncated_cost(v, k, order), lambda: two_core.truncated(v, k, order))
            return min(whole, lowest, key=lambda route: route.cost.seconds).then(fmpq_poly).then(ring.element)
        return None

    def _kernel_loss(self, p: fmpq) -> float:
        if self.r == 1:
            return self._smallness(p)
        edges = clipped(self.v) * min(1.0, 3 * self.sparseness(p)[1])
        return clipped(self.v) * max(1.7, math.log2(edges) - (2.1 if self.k == 2 else 2.8)) + self._smallness(p) + 20

    def kernel(self, ring: Ring) -> Route | None:
        def direct(ring: Ring) -> Route:
            route = self.odds_kernel(ring)
            assert route is not None
            return route.then(lambda a: self._probability(ring, a), self._conversion_cost(ring))

        shared = super().kernel(ring)
        if shared is None and self.r <= 2 and isinstance(ring, Balls | Rationals):
            return with_loss(ring, self._kernel_loss, direct)
        return shared

    def share_with(self, m: int) -> Route:
        if self.constant is not None or m > (self.r - 1) * self.v:
            return Route(Cost(), lambda: fmpq(self.at_end(fmpq(1))))
        coreless = min(map(self.expanded, self._rings_reaching(m)), key=lambda route: route.cost.seconds)
        return coreless.then(lambda counts: 1 - counts[m] / math.comb(self.edges, m))


@dataclass(frozen=True)
class OneCore(CoreEvent):
    name = "one_core"
    meaning = "The exact probability that the r-core is not empty, and is connected."

    def edge_polynomial(self, ring: Ring, x: Element, W: Table) -> Element:
        K = formulas.spanning_cores(ring, formulas.min_degrees(ring, x, W, self.v, self.k))
        B = formulas.peelings(ring, W, self.v)
        return ring.sum(formulas.core_on(ring, K[u], B, u) for u in range(1, self.v + 1))

    @property
    def defining_formula(self) -> str:
        return _lines(r"(1-p)^{\binom{v}{k}} \sum_{u=1}^{v} \binom{v}{u} K_u \, B_u(v-u)", _K, _M, _B)

    def holds(self, batch: Batch) -> Array:
        return batch.core(self.r).pieces() == 1  # type: ignore[no-any-return]

    @property
    def constant(self) -> fmpq | None:
        return None if self._admits_core(self.v) else fmpq(0)

    def loss(self, p: fmpq) -> float:
        return self._peeling_loss(p)


@dataclass(frozen=True)
class CoreSize(CoreEvent):
    name = "core_size"
    meaning = "The exact probability that the r-core has exactly this many vertices."

    size: int

    def edge_polynomial(self, ring: Ring, x: Element, W: Table) -> Element:
        M = formulas.min_degree(ring, W, formulas.all_hypergraphs(ring, x, self.size, self.k), self.size)
        return formulas.core_on(ring, M, formulas.peelings(ring, W, self.v), self.size)

    def all_sizes(self, ring: Ring) -> Route:
        """The probabilities of sizes 0..v, from one table. For balls and rationals, p must be below 1."""

        def edge_polynomials(ring: Ring, x: Element, W: Table) -> list[Element]:
            M, B = formulas.min_degrees(ring, x, W, self.v, self.k), formulas.peelings(ring, W, self.v)
            return [formulas.core_on(ring, M[u], B, u) for u in range(self.v + 1)]

        def route(ring: Ring) -> Route:
            each, count = self._conversion_cost(ring), clipped(self.v) + 1
            cost = self.formula_cost(ring) + Cost(count * each.seconds / 2, count * each.memory / 10)
            return Route(cost, lambda: [self._probability(ring, a) for a in self._from_table(ring, edge_polynomials)])

        return with_loss(ring, lambda p: self._peeling_loss(p) + self._covering_loss(p), route)

    @property
    def defining_formula(self) -> str:
        return _lines(r"(1-p)^{\binom{v}{k}} \binom{v}{u} M_u \, B_u(v-u), \quad u = \mathrm{size}", _M, _B)

    def holds(self, batch: Batch) -> Array:
        return batch.core(self.r).touched() == self.size  # type: ignore[no-any-return]

    def holds_if(self, *, complete: bool) -> bool:
        return self.size == (self.v if super().holds_if(complete=complete) else 0)

    @property
    def constant(self) -> fmpq | None:
        return None if self._admits_core(self.size or self.v) else fmpq(int(self.size == 0))

    @property
    def trend(self) -> int | None:
        return -1 if self.size == 0 else 1 if self.size == self.v else None

    @property
    def valuation(self) -> int:
        return self._fewest_edges(self.size)

    @property
    def odds_shape(self) -> Shape:
        inside = rough_binomial(self.size, self.k)
        return self._table_shape * Shape(inside, inside)

    def loss(self, p: fmpq) -> float:
        return self._peeling_loss(p) + self._covering_loss(p) * self.size / max(1, self.v)


@dataclass(frozen=True)
class MinDegree(CoreEvent):
    name, letter, increasing = "min_degree", "u", True
    meaning = "The exact probability that every vertex has degree at least r."

    def edge_polynomial(self, ring: Ring, x: Element, W: Table) -> Element:
        return formulas.min_degree(ring, W, formulas.all_hypergraphs(ring, x, self.v, self.k), self.v)

    @property
    def defining_formula(self) -> str:
        return _lines(r"(1-p)^{\binom{u}{k}} M_u", _M)

    def holds(self, batch: Batch) -> Array:
        return (batch.degrees() < self.r).sum(axis=1) == 0  # type: ignore[no-any-return]

    def holds_if(self, *, complete: bool) -> bool:
        return self.v == 0 or super().holds_if(complete=complete)

    @property
    def valuation(self) -> int:
        return self._fewest_edges(self.v)

    @property
    def work(self) -> Work:
        v, k = clipped(self.v), clipped(self.k)
        return Work(v * self.power_loss, v, 2 * v / (k + 1), v / (k + 1))

    def loss(self, p: fmpq) -> float:
        return self._covering_loss(p)


@dataclass(frozen=True)
class SpanningCore(MinDegree):
    name = "spanning_core"
    meaning = "The exact probability that the hypergraph is connected and every degree is at least r."

    def edge_polynomial(self, ring: Ring, x: Element, W: Table) -> Element:
        return self._edge_polynomials(ring, x, W)[-1]

    def _edge_polynomials(self, ring: Ring, x: Element, W: Table) -> list[Element]:
        return formulas.spanning_cores(ring, formulas.min_degrees(ring, x, W, self.v, self.k))

    @property
    def defining_formula(self) -> str:
        return _lines(r"(1-p)^{\binom{u}{k}} K_u", _K, _M)

    def holds(self, batch: Batch) -> Array:
        return super().holds(batch) & (batch.components() == 0).all(axis=1)  # type: ignore[no-any-return]

    @property
    def work(self) -> Work:
        return super(MinDegree, self).work

    def every_size(self, ring: Ring) -> Route:
        def run(ring: Ring) -> list[Element]:
            K = self._from_table(ring, self._edge_polynomials)
            # A size with no core gives exactly zero, which a ball would only come near.
            possible = [u == 0 or self._admits_core(u) for u in range(self.v + 1)]
            return [ring.from_odds(K[u], math.comb(u, self.k)) if possible[u] else ring.zero for u in range(self.v + 1)]

        if ring.point in (0, 1):
            return super().every_size(ring)
        return with_loss(ring, self.loss, lambda ring: Route(self.formula_cost(ring).repeated(1.3), lambda: run(ring)))
