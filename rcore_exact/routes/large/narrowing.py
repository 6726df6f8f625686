"""The enclosure of one quantity that is not a combination: which of its bounds and exact routes to run."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

from flint import arb, fmpq

from ...arithmetic.precision import precision
from ...arithmetic.rings import Infinity, TruncatedSeries
from ...arithmetic.spans import ANY_CHANCE, Span
from ...definitions.base import Definition
from ...definitions.connectivity import Connectivity
from ...definitions.cores import Core, MinDegree
from ...formulas.models import GivenEdges, RandomEdges
from ...runtime.errors import PrecisionError, TooLargeError, Undecided
from ...runtime.limits import current_limits
from ..budget import Job, affordable
from ..costs import Cost, in_turn
from ..planning import Plan, plan
from ..precision_loop import predict_precision, to_accuracy, until_settled
from ..ways import share_given_edges
from .coverage import has_own_bounds
from .offers import Bounds, Found, Offer

#: The method of an enclosure that needed no bound, and of one from 0 to 1.
EXACT_ROUTE, NOTHING = "the exact formula", "the range of a probability"
# An exact route that is estimated to take less than this is taken at once.
_QUICK_SECONDS = 1.0
# The wait for the threshold's own method is granted up to this many vertices.
_MOST_THRESHOLD_VERTICES = 10_000
# Work that will not reach the wanted width must promise to narrow the enclosure by the first factor.
# More effort is advised only for work that promises the second.
_WORTHWHILE, _WORTH_ADVISING = 8, 1000
# The threshold's own method runs for less, so that its width is one to count on.
_WORTH_THE_THRESHOLD = 2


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


def is_quick(cost: Cost) -> bool:
    return cost.seconds < _QUICK_SECONDS and affordable(cost)


def share_plan(event: Definition, m: int) -> Plan[fmpq]:
    return plan(share_given_edges.of(event, TruncatedSeries(m + 1)))


def exact_route(definition: Definition, point: Point, bits: int) -> Job[Span | Infinity]:
    """With given edges, the definition must be an event, a moment or a constant."""
    if (constant := definition.constant) is not None:
        return Job(Cost(), lambda: Span.exactly(constant))
    if isinstance(point, EdgeCount):
        return share_plan(definition, point.m).then(Span.exactly)
    search = predict_precision(definition, point, bits)

    def run() -> Span | Infinity:
        result = until_settled(search, to_accuracy(bits))
        if isinstance(result, Infinity):
            return result
        span = Span.around(result) if isinstance(result, arb) else Span.exactly(result)
        return span & ANY_CHANCE if definition.in_unit_interval else span

    return Job(search.balls.cost, run)


def bounds_for(event: Core | MinDegree | Connectivity, point: Point) -> Bounds[Any]:
    """Each family's module is imported only when it is needed; that of the cores loads NumPy."""
    v, k = event.v, event.k
    model = GivenEdges(v, k, point.m) if isinstance(point, EdgeCount) else RandomEdges(v, k, point)
    if isinstance(event, Core):
        from .cores import CoreBounds

        return CoreBounds(event, model)
    from .connectivity import ConnectivityBounds
    from .degrees import DegreeBounds

    return DegreeBounds(event, model) if isinstance(event, MinDegree) else ConnectivityBounds(event, model)


class Narrowing(ABC):
    """It is priced, and has not yet run."""

    definition: Definition
    cost: Cost
    #: Whether it is expected to reach the accuracy that it aims at.
    reaches: bool
    #: The bounds by which it is expected to do so; None if it takes the exact route, or will fall short.
    expected_method: str | None = None

    @abstractmethod
    def run(self) -> Span | Infinity: ...

    @property
    @abstractmethod
    def methods(self) -> list[str]:
        """Those that gave the two ends."""

    def effort_to_narrow(self) -> float | None:
        """The least that would narrow it much further within the limits, once it has run."""
        return None

    def rough_ceiling(self, known: Span) -> arb:
        """A guess that its value is not much more than this. It may be far below the proved bound."""
        return arb(known.upper)


class ByValue(Narrowing):
    """It refuses only a quantity that is past the limits and has no known range."""

    def __init__(self, definition: Definition, exact: Job[Span | Infinity]) -> None:
        self.definition, self._exact, self.reaches = definition, exact, affordable(exact.cost)
        self._gives_up = definition.ceiling is not None and not self.reaches
        self.cost = Cost() if self._gives_up else exact.cost

    def run(self) -> Span | Infinity:
        if self._gives_up:
            return Span(fmpq(0), fmpq(self.definition.ceiling or 0))
        return self._exact.start(f"the value of {self.definition.label()}", "It has no bounds; use fewer vertices")

    @property
    def methods(self) -> list[str]:
        if not self._gives_up:
            return [EXACT_ROUTE]
        return [NOTHING if self.definition.in_unit_interval else "the range of its values"]


