"""The precision loop: from a quantity and a point to proved digits."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any, TypeVar

from flint import arb, fmpq

from ..arithmetic.conversions import Number, dyadic, possible_edges, probability, try_rational
from ..arithmetic.costs import Cost
from ..arithmetic.errors import InputError, PrecisionError, TooLargeError, Undecided, shown
from ..arithmetic.limits import Limits, affordable, current_limits, limits, over_budget, require
from ..arithmetic.progress import activity, steps
from ..arithmetic.rings import Balls, Infinity, NearWholes, Rationals, Residues
from ..arithmetic.rounding import magnitude
from .definitions.base import Definition, Route, total_loss
from .definitions.combinations import difference
from .value import Value, bits_for, settled, with_flag

if TYPE_CHECKING:
    from concurrent.futures import Executor

Answer = TypeVar("Answer")
Result = arb | fmpq | Infinity

# Extra bits on the first try, so that a value rarely lies too near a rounding boundary.
GUARD_BITS = 20
_INSTANT = 0.02


def edge_count(definition: Definition) -> int:
    """C(v,k), which turns expected edges into p."""
    counts = {possible_edges(v, k) for v, k in definition.sizes}
    if len(counts) != 1:
        raise InputError(
            "edges has no single meaning here, as the operands differ in their number of possible edges; "
            "give p, which they share"
        )
    return counts.pop()


def point(definition: Definition, p: Number = None, edges: Number = None) -> fmpq:
    if (p is None) == (edges is None):
        got = "neither" if p is None else "both"
        raise InputError(f"give exactly one of p (the edge probability) and edges (the expected number); got {got}")
    if edges is None:
        return probability("p", p)
    possible, expected = edge_count(definition), try_rational("edges", edges)
    if expected is None or not 0 <= expected <= possible:
        raise InputError(f"edges must be a number from 0 to C(v,k) = {shown(possible)}; got {shown(edges)}")
    return expected / possible if possible else fmpq(0)


def normalised(result: Any) -> Result | None:
    """An exact ball as the rational it is; None for a ball that says nothing."""
    if not isinstance(result, arb):
        return result  # type: ignore[no-any-return]
    if result.is_exact() and result.is_finite() and (result.is_zero() or abs(magnitude(result)) < 100_000):
        return dyadic(result)
    return result if result.is_finite() else None


def _attempt(route: Route) -> Result | None:
    try:
        return normalised(route.run())
    except Undecided:
        return None


def _near_wholes(definition: Definition, balls: Balls) -> Route:
    ring = NearWholes(balls)
    inner = definition.route(ring)

    def run() -> Any:
        with balls.working():
            result = inner.run()
            return result if isinstance(result, Infinity) else result.collapsed()

    return Route(inner.cost, run)


def _vanishes_modulo_a_prime(route: Callable[[], Route], seconds: float) -> bool:
    try:
        residue = route()
        return residue.cost.seconds <= seconds and affordable(residue.cost) and residue.run() == 0
    except (ZeroDivisionError, InputError):
        return False


def certified(definition: Definition, p: fmpq, bits: int, settle: Callable[[Result], Answer | None]) -> Answer:
    """Compute ever tighter balls until `settle` accepts one. It must accept any exact result.

    Balls never settle on an exact zero or tie, so exact arithmetic takes over once it is as cheap.
    """
    target, spent, seems_zero = bits, Cost(), False
    bits += GUARD_BITS
    what = f"the value of {definition.label()}"
    for attempt in count():
        route = definition.route(Balls(p, bits))
        out_of_budget = not affordable(spent.then(route.cost))
        if attempt or out_of_budget:
            exact = definition.route(Rationals(p))
            cheap = exact.cost.seconds <= max(_INSTANT, 2 * route.cost.seconds)
            if affordable(exact.cost) and (cheap or seems_zero or out_of_budget):
                with activity(what, exact.cost.seconds):
                    return _accepted(settle(exact.run()))
            if seems_zero:
                what = f"{what} seems to be exactly 0 (it is, modulo a large prime), but proving that"
                raise PrecisionError(over_budget(exact.cost, what, "Compare the operands with series(order)"))
        if out_of_budget and not attempt:
            raise TooLargeError(over_budget(route.cost, what, _advice(definition)))
        if out_of_budget:
            what = f"{what} is too near zero, a rounding tie or a pole to settle; the next try"
            raise PrecisionError(over_budget(spent.then(route.cost), what, "Change p or digits"))
        with activity(what, route.cost.seconds):
            result = _attempt(route)
            if result is not None and (answer := settle(result)) is not None:
                return answer
            spent = spent.then(route.cost)
            reached = result.rel_accuracy_bits() if isinstance(result, arb) else 0
            if 0 < reached < target:
                bits += target - reached + 2 * GUARD_BITS
                continue
            working, patience = bits + int(total_loss(definition, p)), max(0.5, 4 * route.cost.seconds)
            bits += working
            if not attempt:
                continue
            near = _near_wholes(definition, Balls(p, working))
            if near.cost.seconds <= patience and affordable(near.cost):
                spent = spent.then(near.cost)
                if (result := _attempt(near)) is not None and (answer := settle(result)) is not None:
                    return answer
            if isinstance(result, arb) and result.contains(0):
                seems_zero = _vanishes_modulo_a_prime(lambda: definition.route(Residues(p)), 4 * patience)
    raise AssertionError("unreachable")


def _accepted(answer: Answer | None) -> Answer:
    assert answer is not None
    return answer


def _advice(definition: Definition) -> str:
    others = "simulate()" if definition.kind == "probability" else "series(order)"
    return f"Use fewer vertices or digits, a less extreme p, or {others}"


def accurate(definition: Definition, p: fmpq, bits: int, lost: int = 0) -> Result:
    """An exact result, or a ball with that many bits of relative accuracy."""

    def settle(x: Result) -> Result | None:
        return None if isinstance(x, arb) and x.rel_accuracy_bits() < bits else x

    return certified(definition, p, bits + lost, settle)


def sign_at(definition: Definition, p: fmpq) -> int:
    x = accurate(definition, p, 2)
    return x.sign if isinstance(x, Infinity) else int(x > 0) - int(x < 0)


def certified_value(definition: Definition, p: fmpq, digits: int) -> Value:
    return certified(definition, p, bits_for(digits), lambda x: settled(x, digits))


def evaluate(definition: Definition, p: fmpq, digits: int) -> Value:
    return flagged(definition, p, certified_value(definition, p, digits))


def flagged(definition: Definition, p: fmpq, value: Value) -> Value:
    """Decide on which side of 1 a value lies when its ball holds 1, if that takes little more work."""
    if value.out_of_range is not None:
        return value
    if definition.in_unit_interval:
        return with_flag(value, False)
    patience = 2 + 4 * definition.route(Balls(p, bits_for(value.digits))).cost.seconds
    try:
        with limits(seconds=min(patience, current_limits().seconds)):
            return with_flag(value, sign_at(difference(definition, fmpq(1)), p) > 0)
    except (TooLargeError, PrecisionError):
        return value


def at_each(
    definition: Definition, points: Sequence[fmpq], digits: int, task: Callable[[fmpq], Answer]
) -> list[Answer]:
    """Share what the points have in common, refuse them if they take too long together, and run the task on each."""
    inside = sorted(p for p in points if 0 < p < 1)
    with activity(definition.label()):
        if len(inside) > 1:
            ring = Balls(inside[len(inside) // 2], bits_for(digits) + GUARD_BITS)
            definition.share_work(ring, len(inside))
            cost = definition.route(ring).cost.repeated(len(inside))
            require(cost, f"finding {len(points)} values of {definition.label()}", "Use fewer points or vertices")
        return [task(p) for p in steps(points)]


def evaluate_many(definition: Definition, points: Sequence[fmpq], digits: int) -> list[Value]:
    return at_each(definition, points, digits, lambda p: evaluate(definition, p, digits))


def _evaluate_chunk(definition: Definition, points: Sequence[fmpq], digits: int, budget: Limits) -> list[Value]:
    with limits(budget.memory, budget.seconds):
        return evaluate_many(definition, points, digits)


def checked_executor(executor: object) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures executor; got {shown(executor)}")


def evaluate_on(executor: Executor, definition: Definition, points: Sequence[fmpq], digits: int) -> list[Value]:
    length = max(1, len(points) // max(32, 4 * (os.cpu_count() or 1)))
    futures = [
        executor.submit(_evaluate_chunk, definition, points[start : start + length], digits, current_limits())
        for start in range(0, len(points), length)
    ]
    try:
        with activity(definition.label()):
            return [value for future in steps(futures) for value in future.result()]
    finally:
        for future in futures:
            future.cancel()
