"""The true r-core events: core, one_core, core_size, min_degree and spanning_core; and the core's moments."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from flint import fmpq, fmpq_poly

from ...arithmetic.conversions import binomial_reaches
from ...arithmetic.polynomials import X
from ...arithmetic.rings import Degrees, E, ExpandedRing, Ring, is_about_zero
from ...engine.combinations import Constant, complement, difference
from ...engine.definitions import Definition, Event, Growth, Mixture, Recurrent
from ...models.hypergraphs import Complete
from ...peeling.low_degree import WeightTable, low_degree_table, mirrored_r
from ...symbolic.equations import Equations
from ..connectivity.events import Connectivity
from . import formulas
from .formulas import CoreRecurrences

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
class CoreSize(CoreEvent):
    name, is_about_the_core = "core_size", True
    meaning = "The exact probability that the r-core has exactly this many vertices."
    typeset_formula = (
        r"(1-p)^{\binom{v}{k}} \binom{v}{u} M_u \, B_u(v-u), \quad u = \mathrm{size}",
        _M,
        _B,
        *_W,
    )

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

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return CoreRecurrences(ring, self.k, self.r).core_size(v, self.size)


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


@dataclass(frozen=True, eq=False, repr=False)
class CoreSizeMoment(Recurrent):
    """One node in place of a sum over the sizes, so that it is built and priced at once however many they are."""

    name = "core_size_moment"
    meaning = "The exact mean of this power of the number of vertices in the r-core."

    r: int
    power: int

    @property
    def any_core(self) -> Core:
        return Core(self.v, self.k, self.r)

    def of_size(self, size: int) -> CoreSize:
        return CoreSize(self.v, self.k, self.r, size)

    def most_vertices(self, edges: int) -> int:
        """Of a core with no more edges than that."""
        return min(self.v, edges * self.k // self.r)

    def largest_in(self, ring: Ring[E]) -> CoreSize:
        """A series that is cut short has no term from the cores that need more edges."""
        return self.of_size(self.most_vertices(ring.order - 1) if is_about_zero(ring) else self.v)

    def from_chances(self, ring: Ring[E], chances: Sequence[E]) -> E:
        """Of the sizes 0, 1, ..."""
        return ring.sum(ring.number(size**self.power) * chance for size, chance in enumerate(chances))

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return self.from_chances(ring, self.largest_in(ring).every_size(ring))

    @property
    def formula_degrees(self) -> Degrees:
        return self.any_core.formula_degrees

    @property
    def constant(self) -> fmpq | None:
        """Where a core is impossible, that is 0."""
        return self.any_core.constant

    @property
    def valuation(self) -> int:
        return self.any_core.valuation

    @property
    def trend(self) -> int:
        """An added edge never takes a vertex out of the core."""
        return 1

    @property
    def ceiling(self) -> int:
        largest: int = self.v**self.power
        return largest

    def at_end(self, p: fmpq) -> int:
        return self.any_core.at_end(p) * self.ceiling

    def mixture(self, *parts: Mixture) -> Mixture:
        return Mixture.of(self.edges, self.ceiling)

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return CoreRecurrences(ring, self.k, self.r).core_size_moment(v, self.power)
