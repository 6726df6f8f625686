"""The enclosure of one quantity that is not a combination: which of its bounds and exact routes to run."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, TypeAlias

from flint import arb, fmpq

from ...arithmetic.precision import precision
from ...arithmetic.rings import Balls, Infinity, TruncatedSeries
from ...arithmetic.spans import ANY_CHANCE, Span
from ...definitions.base import Definition
from ...definitions.connectivity import Connectivity
from ...definitions.cores import Core, MinDegree
from ...definitions.event import Event
from ...formulas.models import GivenEdges, RandomEdges
from ...runtime.errors import Undecided
from ...runtime.limits import current_limits
from ..budget import Job, affordable
from ..costs import Cost, in_turn
from ..guesses import combined_loss
from ..planning import plan, value_plan
from ..ways import share_given_edges
from .offers import Bounds, Found, Offer

#: The method of an enclosure that is as tight as was asked for because no bound was needed, and of one from 0 to 1.
EXACT_ROUTE, NOTHING = "the exact formula", "no bound"
# An exact route that is estimated to take less than this is taken at once.
_QUICK_SECONDS = 1.0
# The wait for the threshold's own method is granted up to this many vertices.
_MOST_THRESHOLD_VERTICES = 10_000
# Work that will not reach the wanted width must promise to narrow the enclosure by this factor.
_WORTHWHILE = 8
# More effort is advised only for work that promises to narrow it by this factor.
_WORTH_ADVISING = 1000
_GUARD_BITS = 20


class EdgeCount(NamedTuple):
    m: int


#: An edge probability, or an exact number of edges.
Point: TypeAlias = fmpq | EdgeCount


class Effort(NamedTuple):
    """The estimated seconds that an enclosure may take; and that it may take to pass through the threshold."""

    seconds: float
    at_the_threshold: float = 0.0

    def shared_by(self, count: int) -> Effort:
        return Effort(self.seconds / count, self.at_the_threshold / count)


DEFAULT_EFFORT = Effort(10.0, 500.0)


def has_bounds(definition: Definition) -> bool:
    """A subclass, such as spanning_core's, is another event."""
    is_core = type(definition) is Core and definition.r > 1
    return (is_core or type(definition) in (Connectivity, MinDegree)) and definition.constant is None


def is_quick(cost: Cost) -> bool:
    return cost.seconds < _QUICK_SECONDS and affordable(cost)


def _is_plain(event: Event, point: Point) -> bool:
    return event.known_given_edges(point.m) is not None if isinstance(point, EdgeCount) else point in (0, 1)


def bounds_for(event: Event, point: Point) -> Bounds[Any]:
    v, k = event.v, event.k
    model = GivenEdges(v, k, point.m) if isinstance(point, EdgeCount) else RandomEdges(v, k, point)
    if isinstance(event, Core):
        from .cores import CoreBounds

        return CoreBounds(event, model)
    from .connectivity import ConnectivityBounds
    from .degrees import DegreeBounds

    return DegreeBounds(event, model) if isinstance(event, MinDegree) else ConnectivityBounds(event, model)  # type: ignore[arg-type]


def share_plan(event: Definition, m: int) -> Job[fmpq]:
    return plan(share_given_edges.of(event, TruncatedSeries(m + 1)))


def exact_route(definition: Definition, point: Point, bits: float) -> Job[Span | Infinity]:
    """With given edges, the definition must be an event or a constant."""
    if definition.constant is not None:
        constant = Span.exactly(definition.constant)
        return Job(Cost(), lambda: constant)
    if isinstance(point, EdgeCount):
        return share_plan(definition, point.m).then(Span.exactly)
    ring = Balls(point, bits + _GUARD_BITS + combined_loss(definition))
    return value_plan(definition, ring).then(lambda x: x if isinstance(x, Infinity) else Span.around(x))


