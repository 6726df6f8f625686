"""The questions that can be asked of a quantity, and the ways that are registered to answer each."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ..arithmetic.rings import Ring
from ..definitions.base import Definition
from .costs import Cost


class Task(NamedTuple):
    """One question about one quantity, to be answered in one ring."""

    question: Question
    definition: Definition
    ring: Ring[Any]


@dataclass(slots=True)
class Route:
    """One way to answer a task, priced but not yet run."""

    #: Without the cost of what it needs.
    cost: Cost
    #: It is given the answers to `needs`.
    run: Callable[..., Any]
    needs: tuple[Task, ...] = ()
    #: The ring that it works in, if that is finer than the task's.
    ring: Ring[Any] | None = None
    name: str = ""

    def then(self, step: Callable[[Any], Any], cost: Cost | None = None) -> Route:
        whole = self.cost if cost is None else self.cost.then(cost)
        return Route(whole, lambda *answers: step(self.run(*answers)), self.needs, self.ring)


#: From a definition and a ring to a route, or to None where it does not apply.
Offer = TypeVar("Offer", bound=Callable[[Any, Any], Route | None])
Rings: TypeAlias = type | tuple[type, ...]


class Way(NamedTuple):
    name: str
    family: type
    rings: Rings
    only: bool
    offer: Callable[[Any, Any], Route | None]


class Question:
    def __init__(self, name: str) -> None:
        self.name = name
        self.ways: list[Way] = []
        self._ways_by_type: dict[tuple[type, type], list[Way]] = {}

    def of(self, definition: Definition, ring: Ring[Any]) -> Task:
        return Task(self, definition, ring)

    def way(self, name: str, family: type, rings: Rings = Ring, *, only: bool = False) -> Callable[[Offer], Offer]:
        """Register a way for a family in some rings. It replaces a wider family's way of the same name.

        Where a way marked `only` applies, no other is considered: they may assume that it does not.
        """

        def register(offer: Offer) -> Offer:
            self.ways.append(Way(name, family, rings, only, offer))
            self._ways_by_type.clear()
            return offer

        return register

    def ways_for(self, family: type, ring: type) -> list[Way]:
        fitting = [way for way in self.ways if issubclass(family, way.family) and issubclass(ring, way.rings)]
        widest_first = sorted(fitting, key=lambda way: len(way.family.__mro__))
        return sorted({way.name: way for way in widest_first}.values(), key=lambda way: not way.only)

    def routes(self, definition: Definition, ring: Ring[Any]) -> list[Route]:
        """Those that apply."""
        types = type(definition), type(ring)
        if (ways := self._ways_by_type.get(types)) is None:
            ways = self._ways_by_type[types] = self.ways_for(*types)
        found = []
        for way in ways:
            if (route := way.offer(definition, ring)) is not None:
                route.name = way.name
                if way.only:
                    return [route]
                found.append(route)
        return found


#: The quantity as an element of the ring, or Infinity.
value = Question("value")
#: A list of values: of the same quantity at each size from 0 up to its own.
every_size = Question("every size")
#: The same as `value` in a ring of series, for the quantity as a whole.
first_terms = Question("first terms")
#: An `fmpq_poly` that is the edge polynomial of a core event's formula. It may be shared, so do not change it.
edge_polynomial = Question("edge polynomial")
#: An `fmpq_poly` that counts the hypergraphs with an event by their edges, cut short as the ring is.
counts = Question("counts")
#: An `fmpq`: the share of the hypergraphs with m edges that have an event. The ring is the series of order m + 1.
share_given_edges = Question("share given edges")

QUESTIONS = (value, every_size, first_terms, edge_polynomial, counts, share_given_edges)

#: The families whose sizes all come from one pass, and the field that `every_size` varies. By default that is v.
SHARED_ALONG: dict[type[Definition], str] = {}
