"""The enclosure of any quantity: its parts are narrowed one by one, and joined in interval arithmetic."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import NamedTuple

from flint import arb, fmpq

from ...arithmetic.rings import Infinity
from ...arithmetic.spans import ANY_CHANCE, Span, Spans
from ...definitions.base import Definition
from ...definitions.event import Event
from ...definitions.graph import parts_first
from ...definitions.transforms import Rescaled
from ...models.hypergraphs import EdgeCount, GivenEdges, Point, RandomEdges, RandomHypergraph
from ...runtime.errors import LimitReached, Undecided
from ...runtime.limits import check_clock, check_memory
from ...runtime.progress import activity, steps
from ..budget import Job, affordable
from ..costs import Cost, in_turn
from ..guesses import combined_loss
from ..narrowing import NOTHING, Aim, Chance, Effort, Offer
from ..ways import bounds
from .coverage import joined_parts, with_bounds
from .narrowing import ByBounds, Part, exact_route, plan_part, range_of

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
                    if isinstance(self.leaves[node], ByBounds):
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


@bounds.method("an equal event", Event, (RandomEdges, GivenEdges))
def from_an_equal_event(chance: Chance[Event, RandomHypergraph], aim: Aim) -> Offer | None:
    if (other := chance.event.same_as) is None:
        return None
    attempt = Attempt(other, chance.model.point, aim.bits, aim.effort)
    expected = arb((1, -int(min(aim.bits - 1, attempt.expected_bits)))).min(arb(_WIDEST_EXPECTED))
    job = Job(attempt.cost, lambda: _borrowed(attempt))
    return Offer(job, aim.width if attempt.reaches else expected, _named_after([attempt]), is_exempt=True)


@bounds.method("wider and narrower events", Event, (RandomEdges, GivenEdges))
def from_either_side(chance: Chance[Event, RandomHypergraph], aim: Aim) -> Offer | None:
    """They seldom meet, so they wait until nothing else is left."""
    event, point = chance.event, chance.model.point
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
