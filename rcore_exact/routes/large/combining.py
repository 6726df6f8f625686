"""The enclosure of any quantity: its parts are narrowed one by one, and joined in interval arithmetic."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from ...arithmetic.rings import Infinity
from ...arithmetic.spans import Span, Spans
from ...definitions.base import Definition
from ...definitions.combinations import Binary
from ...definitions.connectivity import Interleaved
from ...definitions.graph import parts_first
from ...definitions.transforms import Geometric, Power, Rescaled
from ...runtime.errors import Undecided
from ...runtime.progress import activity, steps
from ..costs import Cost, in_turn
from ..guesses import combined_loss
from .narrowing import EdgeCount, Effort, Narrowing, Point, has_bounds

#: Their formulas only combine the values of their parts.
_COMBINATIONS = (Binary, Power, Rescaled, Geometric, Interleaved)
# A later attempt adds the bits that the last fell short by, and these; but asks for no more than the most in all.
_ATTEMPTS, _MORE_BITS, _MOST_ADDED_BITS = 4, 8, 20_000


class _Node(NamedTuple):
    definition: Definition
    point: Point


def _joined_parts(definition: Definition) -> tuple[Definition, ...]:
    return definition.parts if isinstance(definition, _COMBINATIONS) and definition.constant is None else ()


def with_bounds(definition: Definition) -> set[Definition]:
    """Those of its parts, and itself, that have bounds or combine something that has."""
    found: set[Definition] = set()
    for part in parts_first(definition, _joined_parts):
        if has_bounds(part) or not found.isdisjoint(_joined_parts(part)):
            found.add(part)
    return found


class Attempt:
    """At that many bits of each part. Making one runs the quick bounds."""

    def __init__(self, definition: Definition, point: Point, bits: float, effort: Effort) -> None:
        bounded = with_bounds(definition)

        def parts_of(node: _Node) -> list[_Node]:
            whole, where = node
            if not isinstance(where, EdgeCount):
                if whole not in bounded:  # the exact routes share work among its parts
                    return []
                where = where * whole.factor if isinstance(whole, Rescaled) else where
            return [_Node(part, where) for part in _joined_parts(whole)]

        self.definition, self.bits = definition, bits
        self._parts = {node: parts_of(node) for node in parts_first(_Node(definition, point), parts_of)}
        leaves = [node for node, parts in self._parts.items() if not parts]
        #: The parts among which the effort is shared.
        self.shares = max(1, sum(leaf.definition in bounded for leaf in leaves))
        share = effort.shared_by(self.shares)
        self.leaves = {leaf: Narrowing(leaf.definition, leaf.point, bits, share) for leaf in leaves}
        #: After `run`: the whole, which is None if a branch was undecided; and the bits of the least accurate part.
        self.result: Span | Infinity | None = None
        self.reached_bits = math.inf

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

    def run(self) -> Span | Infinity | None:
        values: dict[_Node, Span | Infinity] = {}
        try:
            with activity(self.definition.label(), self.cost.seconds):
                for node in steps(list(self.leaves)):
                    values[node] = value = self.leaves[node].run()
                    if isinstance(value, Span):
                        self.reached_bits = min(self.reached_bits, value.accuracy)
            for node, parts in self._parts.items():
                if parts:
                    values[node] = node.definition.from_parts(Spans(), [values[part] for part in parts])
        except Undecided:
            return None
        self.result = values[next(reversed(self._parts))]
        return self.result


def attempts(definition: Definition, point: Point, bits: int, effort: Effort, lost: int = 0) -> Iterator[Attempt]:
    """Run each before asking for the next, which aims higher. They end once a part is not expected to reach its aim.

    `bits` is the accuracy wanted of the whole, and `lost` a guess at bits that cancel in it.
    """
    aim = bits + lost + _MORE_BITS + combined_loss(definition)
    for _ in range(_ATTEMPTS):
        attempt = Attempt(definition, point, aim, effort)
        was_expected = attempt.reaches
        yield attempt
        accuracy = attempt.result.accuracy if isinstance(attempt.result, Span) else 0
        if not was_expected or accuracy == math.inf:
            return
        # A part may be far more accurate than was asked, and the whole still fall short.
        had = max(aim, attempt.reached_bits if attempt.reached_bits < math.inf else aim)
        aim = had + max(0, bits - accuracy) + _MORE_BITS if accuracy else 2 * had
        if aim > bits + lost + _MOST_ADDED_BITS:
            return
