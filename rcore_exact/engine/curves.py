"""One pass that encloses a quantity at every point of a range, for an array, a plot or a root."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import singledispatch
from typing import Any, TypeAlias

from flint import arb, fmpq

from ..arithmetic.precision import precision
from ..arithmetic.rings import Infinity
from ..arithmetic.spans import Span, Spans
from ..models.hypergraphs import EdgeCount, Point
from ..runtime.errors import InputError, Undecided
from ..runtime.progress import activity
from .certifying import promising
from .combinations import Rescaled
from .costs import Cost, Job, affordable, in_turn
from .coverage import has_bounds, joined_parts, quick_bounds_are_quick
from .definitions import Definition, Event, parts_first
from .enclosures import exact_route, first_aim, is_quick, rough_value
from .narrowing import Chance
from .prices import machine

#: It holds the value at any point, and is narrow within its range. None where it says nothing.
Curve: TypeAlias = Callable[[Point], Span | None]

# The guess at a value may be this many bits too high. A pass leaves the values below 2 to that power to other bounds.
_BITS_OF_DOUBT, _LOG2_LEAST_VALUE = 6, -22
# Of many points, about this many are priced on their own.
_SAMPLE = 16


@singledispatch
def one_pass(event: Any, low: Point, high: Point, width: arb) -> Job[Callable[[Point], Span]] | None:
    """For an event's chance. It aims at that width, from the lower point to the higher."""
    return None


def _leaves(definition: Definition) -> list[Definition]:
    return [part for part in parts_first(definition, joined_parts) if not joined_parts(part) and part.constant is None]


def curve(definition: Definition, low: Point, high: Point, width: arb) -> Job[Curve] | None:
    """For arithmetic on events that each have such a pass, which aims at that width."""
    parts = list(parts_first(definition, joined_parts))
    if any(isinstance(part, Rescaled) for part in parts):
        return None
    jobs = {}
    for leaf in _leaves(definition):
        if (job := one_pass(leaf, low, high, width)) is None:
            return None
        jobs[leaf] = job

    def run() -> Curve:
        passes = {leaf: job.run() for leaf, job in jobs.items()}

        def at(point: Point) -> Span | None:
            values: dict[Definition, Span | Infinity] = {leaf: found(point) for leaf, found in passes.items()}
            with suppress(Undecided, InputError):  # another route words the error, if there is one
                for part in (part for part in parts if part not in passes):
                    own = [values[each] for each in joined_parts(part)]
                    values[part] = (
                        part.from_parts(Spans(), own) if part.constant is None else Span.exactly(part.constant)
                    )
            return whole if isinstance(whole := values.get(definition), Span) else None

        return at

    return Job(in_turn(job.cost for job in jobs.values()), run)


def _width(definition: Definition, point: Point, bits: int) -> arb:
    """At which the parts give so many bits of the value at that point."""
    scale = arb(1)
    for event in (leaf for leaf in _leaves(definition) if isinstance(leaf, Event) and has_bounds(leaf)):
        chance = Chance(event, event.model.at(point), point)
        with precision(chance.bits):
            scale = scale.min(rough_value(event, chance) * arb((1, -_BITS_OF_DOUBT)))
    return scale.max(arb((1, _LOG2_LEAST_VALUE))).mid() * arb((1, -first_aim(definition, bits)))


def _is_inside(definition: Definition, point: Point) -> bool:
    """Whether every event's bounds apply there."""
    if isinstance(point, fmpq):
        return bool(0 < point < 1)
    return all(isinstance(leaf, Event) and leaf.known_given_edges(point.m) is None for leaf in _leaves(definition))


def _cheapest_pass(definition: Definition, points: list[Point], bits: int, is_absolute: bool) -> Job[Curve] | None:
    """Over the points, in rising order, that are slow on their own; if it is quicker than they are."""

    def over(low: Point, high: Point) -> Job[Curve] | None:
        return curve(definition, low, high, _width(definition, points[-1] if is_absolute else low, bits))

    def exactly(point: Point) -> Cost:
        pieces = _leaves(definition) if isinstance(point, EdgeCount) else [definition]
        return in_turn(exact_route(piece, point, bits).cost for piece in pieces)

    def alone(point: Point) -> Cost:
        by_bounds = promising(definition, point, bits, exact := exactly(point))
        return exact if by_bounds is None else by_bounds.cost

    least = min(exactly(points[len(points) // 2]).seconds, machine.BOUNDED_VALUE_SECONDS)
    if is_quick(Cost(least * len(points))) and least < machine.BOUNDED_VALUE_SECONDS:
        return None
    if curve(definition, points[0], points[0], arb(1)) is None or not quick_bounds_are_quick(definition):
        return None
    if (whole := over(points[0], points[-1])) and whole.cost.seconds < least * len(points) and affordable(whole.cost):
        return whole
    sample = [*points[: -1 : 1 + len(points) // _SAMPLE], points[-1]]
    costs = list(map(alone, sample))
    if not (slow := [i for i, cost in enumerate(costs) if cost.seconds > machine.BOUNDED_VALUE_SECONDS]):
        return None
    beyond = int(len(sample) < len(points))  # the points between two of the sample may be slow too
    job = over(sample[max(0, slow[0] - beyond)], sample[min(len(sample) - 1, slow[-1] + beyond)])
    one_by_one = sum(costs[i].seconds for i in slow) * len(points) / len(sample)
    return job if job and job.cost.seconds < one_by_one and affordable(job.cost) else None


def shared_spans(
    definition: Definition, points: Sequence[Point], bits: int, *, is_absolute: bool = False
) -> dict[Point, Span]:
    """At those of the points for which one pass is the quickest way. They are all p, or all numbers of edges.

    It aims at that many bits of each value; or if `is_absolute`, of the largest. Any span may fall short.
    """
    if not has_bounds(definition):
        return {}
    inside: list[Any] = [point for point in dict.fromkeys(points) if _is_inside(definition, point)]
    if len(inside) < 2 or (job := _cheapest_pass(definition, sorted(inside), bits, is_absolute)) is None:
        return {}
    with activity(definition.label(), job.cost.seconds):
        at = job.run()
    return {point: span for point in inside if (span := at(point)) is not None}
