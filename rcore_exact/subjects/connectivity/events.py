"""connectivity, component, component_count and largest_component."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ...arithmetic.rings import Degrees, E, Ring
from ...arithmetic.rings.base import binomial_bound
from ...engine.combinations import Constant, complement
from ...engine.definitions import Definition, Event, Growth, Mixture, Recurrent
from ...engine.statistics import Outcome
from ...models.hypergraphs import Complete
from ...symbolic.equations import Equations
from . import formulas

if TYPE_CHECKING:
    from ...arithmetic.arrays import Array
    from ...models.sampling import Batch


_CROSSING = r"(1-p)^{\binom{u}{k} - \binom{i}{k} - \binom{u-i}{k}}"
_F = r"f(u) = 1 - \sum_{i=1}^{u-1} f(i) \binom{u-1}{i-1} " + _CROSSING


class Connectivity(Event, Recurrent):
    is_a_function_of_its_size = True
    name, letter, increasing = "connectivity", "u", True
    meaning = "The exact probability that the hypergraph is connected."
    typeset_formula = (_F,)

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return self.every_size(ring)[-1]

    def every_size(self, ring: Ring[E]) -> list[E]:
        """The values on 0, 1, ..., v vertices."""
        return formulas.connectivities(ring, self.v, self.k)

    def holds(self, batch: Batch) -> Array:
        return (batch.components() == 0).all(axis=1)  # type: ignore[no-any-return]

    def holds_if(self, *, complete: bool) -> bool:
        return self.v <= 1 or (complete and self.v >= self.k)

    @property
    def valuation(self) -> int:
        return formulas.fewest_edges(self.v, self.k)

    @property
    def most_edges_without(self) -> int:
        """The cut that the fewest edges cross is that around one vertex."""
        return Complete(self.v - 1, self.k).possible

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return formulas.indexed_connectivity(ring, self.k)(v)


@dataclass(frozen=True, eq=False, repr=False)
class Component(Event, Recurrent):
    name, letter = "component", "u"
    meaning = "The exact probability that a given vertex lies in a component of exactly i vertices."
    typeset_formula = (
        r"f(u,i) = f(i) \binom{u-1}{i-1} " + _CROSSING,
        _F,
    )

    i: int

    @property
    def arguments(self) -> dict[str, Any]:
        return {"u": self.v, "i": self.i, "k": self.k}

    @cached_property
    def parts(self) -> tuple[Connectivity]:
        return (Connectivity(self.i, self.k),)

    def formula(self, ring: Ring[E], *parts: E) -> E:
        (f_i,) = parts
        return formulas.component(ring, f_i, self.v, self.i, self.k)

    def holds(self, batch: Batch) -> Array:
        return (batch.components() == 0).sum(axis=1) == self.i  # type: ignore[no-any-return]

    def holds_if(self, *, complete: bool) -> bool:
        return self.i == (self.v if complete and self.v >= self.k else 1)

    @property
    def same_as(self) -> Definition | None:
        return Connectivity(self.v, self.k) if self.i == self.v else None

    @property
    def ceilings(self) -> tuple[Definition, ...]:
        return (complement(Connectivity(self.v, self.k)),) if self.i < self.v else ()

    @property
    def formula_degrees(self) -> Degrees:
        """Only the edges that touch the component matter."""
        touching = Degrees(binomial_bound(self.v - 1, self.k - 1)) ** self.i
        return Degrees(min(touching.top, super().formula_degrees.top))

    def mixture(self, *parts: Mixture) -> Mixture:
        touching = self.edges - Complete(self.v - self.i, self.k).possible
        return Mixture.of(self.edges)._replace(degree=touching)

    @property
    def constant(self) -> fmpq | None:
        return fmpq(0) if 1 < self.i < self.k else super().constant

    @property
    def trend(self) -> int | None:
        return 1 if self.i == self.v else -1 if self.i == 1 else None

    @property
    def valuation(self) -> int:
        return formulas.fewest_edges(self.i, self.k)

    def on(self, v: int) -> Definition:
        return super().on(v) if v >= self.i else Constant(fmpq(0))

    @property
    def growth(self) -> Growth:
        """Only sets of edges that are connected to the vertex count, and each edge brings in k - 1 more at most."""
        return Growth(fmpq(self.k - 1), fewest=1)

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return formulas.indexed_component(ring, v, self.i, self.k)


class ComponentOutcome(Outcome):
    """A statistic of the components, which has one value just where the hypergraph is connected."""

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return self.every_size(ring)[-1]

    def every_size(self, ring: Ring[E]) -> list[E]:
        return self.from_connectivities(ring, self.largest_piece.every_size(ring))

    @abstractmethod
    def from_connectivities(self, ring: Ring[E], f: Sequence[E]) -> list[E]: ...

    @property
    def connected(self) -> Connectivity:
        return Connectivity(self.v, self.k)

    @property
    def largest_piece(self) -> Connectivity:
        """The last f that its formula takes."""
        return self.connected

    @property
    def same_as(self) -> Definition | None:
        return self.connected if self.constant is None and self.holds_if(complete=True) else None

    @property
    def ceilings(self) -> tuple[Definition, ...]:
        return () if self.holds_if(complete=True) else (complement(self.connected),)


@dataclass(frozen=True, eq=False, repr=False)
class ComponentCount(ComponentOutcome):
    name, value_name, statistic = "component_count", "count", "the number of components"
    meaning = "The exact probability that the hypergraph has exactly this many components."
    typeset_formula = (
        r"c(v, \mathrm{count})",
        r"c(u,j) = \sum_{i=1}^{u} f(i) \binom{u-1}{i-1} " + _CROSSING + r" \, c(u-i, j-1)",
        _F,
    )

    count: int

    def from_connectivities(self, ring: Ring[E], f: Sequence[E]) -> list[E]:
        return formulas.component_counts(ring, f, self.v, self.k, self.count)

    def measured(self, batch: Batch) -> Array:
        return (batch.component_sizes() > 0).sum(axis=1)  # type: ignore[no-any-return]

    def measured_if(self, *, complete: bool) -> int:
        return 1 if complete and self.v >= self.k else self.v

    @property
    def is_possible(self) -> bool:
        return self.count == self.v or 1 <= self.count <= self.v - self.k + 1

    @property
    def valuation(self) -> int:
        return formulas.fewest_edges(self.v - self.count + 1, self.k)

    def indexed_chance(self, ring: Equations, v: Any, value: Any) -> Any:
        return formulas.indexed_component_count(ring, self.k)(v, value)


@dataclass(frozen=True, eq=False, repr=False)
class LargestComponent(ComponentOutcome):
    name, statistic = "largest_component", "the number of vertices in the largest component"
    meaning = "The exact probability that the largest component has exactly this many vertices."
    typeset_formula = (
        r"a(v, \mathrm{size}) - a(v, \mathrm{size} - 1)",
        r"a(u,s) = \sum_{i=1}^{\min(u,s)} f(i) \binom{u-1}{i-1} " + _CROSSING + r" \, a(u-i, s)",
        _F,
    )

    size: int

    def from_connectivities(self, ring: Ring[E], f: Sequence[E]) -> list[E]:
        return formulas.largest_components(ring, f, self.v, self.k, self.size)

    @property
    def largest_piece(self) -> Connectivity:
        return Connectivity(max(self.size, self.k), self.k)

    def measured(self, batch: Batch) -> Array:
        return batch.component_sizes().max(axis=1, initial=0)  # type: ignore[no-any-return]

    def measured_if(self, *, complete: bool) -> int:
        return self.v if complete and self.v >= self.k else min(self.v, 1)

    def highest_with(self, edges: int) -> int:
        return min(self.v, 1 + edges * (self.k - 1))

    @property
    def is_possible(self) -> bool:
        return self.size == min(self.v, 1) or self.size >= self.k

    @property
    def valuation(self) -> int:
        return formulas.fewest_edges(self.size, self.k)

    @property
    def growth(self) -> Growth:
        """The edges alone decide it, whatever the number of isolated vertices, and m edges span at most km."""
        return Growth(fmpq(self.k), fewest=1)

    def indexed_chance(self, ring: Equations, v: Any, value: Any) -> Any:
        none_above = formulas.indexed_small_components(ring, self.k)
        return none_above(v, value) - none_above(v, value - 1)
