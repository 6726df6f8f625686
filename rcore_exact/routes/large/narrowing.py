"""The enclosure of one quantity that is not a combination: which of its bounds and exact routes are worth running."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import partial, singledispatch
from typing import Any, cast

from flint import arb, fmpq

from ...arithmetic.precision import precision
from ...arithmetic.rings import Infinity, TruncatedSeries
from ...arithmetic.spans import ANY_CHANCE, Span
from ...definitions.base import Definition
from ...definitions.event import Event
from ...models.hypergraphs import Complete, EdgeCount, GivenEdges, Point, RandomEdges, RandomHypergraph
from ...runtime.errors import PrecisionError, TooLargeError, Undecided
from ...runtime.limits import current_limits
from .. import policy
from ..budget import Job, affordable
from ..costs import Cost, in_turn
from ..narrowing import NOTHING, Aim, Chance, Effort, Offer, bounded, log2_size, narrow
from ..planning import Plan, plan
from ..precision_loop import predict_precision, to_accuracy, until_settled
from ..ways import Tier, bounds, share_given_edges
from .coverage import has_own_bounds

#: The method of an enclosure that needed no bound.
EXACT_ROUTE = "the exact formula"
# Work that will not reach the wanted width must promise to narrow the enclosure by the first factor.
# More effort is advised only for work that promises the second.
_WORTHWHILE, _WORTH_ADVISING = 8, 1000
# The threshold's own method runs for less, so that its width is one to count on.
_WORTH_THE_THRESHOLD = 2
DEFAULT_EFFORT = Effort(policy.ENCLOSURE_SECONDS, policy.THRESHOLD_SECONDS)


def is_quick(cost: Cost) -> bool:
    return cost.seconds < policy.QUICK_ROUTE_SECONDS and affordable(cost)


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


@bounds.method(EXACT_ROUTE, Event, (RandomEdges, GivenEdges))
def exactly(chance: Chance[Event, RandomHypergraph], aim: Aim) -> Offer:
    """No effort holds it back where the event has no quick bound of its own to fall back on."""
    job = cast(Job[Span], exact_route(chance.event, chance.model.point, aim.bits))  # a chance is finite
    return Offer(job, is_exempt=not chance.tried)


@singledispatch
def rough_value(event: Any, chance: Chance[Any, Any]) -> arb:
    """A guess that the chance is not much more than this. The wanted width is a share of it."""
    return arb(chance.known.upper)


class Part(ABC):
    """The plan for one part of an enclosure. It is priced, and has not yet run."""

    definition: Definition
    cost: Cost
    #: Whether it is expected to reach the accuracy that it aims at; and the most bits that it might.
    reaches: bool
    expected_bits: float
    #: The bounds by which it is expected to do best; None if it takes the exact route.
    expected_method: str | None = None

    @property
    @abstractmethod
    def known(self) -> Span | None:
        """So far."""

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


def range_of(definition: Definition) -> Span | None:
    """What is known of it without any work."""
    if definition.constant is not None:
        return Span.exactly(definition.constant)
    return None if definition.ceiling is None else Span(fmpq(0), fmpq(definition.ceiling))


class ByValue(Part):
    """It refuses only a quantity that is past the limits and has no known range."""

    def __init__(self, definition: Definition, exact: Job[Span | Infinity]) -> None:
        self.definition, self._exact, self.reaches = definition, exact, affordable(exact.cost)
        self._gives_up = definition.ceiling is not None and not self.reaches
        self.cost, self.expected_bits = Cost() if self._gives_up else exact.cost, math.inf if self.reaches else 0
        self._has_run = False

    @property
    def known(self) -> Span | None:
        return range_of(self.definition)

    def run(self) -> Span | Infinity:
        if self._gives_up and self.known is not None:
            return self.known
        found = self._exact.start(f"the value of {self.definition.label()}", "It has no bounds; use fewer vertices")
        self._has_run = True
        return found

    @property
    def methods(self) -> list[str]:
        if self._has_run:
            return [EXACT_ROUTE]
        return [NOTHING if self.definition.in_unit_interval else "the range of its values"]


def _if_it_settles(job: Job[Span]) -> Span:
    """A ball may say nothing, and the exact route may need more tries than the limits allow."""
    try:
        return job.run()
    except (Undecided, PrecisionError, TooLargeError):
        return ANY_CHANCE


class ByBounds(Part):
    """Making one runs the quick bounds, and prices the others beside the exact route."""

    def __init__(self, chance: Chance[Event, RandomHypergraph], bits: int, effort: Effort) -> None:
        self.definition, self._chance = chance.event, chance
        bounded(chance, Aim(bits=bits), Tier.QUICK)
        with precision(chance.bits):
            scale = rough_value(chance.event, chance)
            self._aim = Aim(width=(scale * arb((1, -bits))).mid(), bits=bits)
        # First those that will do, and then the others; the quickest first.
        self._offers = sorted(
            self._offers_within(effort), key=lambda offer: (not self._will_do(offer), offer.job.cost.seconds)
        )
        enough = list(filter(self._will_do, self._offers[:1]))
        self.reaches = self._is_done or bool(enough)
        planned = enough or list(filter(self._is_worthwhile, self._offers))
        self.cost = in_turn(offer.job.cost for offer in planned)
        best = min(planned, key=lambda offer: offer.width.mid(), default=None)
        self.expected_bits = log2_size(scale) - log2_size(arb(self.known.width) if best is None else best.width)
        if best is None or best.method != EXACT_ROUTE:
            self.expected_method = " and ".join(self.methods) if best is None else best.method

    def _offers_within(self, effort: Effort) -> list[Offer]:
        if self._is_done:
            return []
        seconds = min(effort.seconds, current_limits().seconds)
        is_modest = self._chance.model.v <= policy.MOST_THRESHOLD_VERTICES
        longer = max(seconds, effort.at_the_threshold) if is_modest else seconds

        def is_allowed(offer: Offer) -> bool:
            is_in_time = offer.job.cost.seconds <= (longer if offer.is_for_the_threshold else seconds)
            return (is_in_time or offer.is_exempt) and affordable(offer.job.cost)

        aim = self._aim._replace(effort=effort._replace(seconds=seconds))
        return list(filter(is_allowed, self._chance.priced_offers(aim)))

    @property
    def known(self) -> Span:
        return self._chance.known

    @property
    def _is_done(self) -> bool:
        return self._aim.is_met(self.known)

    def _will_do(self, offer: Offer) -> bool:
        return bool(offer.width <= self._aim.width)

    def _is_worthwhile(self, offer: Offer) -> bool:
        gain = _WORTH_THE_THRESHOLD if offer.is_for_the_threshold else _WORTHWHILE
        return self._will_do(offer) or bool(gain * offer.width < self.known.width)

    def _worth_running(self) -> Iterator[Offer]:
        for offer in filter(self._is_worthwhile, self._offers):
            yield offer._replace(job=Job(offer.job.cost, partial(_if_it_settles, offer.job)))
            if self._will_do(offer) and self.known.width < _WORTH_ADVISING * self._aim.width:
                return  # it came near its aim; the next attempt can aim higher, for less than another method costs

    def run(self) -> Span:
        return narrow(self._chance, self._aim, self._worth_running())

    @property
    def methods(self) -> list[str]:
        return self._chance.methods

    def rough_ceiling(self, known: Span) -> arb:
        with precision(self._chance.bits):
            return rough_value(self.definition, self._chance)

    def effort_to_narrow(self) -> float | None:
        sharper = [x for x in self._offers_within(Effort(math.inf)) if _WORTH_ADVISING * x.width < self.known.width]
        untried = (x for x in sharper if x.job.cost.seconds > self._chance.tried.get(x.method, -1))
        return min((offer.job.cost.seconds for offer in untried), default=None)


def plan_part(definition: Definition, point: Point, bits: int, effort: Effort) -> Part:
    """It aims at that many bits of the value."""
    exact = exact_route(definition, point, bits)
    if not (isinstance(definition, Event) and isinstance(definition.model, Complete) and has_own_bounds(definition)):
        return ByValue(definition, exact)
    if isinstance(point, EdgeCount):
        known = definition.known_given_edges(point.m)
    else:
        known = definition.at_end(point) if point.q == 1 else None
    if known is not None:  # even under limits that allow no plan at all
        return ByValue(definition, Job(Cost(), lambda: Span.exactly(known)))
    if is_quick(exact.cost):
        return ByValue(definition, exact)
    return ByBounds(Chance(definition, definition.model.at(point)), bits, effort)
