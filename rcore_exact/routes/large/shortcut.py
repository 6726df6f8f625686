"""Bounds in place of a slow exact route, where they settle the digits of a value."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeVar

from flint import arb, fmpq

from ...arithmetic.rings import Infinity
from ...arithmetic.spans import Span
from ...definitions.base import Definition
from ...definitions.cores import Core
from ...runtime.errors import InputError, PrecisionError, TooLargeError
from ..budget import affordable
from ..costs import Cost
from .combining import Attempt, attempts
from .coverage import has_bounds, quick_bounds_are_quick, require_time_to_try_bounds
from .narrowing import Effort, Point, is_quick

Answer = TypeVar("Answer")

#: The estimated seconds to spend on a combination that may be settled although a part of it is not.
_LONG_SHOT_SECONDS = 6.0
_SPARE_BALL_BITS = 64


def are_worth_trying(definition: Definition, exact: Cost) -> bool:
    """Pricing them runs their quick ones, which a refusal must not wait long for."""
    return not is_quick(exact) and has_bounds(definition) and quick_bounds_are_quick(definition)


def may_locate_a_root(definition: Definition, target: fmpq, bits: int) -> bool:
    """A guess. The bounds on a core are close only below its threshold, where small cores set the chance."""
    if type(definition) is not Core or definition.r == 1 or definition.v.bit_length() > 2 * bits:
        return True
    from .cores import is_near_the_floor

    return is_near_the_floor(definition, target)


def _as_result(enclosed: Span | Infinity | None) -> arb | fmpq | Infinity | None:
    if not isinstance(enclosed, Span):
        return enclosed
    return enclosed.as_ball(int(enclosed.accuracy) + _SPARE_BALL_BITS) if enclosed.width else enclosed.lower


def promising(definition: Definition, point: Point, bits: int, exact: Cost) -> Iterator[Attempt]:
    """The attempts that are expected to reach that accuracy sooner than the exact route, which has that price."""
    if are_worth_trying(definition, exact):
        for attempt in attempts(definition, point, bits, Effort(exact.seconds if affordable(exact) else float("inf"))):
            uses_bounds = any(leaf.expected_method for leaf in attempt.leaves.values())
            if not (attempt.reaches and uses_bounds and affordable(attempt.cost)):
                return
            yield attempt


def _all_attempts(definition: Definition, point: Point, bits: int, exact: Cost) -> Iterator[Attempt]:
    yield from promising(definition, point, bits, exact)
    if definition.operands and are_worth_trying(definition, exact):
        seconds = min(_LONG_SHOT_SECONDS, exact.seconds / 4)
        long_shot = next(attempts(definition, point, bits, Effort(seconds)))
        if long_shot.cost.seconds <= 2 * seconds:
            yield long_shot


def settled_by_bounds(
    definition: Definition,
    point: Point,
    bits: int,
    settle: Callable[[arb | fmpq | Infinity], Answer | None],
    exact: Cost,
) -> Answer | None:
    require_time_to_try_bounds(definition, exact)
    for attempt in _all_attempts(definition, point, bits, exact):
        try:
            result = _as_result(attempt.run())
        except (TooLargeError, PrecisionError, InputError):  # the exact route words the error, if there is one
            return None
        if result is not None and (answer := settle(result)) is not None:
            return answer
    return None
