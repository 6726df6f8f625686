"""connectivity, component and interleaved."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ...arithmetic.costs import Cost, Shape, Work, clipped, product_seconds, rough_binomial
from ...arithmetic.polynomials import X, reversed_polynomial
from ...arithmetic.rings import Balls, Element, Polynomials, Rationals, Ring, TruncatedSeries
from ...arithmetic.rings.functions import ExpandedRing, shift_cost
from ...formulas import connectivity as formulas
from ...kernels import connectivity as kernels
from ...symbolic import recurrences
from ...symbolic.equations import Equations
from .base import Definition, Named, Route, with_loss
from .event import Event

if TYPE_CHECKING:
    from ...simulation.batches import Array, Batch

F_RECURRENCE = r"f(u) = 1 - \sum_{i=1}^{u-1} f(i) \binom{u-1}{i-1} (1-p)^{\binom{u}{k} - \binom{i}{k} - \binom{u-i}{k}}"


@dataclass(frozen=True)
class Connectivity(Event):
    name, letter, increasing = "connectivity", "u", True
    meaning = "The exact probability that the hypergraph is connected."

    def formula(self, ring: Ring) -> Element:
        return formulas.connectivities(ring, self.v, self.k)[-1]

    @property
    def defining_formula(self) -> str:
        return F_RECURRENCE

    def holds(self, batch: Batch) -> Array:
        return (batch.components() == 0).all(axis=1)  # type: ignore[no-any-return]

    def holds_if(self, *, complete: bool) -> bool:
        return self.v <= 1 or (complete and self.v >= self.k)

    @property
    def valuation(self) -> int:
        return formulas.fewest_edges(self.v, self.k)

    @property
    def shape(self) -> Shape:
        return replace(super().shape, bits_in_q=clipped(self.v) * math.log2(self.v + 1) / 2)

    @property
    def work(self) -> Work:
        terms = clipped(self.v) * clipped(max(1, self.v - self.k + 1)) / 2
        return Work(
            terms * (2 + self.power_loss / 3),
            clipped(self.v),
            terms / (clipped(self.k) + 1),
            clipped(self.v) / 4,
        )

    def loss(self, p: fmpq) -> float:
        smallness, density = self.sparseness(p)
        per_vertex = max(0.0, 3.4 - 1.35 * density) + smallness / clipped(self.k - 1)
        return clipped(self.v) * per_vertex + smallness + self.power_loss

    def kernel(self, ring: Ring) -> Route | None:
        if isinstance(ring, Equations) and ring.indexed:
            return Route(Cost(), lambda: self.indexed(ring)(self.v))
        fast = self._fast(ring, smallest=self.v)
        return fast and fast.then(lambda values: values[0])

    def every_size(self, ring: Ring) -> Route:
        if isinstance(ring, Balls | Rationals) and ring.point in (0, 1):
            return super().every_size(ring)
        plain = Route(self.formula_cost(ring), lambda: formulas.connectivities(ring, self.v, self.k))
        return self._fast(ring, smallest=0) or plain

    def _fast(self, ring: Ring, smallest: int) -> Route | None:
        def by_logarithm(ring: Balls) -> Route:
            # The terms differ so much in size that Arb multiplies them in many wide blocks, or one by one.
            size, is_dense = clipped(self.v) * max(ring.bits + 200, 3200), self.sparseness(ring.point)[1] > 10
            seconds = 12 * product_seconds(size) + clipped(self.v) * (clipped(self.k) + 3) * ring.product_seconds
            seconds += clipped(self.v) ** 2 * (7e-8 + is_dense * min(ring.product_seconds / 2, 1e-10 * ring.bits))
            cost = Cost(seconds, 3.5 * size)
            return Route(cost, lambda: kernels.by_logarithm(ring, self.v, self.k, smallest=smallest))

        if isinstance(ring, Balls):
            return with_loss(ring, self.loss, by_logarithm)
        if isinstance(ring, TruncatedSeries):
            cost = ring.cost(Work(clipped(self.v) ** 2 / 2, 4 * clipped(self.v), 0, 0), self.shape)
            return Route(cost, lambda: kernels.in_series(ring, self.v, self.k, smallest=smallest))
        if not isinstance(ring, Polynomials | Rationals):
            return None
        in_q = self._in_q(smallest)
        if isinstance(ring, Rationals):
            substitution = ring.cost(Work(1, 1, 2, 1), self.shape)
        elif ring.is_q_basis:
            return in_q
        else:
            substitution = shift_cost(*ring.dimensions(self.shape))
        share = 1 + clipped(self.v - smallest) / (clipped(self.k) + 1)
        return in_q.then(lambda values: [f(ring.q) for f in values], substitution.repeated(share))

    def _in_q(self, smallest: int) -> Route:
        terms = clipped(self.v) * (self.rough_edges + 1) / (clipped(self.k) + 1)
        cost = Cost(3e-8 * clipped(self.v) * terms + 2e-6 * clipped(self.v) ** 2, (terms + 8 * self.rough_edges) * 40)
        return Route(cost, lambda: kernels.in_q(self.v, self.k, smallest=smallest))

    def counts(self, ring: ExpandedRing) -> Route:
        if not isinstance(ring, Polynomials):
            return super().counts(ring)
        cost = shift_cost(*ring.dimensions(self.shape))
        return self._in_q(self.v).then(lambda values: reversed_polynomial(values[0], self.edges)(1 + X), cost)

    def indexed(self, ring: Any) -> Callable[[Any], Any]:
        return recurrences.connectivity(ring, self.k)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Component(Event):
    name, letter = "component", "u"
    meaning = "The exact probability that a given vertex lies in a component of exactly i vertices."

    i: int

    def formula(self, ring: Ring) -> Element:
        return formulas.component(ring, self.parts[0].over(ring), self.v, self.i, self.k)

    @property
    def arguments(self) -> dict[str, object]:
        return {"u": self.v, "i": self.i, "k": self.k}

    @property
    def defining_formula(self) -> str:
        return r"f(u,i) = f(i) \binom{u-1}{i-1} (1-p)^{\binom{u}{k} - \binom{i}{k} - \binom{u-i}{k}} \\ " + F_RECURRENCE

    @property
    def parts(self) -> tuple[Definition, ...]:
        return (Connectivity(self.i, self.k),)

    def holds(self, batch: Batch) -> Array:
        return (batch.components() == 0).sum(axis=1) == self.i  # type: ignore[no-any-return]

    def holds_if(self, *, complete: bool) -> bool:
        return self.i == (self.v if complete and self.v >= self.k else 1)

    @property
    def constant(self) -> fmpq | None:
        return fmpq(0) if 1 < self.i < self.k else super().constant

    @property
    def trend(self) -> int | None:
        return 1 if self.i == self.v else -1 if self.i == 1 else None

    @property
    def valuation(self) -> int:
        return self.parts[0].valuation

    @property
    def shape(self) -> Shape:
        touching = clipped(self.i) * rough_binomial(self.v - 1, self.k - 1)
        degree = min(self.rough_edges, touching)
        return Shape(degree, degree + clipped(self.i) * self.v.bit_length(), self.parts[0].shape.q_bits + 64)

    @property
    def work(self) -> Work:
        return Work(2 * self.power_loss, 2, 2, 2)

    def formula_cost(self, ring: Ring) -> Cost:
        return self.parts[0].route(ring).cost.then(super().formula_cost(ring))

    def loss(self, p: fmpq) -> float:
        return self.power_loss


@dataclass(frozen=True)
class Interleaved(Named):
    name, letter, kind = "interleaved", "u", "estimate"
    meaning = "Exact for r independent rounds that are each connected; only an estimate of a spanning r-core."

    r: int

    def formula(self, ring: Ring) -> Element:
        return ring.power(self._once.over(ring), self.r)

    @property
    def _once(self) -> Connectivity:
        return Connectivity(self.v, self.k)

    @property
    def defining_formula(self) -> str:
        return r"f(u)^r \\ " + F_RECURRENCE

    @property
    def parts(self) -> tuple[Definition, ...]:
        return (self._once,)

    @property
    def constant(self) -> fmpq | None:
        return self._once.constant

    @property
    def valuation(self) -> int:
        return self.r * self._once.valuation

    @property
    def trend(self) -> int:
        return 1

    @property
    def in_unit_interval(self) -> bool:
        return True

    @property
    def shape(self) -> Shape:
        return self._once.shape**self.r

    @property
    def work(self) -> Work:
        return Work(2 * self.r.bit_length(), 2, 1, 2)

    def formula_cost(self, ring: Ring) -> Cost:
        return self._once.route(ring).cost.then(super().formula_cost(ring))

    def loss(self, p: fmpq) -> float:
        return self.r.bit_length() + 2

    def every_size(self, ring: Ring) -> Route:
        powers = ring.cost(self.work, self.shape).repeated(1 + clipped(self.v) / 4)
        return self._once.every_size(ring).then(lambda values: [ring.power(f, self.r) for f in values], powers)

    def indexed(self, ring: Any) -> Callable[[Any], Any]:
        return lambda c: self._once.indexed(ring)(c) ** self.r