class ByBounds(Narrowing):
    """Making one runs the quick bounds, and prices the others beside the exact route."""

    def __init__(self, bounds: Bounds[Any], exact: Job[Any], bits: int, effort: Effort) -> None:
        self.definition, self._bounds, self._exact = bounds.event, bounds, Offer(EXACT_ROUTE, arb(0), exact)
        #: For each method that has run, its price.
        self._tried: dict[str, float] = {}
        with precision(bounds.bits):
            self._found = list(bounds.quick())
            self._wanted = (bounds.rough_value(self._known) * arb((1, -bits))).mid()
        # First those that will do, and then the others; the quickest first.
        self._offers = sorted(
            self._offers_within(effort), key=lambda offer: (not offer.width <= self._wanted, offer.job.cost.seconds)
        )
        enough = [offer for offer in self._offers[:1] if offer.width <= self._wanted]
        self.reaches = self._is_done or bool(enough)
        self.cost = in_turn(offer.job.cost for offer in enough or filter(self._is_worthwhile, self._offers))
        if self._is_done:
            self.expected_method = " and ".join(self.methods)
        elif enough and enough[0] is not self._exact:
            self.expected_method = enough[0].method

    def _offers_within(self, effort: Effort) -> list[Offer]:
        if self._is_done:
            return []
        seconds = min(effort.seconds, current_limits().seconds)
        is_modest = self._bounds.model.v <= _MOST_THRESHOLD_VERTICES
        longer = max(seconds, effort.at_the_threshold) if is_modest else seconds
        with precision(self._bounds.bits):
            offers = [*self._bounds.offers(self._known, self._wanted, seconds), self._exact]
        return [
            offer
            for offer in offers
            if offer.job.cost.seconds <= (longer if offer.is_for_the_threshold else seconds)
            and affordable(offer.job.cost)
        ]

    @property
    def _known(self) -> Span:
        return reduce(Span.__and__, (found.span for found in self._found), ANY_CHANCE)

    @property
    def _is_done(self) -> bool:
        return not self._wanted < self._known.width

    def _is_worthwhile(self, offer: Offer) -> bool:
        gain = _WORTH_THE_THRESHOLD if offer.is_for_the_threshold else _WORTHWHILE
        return not self._is_done and (offer.width <= self._wanted or gain * offer.width < self._known.width)

    def run(self) -> Span:
        for offer in filter(self._is_worthwhile, self._offers):
            self._tried[offer.method] = offer.job.cost.seconds
            # A ball may say nothing, and the exact route may need more tries than the limits allow.
            with suppress(Undecided, PrecisionError, TooLargeError):
                self._found.append(Found(offer.method, offer.job.run()))
            if offer.width <= self._wanted and self._known.width < _WORTH_ADVISING * self._wanted:
                break  # it came near its aim; the next attempt can aim higher, for less than another method costs
        return self._known

    @property
    def methods(self) -> list[str]:
        known, latest_first = self._known, self._found[::-1]
        below = [found.method for found in latest_first if found.span.lower == known.lower > 0]
        above = [found.method for found in latest_first if found.span.upper == known.upper < 1]
        return list(dict.fromkeys(below[:1] + above[:1])) or [NOTHING]

    def rough_ceiling(self, known: Span) -> arb:
        with precision(self._bounds.bits):
            return self._bounds.rough_value(known)

    def effort_to_narrow(self) -> float | None:
        sharper = [x for x in self._offers_within(Effort(math.inf)) if _WORTH_ADVISING * x.width < self._known.width]
        untried = (x for x in sharper if x.job.cost.seconds > self._tried.get(x.method, -1))
        return min((offer.job.cost.seconds for offer in untried), default=None)


def narrowing(definition: Definition, point: Point, bits: int, effort: Effort) -> Narrowing:
    """It aims at that many bits of the value."""
    exact = exact_route(definition, point, bits)
    if not isinstance(definition, Core | MinDegree | Connectivity) or not has_own_bounds(definition):
        return ByValue(definition, exact)
    if isinstance(point, EdgeCount):
        known = definition.known_given_edges(point.m)
    else:
        known = definition.at_end(point) if point.q == 1 else None
    if known is not None:  # even under limits that allow no plan at all
        return ByValue(definition, Job(Cost(), lambda: Span.exactly(known)))
    if is_quick(exact.cost):
        return ByValue(definition, exact)
    return ByBounds(bounds_for(definition, point), exact, bits, effort)
