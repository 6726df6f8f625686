"""The true r-core events: core, one_core, core_size, core_edges, min_degree and spanning_core."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from flint import fmpq, fmpq_poly

from ...arithmetic.conversions import binomial_reaches
from ...arithmetic.polynomials import X
from ...arithmetic.rings import E, ExpandedRing, Ring
from ...engine.combinations import complement, difference
from ...engine.definitions import Definition, Event, Growth, Recurrent
from ...engine.statistics import Outcome
from ...models.hypergraphs import Complete
from ...peeling.low_degree import WeightTable, low_degree_table, mirrored_r
from ...runtime.progress import steps
from ...symbolic.equations import Equations
from ..connectivity.events import Connectivity
from . import formulas
from .recurrences import CoreRecurrences, CountedRecurrences

if TYPE_CHECKING:
    from ...arithmetic.arrays import Array
    from ...models.sampling import Batch


@dataclass(frozen=True, eq=False, repr=False)
class CoreEvent(Event, Recurrent):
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

    def most_vertices(self, edges: int) -> int:
        """Of a core with no more edges than that."""
        return min(self.v, edges * self.k // self.r)

    @property
    def valuation(self) -> int:
        return self.fewest_edges(self.k + (self.r > 1))

    @property
    def growth(self) -> Growth | None:
        """Only sets of edges that are their own core count, and m of those span at most km/r vertices."""
        return Growth(fmpq(self.k, self.r)) if self.is_about_the_core else None

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return getattr(CoreRecurrences(ring, self.k, self.r), self.name)(v)


_B = r"B_u(n) = \sum_{s=1}^{n} (-1)^{s+1} \binom{n}{s} W(s, u+n-s) \, B_u(n-s)"
_M = r"M_u = \sum_{s=0}^{u} (-1)^s \binom{u}{s} W(s, u-s) \, (1+x)^{\binom{u-s}{k}}"
_K = r"K_u = M_u - \sum_{i=1}^{u-1} \binom{u-1}{i-1} K_i M_{u-i}"
_W = (
    r"W(s,n) = \sum_{E} x^{|E|}, \quad x = p/(1-p)",
    r"\text{over the sets } E \text{ of edges that touch } s \text{ of } s + n "
    r"\text{ vertices and leave them below degree } r",
)


class Core(CoreEvent):
    name, increasing, complement, is_about_the_core = "core", True, True, True
    meaning = "The exact probability that an r-core forms."
    typeset_formula = (
        r"1 - (1-p)^{\binom{v}{k}} B_0(v)",
        _B,
        *_W,
    )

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
    typeset_formula = (
        r"(1-p)^{\binom{v}{k}} \sum_{u=1}^{v} \binom{v}{u} K_u \, B_u(v-u)",
        _K,
        _M,
        _B,
        *_W,
    )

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
class CoreOutcome(Outcome, CoreEvent):
    """The core has a given size, in vertices or in edges."""

    is_about_the_core = True

    size: int

    @property
    def any_core(self) -> Core:
        return Core(self.v, self.k, self.r)

    def measured_if(self, *, complete: bool) -> int:
        return self.highest if complete and self.admits_core(self.v) else 0

    @property
    def fewest_edges_above_zero(self) -> int:
        return self.any_core.valuation

    @property
    def same_as(self) -> Definition | None:
        return complement(self.any_core) if self.size == 0 else None

    @property
    def ceilings(self) -> tuple[Definition, ...]:
        return () if self.same_as else (self.any_core,)


class CoreSize(CoreOutcome):
    name, statistic = "core_size", "the number of vertices in the r-core"
    meaning = "The exact probability that the r-core has exactly this many vertices."
    typeset_formula = (
        r"(1-p)^{\binom{v}{k}} \binom{v}{u} M_u \, B_u(v-u), \quad u = \mathrm{size}",
        _M,
        _B,
        *_W,
    )

    def edge_polynomial(self, odds: Ring[E], x: E, W: WeightTable[E]) -> E:
        M = formulas.min_degree(odds, W, formulas.all_hypergraphs(odds, x, self.size, self.k), self.size)
        return formulas.core_on(odds, M, formulas.peelings(odds, W, self.v), self.size)

    def every_size(self, ring: Ring[E]) -> list[E]:
        odds, x, W = self.table(ring)
        M, B = formulas.min_degrees(odds, x, W, self.size, self.k), formulas.peelings(odds, W, self.v)
        return [self.probability(ring, formulas.core_on(odds, M[u], B, u)) for u in range(self.size + 1)]

    def measured(self, batch: Batch) -> Array:
        return batch.core(self.r).touched()

    def highest_with(self, edges: int) -> int:
        return self.most_vertices(edges)

    @property
    def is_possible(self) -> bool:
        return self.size == 0 or self.admits_core(self.size)

    @property
    def same_as(self) -> Definition | None:
        return MinDegree(self.v, self.k, self.r) if 0 < self.size == self.v else super().same_as

    @property
    def ceilings(self) -> tuple[Definition, ...]:
        return () if self.same_as else (self.any_core, complement(MinDegree(self.v, self.k, self.r)))

    @property
    def valuation(self) -> int:
        return self.fewest_edges(self.size)

    def indexed_chance(self, ring: Equations, v: Any, value: Any) -> Any:
        return CoreRecurrences(ring, self.k, self.r).core_size(v, value)

    def with_indices(self, ring: Equations, v: Any) -> Any:
        chance = super().with_indices(ring, v)
        return ring.cases((0, v < self.size), otherwise=chance) if self.size else chance


class CoreEdges(CoreOutcome):
    name, statistic = "core_edges", "the number of edges in the r-core"
    meaning = "The exact probability that the r-core has exactly this many edges."
    typeset_formula = (
        r"(1-p)^{\binom{v}{k}} x^j \sum_{u=0}^{v} \binom{v}{u} \bigl([x^j] M_u\bigr) B_u(v-u), \quad j = \mathrm{size}",
        _M,
        _B,
        *_W,
    )

    def _edge_polynomials(self, odds: Ring[E], x: E, W: WeightTable[E], sizes: range) -> list[E]:
        most = self.most_vertices(self.size)
        if isinstance(odds, ExpandedRing):
            cores = list(map(odds.polynomial, formulas.min_degrees(odds, x, W, most, self.k)))
        else:
            cores = formulas.count_cores(most, self.k, self.r, self.size)
        B = formulas.peelings(odds, W, self.v)
        return [formulas.core_with_edges(odds, x, cores, B, size) for size in steps(sizes)]

    def edge_polynomial(self, odds: Ring[E], x: E, W: WeightTable[E]) -> E:
        return self._edge_polynomials(odds, x, W, range(self.size, self.size + 1))[0]

    def every_size(self, ring: Ring[E]) -> list[E]:
        counted = self._edge_polynomials(*self.table(ring), range(self.size + 1))
        return [self.probability(ring, each) for each in counted]

    def measured(self, batch: Batch) -> Array:
        return batch.core(self.r).edge_counts()

    @property
    def highest(self) -> int:
        return self.edges

    def highest_with(self, edges: int) -> int:
        return min(edges, self.edges)

    @property
    def is_possible(self) -> bool:
        """Edges can be spread so evenly that no two degrees differ by more than 1."""
        return self.size == 0 or binomial_reaches(self.most_vertices(self.size), self.k, self.size)

    @property
    def valuation(self) -> int:
        return self.size

    def indexed_chance(self, ring: Equations, v: Any, value: Any) -> Any:
        return CountedRecurrences(ring, self.k, self.r).core_edges(v, value)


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
    typeset_formula = (
        r"(1-p)^{\binom{u}{k}} M_u",
        _M,
        *_W,
    )


class SpanningCore(SpanningEvent):
    name = "spanning_core"
    meaning = "The exact probability that the hypergraph is connected and every degree is at least r."
    typeset_formula = (
        r"(1-p)^{\binom{u}{k}} K_u",
        _K,
        _M,
        *_W,
    )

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
