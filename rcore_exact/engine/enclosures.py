"""The enclosure of any quantity: which methods to run on each of its parts, and how their spans are joined."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial, singledispatch
from typing import Any, NamedTuple, cast

from flint import arb, fmpq

from ..arithmetic.precision import precision
from ..arithmetic.rings import Infinity, TruncatedSeries
from ..arithmetic.spans import ANY_CHANCE, Span, Spans
from ..models.hypergraphs import EdgeCount, EdgeModel, Point
from ..runtime.errors import LimitReached, PrecisionError, TooLargeError, Undecided
from ..runtime.limits import check_clock, check_memory, current_limits
from ..runtime.progress import activity, steps
from . import policy
from .combinations import Rescaled
from .costs import Cost, Job, affordable, in_turn
from .coverage import has_own_bounds, joined_parts, with_bounds
from .definitions import Definition, Event, parts_first
from .guesses import combined_loss
from .narrowing import NOTHING, Aim, Chance, Effort, Offer, bounded, log2_size, narrow
from .planning import Plan, plan
from .precision_loop import predict_precision, to_accuracy, until_settled
from .registry import Tier, bounds, share_given_edges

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


@bounds.method(EXACT_ROUTE, Event, EdgeModel)
def exactly(chance: Chance[Event, EdgeModel], aim: Aim) -> Offer:
    """No effort holds it back where the event has no quick bound of its own to fall back on."""
    job = cast(Job[Span], exact_route(chance.event, chance.point, aim.bits))  # a chance is finite
    return Offer(job, is_exempt=not chance.tried)


@singledispatch
def rough_value(event: Any, chance: Chance[Any, Any]) -> arb:
    """A guess that the chance is not much more than this. The wanted width is a share of it."""
    return arb(chance.known.upper)


def range_of(definition: Definition) -> Span | None:
    """What is known of it without any work."""
    if definition.constant is not None:
        return Span.exactly(definition.constant)
    return None if definition.ceiling is None else Span(fmpq(0), fmpq(definition.ceiling))


class Part:
    """The plan for one part of an enclosure, by the exact route. It is priced, and has not yet run.

    It refuses only a quantity that is past the limits and has no known range.
    """

    #: The bounds by which it is expected to do best; None if it takes the exact route.
    expected_method: str | None = None

    def __init__(self, definition: Definition, exact: Job[Span | Infinity]) -> None:
        self.definition, self._exact = definition, exact
        #: Whether it is expected to reach the accuracy that it aims at; and the most bits that it might.
        self.reaches = affordable(exact.cost)
        self.expected_bits = math.inf if self.reaches else 0.0
        self.cost = exact.cost if self.reaches or self.known is None else Cost()
        self._has_run = False

    @property
    def known(self) -> Span | None:
        """So far."""
        return range_of(self.definition)

    def run(self) -> Span | Infinity:
        if not self.reaches and self.known is not None:
            return self.known
        found = self._exact.start(f"the value of {self.definition.label()}", "It has no bounds; use fewer vertices")
        self._has_run = True
        return found

    @property
    def methods(self) -> list[str]:
        """Those that gave the two ends."""
        if self._has_run:
            return [EXACT_ROUTE]
        return [NOTHING if self.definition.in_unit_interval else "the range of its values"]

    def effort_to_narrow(self) -> float | None:
        """The least that would narrow it much further within the limits, once it has run."""
        return None

    def rough_ceiling(self, known: Span) -> arb:
        """A guess that its value is not much more than this. It may be far below the proved bound."""
        return arb(known.upper)


def _if_it_settles(job: Job[Span]) -> Span:
    """A ball may say nothing, and the exact route may need more tries than the limits allow."""
    try:
        return job.run()
    except (Undecided, PrecisionError, TooLargeError):
        return ANY_CHANCE


class BoundedPart(Part):
    """For an event that has bounds. Making one runs the quick ones, and prices the others beside the exact route."""

    def __init__(self, chance: Chance[Event, EdgeModel], bits: int, effort: Effort) -> None:
        self.definition, self._chance, self._seconds = chance.event, chance, effort.seconds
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
        longer = max(seconds, effort.at_the_threshold) if self._is_worth_a_wait else seconds

        def is_allowed(offer: Offer) -> bool:
            is_in_time = offer.job.cost.seconds <= (longer if offer.is_for_the_threshold else seconds)
            return (is_in_time or offer.is_exempt) and affordable(offer.job.cost)

        aim = self._aim._replace(effort=effort._replace(seconds=seconds))
        return list(filter(is_allowed, self._chance.priced_offers(aim)))

    @property
    def known(self) -> Span:
        return self._chance.known

    @property
    def _is_worth_a_wait(self) -> bool:
        """For the threshold's own method, beyond the effort."""
        is_unbounded = arb(self.known.width) > policy.UNBOUNDED_WIDTH
        most = policy.MOST_UNBOUNDED_VERTICES if is_unbounded else policy.MOST_THRESHOLD_VERTICES
        return self._chance.model.v <= most

    @property
    def _is_done(self) -> bool:
        return self._aim.is_met(self.known)

    def _will_do(self, offer: Offer) -> bool:
        return bool(offer.width <= self._aim.width)

    def _is_worthwhile(self, offer: Offer) -> bool:
        if offer.is_for_the_threshold and offer.job.cost.seconds > self._seconds and not self._is_worth_a_wait:
            return False  # a quicker bound has said enough since it was offered
        gain = _WORTH_THE_THRESHOLD if offer.is_for_the_threshold else _WORTHWHILE
        return self._will_do(offer) or bool(gain * offer.width < self.known.width)

    def _worth_running(self) -> Iterator[Offer]:
        yield from self._chance.unpriced_offers(self._aim)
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
    if not (isinstance(definition, Event) and has_own_bounds(definition)):
        return Part(definition, exact)
    if isinstance(point, EdgeCount):
        known = definition.known_given_edges(point.m)
    else:
        known = definition.at_end(point) if point.q == 1 else None
    if known is not None:  # even under limits that allow no plan at all
        return Part(definition, Job(Cost(), lambda: Span.exactly(known)))
    if is_quick(exact.cost):
        return Part(definition, exact)
    return BoundedPart(Chance(definition, definition.model.at(point), point), bits, effort)


