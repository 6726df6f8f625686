"""The questions that can be asked of a quantity, and the registry of the methods that answer each."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, IntEnum
from importlib import import_module
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ..arithmetic.rings import Ring
from .costs import Cost
from .definitions import Definition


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


#: A function from a subject and a setting to what the method offers there, or to None where it does not apply.
Offering = TypeVar("Offering", bound=Callable[[Any, Any], Any])
#: The rings that a route works in, or the models in which a bound holds.
Setting: TypeAlias = type | tuple[type, ...]


class Tier(IntEnum):
    """How long a bound takes. The first three limit their own work, and the last is paid for from an effort."""

    QUICK = 0
    SHARP = 1
    SLOW = 2
    PRICED = 3


class Side(Flag):
    """The end of an enclosure for whose sake a bound is run."""

    LOWER = 1
    UPPER = 2
    BOTH = 3


class Method(NamedTuple):
    """One way to learn about a family of quantities or events: a route, or a bound."""

    name: str
    family: type
    setting: Setting
    #: A route's takes a definition and a ring, and gives a `Route`. A bound's takes a `Chance` and an `Aim`, and gives
    #: an `Offer`. Either gives None where the method does not apply.
    offer: Callable[[Any, Any], Any]
    only: bool
    tier: Tier
    side: Side


class Question:
    def __init__(self, name: str) -> None:
        self.name = name
        self.methods: list[Method] = []
        #: For a family whose methods load NumPy: the module that registers them, which is imported on first use.
        self.deferred: dict[type, str] = {}
        self._by_type: dict[tuple[type, type], list[Method]] = {}

    def of(self, definition: Definition, ring: Ring[Any]) -> Task:
        return Task(self, definition, ring)

    def method(
        self,
        name: str,
        family: type,
        setting: Setting = Ring,
        *,
        only: bool = False,
        tier: Tier = Tier.PRICED,
        side: Side = Side.BOTH,
    ) -> Callable[[Offering], Offering]:
        """Register a method for a family in some rings or models. It replaces a wider family's of the same name.

        Where a route marked `only` applies, no other is considered: they may assume that it does not.
        """

        def register(offer: Offering) -> Offering:
            self.methods.append(Method(name, family, setting, offer, only, tier, side))
            self._by_type.clear()
            return offer

        return register

    def methods_for(self, family: type, setting: type) -> list[Method]:
        """From the quickest tier on, and otherwise in the order in which they were registered."""
        if (known := self._by_type.get((family, setting))) is not None:
            return known
        if family in self.deferred:
            import_module(self.deferred[family])
        fitting = [
            each for each in self.methods if issubclass(family, each.family) and issubclass(setting, each.setting)
        ]
        widest_first = sorted(fitting, key=lambda method: len(method.family.__mro__))
        by_name = {method.name: method for method in widest_first}
        known = sorted(by_name.values(), key=lambda method: (not method.only, method.tier))
        return self._by_type.setdefault((family, setting), known)

    def has_methods_of_its_own(self, family: type) -> bool:
        return family in self.deferred or any(method.family is family for method in self.methods)

    def routes(self, definition: Definition, ring: Ring[Any]) -> list[Route]:
        """Those that apply."""
        found = []
        for method in self.methods_for(type(definition), type(ring)):
            if (route := method.offer(definition, ring)) is not None:
                route.name = method.name
                if method.only:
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

#: A `Span` that holds an event's chance in a model. Its methods are bounds, and those of the others are routes.
bounds = Question("bounds")

ROUTE_QUESTIONS = (value, every_size, first_terms, edge_polynomial, counts, share_given_edges)

#: The families whose sizes all come from one pass, and the field that `every_size` varies. By default that is v.
SHARED_ALONG: dict[type[Definition], str] = {}
