"""The interface between a quantity and everything that computes, prices or shows it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar

from flint import fmpq

from ...arithmetic.conversions import log2_of, possible_edges
from ...arithmetic.costs import Cost, Shape, Work, clipped, log2_binomial, rough_binomial
from ...arithmetic.errors import shown
from ...arithmetic.progress import steps
from ...arithmetic.rings import Balls, Duals, Element, RationalFunctions, Ring, TruncatedSeries


@dataclass(frozen=True)
class Route:
    """One way to a result, priced before it runs."""

    cost: Cost
    run: Callable[[], Any]

    def then(self, step: Callable[[Any], Any], cost: Cost | None = None) -> Route:
        return Route(self.cost if cost is None else self.cost.then(cost), lambda: step(self.run()))


def with_loss(ring: Ring, loss: Callable[[fmpq], float], route: Callable[[Any], Route]) -> Route:
    """The route in this ring; for balls, at a precision raised by the bits it is expected to lose."""
    if not isinstance(ring, Balls):
        return route(ring)
    finer = ring.finer(clipped(loss(ring.point)))
    inner = route(finer)

    def run() -> Any:
        with finer.working():
            return inner.run()

    return Route(inner.cost, run)


class Definition(ABC):
    """A function of p. Subclasses are frozen dataclasses, so they hash, compare and pickle."""

    #: "probability" for the exact chance of an event in H(v,p), "estimate", or "expression".
    kind: ClassVar[str] = "expression"
    #: One sentence on what the number means.
    meaning: ClassVar[str] = "An expression in other quantities."

    @abstractmethod
    def formula(self, ring: Ring) -> Element: ...

    @abstractmethod
    def formula_cost(self, ring: Ring) -> Cost: ...

    @property
    @abstractmethod
    def shape(self) -> Shape:
        """The size of the expanded form. Only estimates of cost may depend on it."""

    @abstractmethod
    def label(self, latex: bool = False) -> str: ...

    def kernel(self, ring: Ring) -> Route | None:
        """A faster route than the formula, if this ring has one."""
        return None

    def loss(self, p: fmpq) -> float:
        """A guess at the bits that the formula loses in balls, apart from what its parts lose."""
        return 4.0

    def at_end(self, p: fmpq) -> int | None:
        """The value at p = 0 or 1, if it is plain without computing."""
        return 0 if p == 0 and self.valuation else None

    @property
    def parts(self) -> tuple[Definition, ...]:
        return ()

    @property
    def constant(self) -> fmpq | None:
        """The value, if it is known not to depend on p."""
        return None

    @property
    def valuation(self) -> int:
        """A power of p that is known to divide the quantity."""
        return 0

    @property
    def trend(self) -> int | None:
        """1 or -1 if it is proved to rise or fall strictly on [0,1], unless it is constant."""
        return None

    @property
    def in_unit_interval(self) -> bool:
        return False

    @property
    def is_polynomial(self) -> bool:
        return all(part.is_polynomial for part in self.parts)

    @property
    def may_diverge(self) -> bool:
        return any(part.may_diverge for part in self.parts)

    @property
    def sizes(self) -> frozenset[tuple[int, int]]:
        """The (v, k) of each hypergraph model involved."""
        return frozenset().union(*(part.sizes for part in self.parts))

    @property
    def defining_formula(self) -> str:
        """LaTeX to show where the polynomial is too long to compute."""
        return ""

    def share_work(self, ring: Balls, points: int) -> None:
        """Get ready to be evaluated at that many points like this one."""
        for part in self.parts:
            part.share_work(ring, points)

    def walk(self) -> Iterator[Definition]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def route(self, ring: Ring) -> Route:
        if (known := self._known_value(ring)) is not None:
            return with_loss(ring, lambda p: 0, lambda ring: Route(Cost(), lambda: ring.number(known)))
        if isinstance(ring, RationalFunctions) and self.is_polynomial:
            return self.route(ring.polynomials).then(ring.lift)
        return self.kernel(ring) or self.formula_route(ring)

    def formula_route(self, ring: Ring) -> Route:
        return with_loss(ring, self.loss, lambda ring: Route(self.formula_cost(ring), lambda: self.formula(ring)))

    def over(self, ring: Ring) -> Element:
        return self.route(ring).run()

    def _known_value(self, ring: Ring) -> fmpq | int | None:
        if self.constant is not None:
            return self.constant
        if isinstance(ring, TruncatedSeries):
            return 0 if self.valuation >= ring.order else None
        if ring.point is not None and ring.point in (0, 1) and not isinstance(ring, Duals):
            return self.at_end(ring.point)
        return None


def total_loss(definition: Definition, p: fmpq) -> float:
    return clipped(definition.loss(p)) + max((total_loss(part, p) for part in definition.parts), default=0.0)


@dataclass(frozen=True)
class Named(Definition):
    """A quantity of k-uniform hypergraphs on v vertices that has a constructor of its own."""

    name: ClassVar[str]
    #: What the constructor calls the number of vertices.
    letter: ClassVar[str] = "v"

    v: int
    k: int

    @property
    @abstractmethod
    def work(self) -> Work: ...

    def formula_cost(self, ring: Ring) -> Cost:
        return ring.cost(self.work, self.shape)

    @property
    def arguments(self) -> dict[str, object]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {self.letter: values.pop("v"), **values}

    def label(self, latex: bool = False) -> str:
        if not latex:
            return f"{self.name}({', '.join(f'{name}={shown(x)}' for name, x in self.arguments.items())})"
        arguments = r",\ ".join(
            (name if len(name) == 1 else rf"\mathrm{{{name}}}")
            + "{=}"
            + (shown(x) if type(x) is int else rf"\text{{{x}}}")
            for name, x in self.arguments.items()
        )
        return rf"\mathrm{{{self.name}}}({arguments})".replace("_", r"\_")

    @property
    def sizes(self) -> frozenset[tuple[int, int]]:
        return frozenset({(self.v, self.k)})

    @property
    def edges(self) -> int:
        return possible_edges(self.v, self.k)

    @property
    def rough_edges(self) -> float:
        return rough_binomial(self.v, self.k)

    @property
    def power_loss(self) -> float:
        """A power costs the bit length of its exponent."""
        return log2_binomial(self.v, self.k) + 8

    def log2_mean_degree(self, p: fmpq) -> float:
        if self.v < self.k or p == 0:
            return 0.0
        degree = rough_binomial(self.v - 1, self.k - 1)
        return log2_of(p) + (log2_of(fmpq(int(degree))) if degree < 1e30 else log2_binomial(self.v - 1, self.k - 1))

    def on(self, v: int) -> Named:
        return replace(self, v=v)

    def every_size(self, ring: Ring) -> Route:
        """The values on 0, 1, ..., v vertices."""
        largest = self.route(ring).cost
        cost = Cost(largest.seconds * (1 + clipped(self.v) / 3), 2 * largest.memory + 300 * clipped(self.v))
        return Route(cost, lambda: [self.on(u).over(ring) for u in steps(range(self.v + 1))])

    def indexed(self, ring: Any) -> Callable[[Any], Any] | None:
        """In a ring of equations, the quantity as a function of a symbolic size, if it can be written so."""
        return None