# The whole: its parts are narrowed one by one, and joined in interval arithmetic.

# A later attempt adds the bits that the last fell short by, and these; but asks for no more than the most in all.
_ATTEMPTS, _MORE_BITS, _MOST_ADDED_BITS = 4, 8, 20_000
# The bounds of other events are worth running however little they promise.
_WIDEST_EXPECTED = fmpq(1, 32)


class Node(NamedTuple):
    definition: Definition
    point: Point


def _bytes_held(span: Span | None) -> float:
    """Each end may have a long numerator and a long denominator, and a sum of such spans is as long again."""
    return 0 if span is None else 4 * (span.lower.height_bits() + span.upper.height_bits()) / 8


class Attempt:
    """At that many bits of each part. Making one runs the quick bounds."""

    def __init__(self, definition: Definition, point: Point, bits: int, effort: Effort) -> None:
        bounded = with_bounds(definition)
        too_large: set[Definition] = set()

        def parts_of(node: Node) -> list[Node]:
            """None where the exact routes will do, since they share work among the parts."""
            whole, where = node
            parts = joined_parts(whole)
            if isinstance(where, EdgeCount):
                return [Node(part, where) for part in parts]
            if parts and whole not in bounded:
                if whole not in too_large and affordable(exact_route(whole, where, bits).cost):
                    return []
                too_large.update(parts)
            return [Node(part, where * whole.factor if isinstance(whole, Rescaled) else where) for part in parts]

        self.definition = definition
        self._parts = {node: parts_of(node) for node in parts_first(Node(definition, point), parts_of)}
        self._leaves = [node for node, parts in self._parts.items() if not parts]
        #: The parts among which the effort is shared.
        self.shares = max(1, sum(leaf.definition in bounded for leaf in self._leaves))
        #: If a limit stopped the work. The leaves that it came before have no plan.
        self.stopped: LimitReached | None = None
        self.leaves: dict[Node, Part] = {}
        #: After `run`: the whole, which is None if a branch was undecided; and the leaves.
        self.result: Span | Infinity | None = None
        self.values: dict[Node, Span | Infinity] = {}
        with self._until_a_limit():
            held = 0.0
            for leaf in self._leaves:
                if self.leaves:  # one part's quick bounds run under any limit
                    check_memory(held)
                self.leaves[leaf] = plan_part(leaf.definition, leaf.point, bits, effort.shared_by(self.shares))
                held += _bytes_held(self.leaves[leaf].known)

    @contextmanager
    def _until_a_limit(self) -> Iterator[None]:
        try:
            yield
        except LimitReached as stop:
            self.stopped = stop

    @property
    def reached_bits(self) -> float:
        """Of the least accurate part, after `run`."""
        return min((value.accuracy for value in self.values.values() if isinstance(value, Span)), default=math.inf)

    @property
    def expected_bits(self) -> float:
        """Likewise, before it."""
        return 0 if self.stopped else min(leaf.expected_bits for leaf in self.leaves.values())

    @property
    def reaches(self) -> bool:
        return not self.stopped and all(leaf.reaches for leaf in self.leaves.values())

    @property
    def cost(self) -> Cost:
        return in_turn(leaf.cost for leaf in self.leaves.values())

    @property
    def methods(self) -> list[str]:
        moving = [leaf for leaf in self.leaves.values() if leaf.definition.constant is None] or self.leaves.values()
        return list(dict.fromkeys(method for leaf in moving for method in leaf.methods)) or [NOTHING]

    def joined(self, of_leaves: Mapping[Node, Span | Infinity]) -> Span | Infinity | None:
        """A leaf that is not given counts with what is known of it so far. None if a branch is undecided."""
        values = dict(of_leaves)
        uses_left = Counter(part for parts in self._parts.values() for part in parts)
        try:
            for node, parts in self._parts.items():
                if parts:
                    values[node] = node.definition.from_parts(Spans(), [values[part] for part in parts])
                    uses_left.subtract(parts)
                    for spent in {part for part in parts if not uses_left[part]}:
                        del values[spent]
                elif node not in values:
                    known = self.leaves[node].known if node in self.leaves else range_of(node.definition)
                    if known is None:
                        return None
                    values[node] = known
        except Undecided:
            return None
        return values[next(reversed(self._parts))]

    def run(self) -> Span | Infinity | None:
        with suppress(Undecided), activity(self.definition.label(), self.cost.seconds):
            with self._until_a_limit():
                for node in steps([] if self.stopped else self._leaves):
                    self.values[node] = self.leaves[node].run()
                    if isinstance(self.leaves[node], BoundedPart):
                        check_clock()  # which tells whether an attempt within it was cut short
            self.result = self.joined(self.values)
        return self.result