class Narrowing:
    """Making one runs the quick bounds, and prices the rest. It aims at that many bits of the value."""

    def __init__(self, definition: Definition, point: Point, bits: float, effort: Effort) -> None:
        self.definition, self.exact = definition, exact_route(definition, point, bits)
        self._found: list[Found] = []
        self._wanted = arb(0)
        #: The offers to run, in order, and those that take too long. None if the exact route is the only one.
        self._chosen: list[Offer] | None = None
        self._too_slow: list[Offer] = []
        needs_bounds = has_bounds(definition) and not is_quick(self.exact.cost)
        if needs_bounds and isinstance(definition, Event) and not _is_plain(definition, point):
            self._choose(bounds_for(definition, point), bits, effort)

    def _choose(self, bounds: Bounds[Any], bits: float, effort: Effort) -> None:
        seconds = min(effort.seconds, current_limits().seconds)
        longer = effort.at_the_threshold if bounds.model.v <= _MOST_THRESHOLD_VERTICES else 0.0
        with precision(bounds.bits):
            self._found = list(bounds.quick())
            self._wanted = (bounds.rough_value(self.known) * arb((1, -math.ceil(bits)))).mid()
            offers = [] if self._is_done else list(bounds.offers(self.known, self._wanted, seconds))
        offers.append(Offer(EXACT_ROUTE, arb(0), self.exact))  # type: ignore[arg-type]
        self._chosen = []
        for offer in sorted(offers, key=lambda offer: (not offer.width <= self._wanted, offer.job.cost.seconds)):
            allowed = max(seconds, longer) if offer.is_for_the_threshold else seconds
            is_in_time = offer.job.cost.seconds <= allowed and affordable(offer.job.cost)
            (self._chosen if is_in_time else self._too_slow).append(offer)

    @property
    def known(self) -> Span:
        span = ANY_CHANCE
        for found in self._found:
            span &= found.span
        return span

    @property
    def _is_done(self) -> bool:
        return not self._wanted < self.known.width

    @property
    def best(self) -> Offer | None:
        """The offer that is expected to reach the aim, if one is needed and there is one."""
        is_enough = self._chosen and not self._is_done and self._chosen[0].width <= self._wanted
        return self._chosen[0] if self._chosen and is_enough else None

    @property
    def uses_bounds(self) -> bool:
        """Whether it expects to reach the aim, and not by the exact route."""
        return self._chosen is not None and (
            self._is_done or (self.best is not None and self.best.method != EXACT_ROUTE)
        )

    @property
    def reaches(self) -> bool:
        """Whether it is expected to reach the aim."""
        return affordable(self.exact.cost) if self._chosen is None else self._is_done or self.best is not None

    @property
    def cost(self) -> Cost:
        if self._chosen is None:
            return self.exact.cost if self.reaches else Cost()
        offers = filter(self._is_worthwhile, self._chosen) if self.best is None else [self.best]
        return in_turn(offer.job.cost for offer in offers)

    @property
    def expected_method(self) -> str:
        return self.best.method if self.best else EXACT_ROUTE if self._chosen is None else " and ".join(self.methods)

    def _is_worthwhile(self, offer: Offer) -> bool:
        return not self._is_done and (offer.width <= self._wanted or _WORTHWHILE * offer.width < self.known.width)

    def run(self) -> Span | Infinity:
        """It refuses only a quantity that is past the limits, and has no bounds: not even 0 and 1."""
        if self._chosen is None:
            if self.definition.in_unit_interval and not self.reaches:
                return ANY_CHANCE
            result = self.exact.start(f"the value of {self.definition.label()}", "It has no bounds; use fewer vertices")
            if isinstance(result, Infinity):
                return result
            result = result & ANY_CHANCE if self.definition.in_unit_interval else result
            self._found = [Found(EXACT_ROUTE, result)]
            return result
        for offer in self._chosen:
            if self._is_worthwhile(offer):
                try:
                    self._found.append(Found(offer.method, offer.job.run()))
                except Undecided:  # a ball that says nothing
                    continue
                if offer.width <= self._wanted and self.known.width < _WORTHWHILE * self._wanted:
                    break
        return self.known

    @property
    def methods(self) -> list[str]:
        """Those that gave the two ends, so far."""
        if self._chosen is None:
            return [found.method for found in self._found] or [NOTHING]
        known, latest_first = self.known, self._found[::-1]
        below = (found.method for found in latest_first if found.span.lower == known.lower > 0)
        above = (found.method for found in latest_first if found.span.upper == known.upper < 1)
        return list(dict.fromkeys(filter(None, (next(below, None), next(above, None))))) or [NOTHING]

    @property
    def effort_to_narrow(self) -> float | None:
        """The least that would narrow it much further within the limits, once it has run."""
        costs = (offer.job.cost for offer in self._too_slow if _WORTH_ADVISING * offer.width < self.known.width)
        return min((cost.seconds for cost in costs if affordable(cost)), default=None)
