"""The enclosure of any quantity: its parts are narrowed one by one, and joined in interval arithmetic."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from ...arithmetic.rings import Infinity
from ...arithmetic.spans import Span, Spans
from ...definitions.base import Definition
from ...definitions.graph import parts_first
from ...definitions.transforms import Rescaled
from ...runtime.errors import Undecided
from ...runtime.progress import activity, steps
from ..budget import affordable
from ..costs import Cost, in_turn
from ..guesses import combined_loss
from .coverage import joined_parts, with_bounds
from .narrowing import EdgeCount, Effort, Point, exact_route, narrowing

# A later attempt adds the bits that the last fell short by, and these; but asks for no more than the most in all.
_ATTEMPTS, _MORE_BITS, _MOST_ADDED_BITS = 4, 8, 20_000


class Node(NamedTuple):
    definition: Definition
    point: Point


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
        leaves = [node for node, parts in self._parts.items() if not parts]
        #: The parts among which the effort is shared.
        self.shares = max(1, sum(leaf.definition in bounded for leaf in leaves))
        share = effort.shared_by(self.shares)
        self.leaves = {leaf: narrowing(leaf.definition, leaf.point, bits, share) for leaf in leaves}
        #: After `run`: the whole, which is None if a branch was undecided.
        self.result: Span | Infinity | None = None
        #: After `run`, those of the leaves.
        self.values: dict[Node, Span | Infinity] = {}

    @property
    def reached_bits(self) -> float:
        """Of the least accurate part, after `run`."""
        return min((value.accuracy for value in self.values.values() if isinstance(value, Span)), default=math.inf)

    @property
    def reaches(self) -> bool:
        return all(leaf.reaches for leaf in self.leaves.values())

    @property
    def cost(self) -> Cost:
        return in_turn(leaf.cost for leaf in self.leaves.values())

    @property
    def methods(self) -> list[str]:
        moving = [leaf for leaf in self.leaves.values() if leaf.definition.constant is None] or self.leaves.values()
        return list(dict.fromkeys(method for leaf in moving for method in leaf.methods))

    def joined(self, of_leaves: Mapping[Node, Span | Infinity]) -> Span | Infinity | None:
        """None if a branch is undecided."""
        values = dict(of_leaves)
        try:
            for node, parts in self._parts.items():
                if parts:
                    values[node] = node.definition.from_parts(Spans(), [values[part] for part in parts])
        except Undecided:
            return None
        return values[next(reversed(self._parts))]

    def run(self) -> Span | Infinity | None:
        with suppress(Undecided):
            with activity(self.definition.label(), self.cost.seconds):
                for node in steps(list(self.leaves)):
                    self.values[node] = self.leaves[node].run()
            self.result = self.joined(self.values)
        return self.result


def attempts(definition: Definition, point: Point, bits: int, effort: Effort, lost: int = 0) -> Iterator[Attempt]:
    """Run each before asking for the next, which aims higher. They end once a part is not expected to reach its aim.

    `bits` is the accuracy wanted of the whole, and `lost` a guess at bits that cancel in it.
    """
    aim = bits + lost + _MORE_BITS + combined_loss(definition)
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