def first_aim(definition: Definition, bits: int) -> int:
    """For each part, if the whole is to have that many bits."""
    return math.ceil(bits + _MORE_BITS + combined_loss(definition))


def attempts(definition: Definition, point: Point, bits: int, effort: Effort, lost: int = 0) -> Iterator[Attempt]:
    """Run each before asking for the next, which aims higher. They end once a part is not expected to reach its aim.

    `bits` is the accuracy wanted of the whole, and `lost` a guess at bits that cancel in it.
    """
    aim: float = first_aim(definition, bits + lost)
    for _ in range(_ATTEMPTS):
        attempt = Attempt(definition, point, math.ceil(aim), effort)
        yield attempt
        accuracy = attempt.result.accuracy if isinstance(attempt.result, Span) else 0
        if not attempt.reaches or accuracy == math.inf:
            return
        # A part may be far more accurate than was asked, and the whole still fall short.
        had = max(aim, attempt.reached_bits if attempt.reached_bits < math.inf else aim)
        aim = had + max(0, bits - accuracy) + _MORE_BITS if accuracy else 2 * had
        if aim > bits + lost + _MOST_ADDED_BITS:
            return


# An event borrows the bounds of those that it is related to.


def _named_after(attempts: Iterable[Attempt]) -> str:
    events = (leaf.definition for attempt in attempts for leaf in attempt.leaves)
    return "the bounds on " + " and ".join(dict.fromkeys(event.name for event in events if isinstance(event, Event)))


def _as_chance(found: Span | Infinity | None) -> Span:
    """A floor may lie below 0."""
    if not isinstance(found, Span):
        return ANY_CHANCE
    return Span(*(max(fmpq(0), min(fmpq(1), end)) for end in (found.lower, found.upper)))


def _borrowed(attempt: Attempt) -> Span:
    return _as_chance(attempt.run())


@bounds.method("an equal event", Event, EdgeModel)
def from_an_equal_event(chance: Chance[Event, EdgeModel], aim: Aim) -> Offer | None:
    if (other := chance.event.same_as) is None:
        return None
    attempt = Attempt(other, chance.point, aim.bits, aim.effort)
    expected = arb((1, -int(min(aim.bits - 1, attempt.expected_bits)))).min(arb(_WIDEST_EXPECTED))
    job = Job(attempt.cost, lambda: _borrowed(attempt))
    return Offer(job, aim.width if attempt.reaches else expected, _named_after([attempt]), is_exempt=True)


@bounds.method("wider and narrower events", Event, EdgeModel)
def from_either_side(chance: Chance[Event, EdgeModel], aim: Aim) -> Offer | None:
    """They seldom meet, so they wait until nothing else is left."""
    event, point = chance.event, chance.point
    count = len(event.floors) + len(event.ceilings)
    if not count or event.same_as or affordable(exact_route(event, point, aim.bits).cost):
        return None
    below, above = (
        [Attempt(other, point, aim.bits, aim.effort.shared_by(count)) for other in others]
        for others in (event.floors, event.ceilings)
    )

    def between(span_of: Callable[[Attempt], Span]) -> Span:
        lower = max((span_of(attempt).lower for attempt in below), default=fmpq(0))
        return Span(lower, min((span_of(attempt).upper for attempt in above), default=fmpq(1)))

    so_far = between(lambda attempt: _as_chance(attempt.joined({})))
    width = min(_WIDEST_EXPECTED, so_far.width / so_far.lower) if so_far.lower else _WIDEST_EXPECTED
    job = Job(in_turn(attempt.cost for attempt in below + above), lambda: between(_borrowed))
    return Offer(job, arb(width), _named_after(below + above), is_exempt=True)
